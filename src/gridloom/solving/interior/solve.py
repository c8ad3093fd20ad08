"""Solve a long linear program: follow the path, keep what its points prove, and finish at a corner."""

import math
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from gridloom.solving.highs import Highs
from gridloom.solving.interior import proof
from gridloom.solving.interior.face import faces
from gridloom.solving.interior.layout import Layout, is_narrow, layout_of
from gridloom.solving.interior.path import Path
from gridloom.solving.interior.presolve import presolved
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, solver_log
from gridloom.solving.scaling import scaling_of

MOST_ITERATIONS = 400
# The path is followed to this gap whatever was asked: the last digits are cheap, and show which limits bind.
END_GAP = 1e-13
# Iterations without progress that end the path: in general, and once the gap is nearly closed.
PATIENCE, LATE_PATIENCE, LATE_GAP = 30, 3, 1e-8
# Once there is a solution, the path leaves this share of the time limit for making it a corner.
CORNER_SHARE = 0.2
# Duals below this, in scaled units, are what the path leaves of zero.
NO_PRICE = 1e-10


def solve_on_path(program: Program, run: Run) -> Outcome | None:
    """None if the method does not suit the program. Short of the gap, it returns the best that it has."""
    scaling = scaling_of(program)
    smaller = presolved(scaling.apply(program))
    if smaller is None or not smaller.program.design.any():
        return None
    layout = layout_of(smaller.program)
    if not is_narrow(layout, smaller.program):
        return None
    solver_log.debug("Interior point: a band of %d rows, %d wide", len(layout.band), layout.width)
    with threadpool_limits(run.threads), np.errstate(all="ignore"):
        outcome = _solve(smaller.program, layout, run, 1 / scaling.cost)
    if outcome.x is not None:
        outcome = replace(outcome, x=smaller.values(outcome.x))
    if outcome.y is not None:
        outcome = replace(outcome, y=smaller.duals(np.where(abs(outcome.y) > NO_PRICE, outcome.y, 0.0)))
    return scaling.undo(outcome)


def _solve(program: Program, layout: Layout, run: Run, cost_unit: float) -> Outcome:
    try:
        path = Path(program, layout)
    except np.linalg.LinAlgError:
        return Outcome("no_solution")
    best = _follow(path, run, cost_unit)
    if best.status == "unbounded" and best.x is None:
        # A ray means "unbounded" only if there is a solution to start from.
        anywhere = _solve(replace(program, cost=np.zeros(path.width), offset=0.0), layout, run.part(), 1.0)
        return Outcome(anywhere.status if anywhere.x is None else "unbounded")
    if best.status in ("infeasible", "unbounded"):
        return Outcome(best.status)
    best = _at_corner(path, best, run).judged(run)
    # Duals price a solution only if their bound is close to its cost.
    return best if best.status == "optimal" else replace(best, y=None)


def _follow(path: Path, run: Run, cost_unit: float) -> Outcome:
    """The cheapest feasible point on the way, and the duals that prove the highest bound."""
    program, best = path.program, Outcome("no_solution")
    reserve = CORNER_SHARE * run.remaining if math.isfinite(run.remaining) else 0.0
    records, idle = path.errors, 0
    for iteration in range(MOST_ITERATIONS):
        late = path.relative_gap < LATE_GAP and best.x is not None
        if run.remaining <= (0 if best.x is None or late else reserve):
            break
        if idle >= (LATE_PATIENCE if late else PATIENCE) or (late and path.relative_gap < END_GAP):
            break
        try:
            path.advance()
        except np.linalg.LinAlgError:
            break
        x, y = path.point.x, path.y
        cost, bound = program.objective(x), proof.lower_bound(program, y, x)
        solver_log.debug(
            "%4d  cost %.10e  gap %.1e  primal error %.1e  dual error %.1e",
            *(iteration, cost * cost_unit, path.relative_gap, *path.errors[1:]),
        )
        if cost < best.objective and proof.is_feasible(program, x):
            best = replace(best, objective=cost, x=x)
        if bound > best.bound:
            best = replace(best, bound=bound, y=y)
        if best.x is None and proof.shows_infeasible(program, y):
            return Outcome("infeasible")
        if best.y is None and proof.is_ray(program, x):
            return replace(best, status="unbounded")
        run.progress(best.objective * cost_unit, best.bound * cost_unit)
        better = path.errors < 0.8 * records
        records, idle = (
            np.where(better, path.errors, records),
            0 if better[: 1 if late else 3].any() else idle + 1,
        )
    return best


def _at_corner(path: Path, best: Outcome, run: Run) -> Outcome:
    program = path.program
    parts = list(faces(path)) if path.relative_gap < 1e-6 else []
    for part in parts:
        corner = Highs(part, run.part(), solver="simplex").solve()
        if corner.x is not None and run.closed(corner.objective, best.bound):
            return replace(best, objective=corner.objective, x=corner.x)
    if best.x is not None:
        corner = Highs(program.fixed(program.design, best.x), run.part(), solver="simplex").solve()
        if corner.x is not None:
            return replace(best, objective=corner.objective, x=corner.x)
    return best
