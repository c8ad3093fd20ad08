checkpoint ends:
    """List the ends of a scenario's ranges, which depend on the technologies in its data."""
    input:
        data=lambda wildcards: plan.data(wildcards.scenario),
        check=lambda wildcards: plan.check(wildcards.scenario),
    output:
        ends=paths.ends("{scenario}", "{key}"),
    log:
        paths.log("{scenario}", "ends-{key}"),
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    params:
        order=lambda wildcards: plan.ends_order(wildcards.scenario),
    script:
        "../scripts/ends.py"


rule end:
    """Find the least or the most of one technology within the budget, and audit that solution."""
    input:
        solution=solution_of,
    output:
        end=paths.end("{scenario}", "{key}"),
    log:
        paths.log("{scenario}", "end-{key}"),
    group:
        group_of("end")
    conda:
        ENVIRONMENT
    threads: threads_of
    resources:
        mem_mb=memory_to_solve,
        runtime=minutes_to_solve,
        lane=1,
    params:
        order=lambda wildcards: plan.end_order(wildcards.scenario, wildcards.key),
    script:
        "../scripts/end.py"
