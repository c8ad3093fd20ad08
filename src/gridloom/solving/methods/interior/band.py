"""Factor and solve a symmetric matrix that is a positive definite band with a dense border:

[ M   C ]      M = L·Lᵀ,   W = L⁻¹·C,   and the Schur complement is E − Wᵀ·W.
[ Cᵀ  E ]
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import blas, lapack

from gridloom.solving.methods.interior.ordering import EVERYWHERE, Ordering
from gridloom.solving.threads import each

# With this many columns in the border, W is quicker to compute in dense blocks than column by column.
WIDE_BORDER = 24
LEAST_PANEL, PANELS_AT_ONCE = 24, 64
# In place of zeros in C. Entries of W fade along the band, and subnormal numbers are slow.
FLOOR = 1e-120
# Threads share W in parts of this size, which are summed in order: the answer is the same on any number.
PART_ENTRIES = 2_000_000


class BorderedBand:
    def __init__(self, ordering: Ordering, homes: np.ndarray, threads: int) -> None:
        """`homes` says in which block each column of C is not zero. The blocks share their storage."""
        rows, width = ordering.band_rows, ordering.bandwidth
        self.rows, self.width, self.size, self.threads = rows, width, len(homes), threads
        starts = ordering.block_starts if (homes >= 0).any() else ordering.block_starts[[0, -1]]
        blocks = [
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
        self.in_panels = border >= WIDE_BORDER
        self.band = np.empty((rows, width + 1))  # transposed, this is LAPACK's storage of a lower band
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
        if lapack.dpbtrf(self.band.T, lower=1, overwrite_ab=1)[1]:
            return False
        if self.in_panels:
            self._forward_in_panels()
        elif self.border.size:
            self._triangular(self.border, "N")
        if not self.size:
            return True
        schur = np.tril(self.corner) + np.tril(self.corner, -1).T
        squares = self._each_part(lambda rows, columns, part: part.T @ part)
        for (_, columns), square in zip(self.parts, squares, strict=True):
            schur[np.ix_(columns, columns)] -= square
        self.unit = 1 / np.sqrt(np.maximum(abs(schur.diagonal()), 1e-12))
        self.schur = lapack.dgetrf(schur * np.outer(self.unit, self.unit))[:2]
        return True

    def solve(self, right: np.ndarray) -> np.ndarray:
        """In place."""
        top, bottom = right[: self.rows], right[self.rows :]
        self._triangular(top, "N")
        if self.size:
            sums = self._each_part(lambda rows, columns, part: top[rows] @ part)
            for (_, columns), total in zip(self.parts, sums, strict=True):
                bottom[columns] -= total
            bottom[:] = self.unit * lapack.dgetrs(*self.schur, self.unit * bottom)[0]
            top -= np.concatenate(self._each_part(lambda rows, columns, part: part @ bottom[columns]))
        self._triangular(top, "T")
        return right

    def _each_part(self, work: Callable[[slice, np.ndarray, np.ndarray], np.ndarray]) -> list[np.ndarray]:
        """Of the rows, the columns and the entries of each part of W."""
        arguments = [(rows, columns, self.border[rows, : len(columns)]) for rows, columns in self.parts]
        threads = self.threads if self.border.size > PART_ENTRIES else 1
        return list(each(lambda part: work(*part), arguments, threads))

    def _triangular(self, right: np.ndarray, transposed: str) -> None:
        lapack.dtbtrs(self.band.T, right, uplo="L", trans=transposed, overwrite_b=1)

    def _forward_in_panels(self) -> None:
        """In square blocks at least as wide as the band, L is block bidiagonal."""
        size, width = max(self.width, LEAST_PANEL), self.width
        # Row i of a panel is column i of L, from the top of its diagonal block to the foot of the next.
        panels = np.zeros((PANELS_AT_ONCE, size, 2 * size))
        block, row, entry = panels.strides
        skewed = as_strided(panels, (PANELS_AT_ONCE, size, width + 1), (block, row + entry, entry))
        for start in range(0, self.rows, size * PANELS_AT_ONCE):
            part = self.band[start : start + size * PANELS_AT_ONCE]
            whole, rest = divmod(len(part), size)
            skewed[:whole] = part[: whole * size].reshape(whole, size, width + 1)
            skewed[whole : whole + 1, :rest] = part[whole * size :]
            for panel, at in zip(panels, range(start, start + len(part), size), strict=False):
                here, below = self.border[at : at + size], self.border[at + size : at + size + width]
                count = len(here)
                blas.dtrsm(1.0, panel[:count, :count].T, here.T, side=1, lower=1, trans_a=1, overwrite_b=1)
                if len(below):
                    link = panel[size - width :, size : size + len(below)]
                    blas.dgemm(-1.0, here[size - width :].T, link.T, 1.0, below.T, trans_b=1, overwrite_c=1)
