"""Cut a program into windows of time whose costs add up to its own.

Every row belongs to one step, and so to one window. A column in the rows of two windows, such as a storage
level, is a seam: each window gets a copy of it, with its bounds and a part of its cost. Any solution of the
program solves every window, at the same total cost. So the windows' lower bounds add up to a lower bound,
however the cost is divided. Dividing it by the relaxation's duals makes that bound a good one.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from gridloom.solving.program import Program

# The most steps that a row may reach back.
REACH = 6

# A price below this is within the solver's tolerance of zero, in scaled units.
NO_PRICE = 1e-7


@dataclass(frozen=True)
class Piece:
    """The program of one window. `rows` and `columns` are positions in the whole."""

    program: Program
    rows: np.ndarray
    columns: np.ndarray
    shared: np.ndarray  # which of them are also in another window


def row_steps(program: Program, reach: float = REACH) -> np.ndarray | None:
    """Each row's latest step, or −1 if it is empty. None if a row or a column is not local in time."""
    if (program.step < 0).any():
        return None
    count, matrix = program.step_count, program.matrix
    filled = np.diff(matrix.indptr) > 0
    starts = matrix.indptr[:-1][filled]
    steps = program.step[matrix.indices]
    # Time is cyclic, so distances are counted from each row's first entry, the shorter way round.
    first = steps[starts]
    ahead = (steps - np.repeat(first, np.diff(matrix.indptr)[filled]) + count // 2) % count - count // 2
    latest, earliest = np.maximum.reduceat(ahead, starts), np.minimum.reduceat(ahead, starts)
    if (latest - earliest > reach).any():
        return None
    result = np.full(len(filled), -1)
    result[filled] = (first + latest) % count
    return result


def pressed(prices: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The least of price·value between the limits."""
    limit = np.where(prices > 0, low, high)
    return prices * np.where(np.isinf(limit) & (abs(prices) <= NO_PRICE), 0.0, limit)


def windows_of(steps: int, length: float) -> list[range]:
    """Consecutive windows of about this length."""
    ends = np.linspace(0, steps, max(round(steps / length), 1) + 1).round().astype(int).tolist()
    return [range(start, stop) for start, stop in pairwise(ends)]


class Split:
    """A program, with each column's cost divided among its rows."""

    def __init__(self, program: Program, row_step: np.ndarray, duals: np.ndarray) -> None:
        self.program, self.duals = program, duals
        self.entries = np.bincount(program.matrix.indices, minlength=len(program.cost))
        self.reduced_cost = program.cost - program.matrix.T @ duals
        self._rows = np.argsort(row_step, kind="stable")
        self._starts = np.searchsorted(row_step[self._rows], np.arange(program.step_count + 1))

    def floor(self, window: range) -> float:
        """The bound that the duals prove for a window, whether or not they are optimal."""
        piece = self.piece(window)
        program, duals = piece.program, self.duals[piece.rows]
        columns = pressed(program.cost - program.matrix.T @ duals, program.lower, program.upper)
        return float(pressed(duals, program.row_lower, program.row_upper).sum() + columns.sum())

    def floor_outside(self) -> float:
        """The least cost that is in no window: the constant, and that of the columns in no row."""
        program, alone = self.program, self.entries == 0
        return program.offset + float(pressed(program.cost, program.lower, program.upper)[alone].sum())

    def piece(self, window: range) -> Piece:
        whole = self.program
        rows = self._rows[self._starts[window.start] : self._starts[window.stop]]
        wide = whole.matrix[rows]
        columns, local, entries = np.unique(wide.indices, return_inverse=True, return_counts=True)
        matrix = sparse.csr_array((wide.data, local, wide.indptr), shape=(len(rows), len(columns)))
        share = entries / self.entries[columns]
        part = matrix.T @ self.duals[rows] + share * self.reduced_cost[columns]
        program = Program(
            np.where(share < 1, part, whole.cost[columns]),
            0.0,
            matrix,
            whole.row_lower[rows],
            whole.row_upper[rows],
            *(
                v[columns]
                for v in (whole.lower, whole.upper, whole.integer, whole.design, whole.lazy, whole.step)
            ),
        )
        return Piece(program, rows, columns, share < 1)
