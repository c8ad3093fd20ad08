rule solve:
    """Apply a scenario's overrides and horizon, build the model and solve it. Infeasible is a result."""
    input:
        data=lambda wildcards: plan.data(wildcards.scenario),
        check=lambda wildcards: plan.check(wildcards.scenario),
    output:
        solution=layout.solution("{scenario}", "{key}"),
    log:
        layout.log("{scenario}", "solve-{key}"),
    group:
        "scenario"
    conda:
        ENVIRONMENT
    threads: lambda wildcards: plan.scenarios[wildcards.scenario].solver.threads
    resources:
        mem_mb=memory_of("solve"),
        runtime=runtime_of("solve"),
    params:
        order=lambda wildcards: hooks.solve_order(plan, wildcards.scenario, wildcards.key),
    script:
        "../scripts/solve.py"
