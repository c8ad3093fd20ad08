"""The marginal cost of each policy, such as a cap or a target, on either side of its value.

The least cost is convex and piecewise linear in a row's limit. At a kink, every number between the two
slopes is a dual, and which one a solver returns is chance. Each slope is the optimum of a linear program:
the cheapest move from the solution that follows a shift of the limit, and keeps all that binds there.
"""

from dataclasses import replace

import numpy as np

from gridloom.solving.methods.disjunctions import Solve, with_integers_held, without_lazy
from gridloom.solving.methods.interior.form import MOST_DESIGN_ENTRIES
from gridloom.solving.methods.interior.presolve import ROUNDING, forcing
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run
from gridloom.solving.scaling import TYPICAL_QUANTITY, scaling_of
from gridloom.solving.solution import Slope, Solution

# In scaled units: a limit binds if it is this near, or has a dual of this size.
NEAR, PRICED = 1e-6, 1e-6
# Slopes that differ by less than this share are one slope.
SAME = 1e-6
# Beyond this many entries, the simplex is too slow for the exact program. The interior-point method then
# solves the model again, with the limit shifted by about 1e-4 of one step's flows.
LARGE, SMALL_SHIFT = 100_000, 0.01
# A size is clearly at a limit if its reduced cost is this share of its cost.
CLEARLY = 0.1


def slopes_of(
    program: Program, outcome: Outcome, run: Run, solve: Solve
) -> tuple[np.ndarray | None, dict[str, Slope]]:
    """The duals to report, which at a kink are those of its looser side, and the policies' slopes."""
    rows, y = program.policy_rows, outcome.y
    if y is None or outcome.x is None or not len(rows):
        return y, {}
    tighter, looser = abs(y), abs(y)
    limited = np.isfinite(program.row_lower[rows]) | np.isfinite(program.row_upper[rows])
    if len(rows := np.setdiff1d(rows[limited], outcome.unique_duals)):
        inner = run.part(gap=SAME / 10).on_highs()
        linear, at = _linear_form(program, outcome, inner, solve, run)
        tighter[rows], looser[rows], y = _both_sides(linear, at, rows, inner, solve)
    return y, {
        name: Slope(family.of(tighter), family.of(looser))
        for name, family in program.rows.items()
        if family.policy
    }


def _linear_form(
    program: Program, outcome: Outcome, inner: Run, solve: Solve, run: Run
) -> tuple[Program, Outcome]:
    """A linear program that prices the solution, and its optimum.

    Lazy binaries are left out where that changes the cost by less than the gap. Held, their arbitrary
    values in idle steps would make kinks that the model does not have.
    """
    assert outcome.x is not None and outcome.y is not None
    if not program.integer.any():
        return program, outcome
    if program.lazy.any():
        x = np.where(program.lazy, program.lower, outcome.x)
        relaxed = with_integers_held(without_lazy(program), x)
        lifted = np.isinf(relaxed.row_lower) & np.isinf(relaxed.row_upper)
        at = solve(relaxed, inner) if outcome.y[lifted].any() else replace(outcome, x=x)
        if at.y is not None and run.closed(outcome.objective, at.objective):
            return relaxed, at
    return with_integers_held(program, outcome.x), outcome


