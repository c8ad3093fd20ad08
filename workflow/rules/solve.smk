rule solve:
    """Apply a scenario's overrides and horizon, build the model and solve it. Infeasible is a result."""
    input:
        data=lambda wildcards: plan.data(wildcards.scenario),
        check=lambda wildcards: plan.check(wildcards.scenario),
    output:
        solution=paths.solution("{scenario}", "{key}"),
    log:
        paths.log("{scenario}", "solve-{key}"),
    group:
        "scenario"
    conda:
        ENVIRONMENT
    threads: lambda wildcards: plan.scenarios[wildcards.scenario].solver.threads
    resources:
        mem_mb=memory_mb(per_size=0.008),
        runtime=minutes_to_solve,
    params:
        order=lambda wildcards: plan.order(wildcards.scenario, wildcards.key),
    script:
        "../scripts/solve.py"
