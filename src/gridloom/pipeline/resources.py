"""What to ask of a cluster for a scenario. The figures are generous, and grow with each attempt."""

import math

from gridloom.pipeline.plan import Plan

# A case's size is its steps times its assets.
BASE_MB = 1000
MB_PER_SIZE = {"solve": 0.008, "postprocess": 0.001, "report": 0.001}
BASE_MINUTES = {"solve": 20, "postprocess": 5, "report": 5}
MINUTES_PER_SIZE = {"solve": 1e-4, "postprocess": 2e-6, "report": 2e-6}
# A time limit covers neither starting up nor storing the solution.
LIMIT_MARGIN, LIMIT_EXTRA_MINUTES = 1.2, 5


def memory_mb(plan: Plan, stage: str, name: str, attempt: int) -> int:
    return math.ceil(BASE_MB + MB_PER_SIZE[stage] * plan.size(name)) * 2 ** (attempt - 1)


def minutes(plan: Plan, stage: str, name: str, attempt: int) -> int:
    limit = plan.scenarios[name].solver.time_limit
    if stage == "solve" and limit:
        return math.ceil(LIMIT_MARGIN * limit / 60) + LIMIT_EXTRA_MINUTES * attempt
    return math.ceil(BASE_MINUTES[stage] + MINUTES_PER_SIZE[stage] * plan.size(name)) * 2 ** (attempt - 1)
