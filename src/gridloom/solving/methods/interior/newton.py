"""The Newton system  H·dx − Aᵀ·dy = f,  A·dx + D·dy = g,  for positive diagonal H and D.

Limit rows are eliminated first, then operation. That leaves a banded matrix, with a dense border for
the design and the long rows. So the work grows only in proportion to the number of steps.
"""

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import lapack

from gridloom.solving.methods.interior.layout import Layout
from gridloom.solving.program import Program


class Newton:
    def __init__(self, program: Program, layout: Layout) -> None:
        self.layout, self.matrix = layout, program.matrix
        self.design = np.flatnonzero(program.design)
        self.operates = (~program.design).astype(float)
        self.rows = np.r_[layout.band, layout.border]
        self.limits = program.matrix[layout.limits]
        self.limits_squared = self.limits.power(2).T.tocsr()
        self.limits_by_design = self.limits[:, self.design]
        self.identity = sparse.eye_array(len(program.cost), format="csr")[:, self.design]
        self.by_design = program.matrix[self.rows][:, self.design].tocoo()
        self.by_operation = program.matrix[self.rows] @ sparse.diags_array(self.operates)
        self.by_operation.eliminate_zeros()
        self.long = self.by_operation[len(layout.band) :].T.tocsr()
        self.products = _band_products(self.by_operation[: len(layout.band)], layout.width)

    def factor(self, h: np.ndarray, d: np.ndarray) -> None:
        layout, count = self.layout, len(self.layout.band)
        self.h, self.d, self.w = h, d, 1 / d[layout.limits]
        weigh = sparse.diags_array(self.w)
        self.theta = self.operates / (h + self.limits_squared @ self.w)
        theta = sparse.diags_array(self.theta)
        # How all variables move with the design, when those at their limits follow it.
        self.follow = self.identity - theta @ (self.limits.T @ (weigh @ self.limits_by_design))
        self.strain = self.limits @ self.follow
        # A sum of squares: the textbook difference of the two large terms would lose every digit.
        stiffness = self.follow.T @ (sparse.diags_array(h) @ self.follow) + self.strain.T @ (
            weigh @ self.strain
        )

        self.cholesky = self._band_cholesky(d[layout.band])
        long = len(layout.border)
        coupling = self.by_operation @ sparse.hstack([theta @ self.long, self.follow], format="csr")
        self.spikes = coupling[:count].toarray(order="F")
        side = coupling[count:].toarray()
        entries = self.by_design
        banded = entries.row < count
        self.spikes[entries.row[banded], long + entries.col[banded]] += entries.data[banded]
        side[entries.row[~banded] - count, long + entries.col[~banded]] += entries.data[~banded]
        side[:, :long] += np.diag(d[layout.border])
        self.spikes = self._triangular(self.spikes, "N")
        corner = np.vstack([side, np.hstack([side[:, long:].T, -stiffness.toarray()])])
        corner -= self.spikes.T @ self.spikes
        self.unit = 1 / np.sqrt(np.maximum(abs(corner.diagonal()), 1e-12))
        self.corner = linalg.lu_factor(corner * np.outer(self.unit, self.unit), check_finite=False)

    def _band_cholesky(self, d: np.ndarray) -> np.ndarray:
        for shift in (1e-15, 1e-12, 1e-9, 1e-6):
            band = (self.products @ self.theta).reshape((self.layout.width + 1, -1), order="F")
            band[0] = band[0] * (1 + shift) + d
            factor, failed = lapack.dpbtrf(band, lower=1, overwrite_ab=1)
            if not failed:
                return factor
        raise np.linalg.LinAlgError("the band is not positive definite")

    def _triangular(self, right: np.ndarray, transposed: str) -> np.ndarray:
        return lapack.dtbtrs(self.cholesky, right, uplo="L", trans=transposed, overwrite_b=1)[0]

    def solve(self, f: np.ndarray, g: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        layout, count, long = self.layout, len(self.layout.band), len(self.layout.border)
        pull = self.w * g[layout.limits]
        free = self.theta * (f + self.limits.T @ pull)
        right = g[self.rows] - self.by_operation @ free
        forward = self._triangular(right[:count], "N")
        dense = np.r_[right[count:], -(self.follow.T @ f) - self.strain.T @ pull] - forward @ self.spikes
        dense = self.unit * linalg.lu_solve(self.corner, self.unit * dense, check_finite=False)
        duals = np.r_[self._triangular(forward - self.spikes @ dense, "T"), dense[:long]]
        own = free + self.theta * (self.by_operation.T @ duals)
        dy = np.empty(len(g))
        dy[self.rows] = duals
        dy[layout.limits] = pull - self.w * (self.limits @ own + self.strain @ dense[long:])
        return own + self.follow @ dense[long:], dy

    def refined(
        self, f: np.ndarray, g: np.ndarray, dx: np.ndarray, dy: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        more_x, more_y = self.solve(f - self.h * dx + self.matrix.T @ dy, g - self.matrix @ dx - self.d * dy)
        return dx + more_x, dy + more_y


def _band_products(rows: sparse.csr_array, width: int) -> sparse.csr_array:
    """The matrix that takes θ to rows·diag(θ)·rowsᵀ, in LAPACK's storage for a lower band."""
    entries = rows.tocsc().sorted_indices().tocoo()
    row, column, value = entries.row.astype(np.int64), entries.col, entries.data
    parts = []
    for apart in range(int(np.bincount(column).max(initial=1))):
        upper = np.flatnonzero(column[: len(column) - apart] == column[apart:])
        lower = upper + apart
        parts.append((value[upper] * value[lower], row[upper] * width + row[lower], column[upper]))
    data, place, columns = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((data, (place, columns)), shape=(rows.shape[0] * (width + 1), rows.shape[1]))
