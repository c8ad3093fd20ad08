"""A solved case as `figures.py` sees it, and the ways to get chart data out of its long tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case


@dataclass(frozen=True)
class SolvedCase:
    case: Case
    summary: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]

    @property
    def metrics(self) -> Mapping[str, Any]:
        return self.summary["metrics"]

    @property
    def period(self) -> str:
        """What follows a cost or a total in a sentence: " a year", if they stand for one."""
        time = self.case.time
        return " a year" if time.annualise or time.years or 8736 <= time.hours <= 8784 else ""

    def column(self, table: str, column: str, **where: Any) -> np.ndarray:
        """A column of the rows that match, as in `column("balance", "demand_mw", zone="north")`."""
        return self._rows(table, where)[column].to_numpy(dtype=float)

    def by_row(self, table: str, column: str) -> np.ndarray:
        """A column of an hourly table, as zones or assets by steps."""
        return self.column(table, column).reshape(-1, len(self.case.time))

    def series(
        self,
        table: str,
        column: str,
        by: str = "asset",
        groups: Mapping[str, str] | None = None,
        **where: Any,
    ) -> dict[str, np.ndarray]:
        """A value per step for each name in `by`, or for its group. Rows of the same step are summed."""
        rows, time = self._rows(table, where), self.case.time
        steps = rows.groupby(time.column, sort=True).ngroup().to_numpy()
        if len(rows) and steps.max() + 1 != len(time):  # Some steps have no row.
            steps = time.stamps.get_indexer(rows[time.column])
        codes, names = pd.factorize(rows[by])
        values = np.nan_to_num(rows[column].to_numpy(dtype=float))
        sums = np.bincount(codes * len(time) + steps, values, len(names) * len(time))
        return _merged(zip(names, sums.reshape(len(names), len(time)), strict=True), groups)

    def summed(self, table: str, column: str) -> np.ndarray:
        """A value per step: the sum over all assets or zones."""
        return np.nansum(self.by_row(table, column), axis=0)

    def totals(
        self,
        table: str,
        column: str,
        by: str = "asset",
        groups: Mapping[str, str] | None = None,
        **where: Any,
    ) -> dict[str, float]:
        """A column's sum for each name in `by`, or for its group."""
        sums = self._rows(table, where).groupby(by, sort=False)[column].sum()
        return _merged(sums.astype(float).items(), groups)

    def _rows(self, table: str, where: Mapping[str, Any]) -> pd.DataFrame:
        rows = self.tables[table]
        for column, value in where.items():
            rows = rows[rows[column] == value]
        return rows


def _merged(items: Any, groups: Mapping[str, str] | None) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for name, value in items:
        group = (groups or {}).get(name) or name
        merged[group] = merged.get(group, 0) + value
    return merged
