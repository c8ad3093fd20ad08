"""What a point or a set of duals proves about a scaled program, however it was found."""

import math

import numpy as np

from gridloom.solving.program import Program
from gridloom.solving.scaling import TYPICAL_QUANTITY

# HiGHS's own tolerance for primal and dual feasibility.
TOLERANCE = 1e-7
# A ray counts if only values this many times the size of the data could refute it.
CLEAR = 1e9


def is_feasible(program: Program, x: np.ndarray) -> bool:
    return _breach(program, x) <= TOLERANCE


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
    return gain > 0 and gain > CLEAR * abs(program.cost).max() * _breach(program.directions(), x)


def _lagrangian(program: Program, cost: np.ndarray, y: np.ndarray) -> tuple[float, np.ndarray]:
    """The least of cost·x − y·(A·x − s) over the bounds of x and s, and the columns' slopes to infinity."""
    side = np.where(y > 0, program.row_lower, program.row_upper)
    y, side = (np.where(np.isfinite(side), part, 0.0) for part in (y, side))
    reduced = cost - y @ program.matrix
    corner = np.where(reduced > 0, program.lower, program.upper)
    finite = np.isfinite(corner)
    return float(y @ side + reduced @ np.where(finite, corner, 0.0)), np.where(finite, 0.0, abs(reduced))


def _breach(program: Program, x: np.ndarray) -> float:
    activity = program.matrix @ x
    parts = (program.lower - x, x - program.upper, program.row_lower - activity, activity - program.row_upper)
    return max(float(part.max(initial=0)) for part in parts)
