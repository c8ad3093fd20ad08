"""The linear program of `expansion`. docs/models/expansion.md has the same equations."""

from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.finance import annuity
from gridloom.models.components.balance import Balance, Exchange
from gridloom.models.components.frame import System, by_step
from gridloom.models.components.generators import Generators
from gridloom.models.components.lines import Links
from gridloom.models.components.stores import Stores
from gridloom.models.expansion.policies import add_policies
from gridloom.solving.compile.arrays import SKIP


class Expansion(System):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.balance = Balance(self)
        self.generators = Candidates(self)
        self.stores = Reservoirs(self)
        self.lines = Links(self)
        self.lost_load = add_lost_load(self)
        self.policies = add_policies(self, self.generators, self.stores, self.lost_load, self.balance.demand)


class Candidates(Generators):
    """X = K + N, where K is what is kept of existing_mw. Capital is paid on N, and fixed O&M on X."""

    def __init__(self, system: System) -> None:
        super().__init__(system, "generators", "generator")
        case, co2 = system.case, self["co2_t_per_mwh_fuel"] / self["efficiency"]
        self.fuel_price = by_step(self["fuel_cost_per_mwh"]) + case.profiles(
            "generators", "fuel_price", blank=0
        )
        capital = self["capex_per_mw"] * annuity(self["discount_rate"], self["lifetime_years"])
        self.existing["power"] = self["existing_mw"]
        self.emit(self.output, co2)
        self.pay(self._added_mw(capital > 0), capital=capital)
        self.pay(self.capacity, fixed_om=self["fixed_om_per_mw_year"])
        self.pay(
            self.output,
            variable_om=self["variable_om_per_mwh"],
            fuel=self.fuel_price / by_step(self["efficiency"]),
            co2=case.parameters["co2_price_per_t"] * co2,
        )

    def least_mw(self) -> np.ndarray:
        return np.maximum(self["min_mw"], self["existing_mw"] * (1 - self["can_retire"]))

    def _added_mw(self, priced: np.ndarray) -> Any:
        """N = max(0, X − existing). That needs a variable only where X may lie on either side, at a price."""
        existing, size = self["existing_mw"], self.capacity
        grows = size.low >= existing
        either = priced & ~grows & (size.high > existing)
        chosen: Any = self.size("built", high=np.where(either, np.inf, 0)) if either.any() else 0 * existing

        @self.each_unit
        def beyond_existing(g: int) -> Any:
            """X ≤ existing + N"""
            return size[g] <= existing[g] + chosen[g] if either[g] else SKIP

        @self.each_unit
        def within_capacity(g: int) -> Any:
            """N ≤ X"""
            return chosen[g] <= size[g] if either[g] else SKIP

        self.built["power"] = self.per_unit(
            lambda g: chosen[g] if either[g] else max(size[g] - existing[g], 0)
        )
        return self.per_unit(lambda g: size[g] - existing[g] if grows[g] else chosen[g])


class Reservoirs(Stores):
    """Power is energy over duration_hours or, where that is blank, is sized apart."""

    def __init__(self, system: System) -> None:
        super().__init__(system, "storage")
        existing, hours, round_trip = (
            self["existing_mwh"],
            self["duration_hours"],
            self["round_trip_efficiency"],
        )
        share, charges, apart = (
            annuity(self["discount_rate"], self["lifetime_years"]),
            self["can_charge"],
            np.isnan(hours),
        )
        coupled = (self["coupled"] > 0) & (charges > 0)
        energy = self.size("energy", np.maximum(self["min_mwh"], existing), self["max_mwh"])
        outward: Any = np.zeros(len(hours))
        inward: Any = np.zeros(len(hours))
        if apart.any():
            outward = self.size("discharge_power", high=np.where(apart, np.inf, 0))
            inward = self.size("charge_power", high=np.where(apart & ~coupled & (charges > 0), np.inf, 0))
        power = self.per_unit(lambda s: outward[s] if apart[s] else energy[s] / hours[s])
        charge_power = self.per_unit(lambda s: inward[s] if apart[s] and not coupled[s] else power[s])

        gained = np.where(np.isnan(self["charge_efficiency"]), round_trip**0.5, self["charge_efficiency"])
        inflow = system.case.profiles("storage", "inflow", blank=0)
        self.keep(gained, round_trip / gained, self["self_discharge_per_hour"], inflow)
        self.limit(charge_power, power, energy, show_charge=True)
        self.charge.high[charges == 0] = 0
        self.sizes.insert(2, ("discharge_power", "MW", power))
        self.unsized = {"charge_power": ~apart, "discharge_power": ~apart}
        self.existing = {"energy": existing, "power": np.where(apart, 0, existing / hours)}

        self.pay(self.per_unit(lambda s: energy[s] - existing[s]), capital=share * self["capex_per_mwh"])
        if apart.any():
            self.pay(charge_power, capital=apart * share * self["charge_capex_per_mw"])
            self.pay(power, capital=apart * share * self["discharge_capex_per_mw"])
        if self["fixed_om_per_mwh_year"].any():
            self.pay(energy, fixed_om=self["fixed_om_per_mwh_year"])
        if self["variable_om_per_mwh"].any():
            self.pay(self.discharge, variable_om=self["variable_om_per_mwh"])


def add_lost_load(system: Expansion) -> Exchange | None:
    """Only demand can go unserved: lost load must not charge a battery, or be sent down a line."""
    case, cost = system.case, system.case.parameters["lost_load_cost_per_mwh"]
    if cost is None and case.parameters["max_unserved_share"] is None and case.design is None:
        return None
    unserved = Exchange(system, "unserved", "demand", high=system.balance.demand)
    if cost is not None:
        unserved.pay(unserved.power, unserved=cost)
    return unserved
