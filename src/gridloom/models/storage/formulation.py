"""The mixed-integer program of `storage`. docs/models/storage.md has the same equations."""

import math
from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.finance import annuity
from gridloom.models.components.balance import Balance, Exchange
from gridloom.models.components.frame import Component, System
from gridloom.models.components.generators import Generators, Plants
from gridloom.models.components.lines import Links
from gridloom.models.components.stores import Stores
from gridloom.models.storage import given
from gridloom.solving.compile.arrays import SKIP, Rule

LEAST_LOSSES = "least_losses"  # among a solution's values at a clean share of 1: see method.py


class Deployment(System):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.balance = Balance(self)
        self.sites = Sites(self)
        self.balancing = add_balancing(self)
        self.stores = SizedStores(self)
        self.must_take = add_must_take(self)
        self.hydro = HydroBudget(self) if given.has_budget(case) else None
        self.lines = Links(self)
        self.imports = add_trade(self, "import", 1)
        self.exports = add_trade(self, "export", -1)
        # A given design may be too small.
        self.lost_load = None
        if case.design is not None:
            self.lost_load = Exchange(self, "unserved", "demand", high=self.balance.demand)
        self.net_load = NetLoadRule(self) if given.follows_net_load(case) else None
        self.not_clean = [self.balancing.output, *([self.imports.power] if self.imports else [])]
        self.clean_share = add_clean_share(self)


class Sources(Component):
    """Units that stand for a whole technology in a zone."""

    def __init__(self, system: System, name: str, sources: Collection[given.Source]) -> None:
        super().__init__(
            system, name, [s.name for s in sources], np.array([s.zone for s in sources], dtype=int)
        )
        self.technology = [source.technology for source in sources]

    def exist(self, output: Any) -> None:
        """Nuclear, hydro and other renewables have no size and no cost."""
        self.output = self.supply = output
        self.hourly["generation"] = {"output_mw": output}
        self.asset = "existing", output, np.zeros(len(self.names))


class Sites(Plants):
    """The sites of a technology in a zone are curtailed together, so only that `pool` has an output."""

    def __init__(self, system: System) -> None:
        super().__init__(system, "sites")
        parameters = system.case.parameters
        share = annuity(parameters["discount_rate"], parameters["renewable_lifetime_years"])
        self.pay(
            self.capacity,
            capital=share * self["capex_per_mw"],
            transmission=share * self["transmission_capex_per_mw"],
            fixed_om=self["fixed_om_per_mw_year"],
        )
        pools = given.pools(system.case)
        pool, members = Sources(system, "pools", pools), list(pools.values())
        self.pool, self.pool_of = pool, np.zeros(len(self.names), dtype=int)
        for k, rows in enumerate(members):
            self.pool_of[rows] = k
        offered = self.offered = pool.per_step(lambda k, t: sum(self.available[i, t] for i in members[k]))
        output = self.taken = pool.supply = pool.flow("output")

        @pool.each_step
        def resource(k: int, t: int) -> Any:
            """G ≤ Σ profile·P. The rest is curtailed."""
            return output[k, t] <= offered[k, t]

        curtailed = pool.per_step(lambda k, t: np.maximum(offered[k, t] - output[k, t], 0))
        pool.hourly["generation"] = {"output_mw": output, "curtailment_mw": curtailed}


def add_balancing(system: System) -> Generators:
    units = Generators(system, "balancing", "balancing")
    share = annuity(system.case.parameters["discount_rate"], units["lifetime_years"])
    units.pay(units.capacity, capital=share * units["capex_per_mw"], fixed_om=units["fixed_om_per_mw_year"])
    units.pay(units.output, fuel=units["fuel_cost_per_mwh"], variable_om=units["variable_om_per_mwh"])
    return units


class SizedStores(Stores):
    """Charge power, discharge power and energy are sized apart."""

    def __init__(self, system: System) -> None:
        super().__init__(system, "storage")
        time, most, one_way = system.time, self["max_mw"], self["round_trip_efficiency"] ** 0.5
        inward, power = self.size("charge_power", high=most), self.size("power", high=most)
        energy, coupled = self.size("energy"), self["coupled"]
        shortest, longest = self["min_duration_hours"], self["max_duration_hours"]

        @self.each_unit
        def coupling(j: int) -> Any:
            """Pc = Pd"""
            return inward[j] == power[j] if coupled[j] else SKIP

        @self.each_unit
        def min_duration(j: int) -> Any:
            """min_duration·Pd/√η ≤ E"""
            return shortest[j] / one_way[j] * power[j] <= energy[j]

        @self.each_unit
        def max_duration(j: int) -> Any:
            """E ≤ max_duration·Pd/√η"""
            return energy[j] <= longest[j] / one_way[j] * power[j] if math.isfinite(longest[j]) else SKIP

        self.keep(one_way, one_way)
        self.limit(inward, power, energy, show_charge=True)
        self.forbid_overlap(most, most)
        # As d ≤ Pd ≤ √η·E/min_duration, the limit is implied if discharging all year would keep to it.
        limited = np.isfinite(self["lifetime_cycles"])
        cycles = np.where(limited, self["lifetime_cycles"], 0) / self["lifetime_years"]
        implied = shortest * (system.case.design is None)  # a given design need not keep to min_duration
        limited &= cycles * implied < time.weight * time.hours * one_way
        self.cycle_limit, self.max_duration = (
            self.limit_cycles(np.where(limited, cycles, np.inf)),
            max_duration,
        )

        share = annuity(system.case.parameters["discount_rate"], self["lifetime_years"])
        split = self["charge_cost_share"]
        priced = self.per_unit(lambda j: split[j] * inward[j] + (1 - split[j]) * power[j])
        self.pay(priced, capital=share * self["power_capex_per_mw"], fixed_om=self["fixed_om_per_mw_year"])
        self.pay(energy, capital=share * self["energy_capex_per_mwh"])
        self.pay(self.discharge, variable_om=self["variable_om_per_mwh"])


