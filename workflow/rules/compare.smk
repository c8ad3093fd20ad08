rule compare:
    """Write the study's table and its front page."""
    input:
        rules.library.output,
        [
            file(name)
            for name in plan.scenarios
            for file in (layout.summary, layout.manifest, layout.report, layout.digest)
        ],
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
