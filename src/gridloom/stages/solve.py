"""Solve a case, and explain it if it has no optimum."""

import math
import sys
from dataclasses import dataclass, field, replace

from gridloom.inputs.dataset.case import Case
from gridloom.models import MODELS
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution
from gridloom.stages.hashes import SOLVER_LIBRARIES, library_version, solver_of
from gridloom.study.scenario import Scenario


@dataclass(frozen=True)
class Attempt:
    solution: Solution
    diagnosis: list[str]
    build_s: float
    solve_s: float
    peak_memory_mb: float = 0.0
    solver_version: dict[str, str | None] = field(default_factory=dict)


def solve_case(case: Case, scenario: Scenario) -> Attempt:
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
        solution = solve(case, run)
    diagnosis: list[str] = []
    if solution.status in ("infeasible", "unbounded"):
        # Diagnosis runs on HiGHS, which would refuse another solver's options.
        probing = run if run.name == "highs" else replace(run, name="highs", options={})
        diagnosis = model.load().diagnose(case, solution.status, probing) or [
            f"The case is {solution.status}, but no single cause was found in the time allowed."
        ]
    timing = run.build_s, run.elapsed - run.build_s, _peak_memory_mb()
    return Attempt(solution, diagnosis, *timing, _solver_version(solver_of(scenario)))


def _solver_version(name: str) -> dict[str, str | None]:
    """That of its Python package, or else what its executable tells Pyomo."""
    if name in SOLVER_LIBRARIES and (version := library_version(SOLVER_LIBRARIES[name])):
        return {SOLVER_LIBRARIES[name]: version}
    from pyomo.environ import SolverFactory

    try:
        return {name: ".".join(map(str, SolverFactory(name).version()[:3]))}
    except Exception:  # each of Pyomo's interfaces fails in its own way, and a result must not be lost to it
        return {name: None}


def _peak_memory_mb() -> float:
    """Of this process, or of its largest finished child, since it started."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