def _both_sides(
    program: Program, at: Outcome, rows: np.ndarray, run: Run, solve: Solve
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Each row's tighter and looser slope, and the duals to report."""
    assert at.x is not None and at.y is not None
    scaling = scaling_of(program)
    scaled, unit = scaling.apply(program), scaling.row / scaling.cost
    x, y = at.x / scaling.column, at.y / unit
    cone = _tangent_cone(scaled, x, y)
    forced = forcing(
        scaled.matrix[rows], scaled.row_lower[rows], scaled.row_upper[rows], scaled.lower, scaled.upper
    )
    large = at.method == "interior_point" and program.matrix.nnz > LARGE

    def shifted(row: int, direction: int) -> tuple[float, np.ndarray | None]:
        """The change in cost per unit of this shift, and the duals there."""
        base, shift = scaled if large else cone, np.zeros(len(unit))
        shift[row] = direction * (SMALL_SHIFT if large else TYPICAL_QUANTITY)
        moved = replace(base, row_lower=base.row_lower + shift, row_upper=base.row_upper + shift)
        found = _solve_nearby(moved, x, y, run, solve) if large else solve_whole(moved, run)
        if found.y is None:
            return np.inf if found.status == "infeasible" else np.nan, None
        # The path leaves a dual of about its last gap over the slack, which is here the shift.
        priced = abs(found.y[row]) > (PRICED / SMALL_SHIFT if large else PRICED)
        return direction * float(found.y[row]) * priced, found.y * unit

    slopes, duals = np.zeros((2, len(rows))), at.y
    for k, row in enumerate(rows):
        at_lower, at_upper = cone.row_lower[row] == 0, cone.row_upper[row] == 0
        if not (at_lower or at_upper):
            continue
        inwards = 1 if at_lower and (not at_upper or at.y[row] > 0) else -1
        tighter = np.inf if forced[k] == inwards else shifted(row, inwards)[0]
        change, loose_duals = shifted(row, -inwards)
        looser = max(-change, 0.0)
        if abs(tighter - looser) <= SAME * looser + PRICED:
            tighter = looser
        elif loose_duals is not None:
            duals = loose_duals
        slopes[:, k] = tighter * unit[row], looser * unit[row]
    return slopes[0] + 0.0, slopes[1] + 0.0, duals


def _solve_nearby(program: Program, x: np.ndarray, y: np.ndarray, run: Run, solve: Solve) -> Outcome:
    """Solve a program whose optimum is near (x, y).

    Sizes that only appear in sums, such as hundreds of sites, take most of the time. Those that are clearly
    at a limit are held there, and the answer counts if the new duals agree.
    """
    design = abs(program.matrix[:, program.design]).sign()
    summed = program.design.copy()
    summed[program.design] = (design.sum(axis=1) <= MOST_DESIGN_ENTRIES) @ design == 0
    reduced = program.cost - y @ program.matrix
    held = summed & (abs(reduced) > CLEARLY * abs(program.cost) + PRICED)
    if held.any():
        found = solve(program.fixed(held, x), run)
        if found.y is not None and ((program.cost - found.y @ program.matrix) * reduced >= 0)[held].all():
            return found
    return solve(program, run)


def least_among_optima(program: Program, solution: Solution, cost: np.ndarray, run: Run) -> float:
    """The least of another cost, over the plans with the solution's design that its duals call optimal."""
    x = np.concatenate([solution.values[name].ravel() for name in program.columns])
    y = np.concatenate([solution.duals[name].ravel() for name in program.rows])
    linear = with_integers_held(without_lazy(program), x)
    scaling, activity = scaling_of(linear), linear.matrix @ x
    # Rounding would turn limits of zero into tiny numbers, which mislead the scaling.
    for limit in (linear.row_lower, linear.row_upper):
        activity = np.where(abs(activity - limit) * scaling.row <= ROUNDING, limit, activity)
    priced_rows = abs(y) * scaling.cost / scaling.row > PRICED
    priced = abs(linear.cost - y @ linear.matrix) * scaling.cost * scaling.column > PRICED
    face = replace(
        linear.fixed(priced | linear.design, x),
        cost=cost,
        offset=0.0,
        row_lower=np.where(priced_rows, activity, linear.row_lower),
        row_upper=np.where(priced_rows, activity, linear.row_upper),
    )
    return min(solve_whole(face, run.part().on_highs()).objective, float(cost @ x))


def _tangent_cone(program: Program, x: np.ndarray, y: np.ndarray) -> Program:
    """The moves from `x` that keep every limit that binds there."""

    def binding(
        value: np.ndarray, lower: np.ndarray, upper: np.ndarray, dual: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        low = np.isfinite(lower) & ((value - lower <= NEAR) | (dual > PRICED))
        high = np.isfinite(upper) & ((upper - value <= NEAR) | (dual < -PRICED))
        kept = np.where(dual > 0, low, high)
        return np.where(low, 0.0, -np.inf), np.where(high, 0.0, np.inf), np.where(kept, dual, 0.0)

    row_lower, row_upper, y = binding(program.matrix @ x, program.row_lower, program.row_upper, y)
    priced = y @ program.matrix
    lower, upper, reduced = binding(x, program.lower, program.upper, program.cost - priced)
    # The costs differ from the program's by the duals' rounding, which would else be a ray of descent.
    cost = np.where(abs(priced + reduced - program.cost) < 1e-12, program.cost, priced + reduced)
    return replace(
        program, cost=cost, offset=0.0, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper
    )
