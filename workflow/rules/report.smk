rule report:
    """Draw a scenario's page, and write its workbook."""
    input:
        solution=solution_of,
        summary=paths.summary("{scenario}"),
        manifest=paths.manifest("{scenario}"),
    output:
        html=paths.report("{scenario}"),
        workbook=paths.workbook("{scenario}"),
        digest=paths.digest("{scenario}"),
    log:
        paths.log("{scenario}", "report"),
    priority: 2
    group:
        group_of("results")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes,
        lane=1,
    params:
        code=code_of("report"),
        titles=lambda wildcards: plan.titles_order(wildcards.scenario),
    script:
        "../scripts/report.py"


rule library:
    """Store the plotting library, once for all pages."""
    output:
        paths.root / LIBRARY,
    log:
        paths.study_log("library"),
    priority: 3
    localrule: True
    conda:
        ENVIRONMENT
    params:
        version=library_version("plotly"),
    script:
        "../scripts/library.py"
