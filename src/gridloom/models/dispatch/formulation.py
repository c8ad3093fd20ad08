"""The program of `dispatch`. docs/models/dispatch.md has the same equations."""

import math
from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.components.balance import Balance, Exchange
from gridloom.models.components.frame import Amount, Component, System, by_step
from gridloom.models.components.generators import Plants
from gridloom.models.components.lines import Links
from gridloom.models.components.stores import Stores
from gridloom.models.dispatch.fleet import Fleet, of_carrier


class Dispatch(System):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.balance = Balance(self)
        self.generators = Fleet(
            self, holds_reserve="reserve_mw" in case.series and case.series["reserve_mw"].any()
        )
        self.renewables = Renewables(self)
        self.stores = add_storage(self)
        self.water = Water(self)
        self.lines = Links(self)
        self.shortage = add_imbalance(
            self, "shortage", "unserved", case.parameters["shortage_cost_per_mwh"], 1
        )
        self.excess = add_imbalance(self, "excess", "excess", case.parameters["excess_cost_per_mwh"], -1)
        self.reserve = Reserve(self, self.generators)

    @property
    def net_demand(self) -> np.ndarray:
        """By zone and step, with the renewables at their most."""
        return self.balance.demand - self.renewables.by_zone(self.renewables.most)

    def sum_at(self, amount: Amount, t: int) -> Any:
        """Over all its units."""
        return self.model.zero() + sum(amount[u, t] for u in range(amount.shape[0]))


class Reserve(Component):
    """One requirement for the whole system."""

    def __init__(self, system: System, fleet: Fleet) -> None:
        required, penalty = (
            system.case.series.get("reserve_mw"),
            system.case.parameters["reserve_shortage_cost_per_mwh"],
        )
        super().__init__(system, "reserve", [] if required is None else ["demand"])
        self.required = np.zeros(self.shape) if required is None else required.to_numpy()[None, :]
        allowed = penalty is not None and math.isfinite(penalty)
        self.unserved = self.flow("unserved", high=self.required * allowed)
        if allowed and self.names:
            self.pay(self.unserved, unserved_reserve=penalty)

        @self.each_step
        def requirement(k: int, t: int) -> Any:
            """Σ r + reserve shortage ≥ reserve_mw"""
            held = sum(fleet.reserve[u, t] for u in fleet.holders.owner)
            return held + self.unserved[k, t] >= self.required[k, t]

        self.rows = requirement


def add_imbalance(system: System, name: str, category: str, cost: float, sign: int) -> Exchange:
    """An infinite cost forbids it."""
    flow = Exchange(system, name, "demand", high=math.inf if math.isfinite(cost) else 0, sign=sign)
    if cost or sign > 0:
        flow.pay(flow.power, **{category: cost if math.isfinite(cost) else 0})
    return flow


class Renewables(Plants):
    """capacity·min_profile ≤ p ≤ capacity·profile. What must be taken and is not needed goes to excess."""

    def __init__(self, system: System) -> None:
        super().__init__(system, "renewables", given="capacity_mw")
        least = system.case.profiles("renewables", "min_profile", blank=math.nan)
        least = np.where(np.isnan(least), self.profile * by_step(1 - self["curtailable"]), least)
        self.most = self.profile * by_step(self.capacity)
        self.least = np.minimum(least * by_step(self.capacity), self.most)
        varying = np.flatnonzero((self.least < self.most).any(axis=1)).tolist()
        place = {r: k for k, r in enumerate(varying)}
        free = Component(system, "curtailable", self.table["name"].iloc[varying])
        taken = free.flow("output", self.least[varying], self.most[varying])
        self.produce(
            self.per_step(lambda r, t: taken[place[r], t] if r in place else self.most[r, t]), "renewable"
        )
        self.curtailed = self.per_step(lambda r, t: self.most[r, t] - self.output[r, t])
        if self["curtailable"].any() or (self.table["min_profile"] != "").any():
            self.hourly["generation"]["curtailment_mw"] = self.curtailed
        self.pay(self.output, fuel=of_carrier(self, "cost_per_mwh"), variable_om=self["variable_om_per_mwh"])


def add_storage(system: System) -> Stores:
    units = Stores(system, "storage")
    units.keep(units["charge_efficiency"], units["discharge_efficiency"], units["self_discharge_per_hour"])
    units.limit(units["charge_mw"], units["discharge_mw"], units["energy_mwh"], show_charge=True)
    units.pay(units.discharge, variable_om=units["variable_om_per_mwh"])
    # The level after a year's last step is also the one before its first.
    initial = units["initial_level"] * units["energy_mwh"]
    for s in np.flatnonzero(~np.isnan(initial)):
        ends = system.time.previous[list(system.time.cycle_starts)]
        units.level.low[s, ends] = units.level.high[s, ends] = initial[s]
    return units


class Water(Component):
    def __init__(self, system: System) -> None:
        super().__init__(system, "water")
        time, penalty = system.time, system.case.parameters["water_shortage_cost_per_m3"]
        demand, needs, previous = (
            system.case.profiles("water", "demand"),
            self["energy_mwh_per_m3"],
            time.previous,
        )
        production = self.flow("production", high=self["capacity_m3_per_hour"])
        level = self.flow("level", high=self["reservoir_m3"])
        # Only demand can go unserved: a shortage must not fill the reservoir.
        self.unserved = self.flow("unserved", high=0 if penalty is None else demand)

        @self.each_step
        def reservoir(k: int, t: int) -> Any:
            """q + unserved − (V[t] − V[t−1])/Δ = demand"""
            stored = (level[k, t] - level[k, previous[t]]) / time.step_hours
            return production[k, t] + self.unserved[k, t] - stored == demand[k, t]

        self.power = self.per_step(lambda k, t: needs[k] * production[k, t])
        self.supply = self.per_step(lambda k, t: -self.power[k, t])
        if penalty is not None:
            self.pay(self.unserved, unserved_water=penalty)
        self.sizes = [
            ("production", "m³/h", self["capacity_m3_per_hour"]),
            ("reservoir", "m³", self["reservoir_m3"]),
        ]
        self.hourly["water"] = {
            "demand_m3_per_hour": demand,
            "production_m3_per_hour": production,
            "unserved_m3_per_hour": self.unserved,
            "level_m3": level,
            "power_mw": self.power,
        }
