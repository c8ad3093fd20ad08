rule postprocess:
    """Write the tables, audit them as written, and write summary.json."""
    input:
        solution=solution_of,
        ends=ends_of,
    output:
        summary=report(paths.summary("{scenario}"), category="Summaries", labels={"scenario": "{scenario}"}),
        manifest=paths.manifest("{scenario}"),
    log:
        paths.log("{scenario}", "postprocess"),
    priority: 1
    group:
        group_of("results")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes,
        lane=1,
    params:
        code=code_of("postprocess"),
        ranges=lambda wildcards: plan.ranges_order(wildcards.scenario),
    script:
        "../scripts/postprocess.py"
