"""The entry to the solver layer: a formulation goes in, and named arrays come out."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from gridloom.errors import SolverError
from gridloom.solving.backends.external import missing_solver
from gridloom.solving.compile.model import compile_model
from gridloom.solving.methods.auto import solve_program
from gridloom.solving.methods.disjunctions import Solve
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, checked_bound
from gridloom.solving.slopes import slopes_of
from gridloom.solving.solution import Solution


def solve_formulation(build: Callable[[], Any], run: Run) -> Solution:
    if run.name != "highs":
        return solve_external(build(), run)
    program = build_program(build, run)
    return solution_of(program, solve_program(program, run), run)


def solve_external(model: Any, run: Run) -> Solution:
    """Solve a Pyomo model, linear or not, in one piece with the solver `run.name`."""
    if message := missing_solver(run.name):
        raise SolverError(message)
    from gridloom.solving.backends.external import claims  # it loads all of Pyomo, which takes long

    if not claims.is_linear(model):
        return claims.solve_nonlinear(model, run)
    program = build_program(lambda: model, run)
    solution = solution_of(program, claims.solve_linear(program, run), run)
    if solution.found and not solution.duals:
        solution.warnings.append(f"{run.name} gave no duals, so prices and marginal costs are blank.")
    return solution


def build_program(build: Callable[[], Any], run: Run) -> Program:
    started = time.monotonic()
    program = compile_model(build())
    run.build_s += time.monotonic() - started
    return program


def solution_of(program: Program, outcome: Outcome, run: Run, solve: Solve = solve_program) -> Solution:
    """`solve` takes the linear programs that give the policies' slopes."""
    if outcome.status == "no_solution" and outcome.error:
        raise SolverError(outcome.error)
    if outcome.x is None:
        return Solution(outcome.status, method=outcome.method, fallback=outcome.fallback)
    # Clipping removes the solver's −1e-12s; adding zero turns −0.0 into 0.0.
    x = np.clip(outcome.x, program.lower, program.upper) + 0.0
    objective = program.objective(x)
    bound = checked_bound(objective, outcome.bound, max(abs(program.cost) @ abs(x), outcome.cost_size))
    # An exact solve has a gap of zero, whatever the order in which the two sums were taken.
    if outcome.bound >= outcome.objective:
        bound = objective
    y, slopes = slopes_of(program, outcome, run, solve)
    return Solution(
        outcome.status,
        objective,
        bound if math.isfinite(bound) else None,
        {name: family.of(x) for name, family in program.columns.items()},
        {} if y is None else {name: family.of(y) + 0.0 for name, family in program.rows.items()},
        method=outcome.method,
        fallback=outcome.fallback,
        slopes=slopes,
    )
