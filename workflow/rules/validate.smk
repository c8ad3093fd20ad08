rule validate:
    """Read a data set once, and judge it as each of its scenarios will see it.

    `key` hashes the content of the user's files, so their times and names need not be tracked.
    """
    output:
        validated=temp(paths.data("{source}", "{key}-new")),
    log:
        paths.study_log("validate-{source}-{key}"),
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/validate.py"


rule admit:
    """Validate scenarios that are new to a data set. No solve starts until the whole study has passed."""
    input:
        sorted({plan.data(name) for name in plan.unchecked}),
    output:
        check=plan.next_check,
    log:
        paths.study_log("admit"),
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/admit.py"
