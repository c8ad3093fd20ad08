"""The mixed-integer program of `storage`. docs/models/storage.md has the same equations."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.finance import annuity
from gridloom.models.components.frame import Block, add_balance, add_objective, new_block, new_model
from gridloom.models.components.stores import Losses, add_exclusive, add_storage_balance
from gridloom.models.storage import system
from gridloom.solving.compile.marks import mark_design, mark_policy


def build(case: Case) -> Block:
    model = new_model(case.time)
    model.not_clean = []  # variables whose sum counts against the clean share
    add_sites(model, case)
    add_balancing(model, case)
    add_storage_sizes(model, case)
    add_storage_operation(model, case)
    add_hydro_budget(model, case)
    add_trade(model, case)
    add_net_load_rule(model, case)
    add_clean_share(model, case)
    add_balance(model, system.residual_demand(case).tolist())
    add_objective(model)
    return model


def weighted_sum(weights: Iterable[float], variables: Iterable[Any]) -> Any:
    """Σ weight·variable, without zeros. Several times faster to build than with operators."""
    pairs = zip(weights, variables, strict=True)
    return LinearExpression([MonomialTermExpression(pair) for pair in pairs if pair[0]])


def total(variables: Sequence[Any], weight: float = 1.0) -> Any:
    return weighted_sum([weight] * len(variables), variables)


def add_sites(model: Block, case: Case) -> None:
    sites, names = case.rows("sites"), system.technologies(case)
    block = new_block(model, "sites", len(sites))
    block.technologies = pyo.Set(initialize=range(len(names)))
    block.capacity = pyo.Var(block.units, bounds=lambda _, i: (sites[i].min_mw, sites[i].max_mw))
    block.output = pyo.Var(block.technologies, model.steps, within=pyo.NonNegativeReals)
    mark_design(block.capacity)
    members = [[i for i, site in enumerate(sites) if site.technology == name] for name in names]
    capacities = [[block.capacity[i] for i in group] for group in members]
    profiles = case.profiles("sites", "profile")
    weights = [(-profiles[group]).T.tolist() for group in members]

    @block.Constraint(block.technologies, model.steps)
    def resource(block: Block, k: int, t: int) -> Any:
        """G ≤ Σ profile·P. The rest is curtailed."""
        return weighted_sum([1.0, *weights[k][t]], [block.output[k, t], *capacities[k]]) <= 0

    model.supply.append(lambda t: sum(block.output[k, t] for k in range(len(names))))
    share = annuity(case.parameters["discount_rate"], case.parameters["renewable_lifetime_years"])
    for i, site in enumerate(sites):
        fixed = share * (site.capex_per_mw + site.transmission_capex_per_mw) + site.fixed_om_per_mw_year
        model.costs.append(fixed * block.capacity[i])


def add_balancing(model: Block, case: Case) -> None:
    units = case.rows("balancing")
    block = new_block(model, "balancing", len(units))
    existing = [unit.min_mw == unit.max_mw for unit in units]
    limits = [(0, unit.max_mw if given else None) for unit, given in zip(units, existing, strict=True)]
    block.capacity = pyo.Var(block.units, bounds=lambda _, k: (units[k].min_mw, units[k].max_mw))
    block.output = pyo.Var(block.units, model.steps, bounds=lambda _, k, t: limits[k])
    mark_design(block.capacity)

    @block.Constraint(block.units, model.steps)
    def output_limit(block: Block, k: int, t: int) -> Any:
        """Gb ≤ B. Where the size is given, that is a bound."""
        return pyo.Constraint.Skip if existing[k] else block.output[k, t] <= block.capacity[k]

    outputs = [[block.output[k, t] for t in model.steps] for k in block.units]
    model.supply.append(lambda t: sum(output[t] for output in outputs))
    for k, unit in enumerate(units):
        share = annuity(case.parameters["discount_rate"], unit.lifetime_years)
        running = unit.fuel_cost_per_mwh + unit.variable_om_per_mwh
        model.costs.append((share * unit.capex_per_mw + unit.fixed_om_per_mw_year) * block.capacity[k])
        model.costs.append(total(outputs[k], case.time.weighted_hours * running))
        model.not_clean += outputs[k]


def add_storage_sizes(model: Block, case: Case) -> None:
    units = case.rows("storage")
    block = new_block(model, "storage", len(units))
    block.charge_power = pyo.Var(block.units, bounds=lambda _, j: (0, units[j].max_mw))
    block.power = pyo.Var(block.units, bounds=lambda _, j: (0, units[j].max_mw))
    block.energy = pyo.Var(block.units, within=pyo.NonNegativeReals)
    mark_design(block.charge_power, block.power, block.energy)
    drawn = [block.power[j] / math.sqrt(unit.round_trip_efficiency) for j, unit in enumerate(units)]

    @block.Constraint(block.units)
    def coupling(block: Block, j: int) -> Any:
        """Pc = Pd"""
        return block.charge_power[j] == block.power[j] if units[j].coupled else pyo.Constraint.Skip

    @block.Constraint(block.units)
    def min_duration(block: Block, j: int) -> Any:
        """min_duration·Pd/√η ≤ E"""
        return units[j].min_duration_hours * drawn[j] <= block.energy[j]

    @block.Constraint(block.units)
    def max_duration(block: Block, j: int) -> Any:
        """E ≤ max_duration·Pd/√η"""
        hours = units[j].max_duration_hours
        return block.energy[j] <= hours * drawn[j] if math.isfinite(hours) else pyo.Constraint.Skip

    for j, unit in enumerate(units):
        share = annuity(case.parameters["discount_rate"], unit.lifetime_years)
        power = unit.charge_cost_share * block.charge_power[j] + (1 - unit.charge_cost_share) * block.power[j]
        model.costs.append((share * unit.power_capex_per_mw + unit.fixed_om_per_mw_year) * power)
        model.costs.append(share * unit.energy_capex_per_mwh * block.energy[j])


def add_storage_operation(model: Block, case: Case) -> None:
    units, block, time = case.rows("storage"), model.storage, case.time
    losses = [Losses.of_round_trip(unit.round_trip_efficiency) for unit in units]
    add_storage_balance(block, losses, time.step_hours)
    add_exclusive(block, [unit.max_mw for unit in units], [unit.max_mw for unit in units])
    discharges = [[block.discharge[j, t] for t in model.steps] for j in block.units]

    @block.Constraint(block.units, model.steps)
    def charge_limit(block: Block, j: int, t: int) -> Any:
        """c ≤ Pc"""
        return block.charge[j, t] <= block.charge_power[j]

    @block.Constraint(block.units, model.steps)
    def discharge_limit(block: Block, j: int, t: int) -> Any:
        """d ≤ Pd"""
        return block.discharge[j, t] <= block.power[j]

    @block.Constraint(block.units, model.steps)
    def level_limit(block: Block, j: int, t: int) -> Any:
        """S ≤ E"""
        return block.level[j, t] <= block.energy[j]

    @block.Constraint(block.units)
    def cycle_limit(block: Block, j: int) -> Any:
        """w·Δ·Σ d ≤ (lifetime_cycles / lifetime)·E. Left out if discharging all the time would keep to it."""
        cycles = units[j].lifetime_cycles / units[j].lifetime_years
        nonstop = time.weight * time.hours * losses[j].discharge_efficiency
        if math.isinf(cycles) or cycles * units[j].min_duration_hours >= nonstop:
            return pyo.Constraint.Skip
        return total(discharges[j]) <= cycles / time.weighted_hours * block.energy[j]

    model.supply.append(lambda t: sum(row[t] + -1.0 * block.charge[j, t] for j, row in enumerate(discharges)))
    for unit, row in zip(units, discharges, strict=True):
        model.costs.append(total(row, time.weighted_hours * unit.variable_om_per_mwh))


def add_hydro_budget(model: Block, case: Case) -> None:
    """Without a budget, hydro is part of the output that must be taken."""
    if not system.has_budget(case):
        return
    low, high = (limit.tolist() for limit in system.hydro_limits(case))
    blocks, budgets = system.hydro_blocks(case), system.hydro_budgets(case).tolist()
    block = new_block(model, "hydro", len(budgets))
    block.output = pyo.Var(model.steps, bounds=lambda _, t: (low[t], high[t]))

    @block.Constraint(block.units)
    def budget(block: Block, b: int) -> Any:
        """Σ H = Σ hydro, over a block."""
        return total([block.output[t] for t in np.flatnonzero(blocks == b).tolist()]) == budgets[b]

    model.supply.append(lambda t: block.output[t])


def add_trade(model: Block, case: Case) -> None:
    def add_flow(direction: str, sign: float) -> list[Any]:
        limit = system.trade_limit(case, direction).tolist()
        flow = pyo.Var(model.steps, bounds=lambda _, t: (0, limit[t]))
        model.add_component(f"{direction}s", flow)
        prices = sign * case.time.weighted_hours * case.series[f"{direction}_price"]
        model.supply.append(lambda t: sign * flow[t])
        model.costs.append(weighted_sum(prices.tolist(), flow.values()))
        return list(flow.values())

    if system.trades(case, "import"):
        model.not_clean += add_flow("import", 1.0)
    if system.trades(case, "export"):
        add_flow("export", -1.0)


def add_net_load_rule(model: Block, case: Case) -> None:
    """Import only while net load is not negative, and export only while it is not positive."""
    if not system.follows_net_load(case):
        return
    sizes = (case.tables["sites"][column].to_numpy() for column in ("min_mw", "max_mw"))
    low, high = (limit.tolist() for limit in system.net_load_range(case, *sizes))
    residual, profiles = system.residual_demand(case).tolist(), case.profiles("sites", "profile").T.tolist()
    capacities = list(model.sites.capacity.values())
    block = model.trade = pyo.Block()
    block.net_load = pyo.Var(model.steps)
    # Where the data settle the sign, no choice is left.
    block.importing = pyo.Var(
        model.steps, within=pyo.Binary, bounds=lambda _, t: (int(low[t] > 0), int(high[t] >= 0))
    )

    @block.Constraint(model.steps)
    def definition(block: Block, t: int) -> Any:
        """Λ = demand − Σ profile·P − fixed − H"""
        hydro = model.hydro.output[t] if system.has_budget(case) else 0
        return weighted_sum(profiles[t], capacities) + block.net_load[t] + hydro == residual[t]

    @block.Constraint(model.steps)
    def deficit(block: Block, t: int) -> Any:
        """Λ ≤ Λmax·V"""
        return block.net_load[t] <= high[t] * block.importing[t]

    @block.Constraint(model.steps)
    def surplus(block: Block, t: int) -> Any:
        """Λ ≥ Λmin·(1 − V)"""
        return block.net_load[t] + low[t] * block.importing[t] >= low[t]

    if system.follows_net_load(case, "import"):

        @block.Constraint(model.steps)
        def only_import(block: Block, t: int) -> Any:
            """M ≤ min(import_limit, demand)·V"""
            return model.imports[t] <= model.imports[t].ub * block.importing[t]

    if system.follows_net_load(case, "export"):

        @block.Constraint(model.steps)
        def only_export(block: Block, t: int) -> Any:
            """X ≤ export_limit·(1 − V)"""
            return model.exports[t] + model.exports[t].ub * block.importing[t] <= model.exports[t].ub


def add_clean_share(model: Block, case: Case) -> None:
    allowed = 1 - case.parameters["clean_share"]
    if not model.not_clean:
        return

    @model.Constraint()
    def clean_share(model: Block) -> Any:
        """Σ (Gb + M) ≤ (1 − τ)·Σ (demand + c − d)"""
        charge, discharge = list(model.storage.charge.values()), list(model.storage.discharge.values())
        left = total(model.not_clean) + total(charge, -allowed) + total(discharge, allowed)
        return left <= allowed * float(case.series["demand_mw"].sum())

    mark_policy(model.clean_share)
