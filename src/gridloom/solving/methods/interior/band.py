"""Factor and solve a symmetric matrix that is a positive definite band with a dense border:

[ M   C ]      M = L·Lᵀ,   W = L⁻¹·C,   and the Schur complement is E − Wᵀ·W.
[ Cᵀ  E ]
"""

from contextlib import AbstractContextManager
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import blas, lapack
from threadpoolctl import ThreadpoolController

# With this many columns in the border, W is quicker to compute in dense blocks than column by column.
WIDE_BORDER = 24
LEAST_BLOCK, BLOCKS_AT_ONCE = 24, 64
# In place of zeros in C. Entries of W fade along the band, and subnormal numbers are slow.
FLOOR = 1e-120


_libraries = cache(ThreadpoolController)


def blas_threads(count: int) -> AbstractContextManager[object]:
    return _libraries().limit(limits=count, user_api="blas")


class BorderedBand:
    def __init__(self, rows: int, width: int, coupled: np.ndarray) -> None:
        """`coupled` marks the columns of the border in which C is not zero. Only those are stored."""
        self.rows, self.width, self.size = rows, width, len(coupled)
        self.coupled, self.columns, border = (
            np.flatnonzero(coupled),
            np.cumsum(coupled) - 1,
            int(coupled.sum()),
        )
        self.in_blocks = border >= WIDE_BORDER
        self.band = np.empty((rows, width + 1))  # transposed, this is LAPACK's storage of a lower band
        self.entries = np.empty(rows * border + self.size**2)  # of C and then of E's lower triangle
        self.border = self.entries[: rows * border].reshape(
            (rows, border), order="C" if self.in_blocks else "F"
        )
        self.corner = self.entries[rows * border :].reshape((self.size, self.size))

    def band_places(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Where in `band` the entries (first ≤ second) of M stand."""
        return first * self.width + second

    def border_places(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Where in `entries` those (first ≤ second) of C and E stand."""
        column = self.columns[second - self.rows]
        in_c = first * len(self.coupled) + column if self.in_blocks else column * self.rows + first
        in_e = self.border.size + (second - self.rows) * self.size + first - self.rows
        return np.where(first < self.rows, in_c, in_e)

    def factor(self) -> bool:
        """In place. False if the band is not positive definite, which leaves the border as it was."""
        with blas_threads(1):  # these blocks are too small to share
            if lapack.dpbtrf(self.band.T, lower=1, overwrite_ab=1)[1]:
                return False
            if self.in_blocks:
                self._forward_in_blocks()
            elif self.border.size:
                self._triangular(self.border, "N")
        if not self.size:
            return True
        schur = np.tril(self.corner) + np.tril(self.corner, -1).T
        schur[np.ix_(self.coupled, self.coupled)] -= self.border.T @ self.border
        self.unit = 1 / np.sqrt(np.maximum(abs(schur.diagonal()), 1e-12))
        self.schur = lapack.dgetrf(schur * np.outer(self.unit, self.unit))[:2]
        return True

    def solve(self, right: np.ndarray) -> np.ndarray:
        """In place."""
        top, bottom = right[: self.rows], right[self.rows :]
        self._triangular(top, "N")
        if self.size:
            bottom[self.coupled] -= top @ self.border
            bottom[:] = self.unit * lapack.dgetrs(*self.schur, self.unit * bottom)[0]
            top -= self.border @ bottom[self.coupled]
        self._triangular(top, "T")
        return right

    def _triangular(self, right: np.ndarray, transposed: str) -> None:
        lapack.dtbtrs(self.band.T, right, uplo="L", trans=transposed, overwrite_b=1)

    def _forward_in_blocks(self) -> None:
        """In square blocks at least as wide as the band, L is block bidiagonal."""
        size, width = max(self.width, LEAST_BLOCK), self.width
        # Row i of a panel is column i of L, from the top of its diagonal block to the foot of the next.
        panels = np.zeros((BLOCKS_AT_ONCE, size, 2 * size))
        block, row, entry = panels.strides
        skewed = as_strided(panels, (BLOCKS_AT_ONCE, size, width + 1), (block, row + entry, entry))
        for start in range(0, self.rows, size * BLOCKS_AT_ONCE):
            part = self.band[start : start + size * BLOCKS_AT_ONCE]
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
