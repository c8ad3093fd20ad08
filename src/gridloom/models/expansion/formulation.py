"""The linear program of `expansion`. docs/models/expansion.md has the same equations."""

import math
from typing import Any

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.finance import annuity
from gridloom.models.components.balance import Balance, Exchange
from gridloom.models.components.frame import Component, System
from gridloom.models.components.generators import Generators
from gridloom.models.components.stores import Stores
from gridloom.solving.compile.arrays import SKIP, Rule


class Expansion(System):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.balance = Balance(self, case.series["demand_mw"].to_numpy())
        self.generators = add_generators(self)
        self.stores = add_batteries(self)
        self.lost_load = add_lost_load(self)
        self.emission_cap = add_emission_cap(self)


def add_generators(system: System) -> Generators:
    units = Generators(system, "generators", "generator")
    co2 = units["co2_t_per_mwh_fuel"] / units["efficiency"]
    units.emit(units.output, co2)
    units.pay(
        units.capacity,
        capital=units["capex_per_mw"] * annuity(units["discount_rate"], units["lifetime_years"]),
        fixed_om=units["fixed_om_per_mw_year"],
    )
    units.pay(
        units.output,
        variable_om=units["variable_om_per_mwh"],
        fuel=units["fuel_cost_per_mwh"] / units["efficiency"],
        co2=system.case.parameters["co2_price_per_t"] * co2,
    )
    return units


def add_batteries(system: System) -> Stores:
    units = Stores(system, "storage")
    energy, hours = units.size("energy", units["min_mwh"], units["max_mwh"]), units["duration_hours"]
    power, one_way = units.per_unit(lambda s: energy[s] / hours[s]), units["round_trip_efficiency"] ** 0.5
    units.keep(one_way, one_way, units["self_discharge_per_hour"])
    units.limit(power, power, energy, show_charge=False)
    units.pay(
        energy, capital=units["capex_per_mwh"] * annuity(units["discount_rate"], units["lifetime_years"])
    )
    return units


def add_lost_load(system: Expansion) -> Exchange | None:
    """Only demand can go unserved: lost load must not charge a battery."""
    cost = system.case.parameters["lost_load_cost_per_mwh"]
    if cost is None:
        return None
    unserved = Exchange(system, "unserved", "demand", high=system.balance.demand)
    unserved.pay(unserved.power, unserved=cost)
    return unserved


def add_emission_cap(system: System) -> Rule:
    cap = system.case.parameters["co2_cap_t"]

    @Component(system, "policy", ["co2_cap_t"]).policy
    def emission_cap(_: int) -> Any:
        """w·Δ·Σ co2·G / efficiency ≤ cap"""
        if math.isinf(cap):
            return SKIP
        emitted = sum(system.sum_of(part.emissions) for part in system.components if part.emissions)
        return system.time.weighted_hours * emitted <= cap

    return emission_cap
