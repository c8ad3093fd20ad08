"""Limits on sums over the whole system: caps, shares, margins and mandates."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gridloom.models.components.frame import Component, System
from gridloom.solving.solution import Solution

POINT = 0.01


class Policy(Component):
    """low ≤ amount ≤ high, in `unit`. `name` is the user's: a parameter, or a row of `limits`.

    A share is stated as the sum behind it, which is `shown` as offset + factor·amount.
    """

    def __init__(
        self,
        system: System,
        name: str,
        unit: str,
        amount: Callable[[], Any],
        low: float = -math.inf,
        high: float = math.inf,
        shown: tuple[float, float] = (0.0, 1.0),
        base: np.ndarray | None = None,
        yearly: bool = True,
    ) -> None:
        super().__init__(system, f"policy_{len(system.components)}", [name])
        self.name, self.unit, self.amount, self.low, self.high = name, unit, amount, low, high
        self.offset, self.factor = shown

        def limit(_: int) -> Any:
            return float(low), system.model.zero() + amount(), float(high)

        self.rows = self.policy(limit, base, yearly)

    def shown(self, amount: float) -> float:
        return self.offset + self.factor * amount

    def outcome(self, solution: Solution) -> dict[str, Any]:
        """Its row of the table `policies`. The marginal cost of a share is per percentage point."""
        is_share = self.unit == "fraction"
        slope = solution.slope(self.rows.name, 1).times((POINT if is_share else 1) / abs(self.factor))
        ends = sorted(float(f"{self.shown(end):.13g}") for end in (self.low, self.high))
        return {
            "name": self.name,
            "value": float(self.shown(self.amount())),
            "unit": self.unit,
            **{
                key: end if math.isfinite(end) else np.nan
                for key, end in zip(("min", "max"), ends, strict=True)
            },
            "marginal_cost": float(slope.value[0]),
            "marginal_cost_per": "point" if is_share else self.unit,
            "marginal_cost_side": slope.side[0],
        }
