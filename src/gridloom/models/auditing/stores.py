"""The checks of stores."""

import numpy as np
from numpy.typing import ArrayLike

from gridloom.models.auditing.audit import column_of
from gridloom.models.auditing.books import Books


class WrittenStores:
    """The schedule of the table `storage`, checked against these sizes and efficiencies."""

    def __init__(
        self,
        books: Books,
        charge_mw: np.ndarray,
        discharge_mw: np.ndarray,
        energy_mwh: np.ndarray,
        inward: ArrayLike,
        outward: ArrayLike,
        inflow_mw: ArrayLike = 0.0,
    ) -> None:
        units, self.books, self.energy = books.case.tables["storage"], books, energy_mwh
        self.charge, self.discharge, self.level = (
            books.steps("storage", column, units["name"])
            for column in ("charge_mw", "discharge_mw", "level_mwh")
        )
        books.within("charge limit", self.charge, 0, charge_mw)
        books.within("discharge limit", self.discharge, 0, discharge_mw)
        books.within("level limit", self.level, 0, energy_mwh)
        lost = column_of(units, "self_discharge_per_hour") if "self_discharge_per_hour" in units else 0.0
        stored, drawn = self.charge * inward, self.discharge / outward
        if np.any(inflow_mw):
            taken, spilled = (
                books.steps("storage", name, units["name"]) for name in ("inflow_mw", "spill_mw")
            )
            books.within("inflow", taken, 0, inflow_mw)
            books.equal("inflow", taken + spilled, inflow_mw)
            stored = stored + taken
        books.storage_level("storage level", self.level, stored, drawn, books.case.time, lost)
        books.given += books.in_zones(units, self.discharge)
        books.taken += books.in_zones(units, self.charge)

    def check_cycles(self, cycles: np.ndarray) -> None:
        """`cycles` is what may be discharged in a year, per MWh of capacity."""
        books, limited = self.books, np.isfinite(cycles)
        year = books.size * books.case.time.weight * books.case.time.hours
        used = books.energy(self.discharge)[limited]
        books.at_most("cycle limit", used, cycles[limited] * self.energy[limited], year)

    def check_exclusive(self, name: str) -> None:
        self.books.at_most(name, np.minimum(self.charge, self.discharge), 0)
