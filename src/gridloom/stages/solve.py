"""Solve a case, and explain it if it has no optimum."""

import math
import sys
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Optional

from gridloom.inputs.dataset.case import Case
from gridloom.models import MODELS
from gridloom.models.designs.operation import operate, without_requirements
from gridloom.models.designs.years import solve_years, with_years_summed
from gridloom.models.extra.addition import Addition
from gridloom.models.extra.surface import Extra
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution
from gridloom.stages.design import has_own_design
from gridloom.stages.diagnosis import diagnose_years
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
    replay: Optional["Attempt"] = None  # its design, at the data's own steps
    interrupted: bool = False  # by Ctrl-C, after a solution was found


def run_of(scenario: Scenario) -> Run:
    solver = scenario.solver
    gap = MODELS[scenario.model].default_gap if solver.gap is None else solver.gap
    return Run(solver.name, solver.method, gap, solver.time_limit or math.inf, solver.threads, solver.options)


def solve_case(
    case: Case, scenario: Scenario, files: dict[str, str], extra: Extra | None = None, slopes: bool = True
) -> Attempt:
    """`files` has the inputs' hashes, and `extra` stands for the function that the scenario names."""
    addition = addition_for(case, scenario, extra)
    case = replace(case, extended=addition is not None)
    model = MODELS[scenario.model].load()  # before the clock starts
    run, held = run_of(scenario), case.design is not None and not has_own_design(scenario.model)
    solve = each_year = partial(model.solve, addition=addition)
    if held:
        solve, each_year = [partial(operate, model.build, solve, slopes=own) for own in (slopes, False)]
    with run.heartbeat():
        solution = with_years_summed(solve_years(model.build, each_year, case, run) or solve(case, run))
    diagnosis: list[str] = []
    if solution.status in ("infeasible", "unbounded"):
        probing, probed = run.on_highs(), replace(case, amend=without_requirements) if held else case
        if addition:
            diagnosis = diagnose_addition(model, probed, addition, solution.status, probing)
        diagnosis = (
            diagnosis
            or diagnose_years(model, probed, solution.status, probing)
            or model.diagnose(probed, solution.status, probing)
            or [f"The case is {solution.status}, but no single cause was found in the time allowed."]
        )
        if held and solution.status == "infeasible":
            diagnosis.insert(0, "The design cannot be operated, even with demand and targets set aside.")
    timing = {
        "build_s": round(run.build_s, 3),
        "solve_s": round(run.elapsed - run.build_s, 3),
        "peak_memory_mb": round(_peak_memory_mb(), 1),
    }
    origin = provenance(case, scenario, files)
    return Attempt(case, solution, diagnosis, timing, origin, addition, interrupted=run.standing.interrupted)


def _peak_memory_mb() -> float:
    """Of this process, or of its largest finished child, since it started."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
