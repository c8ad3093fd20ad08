"""Generators under contract, whose output is taken as produced unless the buyer may curtail it."""

from typing import Any

import numpy as np

from gridloom.models.components.frame import Component, System
from gridloom.models.components.generators import Plants
from gridloom.models.procurement import contracts


class Contracted(Plants):
    """Gen = profile·B − K. Only the curtailable plants have a K."""

    def __init__(self, system: System) -> None:
        super().__init__(system, "generators")
        self.curtailable = np.flatnonzero(self["curtailable"]).tolist()
        self.curtailed: Any = np.zeros(self.shape)
        output = self.available
        if self.curtailable:
            self._add_curtailment()
            output = self.per_step(lambda g, t: self.available[g, t] - self.curtailed[g, t])
        self.produce(output, "generator")
        self.hourly["generation"]["curtailed_mw"] = self.curtailed

    def _add_curtailment(self) -> None:
        system, plants = self.system, self.curtailable
        rights = Component(system, "curtailment", [self.names[g] for g in plants])
        most = (self.profile * contracts.may_curtail(system.case))[plants]
        power = self.curtailment = rights.flow("power", high=np.where(most > 0, np.inf, 0))
        years, count = system.time.spans, len(system.time.spans)
        yearly = Component(system, "allowances", [name for name in rights.names for _ in years])
        paid = self.paid_curtailment = yearly.size("paid_mwh")
        yearly.pay(paid, energy=self["ppa_price_per_mwh"][plants].repeat(count) / count)
        system.periods[paid.name] = 1
        place, free = {g: k for k, g in enumerate(plants)}, self["free_curtailment_hours"]
        self.curtailed = self.per_step(lambda g, t: power[place[g], t] if g in place else 0.0)

        @rights.each_step
        def only_what_is_there(k: int, t: int) -> Any:
            """K ≤ profile·B, while the node's price is not above 0"""
            return power[k, t] <= most[k, t] * self.capacity[plants[k]]

        @yearly.each_unit
        def paid_part(at: int) -> Any:
            """U ≥ w·Δ·Σ_t K − free_curtailment_hours·B, in each year"""
            k, year = divmod(at, count)
            curtailed = system.model.sum_over(lambda t: power[k, t], np.r_[years[year]])
            hours, g = count * system.time.weighted_hours, plants[k]
            return paid[at] >= hours * curtailed - free[g] * self.capacity[g]
