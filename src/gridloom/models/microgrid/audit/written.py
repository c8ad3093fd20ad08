"""The result tables, as the audit reads them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import read_asset_steps, read_capacities

Costs = dict[tuple[str, str], float]


@dataclass(frozen=True)
class Written:
    """The result tables, read as arrays with a row per location."""

    case: Case
    tables: dict[str, pd.DataFrame]
    where: Any = field(default_factory=lambda: slice(None))  # the locations that are read

    def size(self, asset: str, quantity: str) -> np.ndarray:
        design = self.tables["design"]
        rows = design[design["asset"] == asset]
        return read_capacities(rows.assign(asset=rows["location"]), quantity, self.places)

    def total(self, asset: str, quantity: str) -> np.ndarray:
        return read_capacities(self.tables["capacities"], quantity, [asset])

    def steps(self, table: str, *columns: str, asset: str | None = None) -> list[np.ndarray]:
        rows = self.tables[table]
        rows = rows if asset is None else rows[rows["asset"] == asset]
        return [read_asset_steps(rows, name, self.case.time, self.places, "location") for name in columns]

    @property
    def places(self) -> list[str]:
        return self.case.tables["locations"]["name"][self.where].tolist()

    def given(self, column: str) -> np.ndarray:
        return self.case.tables["locations"][[column]].to_numpy(dtype=float)[self.where]

    def series(self, name: str) -> np.ndarray:
        """One that the case does not need is 0."""
        return np.broadcast_to(self.case.series.get(name, 0.0), len(self.case.time))

    def existing_kw(self, technology: str) -> np.ndarray:
        rows = [row for row in self.case.rows("existing") if row.technology == technology]
        return np.array([[sum(row.kw for row in rows if row.location == place)] for place in self.places])

    def battery_kw(self) -> np.ndarray:
        """Power that costs nothing and has no limit is not written."""
        values, most = self.case.parameters, self.given("battery_max_kw")
        priced = values["battery_annual_cost_per_kw"] or values["battery_capex_per_kw"]
        return np.where(np.isfinite(most) | bool(priced), self.size("battery", "power"), np.inf)
