"""The linear program of `procurement`. docs/models/procurement.md has the same equations.

Each zone has its own balance, so the terms of `model.supply` are functions of zone and step.
"""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridloom.inputs.dataset.case import Case
from gridloom.models.components.frame import Block, add_objective, new_block, new_model
from gridloom.models.components.stores import Losses, add_storage_balance
from gridloom.models.procurement import contracts
from gridloom.models.procurement.exclusive import add_exclusive_storage
from gridloom.solving.compile.marks import mark_design, mark_policy


def build(case: Case) -> Block:
    model = new_model(case.time)
    model.zones = pyo.Set(initialize=range(len(case.tables["zones"])))
    add_generators(model, case)
    add_batteries(model, case)
    add_cycle_limits(model, case)
    add_hybrid_limits(model, case)
    if case.parameters["exclusive_storage"]:
        add_exclusive_storage(model, case)
    if case.parameters["goal"] == "hourly":
        add_load_shift(model, case)
        add_hourly_goal(model, case)
    else:
        add_annual_goal(model, case)
    add_objective(model)
    return model


def add_generators(model: Block, case: Case) -> None:
    """Output is taken as produced, Gen = profile·B, so capacity is the only variable."""
    units = case.rows("generators")
    profile = case.profiles("generators", "profile").tolist()
    block = new_block(model, "generators", len(units))
    block.capacity = pyo.Var(block.units, bounds=lambda _, g: (units[g].min_mw, units[g].max_mw))
    mark_design(block.capacity)

    in_zone = _groups(contracts.zone_of(case, "generators"), len(model.zones))
    model.supply.append(
        lambda z, t: sum(profile[g][t] * block.capacity[g] for g in in_zone[z] if profile[g][t])
    )
    for g, cost in enumerate(contracts.generator_cost_per_mw(case).tolist()):
        model.costs.append(cost * block.capacity[g])


def add_batteries(model: Block, case: Case) -> None:
    units = case.rows("storage")
    block = new_block(model, "storage", len(units))
    block.capacity = pyo.Var(block.units, bounds=lambda _, s: (units[s].min_mw, units[s].max_mw))
    mark_design(block.capacity)
    losses = [
        Losses.of_round_trip(unit.round_trip_efficiency, unit.self_discharge_per_hour) for unit in units
    ]
    add_storage_balance(block, losses, case.time.step_hours)

    @block.Constraint(block.units, model.steps)
    def charge_limit(block: Block, s: int, t: int) -> Any:
        """c ≤ charge_ratio·B"""
        return block.charge[s, t] <= units[s].charge_ratio * block.capacity[s]

    @block.Constraint(block.units, model.steps)
    def discharge_limit(block: Block, s: int, t: int) -> Any:
        """d ≤ B"""
        return block.discharge[s, t] <= block.capacity[s]

    @block.Constraint(block.units, model.steps)
    def level_limit(block: Block, s: int, t: int) -> Any:
        """S ≤ duration·B"""
        return block.level[s, t] <= units[s].duration_hours * block.capacity[s]

    in_zone = _groups(contracts.zone_of(case, "storage"), len(model.zones))
    model.supply.append(lambda z, t: sum(block.discharge[s, t] - block.charge[s, t] for s in in_zone[z]))

    # Energy and arbitrage together: w·Δ·(ppa_price − node_price)·(d − c)
    net_price = contracts.storage_energy_prices(case)[:, None] - case.profiles("storage", "node_price")
    for s, prices in enumerate((case.time.weighted_hours * net_price).tolist()):
        model.costs.append(units[s].capacity_price_per_mw_year * block.capacity[s])
        model.costs.append(sum(price * block.discharge[s, t] for t, price in enumerate(prices)))
        model.costs.append(sum(-price * block.charge[s, t] for t, price in enumerate(prices)))


