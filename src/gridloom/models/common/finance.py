"""Capital costs as yearly payments."""

import math


def annuity(rate: float, years: float) -> float:
    """The share of an investment that is paid each year: r·(1 + r)^n / ((1 + r)^n − 1)."""
    if rate == 0:
        return 1 / years
    # expm1 and log1p keep their digits at rates near zero.
    return rate / -math.expm1(-years * math.log1p(rate))
