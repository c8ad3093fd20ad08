# What to ask of a cluster for a scenario. The figures are generous, and grow with each attempt.
# A case's size is its steps times its assets.
from math import ceil


def memory_mb(per_size):
    return lambda wildcards, attempt: grown(1000, per_size, wildcards, attempt)


def minutes(wildcards, attempt):
    return grown(5, 2e-6, wildcards, attempt)


def minutes_to_solve(wildcards, attempt):
    if limit := plan.scenarios[wildcards.scenario].solver.time_limit:
        # A time limit covers neither starting up nor storing the solution.
        return ceil(1.2 * limit / 60) + 5 * attempt
    return grown(20, 1e-4, wildcards, attempt)


def grown(base, per_size, wildcards, attempt):
    return ceil(base + per_size * plan.size(wildcards.scenario)) * 2 ** (attempt - 1)
