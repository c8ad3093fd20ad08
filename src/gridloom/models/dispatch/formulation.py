"""The program of `dispatch`. docs/models/dispatch.md has the same equations."""

from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.components.balance import Balance, Exchange
from gridloom.models.components.frame import Component, System
from gridloom.models.components.generators import AsProduced, Plants
from gridloom.models.components.stores import Stores


class Dispatch(System):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.balance = Balance(self, case.series["demand_mw"].to_numpy())
        self.generators = Fleet(self)
        self.renewables = add_renewables(self)
        self.stores = add_storage(self)
        self.water = Water(self)
        self.shortage = Exchange(self, "shortage", "demand")
        self.shortage.pay(self.shortage.power, unserved=case.parameters["shortage_cost_per_mwh"])
        self.excess = Exchange(self, "excess", "demand", sign=-1)


def _of_carrier(units: Component, column: str) -> np.ndarray:
    """A blank carrier is free."""
    carriers = units.system.case.tables["carriers"].set_index("name")[column]
    return carriers.reindex(units.table["carrier"], fill_value=0.0).to_numpy(dtype=float)


class Fleet(Plants):
    """Output p = least·y + above_least, and fuel h = no_load·y + marginal·p, where y says if a unit is on.

    Counting output from the minimum load needs one limit per step in place of two, and solves much faster.
    """

    def __init__(self, system: System) -> None:
        super().__init__(system, "generators", given="capacity_mw")
        parameters, self.must_run = system.case.parameters, self["must_run"] > 0
        has_curve = parameters["part_load"] & ~np.isnan(self["marginal_fuel"])
        least = (parameters["commitment"] | self.must_run) * self["min_load"] * self.capacity
        self.most = self["max_load"] * self.capacity
        no_load = has_curve * self["no_load_fuel_mw"]
        marginal = np.where(has_curve, self["marginal_fuel"], 1 / self["efficiency"])
        above_least = self.flow("above_least", high=self.most - least)

        # A unit that can idle at no cost loses nothing by staying on, so it needs no binary.
        self.switches = ~self.must_run & ((least > 0) | (no_load > 0))
        switching, place = np.flatnonzero(self.switches).tolist(), (np.cumsum(self.switches) - 1).tolist()
        commitment = Component(system, "commitment", self.table["name"][self.switches])
        decided = commitment.flow("on", high=1, binary=True)

        @commitment.each_step
        def only_while_on(k: int, t: int) -> Any:
            """p − least·y ≤ (most − least)·y"""
            u = switching[k]
            return above_least[u, t] <= (self.most[u] - least[u]) * decided[k, t]

        self.on = self.per_step(lambda u, t: decided[place[u], t] if self.switches[u] else 1.0)
        self.produce(self.per_step(lambda u, t: least[u] * self.on[u, t] + above_least[u, t]), "generator")
        self.fuel = self.per_step(lambda u, t: no_load[u] * self.on[u, t] + marginal[u] * self.output[u, t])
        co2 = _of_carrier(self, "co2_t_per_mwh")
        self.emit(self.fuel, co2)
        self.pay(self.fuel, fuel=_of_carrier(self, "cost_per_mwh"))
        self.pay(self.output, variable_om=self["variable_om_per_mwh"])
        self.pay(self.fuel, co2=parameters["co2_price_per_t"] * co2)


def add_renewables(system: System) -> AsProduced:
    """What is not needed goes to excess."""
    units = AsProduced(system, "renewables", "renewable", given="capacity_mw")
    units.pay(units.output, fuel=_of_carrier(units, "cost_per_mwh"), variable_om=units["variable_om_per_mwh"])
    return units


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
