"""Turn rows with one variable into bounds, and take out fixed columns: the path needs room to move in."""

from dataclasses import dataclass, replace

import numpy as np

from gridloom.solving.program import Program

ROUNDS = 4
# Limits that cross by less than this are equal but for rounding. For scaled programs.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Setters:
    """The rows that set bounds in one round. `side` is 1 for lower bounds and −1 for upper ones."""

    rows: np.ndarray
    columns: np.ndarray
    factors: np.ndarray
    side: int


@dataclass(frozen=True)
class Presolved:
    original: Program
    program: Program
    rows: np.ndarray  # masks of what is kept
    columns: np.ndarray
    held: np.ndarray  # the values of the other columns
    setters: list[Setters]

    def values(self, x: np.ndarray) -> np.ndarray:
        full = self.held.copy()
        full[self.columns] = x
        return full

    def duals(self, y: np.ndarray) -> np.ndarray:
        """A variable that presses on a bound hands its reduced cost to the row that set the bound."""
        full = np.zeros(len(self.rows))
        full[self.rows] = y
        for setters in reversed(self.setters):
            reduced = (self.original.cost - full @ self.original.matrix)[setters.columns]
            full[setters.rows] += np.where(setters.side * reduced > 0, reduced / setters.factors, 0.0)
        return full


def presolved(program: Program) -> Presolved | None:
    """None if limits contradict one another."""
    lower, upper = program.lower.copy(), program.upper.copy()
    kept = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    setters = []
    # A policy stays a row, so that the Newton system can tell whether its dual is unique.
    ordinary = np.ones(len(kept), dtype=bool)
    ordinary[program.policy_rows] = False
    for turn in range(ROUNDS + 1):
        if (lower > upper + ROUNDING).any():
            return None
        free = lower < upper - ROUNDING
        held = np.where(free, 0.0, np.clip(lower, program.lower, program.upper))
        shift = program.matrix @ held
        low, high = program.row_lower - shift, program.row_upper - shift
        moving = program.matrix[:, free]
        moving.eliminate_zeros()
        entries = np.diff(moving.indptr)
        if ((entries == 0) & ((low > ROUNDING) | (high < -ROUNDING))).any():
            return None
        kept &= entries > 0
        single = np.flatnonzero(kept & ordinary & (entries == 1))
        if turn == ROUNDS or not len(single):
            break
        kept[single] = False
        first = moving.indptr[single]
        columns, factors = np.flatnonzero(free)[moving.indices[first]], moving.data[first]
        ends = np.sort([low[single] / factors, high[single] / factors], axis=0)
        for bounds, end, side in ((lower, ends[0], 1), (upper, ends[1], -1)):
            tighter = np.flatnonzero(side * end > side * bounds[columns])
            tighter = tighter[np.argsort(-side * end[tighter], kind="stable")]
            tightest = tighter[np.unique(columns[tighter], return_index=True)[1]]
            bounds[columns[tightest]] = end[tightest]
            setters.append(Setters(single[tightest], columns[tightest], factors[tightest], side))
    shifted = replace(
        program, offset=program.objective(held), lower=lower, upper=upper, row_lower=low, row_upper=high
    )
    smaller = shifted.select(kept, free)
    smaller.matrix.eliminate_zeros()
    return Presolved(program, smaller, kept, free, held, setters)
