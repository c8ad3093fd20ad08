"""What a point or a set of duals proves about a scaled program, however it was found."""

import math
from dataclasses import replace

import numpy as np

from gridloom.solving.methods.interior.form import StandardForm
from gridloom.solving.program import Outcome, Program
from gridloom.solving.scaling import TYPICAL_QUANTITY

# HiGHS's own tolerance for primal and dual feasibility.
TOLERANCE = 1e-7
# A ray counts if only values this many times the size of the data could refute it.
CLEAR = 1e9
REPAIRS = 4


def improved(best: Outcome, program: Program, x: np.ndarray, y: np.ndarray) -> Outcome:
    """With `x` if it is a cheaper solution, and with `y` if it proves a higher bound."""
    cost, bound = program.objective(x), lower_bound(program, y, x)
    if cost < best.objective and program.breach(x) <= TOLERANCE:
        best = replace(best, objective=cost, x=x)
    return replace(best, bound=bound, y=y) if bound > best.bound else best


def gap(best: Outcome) -> float:
    """Relative, but for a cost near zero."""
    return math.inf if best.x is None else (best.objective - best.bound) / max(abs(best.objective), 1.0)


def idle_point(program: Program) -> np.ndarray:
    """Build and run as little as the bounds allow, and meet each row by a variable that only it has.

    Where lost load has a price, this is a solution.
    """
    x = np.clip(0, program.lower, program.upper)
    entries, activity = program.matrix.tocoo(), program.matrix @ x
    missing = np.clip(activity, program.row_lower, program.row_upper) - activity
    own = np.flatnonzero(np.bincount(entries.col)[entries.col] == 1)
    own = own[np.argsort(-program.cost[entries.col[own]], kind="stable")]
    own = own[np.unique(entries.row[own], return_index=True)[1]]  # the dearest, which is the last resort
    x[entries.col[own]] += missing[entries.row[own]] / entries.data[own]
    return x


def repaired(program: Program, form: StandardForm, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Duals from an early iterate, scaled down until nothing unlimited earns more than it costs."""
    for _ in range(REPAIRS):
        duals = form.in_program(form.cost, y, form.fitted(y, z))[1]
        earned = duals @ program.matrix
        over = (earned > program.cost + TOLERANCE) & (program.cost > 0) & np.isinf(program.upper)
        if not over.any():
            break
        y = y * (program.cost[over] / earned[over]).min()
    return duals


def lower_bound(program: Program, y: np.ndarray, x: np.ndarray) -> float:
    """The Lagrangian bound: no solution costs less, whatever `y` is.

    A reduced cost that points to an infinite bound proves nothing. Within the tolerance it is rounding,
    and is charged at the size that its variable has in `x`.
    """
    least, endless = _lagrangian(program, program.cost, y)
    if endless.max(initial=0) > TOLERANCE:
        return -math.inf
    return least + program.offset - float(endless @ abs(x))


def shows_infeasible(program: Program, y: np.ndarray) -> bool:
    """Farkas's lemma: weighted by `y`, the rows add up to something that no point within the bounds meets."""
    least, endless = _lagrangian(program, np.zeros(len(program.cost)), y)
    side = np.where(y > 0, program.row_lower, program.row_upper)
    size = abs(side[np.isfinite(side)]).max(initial=TYPICAL_QUANTITY)
    return least > max(CLEAR * size * endless.max(initial=0), TOLERANCE * abs(y).sum())


def is_ray(program: Program, x: np.ndarray) -> bool:
    """Whether the cost falls for ever along `x`, from any solution."""
    gain = -float(program.cost @ x)
    return gain > 0 and gain > CLEAR * abs(program.cost).max() * program.directions().breach(x)


def _lagrangian(program: Program, cost: np.ndarray, y: np.ndarray) -> tuple[float, np.ndarray]:
    """The least of cost·x − y·(A·x − s) over the bounds of x and s, and the columns' slopes to infinity."""
    side = np.where(y > 0, program.row_lower, program.row_upper)
    y, side = (np.where(np.isfinite(side), part, 0.0) for part in (y, side))
    reduced = cost - y @ program.matrix
    corner = np.where(reduced > 0, program.lower, program.upper)
    finite = np.isfinite(corner)
    return float(y @ side + reduced @ np.where(finite, corner, 0.0)), np.where(finite, 0.0, abs(reduced))
