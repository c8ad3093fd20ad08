rule report:
    """Draw a scenario's page."""
    input:
        solution=solution_of,
        summary=layout.summary("{scenario}"),
        manifest=layout.manifest("{scenario}"),
    output:
        html=layout.report("{scenario}"),
        digest=layout.digest("{scenario}"),
    log:
        layout.log("{scenario}", "report"),
    priority: 2
    group:
        "scenario"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_of("report"),
        runtime=runtime_of("report"),
    params:
        code=code_of("report"),
    script:
        "../scripts/report.py"


rule library:
    """Store the plotting library, once for all pages."""
    output:
        layout.root / LIBRARY,
    log:
        layout.study_log("library"),
    priority: 3
    localrule: True
    conda:
        ENVIRONMENT
    params:
        version=library_version("plotly"),
    script:
        "../scripts/library.py"
