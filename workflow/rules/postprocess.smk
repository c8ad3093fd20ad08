rule postprocess:
    """Write the tables, audit them as written, and write summary.json."""
    input:
        solution=solution_of,
    output:
        summary=report(paths.summary("{scenario}"), category="Summaries", labels={"scenario": "{scenario}"}),
        manifest=paths.manifest("{scenario}"),
    log:
        paths.log("{scenario}", "postprocess"),
    priority: 1
    group:
        "scenario"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb(per_size=0.001),
        runtime=minutes,
    params:
        code=code_of("postprocess"),
    script:
        "../scripts/postprocess.py"
