"""The owner's cash flows over the project's life, before tax, and their equal in costs per year."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridloom.models.common.finance import annuity

ESCALATING = ("electricity", "gas", "om")


@dataclass(frozen=True)
class Finance:
    """Each array has the payments from year 0 on, for a cost of 1 in today's prices or capex of 1."""

    values: dict[str, Any]

    @property
    def years(self) -> np.ndarray:
        return np.arange((self.values["lifetime_years"] or 1) + 1)

    def running(self, kind: str) -> np.ndarray:
        return (1 + self.values[f"{kind}_escalation"]) ** self.years * (self.years > 0)

    def investment(self, itc_fraction: float) -> np.ndarray:
        return (self.years == 0) - itc_fraction * (self.years == 1)

    @property
    def battery(self) -> np.ndarray:
        replaced = self.years == self.values["battery_replacement_year"]
        first = self.investment(self.values["battery_itc_fraction"])
        return first + self.values["battery_replacement_fraction"] * replaced

    @property
    def rate(self) -> float:
        return self.values["discount_rate"] or 0.0

    def present_value(self, payments: np.ndarray) -> float:
        return float(payments @ (1 + self.rate) ** -self.years.astype(float))

    def yearly(self, payments: np.ndarray) -> float:
        """The constant yearly payment of the same present value."""
        return float(annuity(self.rate, self.years[-1]) * self.present_value(payments))

    def factor(self, kind: str) -> float:
        """What escalation makes of a yearly cost of 1."""
        return self.yearly(self.running(kind)) if self.values[f"{kind}_escalation"] else 1.0


def internal_rate(gains: np.ndarray) -> float | None:
    """The highest rate above −1 at which the gains' present value is zero."""
    rates = [root.real - 1 for root in np.roots(gains) if root.real > 0 and abs(root.imag) <= 1e-9]
    return float(max(rates)) if rates else None


def payback_years(gains: np.ndarray) -> float | None:
    """When the running sum of the gains turns positive for good."""
    total = gains.cumsum()
    behind = np.flatnonzero(total < 0)
    if not len(behind):
        return 0.0
    last = int(behind[-1])
    return None if last == len(gains) - 1 else float(last - total[last] / gains[last + 1])
