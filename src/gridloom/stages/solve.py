"""Solve a case, and explain it if it has no optimum."""

import math
from dataclasses import dataclass

from gridloom.inputs.case import Case
from gridloom.models import MODELS
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution
from gridloom.solving.solve import solve_formulation
from gridloom.study.scenario import Scenario


@dataclass(frozen=True)
class Solved:
    solution: Solution
    diagnosis: list[str]
    build_s: float
    solve_s: float


def solve_case(case: Case, scenario: Scenario) -> Solved:
    model, solver = MODELS[scenario.model], scenario.solver
    run = Run(
        solver.name,
        solver.method,
        model.default_gap if solver.gap is None else solver.gap,
        solver.time_limit or math.inf,
        solver.threads,
        solver.options,
    )
    if model.has("method"):
        solution = model.part("method").solve(case, run)
    else:
        solution = solve_formulation(lambda: model.part("formulation").build(case), run)
    diagnosis = []
    if solution.status in ("infeasible", "unbounded"):
        diagnosis = model.part("diagnosis").diagnose(case, solution.status, run) or [
            f"The case is {solution.status}, but no single cause was found in the time allowed."
        ]
    return Solved(solution, diagnosis, run.build_s, run.elapsed - run.build_s)
