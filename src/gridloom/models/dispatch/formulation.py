"""The program of `dispatch`. docs/models/dispatch.md has the same equations."""

import math
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from gridloom.inputs.dataset.case import Case
from gridloom.models.components.frame import Block, add_balance, add_objective, new_block, new_model
from gridloom.models.components.stores import Losses, add_storage_balance
from gridloom.models.dispatch.fleet import (
    Generator,
    generators_of,
    renewable_carrier_costs,
    renewable_output_mw,
)


def build(case: Case) -> Block:
    model = new_model(case.time)
    add_generators(model, case)
    add_renewables(model, case)
    add_storage(model, case)
    add_water(model, case)
    add_shortage_and_excess(model, case)
    add_balance(model, case.series["demand_mw"].tolist())
    add_objective(model)
    return model


def add_generators(model: Block, case: Case) -> None:
    """Output p = least·y + above_least, and fuel h = a·y + b·p.

    Counting output from the minimum load needs one limit per step in place of two, and solves much faster.
    """
    units = generators_of(case)
    block = new_block(model, "generators", len(units))
    ranges = [(0, unit.most_mw - unit.least_mw) for unit in units]
    block.above_least = pyo.Var(block.units, model.steps, bounds=lambda _, u, t: ranges[u])
    on = add_commitment(block, units)

    def output(u: int, t: int) -> Any:
        return units[u].least_mw * on[u][t] + block.above_least[u, t]

    model.supply.append(lambda t: sum(output(u, t) for u in range(len(units))))
    for u, unit in enumerate(units):
        fuel = unit.fuel_cost_per_mwh + case.parameters["co2_price_per_t"] * unit.co2_t_per_mwh_fuel
        per_mwh = fuel * unit.marginal_fuel + unit.variable_om_per_mwh
        per_hour_on = fuel * unit.no_load_fuel_mw + per_mwh * unit.least_mw
        above_least = sum(block.above_least[u, t] for t in model.steps)
        model.costs.append(case.time.weighted_hours * (per_hour_on * sum(on[u]) + per_mwh * above_least))


def add_commitment(block: Block, units: Sequence[Generator]) -> list[list[Any]]:
    """Return y by unit and step: a binary for the units that switch, and 1 for the others."""
    steps = block.model().steps
    block.switching = pyo.Set(initialize=[u for u, unit in enumerate(units) if unit.switches])
    block.on = pyo.Var(block.switching, steps, within=pyo.Binary)

    @block.Constraint(block.switching, steps)
    def only_while_on(block: Block, u: int, t: int) -> Any:
        """p − least·y ≤ (most − least)·y"""
        return block.above_least[u, t] + (units[u].least_mw - units[u].most_mw) * block.on[u, t] <= 0

    return [
        [block.on[u, t] for t in steps] if unit.switches else [1] * len(steps) for u, unit in enumerate(units)
    ]


def add_renewables(model: Block, case: Case) -> None:
    """p = capacity·profile. What is not needed goes to excess."""
    output = renewable_output_mw(case)
    total = output.sum(axis=0).tolist()
    per_mwh = case.tables["renewables"]["variable_om_per_mwh"].to_numpy(float) + renewable_carrier_costs(case)
    model.supply.append(lambda t: total[t])
    model.costs.append(case.time.weighted_hours * float(per_mwh @ output.sum(axis=1)))


def add_storage(model: Block, case: Case) -> None:
    units = case.rows("storage")
    block = new_block(model, "storage", len(units))
    losses = [Losses(s.charge_efficiency, s.discharge_efficiency, s.self_discharge_per_hour) for s in units]
    add_storage_balance(block, losses, case.time.step_hours)
    for s, unit in enumerate(units):
        for t in model.steps:
            block.charge[s, t].setub(unit.charge_mw)
            block.discharge[s, t].setub(unit.discharge_mw)
            block.level[s, t].setub(unit.energy_mwh)
        if not math.isnan(unit.initial_level):
            # The balance is cyclic, so the level after the last step is also the one before the first.
            block.level[s, model.steps.last()].bounds = (unit.initial_level * unit.energy_mwh,) * 2
        discharged = sum(block.discharge[s, t] for t in model.steps)
        model.costs.append(case.time.weighted_hours * unit.variable_om_per_mwh * discharged)
    model.supply.append(lambda t: sum(block.discharge[s, t] - block.charge[s, t] for s in block.units))


def add_water(model: Block, case: Case) -> None:
    plants = case.rows("water")
    demand = case.profiles("water", "demand").tolist()
    penalty = case.parameters["water_shortage_cost_per_m3"]
    hours, count = case.time.step_hours, len(case.time)
    block = new_block(model, "water", len(plants))
    index = (block.units, model.steps)
    block.production = pyo.Var(*index, bounds=lambda _, k, t: (0, plants[k].capacity_m3_per_hour))
    block.level = pyo.Var(*index, bounds=lambda _, k, t: (0, plants[k].reservoir_m3))
    # Only demand can go unserved: a shortage must not fill the reservoir.
    block.unserved = pyo.Var(*index, bounds=lambda _, k, t: (0, 0 if penalty is None else demand[k][t]))

    @block.Constraint(*index)
    def reservoir(block: Block, k: int, t: int) -> Any:
        """q + unserved − (V[t] − V[t−1])/Δ = demand, cyclic."""
        stored = (block.level[k, t] - block.level[k, (t - 1) % count]) / hours
        return block.production[k, t] + block.unserved[k, t] - stored == demand[k][t]

    model.supply.append(
        lambda t: sum(-plant.energy_mwh_per_m3 * block.production[k, t] for k, plant in enumerate(plants))
    )
    if penalty is not None:
        model.costs.append(case.time.weighted_hours * penalty * sum(block.unserved.values()))


def add_shortage_and_excess(model: Block, case: Case) -> None:
    model.shortage = pyo.Var(model.steps, within=pyo.NonNegativeReals)
    model.excess = pyo.Var(model.steps, within=pyo.NonNegativeReals)
    model.supply.append(lambda t: model.shortage[t] - model.excess[t])
    penalty = case.parameters["shortage_cost_per_mwh"]
    model.costs.append(case.time.weighted_hours * penalty * sum(model.shortage.values()))
