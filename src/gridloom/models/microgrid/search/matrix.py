"""Linear programs from arrays. The search builds hundreds, which would take too long in Pyomo."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gridloom.solving.backends.highs import Highs
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run
from gridloom.solving.scaling import scaling_of

Shape = int | tuple[int, ...]
NO_ROW = -1


class Matrix:
    """Columns and rows are arrays of positions, and everything broadcasts."""

    def __init__(self) -> None:
        self.width = self.height = 0
        self.offset = 0.0
        self._columns = [np.zeros((4, 0))]
        self._rows = [np.zeros((2, 0))]
        self._entries = [[np.zeros(0, int), np.zeros(0, int), np.zeros(0)]]
        self._costs: list[list[np.ndarray]] = []
        self._caps = [[np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0)]]

    def columns(
        self, shape: Shape, lower: ArrayLike = 0, upper: ArrayLike = math.inf, integer: ArrayLike = False
    ) -> np.ndarray:
        self._columns.append(
            np.array([np.broadcast_to(v, shape).ravel() for v in (lower, upper, integer, 0)])
        )
        start, self.width = self.width, self.width + self._columns[-1].shape[1]
        return np.arange(start, self.width).reshape(shape)

    def rows(
        self, shape: Shape, lower: ArrayLike = -math.inf, upper: ArrayLike = 0, where: ArrayLike = True
    ) -> np.ndarray:
        """Rows of the form … ≤ 0, unless told otherwise. Outside `where` there are none."""
        kept = np.broadcast_to(where, shape)
        self._rows.append(np.array([np.broadcast_to(side, shape)[kept] for side in (lower, upper)]))
        start, self.height = self.height, self.height + int(kept.sum())
        positions = np.full(shape, NO_ROW)
        positions[kept] = np.arange(start, self.height)
        return positions

    def add(self, rows: ArrayLike, columns: ArrayLike, factors: ArrayLike = 1.0) -> None:
        row, column, factor = np.broadcast_arrays(rows, columns, factors)
        kept = (row != NO_ROW) & (factor != 0)
        self._entries.append([row[kept], column[kept], factor[kept]])

    def pay(self, columns: ArrayLike, prices: ArrayLike) -> None:
        self._costs.append([part.ravel() for part in np.broadcast_arrays(columns, prices)])

    def cap(self, columns: ArrayLike, sizes: ArrayLike, factors: ArrayLike, base: ArrayLike = 0.0) -> None:
        """column ≤ base + factor·size. A column may have one cap, and then no other upper bound."""
        self._caps.append([part.ravel() for part in np.broadcast_arrays(columns, sizes, factors, base)])

    def take_caps(self) -> list[np.ndarray]:
        """Columns, sizes, factors and bases. For given sizes they are bounds, which are cheaper."""
        caps, self._caps = self._caps, [[part[:0] for part in self._caps[0]]]
        return [np.concatenate(part) for part in zip(*caps, strict=True)]

    def program(self, design: np.ndarray) -> Program:
        capped, sizes, factors, base = self.take_caps()
        rows = self.rows(len(capped), upper=base)
        self.add(rows, capped)
        self.add(rows, sizes, -factors)
        lower, upper, integer, cost = np.hstack(self._columns).astype(float)
        for columns, prices in self._costs:
            np.add.at(cost, columns, prices)
        row, column, factor = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csr_array((factor.astype(float), (row, column)), shape=(self.height, self.width))
        matrix.eliminate_zeros()
        marked, none = np.zeros((2, self.width), dtype=bool)
        marked[design] = True
        row_lower, row_upper = np.hstack(self._rows).astype(float)
        steps = np.full(self.width, -1)
        return Program(
            cost, self.offset, matrix, row_lower, row_upper, lower, upper, integer > 0, marked, none, steps
        )


def solve_quietly(program: Program, run: Run, **options: Any) -> Outcome:
    """For the many small solves that would drown the solver's log."""
    scaling = scaling_of(program)
    outcome = scaling.undo(Highs(scaling.apply(program), run, quiet=True, **options).solve())
    # Planes with very unequal slopes can mislead the scaling.
    return Highs(program, run, quiet=True, **options).solve() if outcome.error else outcome
