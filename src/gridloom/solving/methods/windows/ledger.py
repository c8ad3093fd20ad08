"""A solution and a price for every row, each of which can be improved one window at a time.

Any prices y of the right signs prove a bound: every solution costs at least

    Σ_rows y·(the side that y presses on) + Σ_columns d·(the bound that d presses on),   d = cost − Aᵀy.

So the bound is computed from the prices alone, and holds however they were found. Cuts count as rows.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridloom.solving.methods.windows.cuts import Cuts, joined
from gridloom.solving.methods.windows.relaxation import with_cuts
from gridloom.solving.methods.windows.split import pressed
from gridloom.solving.program import Program

# What a window's solution may break a row by, in scaled units.
BREACH = 2e-6
BY_COLUMN = ("lower", "upper", "integer", "design", "lazy", "step")


@dataclass(frozen=True)
class Excerpt:
    """Every row and cut that holds a column of some steps. Other columns cost what other rows leave."""

    program: Program
    rows: np.ndarray
    cuts: np.ndarray
    columns: np.ndarray
    own: np.ndarray  # which of the columns lie in those steps


class Ledger:
    """`x` is NaN in the steps that have no solution yet."""

    def __init__(self, program: Program) -> None:
        self.program, self.cuts = program, joined([], len(program.cost))
        self.x = np.full(len(program.cost), np.nan)
        self.y, self.cut_y = np.zeros(len(program.row_lower)), np.zeros(0)
        self.bound = -np.inf
        self._spans = _spans(program.matrix, program.step)
        self.links_steps = self._spans[0] != self._spans[1]
        self.settle()

    @property
    def objective(self) -> float:
        return float(np.nan_to_num(self.program.objective(self.x), nan=np.inf))

    def tightened(self) -> tuple[Program, np.ndarray]:
        """The program with its cuts, and the prices of all their rows."""
        return with_cuts(self.program, self.cuts), np.r_[self.y, self.cut_y]

    def settle(self) -> None:
        """After prices have changed: the reduced costs, and the bound."""
        program = self.program
        self.y[(self.y > 0) & np.isinf(program.row_lower) | (self.y < 0) & np.isinf(program.row_upper)] = 0
        self.cut_y = np.minimum(self.cut_y, 0)
        self.reduced = program.cost - program.matrix.T @ self.y - self.cuts.matrix.T @ self.cut_y
        rows = pressed(self.y, program.row_lower, program.row_upper).sum() + self.cut_y @ self.cuts.upper
        columns = pressed(self.reduced, program.lower, program.upper).sum()
        self.bound = max(self.bound, program.offset + float(rows + columns))
        self._cut_spans = _spans(self.cuts.matrix, program.step)

    def gaps(self) -> np.ndarray:
        """By step: its part of the distance between the solution's cost and what the prices prove."""
        program, x, count = self.program, self.x, self.program.step_count
        rows = self.y * (program.matrix @ x) - pressed(self.y, program.row_lower, program.row_upper)
        cuts = self.cut_y * (self.cuts.matrix @ x - self.cuts.upper)
        columns = self.reduced * x - pressed(self.reduced, program.lower, program.upper)
        parts = (self._spans[1].clip(0), rows), (self._cut_spans[1].clip(0), cuts), (program.step, columns)
        return np.nan_to_num(np.sum([np.bincount(at, part, count) for at, part in parts], axis=0), nan=np.inf)

    def excerpt(self, steps: range) -> Excerpt:
        whole = self.program
        inside = (whole.step >= steps.start) & (whole.step < steps.stop)

        def touching(matrix: sparse.csr_array, spans: np.ndarray) -> np.ndarray:
            near = np.flatnonzero((spans[0] < steps.stop) & (spans[1] >= steps.start))
            return near[abs(matrix[near]) @ inside > 0]

        rows, cuts = touching(whole.matrix, self._spans), touching(self.cuts.matrix, self._cut_spans)
        wide = sparse.vstack([whole.matrix[rows], self.cuts.matrix[cuts]], format="csr")
        columns = np.union1d(wide.indices, np.flatnonzero(inside))
        entries = wide.data, np.searchsorted(columns, wide.indices), wide.indptr
        matrix, own = sparse.csr_array(entries, shape=(wide.shape[0], len(columns))), inside[columns]
        left = self.reduced[columns] + matrix.T @ np.r_[self.y[rows], self.cut_y[cuts]]
        program = Program(
            np.where(own, whole.cost[columns], left),
            0.0,
            matrix,
            np.r_[whole.row_lower[rows], self.cuts.lower[cuts]],
            np.r_[whole.row_upper[rows], self.cuts.upper[cuts]],
            **{name: getattr(whole, name)[columns] for name in BY_COLUMN},
        )
        return Excerpt(program, rows, cuts, columns, own)

    def enter_prices(self, excerpt: Excerpt, y: np.ndarray, found: Cuts) -> None:
        """`y` prices the excerpt's rows, and then the cuts `found` in it. Call `settle` afterwards."""
        self.y[excerpt.rows], self.cut_y[excerpt.cuts], new = np.split(
            y, np.cumsum([len(excerpt.rows), len(excerpt.cuts)])
        )
        local, width = found.matrix[new < 0], len(self.x)
        entries = local.data, excerpt.columns[local.indices], local.indptr
        binding = Cuts(sparse.csr_array(entries, shape=(local.shape[0], width)), found.upper[new < 0])
        self.cuts, self.cut_y = joined([self.cuts, binding], width), np.r_[self.cut_y, new[new < 0]]

    def enter_solution(self, excerpt: Excerpt, values: np.ndarray) -> None:
        """If it is cheaper, and still fits the other steps, which may have changed meanwhile."""
        program, before = excerpt.program, self.x[excerpt.columns]
        x = np.where(excerpt.own, np.where(program.integer, values.round(), values), before)
        unknown = np.isnan(x)
        checked = program.lifted(abs(program.matrix) @ unknown > 0)
        fits = checked.breach(np.where(unknown, values, x)) <= BREACH
        if fits and not program.cost[~unknown] @ (x - before)[~unknown] >= 0:
            self.x[excerpt.columns] = x


def _spans(matrix: sparse.csr_array, step: np.ndarray) -> np.ndarray:
    """Each row's first and last step, or −1 if it is empty."""
    filled, spans = np.diff(matrix.indptr) > 0, np.full((2, matrix.shape[0]), -1, dtype=np.int32)
    steps, starts = step[matrix.indices], matrix.indptr[:-1][filled]
    if filled.any():
        spans[:, filled] = np.minimum.reduceat(steps, starts), np.maximum.reduceat(steps, starts)
    return spans
