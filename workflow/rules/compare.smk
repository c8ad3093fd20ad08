rule compare:
    """Write the study's table and its front page."""
    input:
        rules.library.output,
        [str(layout.digest(name)) for name in plan.scenarios],
    output:
        table=report(layout.summary_csv, category="Comparison"),
        html=layout.index,
        stamp=plan.compared,
    log:
        layout.study_log("compare"),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/compare.py"
