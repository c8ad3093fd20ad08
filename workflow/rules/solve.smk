rule solve:
    """Apply a scenario's overrides and horizon, build the model and solve it. Infeasible is a result."""
    input:
        data=lambda wildcards: plan.data(wildcards.scenario),
        check=lambda wildcards: plan.check(wildcards.scenario),
        design=design_of,
    output:
        solution=paths.solution("{scenario}", "{key}"),
    log:
        paths.log("{scenario}", "solve-{key}"),
    group:
        group_of("solve")
    conda:
        ENVIRONMENT
    threads: threads_of
    resources:
        mem_mb=memory_to_solve,
        runtime=minutes_to_solve,
        lane=1,
    params:
        order=lambda wildcards: plan.order(wildcards.scenario, wildcards.key),
    script:
        "../scripts/solve.py"
