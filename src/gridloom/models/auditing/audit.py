"""The tools of the independent audit. Nothing here is shared with a formulation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridloom.inputs.dataset.case import TimeAxis

TOLERANCE = 1e-6
# Values near zero have no relative error, so they are measured against this share of the system's size.
FLOOR = 0.01


class Missed(NamedTuple):
    """A requirement that a given design does not meet. With the unit "%", its figures are fractions."""

    requirement: str
    where: str
    reached: float
    limit: float
    unit: str

    @property
    def by(self) -> float:
        return abs(self.reached - self.limit)


@dataclass
class Audit:
    """Collects each constraint's worst relative violation, and the cost as recomputed.

    `size` is the system's typical power, such as peak demand. A check in another unit brings its own.
    """

    size: float
    objective: float = float("nan")
    violations: dict[str, float] = field(default_factory=dict)
    may_miss: bool = False  # as a given design may
    missed: list[Missed] = field(default_factory=list)

    def at_most(self, name: str, left: ArrayLike, right: ArrayLike, size: float | None = None) -> None:
        worst = self._excess(left, right, size).max(initial=0.0)
        self.violations[name] = max(self.violations.get(name, 0.0), float(worst))

    def require(
        self,
        name: str,
        left: ArrayLike,
        right: ArrayLike,
        size: float | None = None,
        shown: tuple[ArrayLike, ArrayLike] | None = None,
        unit: str = "",
        labels: ArrayLike = "",
    ) -> None:
        """As `at_most`, for a cap, a target or a limit on sizes. A given design may miss it.

        `shown` is what was reached and what was asked, if that is not `left` and `right`.
        """
        if not self.may_miss or np.isnan(np.asarray(left, dtype=float) + 0 * np.sign(right)).any():
            return self.at_most(name, left, right, size)
        rows = np.broadcast(self._excess(left, right, size), labels, *(shown or (left, right)))
        self.missed += [
            Missed(name.removeprefix("the "), str(where), float(reached), float(limit), unit)
            for excess, where, reached, limit in rows
            if excess > TOLERANCE
        ]

    def given_sizes(self, design: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> None:
        keys = [name for name in ("location", "asset", "quantity") if name in design]
        written = design.merge(tables["design" if "location" in keys else "capacities"], "left", keys)
        self.equal("given design", written["value_y"], written["value_x"])

    def _excess(self, left: ArrayLike, right: ArrayLike, size: float | None) -> np.ndarray:
        low, high = np.broadcast_arrays(np.asarray(left, dtype=float), np.asarray(right, dtype=float))
        floor = FLOOR * (self.size if size is None else size) or FLOOR
        with np.errstate(invalid="ignore"):
            excess = (low - high) / np.maximum(np.maximum(abs(low), abs(high)), floor)
        holds = (low <= high) & (np.isfinite(low) | np.isfinite(high))
        # A blank compares as false, and so counts as a full violation.
        return np.where(holds, 0.0, np.nan_to_num(excess, nan=1.0))

    def equal(self, name: str, left: ArrayLike, right: ArrayLike, size: float | None = None) -> None:
        self.at_most(name, left, right, size)
        self.at_most(name, right, left, size)

    def within(
        self, name: str, values: ArrayLike, low: ArrayLike, high: ArrayLike, size: float | None = None
    ) -> None:
        self.at_most(name, low, values, size)
        self.at_most(name, values, high, size)

    def whole(self, name: str, values: ArrayLike) -> None:
        numbers = np.asarray(values, dtype=float)
        self.equal(name, numbers - np.round(numbers), 0, size=1 / FLOOR)

    def storage_level(
        self,
        name: str,
        level: np.ndarray,
        stored: np.ndarray,
        drawn: np.ndarray,
        time: TimeAxis,
        self_discharge_per_hour: ArrayLike = 0.0,
        size: float | None = None,
    ) -> None:
        """End-of-step levels follow from the power that enters and leaves, and each year closes on itself."""
        years, hours = np.split(level, time.cycle_starts[1:], axis=-1), time.step_hours
        before = np.concatenate([np.roll(year, 1, axis=-1) for year in years], axis=-1)
        kept = before * np.power(1 - np.asarray(self_discharge_per_hour), hours)
        self.equal(name, level + drawn * hours, kept + stored * hours, size)

    def costs(self, table: pd.DataFrame, recomputed: dict[tuple[str, str], float]) -> None:
        """Compare the `costs` table with costs by asset and category, whose sum is the objective."""
        self.objective = float(sum(recomputed.values()))
        written = table.groupby(["asset", "category"])["cost"].sum(skipna=False).to_dict()
        keys = list(written.keys() | recomputed.keys())
        self.equal(
            "costs",
            [written.get(key, 0.0) for key in keys],
            [recomputed.get(key, 0.0) for key in keys],
            size=sum(abs(cost) for cost in recomputed.values()),
        )

    @property
    def max_violation(self) -> float:
        return max(self.violations.values(), default=0.0)

    @property
    def failed(self) -> list[str]:
        return [name for name, violation in self.violations.items() if violation > TOLERANCE]


def yearly_share(rate: ArrayLike, years: ArrayLike) -> np.ndarray:
    """One over the present value of a payment of 1 a year."""
    rate, years = np.broadcast_arrays(np.asarray(rate, dtype=float), np.asarray(years, dtype=float))
    with np.errstate(all="ignore"):
        value = np.where(rate > 1e-8, (1 - (1 + rate) ** -years) / rate, years * (1 - rate * (years + 1) / 2))
    # The second form is the series, for rates too small to divide by. For ever, only interest is paid.
    return np.where(np.isinf(years), rate, 1 / value)


def column_of(table: pd.DataFrame, column: str) -> np.ndarray:
    """An input column as a vertical vector, to broadcast over steps."""
    return table[column].to_numpy(dtype=float)[:, None]


def read_steps(table: pd.DataFrame, column: str, time: TimeAxis) -> np.ndarray:
    """A result column by step. A step that is missing or repeated is blank, which fails its checks."""
    once = table.drop_duplicates(time.column, keep=False)
    return once.set_index(time.column)[column].reindex(time.stamps).to_numpy(dtype=float)


def read_asset_steps(
    table: pd.DataFrame, column: str, time: TimeAxis, names: Sequence[str], key: str = "asset"
) -> np.ndarray:
    """A result column as assets by steps, blank where a row is missing or repeated."""
    rows, steps = pd.Index(names).get_indexer(table[key]), time.stamps.get_indexer(table[time.column])
    known = (rows >= 0) & (steps >= 0)
    cells = rows[known] * len(time) + steps[known]
    values = np.zeros(len(names) * len(time))
    values[cells] = table[column].to_numpy(dtype=float)[known]
    values[np.bincount(cells, minlength=len(values)) != 1] = np.nan
    return values.reshape(len(names), len(time))


def read_capacities(
    table: pd.DataFrame, quantity: str, names: Sequence[str], column: str = "value"
) -> np.ndarray:
    """One quantity of `capacities` as a vertical vector, blank where a row is missing or repeated."""
    found: dict[str, float] = {}
    for name, kind, value in zip(
        *(table[key].tolist() for key in ("asset", "quantity", column)), strict=True
    ):
        if kind == quantity:
            found[name] = np.nan if name in found else value
    return np.array([found.get(name, np.nan) for name in names], dtype=float).reshape(-1, 1)