def add_cycle_limits(model: Block, case: Case) -> None:
    units = case.rows("storage")

    @model.storage.Constraint(model.storage.units)
    def cycle_limit(block: Block, s: int) -> Any:
        """w·Δ·Σ_t d/√η ≤ max_cycles·duration·B"""
        unit = units[s]
        if math.isinf(unit.max_cycles_per_year):
            return pyo.Constraint.Skip
        drawn = case.time.weighted_hours / math.sqrt(unit.round_trip_efficiency)
        allowed = unit.max_cycles_per_year * unit.duration_hours
        return drawn * sum(block.discharge[s, t] for t in model.steps) <= allowed * block.capacity[s]


def add_hybrid_limits(model: Block, case: Case) -> None:
    """A unit of this block is a generator together with all batteries that are paired with it."""
    profile = case.profiles("generators", "profile").tolist()
    batteries = _groups(contracts.plant_of(case), len(profile))
    plants = [g for g, paired in enumerate(batteries) if paired]
    block = new_block(model, "hybrids", len(plants))
    capacity, storage = model.generators.capacity, model.storage

    @block.Constraint(block.units, model.steps)
    def own_charge(block: Block, h: int, t: int) -> Any:
        """Σ c ≤ Gen"""
        g = plants[h]
        return sum(storage.charge[s, t] for s in batteries[g]) + -profile[g][t] * capacity[g] <= 0

    @block.Constraint(block.units, model.steps)
    def connection(block: Block, h: int, t: int) -> Any:
        """Σ d + Gen ≤ B"""
        g = plants[h]
        return sum(storage.discharge[s, t] for s in batteries[g]) + (profile[g][t] - 1) * capacity[g] <= 0


def add_load_shift(model: Block, case: Case) -> None:
    """|L| ≤ load_shift_fraction·demand"""
    if case.parameters["load_shift_fraction"] == 0:
        return
    limit = (case.parameters["load_shift_fraction"] * case.profiles("zones", "demand")).tolist()
    steps_of = _groups(case.time.days, int(case.time.days.max()) + 1)
    model.days = pyo.Set(initialize=range(len(steps_of)))
    model.shift = pyo.Var(model.zones, model.steps, bounds=lambda _, z, t: (-limit[z][t], limit[z][t]))
    model.supply.append(lambda z, t: -model.shift[z, t])

    @model.Constraint(model.zones, model.days)
    def daily_shift(model: Block, z: int, day: int) -> Any:
        """Σ L = 0 over each calendar day"""
        return sum(model.shift[z, t] for t in steps_of[day]) == 0


def add_hourly_goal(model: Block, case: Case) -> None:
    demand = case.profiles("zones", "demand").tolist()
    model.grid = pyo.Var(model.zones, model.steps, within=pyo.NonNegativeReals)

    @model.Constraint(model.zones, model.steps)
    def balance(model: Block, z: int, t: int) -> Any:
        """Σ Gen + Grid + Σ (d − c) − L ≥ demand"""
        return sum((term(z, t) for term in model.supply), model.grid[z, t]) >= demand[z][t]

    @model.Constraint(model.zones)
    def hourly_goal(model: Block, z: int) -> Any:
        """Σ_t Grid ≤ (1 − target)·Σ_t demand"""
        return sum(model.grid[z, t] for t in model.steps) <= (1 - case.parameters["target"]) * sum(demand[z])

    mark_policy(model.hourly_goal)


def add_annual_goal(model: Block, case: Case) -> None:
    """Grid power is free and unlimited under this goal, so the balance cannot bind and is left out."""
    output = case.profiles("generators", "profile").sum(axis=1).tolist()
    wanted = case.parameters["target"] * float(case.profiles("zones", "demand").sum())

    @model.Constraint()
    def annual_goal(model: Block) -> Any:
        """Σ_z,t Gen ≥ target·Σ_z,t demand"""
        return sum(per_mw * model.generators.capacity[g] for g, per_mw in enumerate(output)) >= wanted

    mark_policy(model.annual_goal)


def _groups(labels: np.ndarray, count: int) -> list[list[int]]:
    """The positions that bear each label."""
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]
