"""The linear program of `expansion`. docs/models/expansion.md has the same equations."""

import math
from typing import Any

import pyomo.environ as pyo

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.finance import annuity
from gridloom.models.components.frame import Block, add_balance, add_objective, new_block, new_model
from gridloom.models.components.stores import Losses, add_storage_balance
from gridloom.solving.compile.marks import mark_design, mark_policy


def build(case: Case) -> Block:
    model = new_model(case.time)
    add_generators(model, case)
    add_batteries(model, case)
    add_lost_load(model, case)
    add_emission_cap(model, case)
    add_balance(model, case.series["demand_mw"].tolist())
    add_objective(model)
    return model


def add_generators(model: Block, case: Case) -> None:
    units = case.rows("generators")
    profile = case.profiles("generators", "profile").tolist()
    block = new_block(model, "generators", len(units))
    block.capacity = pyo.Var(block.units, bounds=lambda _, g: (units[g].min_mw, units[g].max_mw))
    block.output = pyo.Var(block.units, model.steps, within=pyo.NonNegativeReals)
    mark_design(block.capacity)

    @block.Constraint(block.units, model.steps)
    def availability(block: Block, g: int, t: int) -> Any:
        """Output stays within what capacity and weather allow."""
        return block.output[g, t] <= profile[g][t] * block.capacity[g]

    model.supply.append(lambda t: sum(block.output[g, t] for g in block.units))
    for g, unit in enumerate(units):
        fixed = (
            unit.capex_per_mw * annuity(unit.discount_rate, unit.lifetime_years) + unit.fixed_om_per_mw_year
        )
        fuel = unit.fuel_cost_per_mwh + case.parameters["co2_price_per_t"] * unit.co2_t_per_mwh_fuel
        running = fuel / unit.efficiency + unit.variable_om_per_mwh
        model.costs.append(fixed * block.capacity[g])
        model.costs.append(case.time.weighted_hours * running * sum(block.output[g, t] for t in model.steps))


def add_batteries(model: Block, case: Case) -> None:
    units = case.rows("storage")
    block = new_block(model, "storage", len(units))
    block.energy = pyo.Var(block.units, bounds=lambda _, s: (units[s].min_mwh, units[s].max_mwh))
    mark_design(block.energy)
    losses = [
        Losses.of_round_trip(unit.round_trip_efficiency, unit.self_discharge_per_hour) for unit in units
    ]
    add_storage_balance(block, losses, case.time.step_hours)
    power = [block.energy[s] / unit.duration_hours for s, unit in enumerate(units)]

    @block.Constraint(block.units, model.steps)
    def level_limit(block: Block, s: int, t: int) -> Any:
        """S ≤ E"""
        return block.level[s, t] <= block.energy[s]

    @block.Constraint(block.units, model.steps)
    def charge_limit(block: Block, s: int, t: int) -> Any:
        """c ≤ E / duration"""
        return block.charge[s, t] <= power[s]

    @block.Constraint(block.units, model.steps)
    def discharge_limit(block: Block, s: int, t: int) -> Any:
        """d ≤ E / duration"""
        return block.discharge[s, t] <= power[s]

    model.supply.append(lambda t: sum(block.discharge[s, t] - block.charge[s, t] for s in block.units))
    for s, unit in enumerate(units):
        model.costs.append(
            unit.capex_per_mwh * annuity(unit.discount_rate, unit.lifetime_years) * block.energy[s]
        )


def add_lost_load(model: Block, case: Case) -> None:
    cost = case.parameters["lost_load_cost_per_mwh"]
    if cost is None:
        return
    demand = case.series["demand_mw"].tolist()
    # Only demand can go unserved: lost load must not charge a battery.
    model.unserved = pyo.Var(model.steps, bounds=lambda _, t: (0, demand[t]))
    model.supply.append(lambda t: model.unserved[t])
    model.costs.append(case.time.weighted_hours * cost * sum(model.unserved.values()))


def add_emission_cap(model: Block, case: Case) -> None:
    cap = case.parameters["co2_cap_t"]
    if math.isinf(cap):
        return
    tonnes = [
        case.time.weighted_hours * unit.co2_t_per_mwh_fuel / unit.efficiency
        for unit in case.rows("generators")
    ]
    model.emissions = pyo.Var()

    @model.Constraint()
    def emission_sum(model: Block) -> Any:
        """w·Δ·Σ co2·G / efficiency"""
        output = model.generators.output
        emitted = sum(rate * output[g, t] for g, rate in enumerate(tonnes) if rate for t in model.steps)
        return emitted - model.emissions == 0

    model.emission_cap = pyo.Constraint(expr=model.emissions <= cap)
    mark_policy(model.emission_cap)
