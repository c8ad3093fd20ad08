"""Turn singleton and forcing rows into bounds, and take out fixed columns: the path needs an interior."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gridloom.solving.program import Program

# Limits that cross by less than this are equal but for rounding. For scaled programs.
ROUNDING = 1e-9


@dataclass(frozen=True)
class ImpliedBounds:
    """Entries whose rows have set a bound of their columns. `side` is 1 for lower and −1 for upper ones."""

    rows: np.ndarray
    columns: np.ndarray
    factors: np.ndarray
    side: np.ndarray | int


@dataclass(frozen=True)
class Presolved:
    original: Program
    program: Program
    rows: np.ndarray  # masks of what is kept
    columns: np.ndarray
    held: np.ndarray  # the values of the other columns
    implied: list[ImpliedBounds]

    def values(self, x: np.ndarray) -> np.ndarray:
        full = self.held.copy()
        full[self.columns] = x
        return full

    def duals(self, y: np.ndarray) -> np.ndarray:
        """A row that set bounds gets the least dual that bears the reduced costs of those bounds."""
        full = np.zeros(len(self.rows))
        full[self.rows] = y
        for implied in reversed(self.implied):
            reduced = (self.original.cost - full @ self.original.matrix)[implied.columns]
            needed = np.where(implied.side * reduced > 0, reduced / implied.factors, 0.0)
            most, least = np.zeros((2, len(full)))
            np.maximum.at(most, implied.rows, needed)
            np.minimum.at(least, implied.rows, needed)
            full += most + least
        return full


def presolved(program: Program, rounds: int = 5) -> Presolved | None:
    """None if limits contradict one another."""
    lower, upper = program.lower.copy(), program.upper.copy()
    kept = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    implied: list[ImpliedBounds] = []
    # A policy stays a row, so that the Newton system can tell whether its dual is unique.
    ordinary = np.ones(len(kept), dtype=bool)
    ordinary[program.policy_rows] = False
    for turn in range(rounds + 1):
        if (lower > upper + ROUNDING).any():
            return None
        free = lower < upper - ROUNDING
        held = np.where(free, 0.0, np.clip(lower, program.lower, program.upper))
        shift = program.matrix @ held
        low, high = program.row_lower - shift, program.row_upper - shift
        moving = program.matrix.copy()
        moving.data *= free[moving.indices]
        moving.eliminate_zeros()
        entries = np.diff(moving.indptr)
        if ((entries == 0) & ((low > ROUNDING) | (high < -ROUNDING))).any():
            return None
        kept &= entries > 0
        if turn == rounds:
            break
        if len(rows := np.flatnonzero(kept & ordinary & (entries == 1))):
            implied += _from_singletons(moving, rows, low, high, lower, upper)
        elif len(
            rows := np.flatnonzero(kept & (side := forcing(moving, low, high, lower, upper)).astype(bool))
        ):
            forced = moving[rows].tocoo()
            row, column = rows[forced.row], forced.col
            rises = side[row] * forced.data > 0
            ends = np.where(rises, upper[column], lower[column])
            lower[column[rises]], upper[column[~rises]] = ends[rises], ends[~rises]
            implied.append(ImpliedBounds(row, column, forced.data, np.where(rises, 1, -1)))
        else:
            break
        kept[rows] = False
    shifted = replace(
        program, offset=program.objective(held), lower=lower, upper=upper, row_lower=low, row_upper=high
    )
    smaller = replace(shifted, matrix=moving).select(kept, free)
    return Presolved(program, smaller, kept, free, held, implied)


def forcing(
    matrix: sparse.csr_array, low: np.ndarray, high: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    """1 for a row that only its greatest possible sum meets, −1 for one that only its least does, else 0."""
    rows, positive = np.repeat(np.arange(len(low)), np.diff(matrix.indptr)), matrix.data > 0
    bottom, top = matrix.data * lower[matrix.indices], matrix.data * upper[matrix.indices]
    least = np.bincount(rows, np.where(positive, bottom, top), len(low))
    greatest = np.bincount(rows, np.where(positive, top, bottom), len(low))
    with np.errstate(invalid="ignore"):
        return np.select([abs(greatest - low) <= ROUNDING, abs(least - high) <= ROUNDING], [1, -1])


def _from_singletons(
    matrix: sparse.csr_array,
    rows: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
) -> list[ImpliedBounds]:
    """Tightens `lower` and `upper` in place."""
    columns, factors = matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]]
    one, other = low[rows] / factors, high[rows] / factors
    implied = []
    for bounds, end, side in ((lower, np.minimum(one, other), 1), (upper, np.maximum(one, other), -1)):
        tighter = np.flatnonzero(side * end > side * bounds[columns])
        (np.maximum if side > 0 else np.minimum).at(bounds, columns[tighter], end[tighter])
        tighter = tighter[end[tighter] == bounds[columns[tighter]]]
        tightest = tighter[np.unique(columns[tighter], return_index=True)[1]]
        implied.append(ImpliedBounds(rows[tightest], columns[tightest], factors[tightest], side))
    return implied
