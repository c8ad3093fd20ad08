"""Capital costs as yearly payments."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def annuity(rate: ArrayLike, years: ArrayLike) -> Any:
    """The share of an investment that is paid each year: r·(1 + r)^n / ((1 + r)^n − 1), or 1/n if r = 0."""
    rate, years = np.asarray(rate, dtype=float), np.asarray(years, dtype=float)
    with np.errstate(invalid="ignore"):
        # expm1 and log1p keep their digits at rates near zero.
        return np.where(rate == 0, 1 / years, rate / -np.expm1(-years * np.log1p(rate)))[()]
