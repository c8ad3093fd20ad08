rule postprocess:
    """Write the tables, audit them as written, and write summary.json."""
    input:
        solution=solution_of,
    output:
        summary=report(layout.summary("{scenario}"), category="Summaries", labels={"scenario": "{scenario}"}),
        manifest=layout.manifest("{scenario}"),
    log:
        layout.log("{scenario}", "postprocess"),
    priority: 1
    group:
        "scenario"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_of("postprocess"),
        runtime=runtime_of("postprocess"),
    params:
        code=code_of("postprocess"),
    script:
        "../scripts/postprocess.py"
