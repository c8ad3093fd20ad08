"""The written tables, with the costs and the power that the checks have found in them so far."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, read_asset_steps, read_capacities, read_steps
from gridloom.models.common.network import zone_names


class Books(Audit):
    """`demand` is by zone and step."""

    def __init__(
        self, case: Case, tables: dict[str, pd.DataFrame], demand: ArrayLike, size: float = 0
    ) -> None:
        """`size` stands in for peak demand where there is none."""
        self.case, self.tables, self.demand = case, tables, np.atleast_2d(demand)
        super().__init__(self.demand.sum(axis=0).max() or size)
        self.zones, self.may_miss = zone_names(case), case.design is not None
        # Caps and shares hold in each of these periods: the mean year, or every year.
        self.periods = list(map(str, case.time.years)) if case.caps_every_year else [""]
        self.given, self.taken = np.zeros((2, *self.demand.shape))
        self.entered: dict[tuple[str, str], float] = {}

    def series(self, name: str) -> np.ndarray:
        return self.case.series[name].to_numpy(dtype=float)

    def energy(self, power: np.ndarray) -> np.ndarray:
        """A year's MWh, as a vertical vector."""
        return power.sum(axis=-1, keepdims=True) * self.case.time.weighted_hours

    def by_period(self, power: np.ndarray) -> np.ndarray:
        """A year's MWh, with a column for each of the `periods`."""
        return self.case.time.by_year(power) if self.periods[1:] else self.energy(power)

    def capacity(self, quantity: str, units: pd.DataFrame, column: str = "value") -> np.ndarray:
        return read_capacities(self.tables["capacities"], quantity, units["name"], column)

    def steps(self, table: str, column: str, names: Iterable[str]) -> np.ndarray:
        return read_asset_steps(self.tables[table], column, self.case.time, list(names))

    def balance(self, column: str) -> np.ndarray:
        """A column of the table `balance`, by zone and step."""
        table, time = self.tables["balance"], self.case.time
        if self.zones:
            return read_asset_steps(table, column, time, self.zones, key="zone")
        return read_steps(table, column, time)[None, :]

    def in_zones(self, units: pd.DataFrame, power: np.ndarray, column: str = "zone") -> np.ndarray:
        if not self.zones:
            return power.sum(axis=0, keepdims=True)
        where = units[column].to_numpy()
        return np.array([power[where == zone].sum(axis=0) for zone in self.zones])

    def enter(self, names: Iterable[str], **categories: ArrayLike) -> None:
        for category, amounts in categories.items():
            for name, cost in zip(names, np.ravel(amounts), strict=True):
                self.entered[name, category] = float(cost)

    def close(self, balanced: bool = True) -> Audit:
        if balanced:
            self.equal("demand", self.balance("demand_mw"), self.demand)
            self.equal("balance", self.given, self.demand + self.taken)
        self.costs(self.tables["costs"], self.entered)
        return self
