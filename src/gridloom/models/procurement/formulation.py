"""The linear program of `procurement`. docs/models/procurement.md has the same equations."""

from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.components.balance import Balance, Exchange
from gridloom.models.components.frame import Component, System
from gridloom.models.components.generators import AsProduced
from gridloom.models.components.stores import Stores
from gridloom.models.procurement import contracts
from gridloom.models.procurement.exclusive import add_exclusive_storage
from gridloom.solving.compile.arrays import Rule


class Portfolio(System):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.demand = case.profiles("zones", "demand")
        self.generators = add_generators(self)
        self.stores = add_batteries(self)
        add_hybrid_limits(self)
        if case.parameters["exclusive_storage"]:
            add_exclusive_storage(self.stores, self.generators)
        self.grid = Exchange(self, "grid", "grid") if case.parameters["goal"] == "hourly" else None
        self.goal = add_hourly_goal(self, self.grid) if self.grid else add_annual_goal(self)


def add_generators(system: System) -> AsProduced:
    units, case = AsProduced(system, "generators", "generator"), system.case
    units.pay(units.capacity, capacity=units["capacity_price_per_mw_year"])
    units.pay(units.output, energy=units["ppa_price_per_mwh"], congestion=contracts.congestion_prices(case))
    return units


def add_batteries(system: System) -> Stores:
    units, case = Stores(system, "storage"), system.case
    power, one_way = (
        units.size("capacity", units["min_mw"], units["max_mw"]),
        units["round_trip_efficiency"] ** 0.5,
    )
    ratio, hours = units["charge_ratio"], units["duration_hours"]
    inward, energy = (
        units.per_unit(lambda s: ratio[s] * power[s]),
        units.per_unit(lambda s: hours[s] * power[s]),
    )
    units.keep(one_way, one_way, units["self_discharge_per_hour"])
    units.limit(inward, power, energy, show_charge=False)
    units.limit_cycles(units["max_cycles_per_year"] * one_way)  # a cycle counts what is drawn, d/√η
    units.pay(power, capacity=units["capacity_price_per_mw_year"])
    units.pay(
        units.net,
        energy=contracts.storage_energy_prices(case),
        arbitrage=-case.profiles("storage", "node_price"),
    )
    return units


def add_hybrid_limits(system: Portfolio) -> None:
    """A hybrid is a generator together with all batteries that are paired with it."""
    generators, stores, plant_of = system.generators, system.stores, contracts.plant_of(system.case)
    plants = np.unique(plant_of[plant_of >= 0]).tolist()
    paired = [np.flatnonzero(plant_of == g).tolist() for g in plants]
    hybrids = Component(system, "hybrids", [generators.names[g] for g in plants])
    unused = np.maximum(1 - generators.profile, 0)

    @hybrids.each_step
    def own_charge(h: int, t: int) -> Any:
        """Σ c ≤ Gen"""
        return sum(stores.charge[s, t] for s in paired[h]) <= generators.output[plants[h], t]

    @hybrids.each_step
    def connection(h: int, t: int) -> Any:
        """Σ d ≤ max(0, B − Gen)"""
        g = plants[h]
        return sum(stores.discharge[s, t] for s in paired[h]) <= unused[g, t] * generators.capacity[g]


def add_load_shift(system: Portfolio) -> None:
    """|L| ≤ load_shift_fraction·demand"""
    limit, day = system.case.parameters["load_shift_fraction"] * system.demand, system.time.days
    shift = Exchange(system, "shift", "demand", -limit, limit, sign=-1).power
    count = int(day.max()) + 1

    @Component(system, "days", [""] * (count * len(system.zones))).each_unit
    def daily_shift(at: int) -> Any:
        """Σ L = 0 over each calendar day of each zone"""
        return system.model.sum_over(lambda t: shift[at // count, t], np.flatnonzero(day == at % count)) == 0


def add_hourly_goal(system: Portfolio, grid: Exchange) -> Rule:
    """Σ Gen + Grid + Σ (d − c) − L ≥ demand, and grid power is limited."""
    if system.case.parameters["load_shift_fraction"] > 0:
        add_load_shift(system)
    Balance(system, system.demand, may_exceed=True)
    allowed = (1 - system.case.parameters["target"]) * system.demand.sum(axis=1)

    @grid.policy
    def hourly_goal(z: int) -> Any:
        """Σ_t Grid ≤ (1 − target)·Σ_t demand"""
        return system.model.sum_over(lambda t: grid.power[z, t]) <= allowed[z]

    return hourly_goal


def add_annual_goal(system: Portfolio) -> Rule:
    """Grid power is free and unlimited under this goal, so the balance cannot bind and is left out."""

    @Component(system, "policy", ["target"]).policy
    def annual_goal(_: int) -> Any:
        """Σ_z,t Gen ≥ target·Σ_z,t demand"""
        return (
            system.sum_of(system.generators.output) >= system.case.parameters["target"] * system.demand.sum()
        )

    return annual_goal
