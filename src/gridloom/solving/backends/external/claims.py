"""Turns another solver's claims into a status, a bound and prices that can be trusted."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from gridloom.errors import SolverError
from gridloom.solving.backends.external import cbc, has_package, pyomo_solvers, scip
from gridloom.solving.backends.external.answer import Answer
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import PRICING_SHARE, Run, checked_bound, relative_gap
from gridloom.solving.scaling import scaling_of
from gridloom.solving.solution import Solution

# How far a scaled solution may break a limit, relative to the terms involved. The audit has the last word.
TOLERANCE = 1e-6


def is_linear(model: Any) -> bool:
    parts = model.component_data_objects((pyo.Objective, pyo.Constraint), active=True)
    return all(
        getattr(side, "polynomial_degree", int)() in (0, 1)
        for part in parts
        for side in (part.expr.args if part.ctype is pyo.Constraint else [part.expr])
    )


def solve_linear(program: Program, run: Run) -> Outcome:
    if not program.integer.any():
        return _solve_scaled(program, run)
    outcome = _solve_scaled(program, run.part(run.remaining * (1 - PRICING_SHARE)))
    if outcome.x is None:
        return outcome
    # Solving again with the integers fixed gives duals, and removes what nearly whole values let leak.
    priced = _solve_scaled(program.fixed(program.integer, np.round(outcome.x)), run)
    return replace(priced, bound=outcome.bound).judged(run) if priced.status == "optimal" else outcome


def _solve_scaled(program: Program, run: Run) -> Outcome:
    scaling = scaling_of(program)
    scaled = scaling.apply(program)
    answer = _ask(scaled, run)
    if answer.ending == "infeasible":
        return Outcome("infeasible")
    if answer.ending == "unbounded":
        if not program.cost.any():
            return Outcome("infeasible")
        free = _solve_scaled(replace(program, cost=np.zeros_like(program.cost)), run)
        return Outcome(free.status if free.x is None else "unbounded")
    if answer.x is None or not _holds(scaled, answer.x):
        return Outcome("no_solution")
    objective = scaled.objective(answer.x)
    if program.integer.any():
        bound, y = answer.bound, None
    else:
        bound, y = (objective, answer.y) if answer.ending == "optimal" else (-math.inf, None)
    return scaling.undo(Outcome("feasible", objective, bound, answer.x, y)).judged(run)


def _ask(program: Program, run: Run) -> Answer:
    """Solvers differ over empty rows, free rows and constant costs, so none is shown any."""
    if not run.remaining:
        return Answer("stopped")
    empty = np.diff(program.matrix.indptr) == 0
    impossible = (program.row_lower > 0) | (program.row_upper < 0)
    if (empty & impossible).any() or (program.lower > program.upper).any():
        return Answer("infeasible")
    rows = ~empty & (np.isfinite(program.row_lower) | np.isfinite(program.row_upper))
    # The constant becomes the cost of a last column, which a last row holds at 1.
    plain = program.select(rows, np.arange(len(program.cost)))
    plain = plain.with_columns(sparse.csr_array((rows.sum(), 1)), np.array([program.offset]))
    width = len(plain.cost)
    last = sparse.csr_array(([1.0], ([0], [width - 1])), shape=(1, width))
    plain = replace(
        plain,
        offset=0.0,
        matrix=sparse.vstack([plain.matrix, last], format="csr"),
        row_lower=np.r_[plain.row_lower, 1.0],
        row_upper=np.r_[plain.row_upper, 1.0],
    )
    if run.name == "cbc":
        answer = cbc.solve(plain, run)
    elif run.name == "scip" and has_package("scip"):
        answer = scip.solve(plain, run)
    else:
        answer = pyomo_solvers.solve_program(plain, run)
    y = np.zeros(len(rows))
    if answer.y is not None:
        y[rows] = answer.y[:-1]
    return replace(answer, x=None if answer.x is None else answer.x[:-1], y=None if answer.y is None else y)


def _holds(program: Program, x: np.ndarray) -> bool:
    activity = program.matrix @ x
    broken = np.maximum(program.row_lower - activity, activity - program.row_upper)
    return bool(
        (broken <= TOLERANCE * (1 + abs(program.matrix) @ abs(x))).all()
        and (np.maximum(program.lower - x, x - program.upper) <= TOLERANCE * (1 + abs(x))).all()
        and (abs(x - np.round(x))[program.integer] <= 10 * TOLERANCE).all()
    )


def solve_nonlinear(model: Any, run: Run) -> Solution:
    if run.name in ("cbc", "glpk"):
        raise SolverError(f"{run.name} solves linear models only, and this one is not. Use scip.")
    families = list(model.component_objects(pyo.Var, active=True))
    members = [member for family in families for member in family.values()]
    answer = pyomo_solvers.solve_model(model, members, [], run, linear=False)
    if answer.x is None:
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        if answer.ending == "unbounded":
            return _unbounded_or_infeasible(model, objective, run)
        return Solution("infeasible" if answer.ending == "infeasible" else "no_solution")
    for member, value in zip(members, answer.x.tolist(), strict=True):
        member.set_value(round(value) if member.is_integer() else value + 0.0, skip_validation=True)
    (cost,) = map(pyo.value, model.component_data_objects(pyo.Objective, active=True))
    # The cost is evaluated anew, which may leave it a rounding error above a bound that was exact.
    bound = checked_bound(cost, answer.bound)
    if answer.ending == "optimal" and relative_gap(cost, bound) <= pyomo_solvers.FEASIBILITY:
        bound = cost
    return Solution(
        "optimal" if run.closed(cost, bound) else "feasible",
        float(cost),
        bound if math.isfinite(bound) else None,
        {family.name: _values(family) for family in families},
    )


def _unbounded_or_infeasible(model: Any, objective: Any, run: Run) -> Solution:
    cost = objective.expr
    if pyo.is_constant(cost):
        return Solution("infeasible")
    objective.set_value(0)
    free = solve_nonlinear(model, run)
    objective.set_value(cost)
    return Solution("unbounded" if free.found else free.status)


def _values(family: Any) -> np.ndarray:
    if not family.is_indexed():
        return np.array(family.value, dtype=float)
    index = family.index_set()
    values = [family[key].value if key in family else 0.0 for key in index]
    return np.array(values, dtype=float).reshape([len(part) for part in index.subsets()])
