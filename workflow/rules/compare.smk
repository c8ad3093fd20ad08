rule compare:
    """Write the study's table, its workbook and its front page."""
    input:
        rules.library.output,
        [str(paths.digest(name)) for name in plan.scenarios],
    output:
        table=report(paths.summary_csv, category="Comparison"),
        html=paths.index,
        workbook=paths.summary_xlsx,
        stamp=plan.compared,
    log:
        paths.study_log("compare"),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/compare.py"
