rule preprocess:
    """Keep a valid data set as canonical Parquet, in place of its earlier versions."""
    input:
        validated=rules.validate.output.validated,
    output:
        data=paths.data("{source}", "{key}"),
    log:
        paths.study_log("preprocess-{source}-{key}"),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/preprocess.py"
