"""The program of `procurement`. docs/models/procurement.md has the same equations."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.components.balance import Balance, Exchange
from gridloom.models.components.frame import Amount, Component, System, Term
from gridloom.models.components.stores import Stores
from gridloom.models.procurement import contracts
from gridloom.models.procurement.exclusive import add_exclusive_storage
from gridloom.models.procurement.offers import Offers, add_pair_ratios
from gridloom.models.procurement.plants import Contracted
from gridloom.solving.compile.arrays import SKIP, Rule, Variable


class Portfolio(System):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        parameters, self.demand = case.parameters, case.profiles("zones", "demand")
        self.generators = add_generators(self)
        self.stores = add_batteries(self)
        add_hybrid_limits(self)
        add_pair_ratios(self.generators, self.stores)
        terms = contracts.sizes_on_offer(case)
        self.offers = (
            Offers(self, self.generators, self.stores) if (terms.decided | (terms.unit > 0)).any() else None
        )
        if parameters["exclusive_storage"]:
            add_exclusive_storage(self.stores, self.generators)
        if not parameters["charge_from_grid"]:
            add_own_charging(self)
        # Where grid power is free and unlimited, and so is a surplus, the balance cannot bind.
        hourly, limits = parameters["goal"] == "hourly", contracts.excess_limits(case)
        balanced = hourly or contracts.has_premium(case).any() or "max_hourly_excess" in limits
        self.grid = add_grid(self) if balanced else None
        shifts = parameters["load_shift_fraction"] > 0 and (balanced or contracts.is_net(case))
        self.shift: Amount = add_load_shift(self) if shifts else np.zeros_like(self.demand)
        self.excess = {name: EXCESS_LIMITS[name](self) for name in limits}
        if balanced:
            Balance(self, self.demand, may_exceed="max_hourly_excess" not in limits)
        if contracts.is_net(case):
            add_load_cost(self)
        self.adequacy = add_adequacy(self) if parameters["optimise_adequacy"] else None
        self.goal = add_hourly_goal(self, self.grid) if hourly and self.grid else add_annual_goal(self)


def add_generators(system: System) -> Contracted:
    units, case = Contracted(system), system.case
    units.pay(units.capacity, capacity=units["capacity_price_per_mw_year"])
    if contracts.is_net(case):
        market = {"revenue": -case.profiles("generators", "node_price")}
    else:
        market = {"congestion": contracts.congestion_prices(case)}
    units.pay(units.output, energy=units["ppa_price_per_mwh"], **market)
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
    if (own_price := np.nan_to_num(units["discharge_price_per_mwh"])).any():
        units.pay(units.discharge, energy=own_price)
    return units


def add_hybrid_limits(system: Portfolio) -> None:
    """A hybrid is a generator together with all batteries that are paired with it."""
    generators, stores, plant_of = system.generators, system.stores, contracts.plant_of(system.case)
    plants = np.unique(plant_of[plant_of >= 0]).tolist()
    paired = [np.flatnonzero(plant_of == g).tolist() for g in plants]
    hybrids = Component(system, "hybrids", [generators.names[g] for g in plants])
    unused, fits = np.maximum(1 - generators.profile, 0), 1.0 * (generators.profile <= 1)

    @hybrids.each_step
    def own_charge(h: int, t: int) -> Any:
        """Σ c ≤ Gen"""
        return sum(stores.charge[s, t] for s in paired[h]) <= generators.output[plants[h], t]

    @hybrids.each_step
    def connection(h: int, t: int) -> Any:
        """Σ d ≤ B − Gen, or 0 where the profile exceeds 1"""
        g = plants[h]
        room = unused[g, t] * generators.capacity[g] + fits[g, t] * generators.curtailed[g, t]
        return sum(stores.discharge[s, t] for s in paired[h]) <= room


def add_own_charging(system: Portfolio) -> None:
    generators, stores = system.generators, system.stores

    @Component(system, "charging", system.zones).each_step
    def not_from_grid(z: int, t: int) -> Any:
        """Σ c ≤ Σ Gen. A zone that has only hybrids keeps that by their own limits."""
        plants, batteries = (np.flatnonzero(part.zone == z).tolist() for part in (generators, stores))
        if (stores.table["paired_with"].iloc[batteries] != "").all():
            return SKIP
        return sum(stores.charge[s, t] for s in batteries) <= sum(generators.output[g, t] for g in plants)


def add_grid(system: Portfolio) -> Exchange:
    grid = Exchange(system, "grid", "grid")
    if contracts.has_premium(system.case).any():
        grid.names = system.zones
        grid.pay(grid.power, premium=system.case.profiles("zones", "grid_premium", blank=0))
    return grid


def add_load_shift(system: Portfolio) -> Variable:
    """|L| ≤ load_shift_fraction·demand"""
    limit, day = system.case.parameters["load_shift_fraction"] * system.demand, system.time.days
    shift = Exchange(system, "shift", "demand", -limit, limit, sign=-1).power
    count = int(day.max()) + 1

    @Component(system, "days", [""] * (count * len(system.zones))).each_unit
    def daily_shift(at: int) -> Any:
        """Σ L = 0 over each calendar day of each zone"""
        return system.model.sum_over(lambda t: shift[at // count, t], np.flatnonzero(day == at % count)) == 0

    return shift


def _limit(part: Component, base: np.ndarray) -> Callable[[Term], Rule]:
    """Its marginal cost is not reported, so it is a policy only where it may be missed, or holds by year."""
    case = part.system.case
    return (
        partial(part.policy, base=base) if case.design is not None or case.caps_every_year else part.each_unit
    )


def add_annual_excess(system: Portfolio) -> Rule:
    allowed = (1 + system.case.parameters["max_annual_excess"]) * system.demand.sum()

    @_limit(Component(system, "excess", ["limit"]), system.demand.sum(axis=0))
    def annual_excess(_: int) -> Any:
        """Σ_z,t (Gen + d − c) ≤ (1 + max_annual_excess)·Σ_z,t demand"""
        return system.sum_of(system.generators.output) + system.sum_of(system.stores.net) <= allowed

    return annual_excess


def add_hourly_excess(system: Portfolio) -> Rule:
    """The surplus X is what the balance has left over."""
    surplus = Exchange(system, "surplus", "surplus", sign=-1)
    allowed = system.case.parameters["max_hourly_excess"] * system.demand.sum(axis=1)

    @_limit(surplus, system.demand)
    def hourly_excess(z: int) -> Any:
        """Σ_t X ≤ max_hourly_excess·Σ_t demand"""
        return system.model.sum_over(lambda t: surplus.power[z, t]) <= allowed[z]

    return hourly_excess


EXCESS_LIMITS = {"max_annual_excess": add_annual_excess, "max_hourly_excess": add_hourly_excess}


def add_load_cost(system: Portfolio) -> None:
    """zone price·(demand + L)"""
    load = Component(system, "purchases", system.zones)
    power = load.per_step(lambda z, t: system.demand[z, t] + system.shift[z, t])
    load.pay(power, load=system.case.profiles("zones", "price"))


def add_adequacy(system: Portfolio) -> Variable:
    need, generators, stores = contracts.adequacy_need(system.case), system.generators, system.stores
    count = need.shape[1]
    months = Component(system, "adequacy", [zone for zone in system.zones for _ in range(count)])
    bought = months.size("bought")
    system.periods[bought.name] = 12
    months.pay(bought, adequacy=system.case.parameters["ra_price_per_mw_month"] * system.time.month_weight)
    credits = [
        (part.zone, part["ra_credit"], size)
        for part, size in ((generators, generators.capacity), (stores, stores.power))
    ]

    @months.each_unit
    def requirement(at: int) -> Any:
        """R + Σ ra_credit·B ≥ (1 + ra_margin)·the month's peak demand, in each zone"""
        own = sum(
            credit[u] * size[u]
            for zone, credit, size in credits
            for u in np.flatnonzero(zone == at // count).tolist()
        )
        return bought[at] + own >= need.flat[at]

    return bought


def add_hourly_goal(system: Portfolio, grid: Exchange) -> Rule:
    counted = contracts.counted_grid_share(system.case)
    allowed = (1 - system.case.parameters["target"]) * system.demand.sum(axis=1)

    @partial(grid.policy, base=system.demand)
    def hourly_goal(z: int) -> Any:
        """Σ_t (1 − q)·Grid ≤ (1 − target)·Σ_t demand, where q is 0 without count_grid_clean"""
        return system.model.sum_over(lambda t: counted[z, t] * grid.power[z, t]) <= allowed[z]

    return hourly_goal


def add_annual_goal(system: Portfolio) -> Rule:
    @partial(Component(system, "policy", ["target"]).policy, base=system.demand.sum(axis=0))
    def annual_goal(_: int) -> Any:
        """Σ_z,t Gen ≥ target·Σ_z,t demand"""
        return (
            system.sum_of(system.generators.output) >= system.case.parameters["target"] * system.demand.sum()
        )

    return annual_goal
