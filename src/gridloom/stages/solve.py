"""Solve a case, and explain it if it has no optimum."""

import math
import sys
from dataclasses import dataclass, replace
from typing import Any

from gridloom.inputs.dataset.case import Case
from gridloom.models import MODELS
from gridloom.models.extra.addition import Addition
from gridloom.models.extra.surface import Extra
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution
from gridloom.stages.extra import addition_for, diagnose_addition
from gridloom.stages.provenance import provenance
from gridloom.study.scenario import Scenario


@dataclass(frozen=True)
class Attempt:
    """All that the later stages need of a solve. `timing` and `provenance` are as in summary.json."""

    case: Case
    solution: Solution
    diagnosis: list[str]
    timing: dict[str, float]
    provenance: dict[str, Any]
    addition: Addition | None = None


def solve_case(case: Case, scenario: Scenario, files: dict[str, str], extra: Extra | None = None) -> Attempt:
    """`files` has the inputs' hashes, and `extra` stands for the function that the scenario names."""
    addition = addition_for(case, scenario, extra)
    case = replace(case, extended=addition is not None)
    model, solver = MODELS[scenario.model], scenario.solver
    solve = model.load().solve  # before the clock starts
    run = Run(
        solver.name,
        solver.method,
        model.default_gap if solver.gap is None else solver.gap,
        solver.time_limit or math.inf,
        solver.threads,
        solver.options,
    )
    with run.heartbeat():
        solution = solve(case, run, addition)
    diagnosis: list[str] = []
    if solution.status in ("infeasible", "unbounded"):
        # Diagnosis runs on HiGHS, which would refuse another solver's options.
        probing = run if run.name == "highs" else replace(run, name="highs", options={})
        if addition:
            diagnosis = diagnose_addition(model.load(), case, addition, solution.status, probing)
        diagnosis = (
            diagnosis
            or model.load().diagnose(case, solution.status, probing)
            or [f"The case is {solution.status}, but no single cause was found in the time allowed."]
        )
    timing = {
        "build_s": round(run.build_s, 3),
        "solve_s": round(run.elapsed - run.build_s, 3),
        "peak_memory_mb": round(_peak_memory_mb(), 1),
    }
    return Attempt(case, solution, diagnosis, timing, provenance(case, scenario, files), addition)


def _peak_memory_mb() -> float:
    """Of this process, or of its largest finished child, since it started."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
