"""Solve a long linear program: follow the path, keep what its points prove, and finish at a corner."""

import math
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.interior import proof
from gridloom.solving.methods.interior.face import faces
from gridloom.solving.methods.interior.layout import Layout, is_narrow, layout_of
from gridloom.solving.methods.interior.path import Path
from gridloom.solving.methods.interior.presolve import presolved
from gridloom.solving.program import Outcome, Program, Unsuited
from gridloom.solving.run import Run, solver_log
from gridloom.solving.scaling import scaling_of

MOST_ITERATIONS = 400
# The path is followed to this gap whatever was asked: the last digits are cheap, and show which limits bind.
END_GAP = 1e-13
# Iterations without progress that end the path: in general, and once the gap is nearly closed.
PATIENCE, LATE_PATIENCE, LATE_GAP = 30, 3, 1e-8
# Further than this from its end, the path does not show which limits bind.
NEAR_GAP = 1e-6
# Once there is a solution, the path leaves this share of the time limit for making it a corner.
CORNER_SHARE = 0.2
# Duals below this, in scaled units, are what the path leaves of zero.
NO_PRICE = 1e-10


def solve_on_path(program: Program, run: Run) -> Outcome:
    """Short of the gap, this returns the best that it has."""
    scaling = scaling_of(program)
    smaller = presolved(scaling.apply(program))
    if smaller is None:
        raise Unsuited("Some limits contradict one another, which leaves no interior to search.")
    layout = layout_of(smaller.program)
    if not is_narrow(layout, smaller.program):
        raise Unsuited("Too few constraints link neighbouring steps only, so the matrix has no narrow band.")
    solver_log.debug("Interior point: a band of %d rows, %d wide", len(layout.band), layout.width)
    with threadpool_limits(run.threads), np.errstate(all="ignore"):
        kept = smaller.rows[program.policy_rows]
        policies = (np.cumsum(smaller.rows) - 1)[program.policy_rows[kept]]
        outcome = _solve(smaller.program, layout, run, 1 / scaling.cost, policies)
    outcome = replace(outcome, unique_duals=outcome.unique_duals and bool(kept.all()))
    if outcome.x is not None:
        outcome = replace(outcome, x=smaller.values(outcome.x))
    if outcome.y is not None:
        outcome = replace(outcome, y=smaller.duals(np.where(abs(outcome.y) > NO_PRICE, outcome.y, 0.0)))
    return scaling.undo(outcome)


def _solve(program: Program, layout: Layout, run: Run, cost_unit: float, policies: np.ndarray) -> Outcome:
    try:
        path = Path(program, layout)
    except np.linalg.LinAlgError:
        return Outcome("no_solution")
    best = _follow(path, run, cost_unit)
    if best.x is None and best.status != "infeasible" and program.cost.any():
        # Without costs, the duals say nothing but whether there is a solution at all.
        free = Path(replace(program, cost=np.zeros(path.width), offset=0.0), layout)
        anywhere = _follow(free, run.part(), cost_unit)
        if anywhere.status == "infeasible":
            return Outcome("infeasible")
        if anywhere.x is None:  # and so a ray proves nothing
            best = replace(best, status="no_solution")
    if best.status in ("infeasible", "unbounded"):
        return Outcome(best.status)
    best = replace(_at_corner(path, best, run), unique_duals=all(map(path.has_unique_dual, policies)))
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
        last_x, last_y = path.point.x, path.y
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
        if best.x is None and any(proof.shows_infeasible(program, ray) for ray in (y, y - last_y)):
            return Outcome("infeasible")
        if best.y is None and any(proof.is_ray(program, ray) for ray in (x, x - last_x)):
            return replace(best, status="unbounded")
        run.progress(best.objective * cost_unit, best.bound * cost_unit)
        better = path.errors < 0.8 * records
        records, idle = (
            np.where(better, path.errors, records),
            0 if better[: 1 if late else 3].any() else idle + 1,
        )
    return best


def _at_corner(path: Path, best: Outcome, run: Run) -> Outcome:
    def with_corner_of(part: Program) -> Outcome:
        corner = Highs(part, run.part(), solver="simplex").solve()
        if corner.x is None:
            return best.judged(run)
        # No relative gap closes on an optimum of zero.
        exact = corner.objective - best.bound <= proof.TOLERANCE
        found = replace(best, objective=corner.objective, x=corner.x)
        return found.judged(run, corner.objective if exact else -math.inf)

    for face in faces(path) if path.relative_gap < NEAR_GAP else ():
        outcome = with_corner_of(face)
        if outcome.status == "optimal" and outcome.x is not best.x:
            return outcome
    if best.x is None:
        return best
    return with_corner_of(path.program.fixed(path.program.design, best.x))
