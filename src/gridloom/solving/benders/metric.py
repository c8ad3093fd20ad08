"""How far apart two designs are, judged by their effect on operation."""

import numpy as np
from scipy import sparse

# An asset that is not built yet may move as if it held this share of the money.
SMALLEST_SHARE = 0.02
# How much two assets with the same effect on operation still count as different.
RIDGE = 0.003


class Metric:
    """Two sites with like weather are near substitutes, so swapping one for the other is a short step."""

    def __init__(self, effect: sparse.csr_array, cost: np.ndarray) -> None:
        self.gram = (effect.T @ effect).toarray()
        self.norms = np.sqrt(np.where(self.gram.diagonal() > 0, self.gram.diagonal(), 1.0))
        likeness = self.gram / np.outer(self.norms, self.norms)
        np.fill_diagonal(likeness, 1 + RIDGE)
        self.unit_axes = np.linalg.inv(np.linalg.cholesky(likeness)).T
        self.cost = abs(cost)

    def axes(self, design: np.ndarray) -> np.ndarray:
        """Columns that each change the system by about its own size."""
        size = abs(self.gram @ design) / self.norms**2  # of the asset together with its substitutes
        share = SMALLEST_SHARE
        money = float(self.cost @ abs(design))
        typical = max(float(np.median(size[size > 0])) if size.any() else 0.0, 128.0)
        if money == 0:
            return np.maximum(size, share * typical)[:, None] * self.unit_axes
        price = np.maximum(self.cost, share * money / np.maximum(size, typical))
        reach = np.sqrt(np.maximum(price * size, share * money) * money) / price
        return reach[:, None] * self.unit_axes
