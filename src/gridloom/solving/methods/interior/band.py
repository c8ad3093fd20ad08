"""Factor and solve a symmetric matrix that is a positive definite band with a dense border:

[ M   C ]      M = L·Lᵀ,   W = L⁻¹·C,   and the Schur complement is E − Wᵀ·W.
[ Cᵀ  E ]

M falls into blocks, such as cyclic years. Each is eliminated by itself, on any thread, and gives its own term
of the Schur complement.
"""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import blas, lapack

from gridloom.solving.methods.interior import kernels
from gridloom.solving.methods.interior.ordering import EVERYWHERE, Ordering
from gridloom.solving.threads import Team

# With this many columns in the border, W is quicker to compute in dense panels than column by column.
WIDE_BORDER = 24
LEAST_PANEL, PANELS_AT_ONCE = 24, 64
# In place of zeros in C. Entries of W fade along the band, and subnormal numbers are slow.
FLOOR = 1e-120
# Threads share W in parts of this size, which are summed in order: the answer is the same on any number.
PART_ENTRIES = 1_000_000
# Shorter blocks are kept apart only where that narrows the border.
LONG_BLOCK = 5_000

Piece = tuple[slice, np.ndarray]  # rows of W, and the columns that are not zero in them


class BorderedBand:
    def __init__(self, ordering: Ordering, homes: np.ndarray, team: Team) -> None:
        """`homes` says in which block each column of C is not zero. The blocks share their storage."""
        rows, width = ordering.band_rows, ordering.bandwidth
        self.rows, self.width, self.size, self.team = rows, width, len(homes), team
        starts = ordering.block_starts
        if not (homes >= 0).any() and rows < LONG_BLOCK * (len(starts) - 1):
            starts = starts[[0, -1]]
        self.blocks = blocks = [
            (slice(*ends), np.r_[np.flatnonzero(homes == EVERYWHERE), np.flatnonzero(homes == block)])
            for block, ends in enumerate(pairwise(starts))
        ]
        self.columns = np.zeros(len(homes), dtype=int)
        for _, columns in blocks:
            self.columns[columns] = np.arange(len(columns))
        border = max(len(columns) for _, columns in blocks)
        length = PART_ENTRIES // max(border, 1)
        self.parts = [
            (slice(start, min(start + length, block.stop)), columns)
            for block, columns in blocks
            for start in range(block.start, block.stop, length)
        ]
        # Panels keep to one thread, so they must gain more where threads could share the blocks.
        self.in_panels = border >= WIDE_BORDER * min(len(blocks), 2)
        self.band = np.empty((rows, width + 1))
        self.entries = np.empty(rows * border + self.size**2)  # of C and then of E's lower triangle
        self.border = self.entries[: rows * border].reshape(
            (rows, border), order="C" if self.in_panels else "F"
        )
        self.corner = self.entries[rows * border :].reshape((self.size, self.size))

    def band_places(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Where in `band` the entries (first ≤ second) of M stand."""
        return first * self.width + second

    def border_places(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Where in `entries` those (first ≤ second) of C and E stand."""
        column = self.columns[second - self.rows]
        in_c = first * self.border.shape[1] + column if self.in_panels else column * self.rows + first
        in_e = self.border.size + (second - self.rows) * self.size + first - self.rows
        return np.where(first < self.rows, in_c, in_e)

    def factor(self) -> bool:
        """In place. False if the band is not positive definite, which leaves the border as it was."""
        team, band, border = self.team, self.band, self.border
        if not all(team.map(lambda block: kernels.factor_band(band[block[0]]), self.blocks)):
            return False
        if not self.size:
            return True
        if self.in_panels:
            team.map(lambda block: _forward_in_panels(band[block[0]], border[block[0]]), self.blocks)
        else:
            columns = [(rows, j) for rows, columns in self.blocks for j in range(len(columns))]
            team.map(lambda column: kernels.solve_band(band[column[0]], border[column]), columns)
        schur = np.tril(self.corner) + np.tril(self.corner, -1).T
        squares = team.map(lambda part: kernels.gram(self._of(part)), self.parts)
        for (_, at), square in zip(self.parts, squares, strict=True):
            schur[np.ix_(at, at)] -= square
        self.unit = 1 / np.sqrt(np.maximum(abs(schur.diagonal()), 1e-12))
        self.schur = lapack.dgetrf(schur * np.outer(self.unit, self.unit))[:2]
        return True

    def solve(self, right: np.ndarray) -> np.ndarray:
        """In place."""
        team, band, top, bottom = self.team, self.band, right[: self.rows], right[self.rows :]

        def take_border(part: Piece) -> None:
            top[part[0]] -= kernels.times(self._of(part), bottom[part[1]])

        team.map(lambda block: kernels.solve_band(band[block[0]], top[block[0]]), self.blocks)
        if self.size:
            sums = team.map(lambda part: kernels.times(self._of(part).T, top[part[0]]), self.parts)
            for (_, at), total in zip(self.parts, sums, strict=True):
                bottom[at] -= total
            bottom[:] = self.unit * lapack.dgetrs(*self.schur, self.unit * bottom)[0]
            team.map(take_border, self.parts)
        team.map(lambda block: kernels.solve_band(band[block[0]], top[block[0]], True), self.blocks)
        return right

    def _of(self, part: Piece) -> np.ndarray:
        return self.border[part[0], : len(part[1])]


def _forward_in_panels(band: np.ndarray, border: np.ndarray) -> None:
    """In square blocks at least as wide as the band, L is block bidiagonal."""
    width = band.shape[1] - 1
    size = max(width, LEAST_PANEL)
    # Row i of a panel is column i of L, from the top of its diagonal block to the foot of the next.
    panels = np.zeros((PANELS_AT_ONCE, size, 2 * size))
    block, row, entry = panels.strides
    skewed = as_strided(panels, (PANELS_AT_ONCE, size, width + 1), (block, row + entry, entry))
    for start in range(0, len(band), size * PANELS_AT_ONCE):
        part = band[start : start + size * PANELS_AT_ONCE]
        whole, rest = divmod(len(part), size)
        skewed[:whole] = part[: whole * size].reshape(whole, size, width + 1)
        skewed[whole : whole + 1, :rest] = part[whole * size :]
        for panel, at in zip(panels, range(start, start + len(part), size), strict=False):
            here, below = border[at : at + size], border[at + size : at + size + width]
            count = len(here)
            blas.dtrsm(1.0, panel[:count, :count].T, here.T, side=1, lower=1, trans_a=1, overwrite_b=1)
            if len(below):
                link = panel[size - width :, size : size + len(below)]
                blas.dgemm(-1.0, here[size - width :].T, link.T, 1.0, below.T, trans_b=1, overwrite_c=1)