def add_must_take(system: System) -> Sources:
    output = given.must_take(system.case)
    sources = Sources(system, "must_take", output)
    sources.exist(np.reshape(list(output.values()), sources.shape))
    return sources


class HydroBudget(Sources):
    """Without a budget, hydro is part of the output that must be taken."""

    def __init__(self, system: System) -> None:
        super().__init__(system, "hydro", given.sources(system.case, "hydro"))
        self.exist(self.flow("output", *given.hydro_limits(system.case)))
        blocks, budgets = given.hydro_blocks(system.case), given.hydro_budgets(system.case)

        @Component(system, "budgets", [""] * budgets.size).each_unit
        def budget(at: int) -> Any:
            """Σ H = Σ hydro, over a block of a zone."""
            z, b = divmod(at, budgets.shape[1])
            return (
                system.model.sum_over(lambda t: self.output[z, t], np.flatnonzero(blocks == b))
                == budgets[z, b]
            )

        self.budget = budget


def add_trade(system: System, direction: str, sign: int) -> Exchange | None:
    case = system.case
    if not given.trades(case, direction):
        return None
    limit = given.trade_limit(case, direction)[None, :]
    trade = Exchange(system, f"{direction}s", f"{direction}s", high=limit, sign=sign)
    trade.pay(trade.power, trade=sign * case.series[f"{direction}_price"].to_numpy()[None, :])
    trade.asset = "trade", trade.power, np.zeros(1)
    return trade


class NetLoadRule(Component):
    """Import only while net load is not negative, and export only while it is not positive.

    Λmin and Λmax hold for every design within the sites' limits, and every hydro schedule within its budget.
    """

    def __init__(self, system: Deployment) -> None:
        super().__init__(system, "trade", [""])
        case, sites, imports, exports = system.case, system.sites, system.imports, system.exports
        low, high = given.net_load_range(case, sites["min_mw"], sites["max_mw"])
        residual = given.residual_demand(case)
        net_load = self.power = self.flow("net_load", low=-np.inf)
        # Where the data settle the sign, no choice is left.
        importing = self.importing = self.flow("importing", [low > 0], [high >= 0], binary=True)

        @self.each_step
        def definition(_: int, t: int) -> Any:
            """Λ = demand − Σ profile·P − fixed − H"""
            hydro = system.hydro.output[0, t] if system.hydro else 0
            offered = sum(sites.available[i, t] for i in range(len(sites.names)))
            return offered + net_load[0, t] + hydro == residual[t]

        @self.each_step
        def deficit(_: int, t: int) -> Any:
            """Λ ≤ Λmax·V"""
            return net_load[0, t] <= high[t] * importing[0, t]

        @self.each_step
        def surplus(_: int, t: int) -> Any:
            """Λ ≥ Λmin·(1 − V)"""
            return net_load[0, t] + low[t] * importing[0, t] >= low[t]

        self.sign_rows = deficit, surplus
        if imports and given.follows_net_load(case, "import"):

            @self.each_step
            def only_import(_: int, t: int) -> Any:
                """M ≤ min(import_limit, demand)·V"""
                return imports.power[0, t] <= imports.power.high[0, t] * importing[0, t]

        if exports and given.follows_net_load(case, "export"):

            @self.each_step
            def only_export(_: int, t: int) -> Any:
                """X ≤ export_limit·(1 − V)"""
                return exports.power[0, t] <= exports.power.high[0, t] * (1 - importing[0, t])


def add_clean_share(system: Deployment) -> Rule:
    allowed, stores = 1 - system.case.parameters["clean_share"], system.stores

    @partial(Component(system, "policy", ["clean_share"]).policy, base=system.balance.demand.sum(axis=0))
    def clean_share(_: int) -> Any:
        """Σ (Gb + M) ≤ (1 − τ)·Σ (demand − unserved + c − d)"""
        if not (system.balancing.names or system.imports):
            return SKIP
        not_clean = sum(system.sum_of(source) for source in system.not_clean)
        not_needed = system.sum_of(stores.net) + (
            system.sum_of(system.lost_load.power) if system.lost_load else 0
        )
        return not_clean + allowed * not_needed <= allowed * float(system.balance.demand.sum())

    return clean_share
