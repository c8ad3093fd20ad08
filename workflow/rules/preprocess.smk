rule preprocess:
    """Store a valid data set as canonical Parquet."""
    input:
        validated=rules.validate.output.validated,
    output:
        data=directory(layout.data("{source}", "{key}")),
    log:
        layout.study_log("preprocess-{source}-{key}"),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/preprocess.py"
