"""The exact nonlinear program of `microgrid`. docs/models/microgrid.md has the same equations."""

import math
from typing import Any

import numpy as np
import pyomo.core as pyo

from gridloom.inputs.dataset.case import Case
from gridloom.models.components.frame import Component, System
from gridloom.models.components.stores import Stores
from gridloom.models.microgrid.billing import add_bill
from gridloom.models.microgrid.site import BATTERY, POWER, TANK, Site, site_of
from gridloom.solving.compile.arrays import new_block

Block = Any  # Pyomo creates attributes at run time


def build(case: Case, site: Site | None = None) -> System:
    """Here the terms of `supply` are functions of the location and the step, in kW."""
    site, system = site or site_of(case), System(case)
    model = system.model
    model.costs, model.supply = [], []
    model.locations = pyo.Set(initialize=range(len(site.electric)))
    add_equipment(model, site)
    add_segments(model, site)
    add_fuel(model, site)
    add_startups(model, site)
    add_batteries(system, site)
    if site.recovering:
        add_heat_recovery(model, site)
        add_hot_water(model, site)
        add_tanks(model, site)
    else:  # the boilers heat all the water
        model.costs.append(site.hours * float((site.heat @ site.heat_price).sum()))
    add_utility(model, site)
    add_bill(model, site)
    add_balance(model, site)
    model.cost.expr = sum(model.costs)
    model.expand()
    name_sizes(system, site)
    return system


def name_sizes(system: System, site: Site) -> None:
    """The rows of `capacities`, which a user's own constraints may refer to. Each sums the locations."""
    model, kw = system.model, [unit.unit_kw for unit in site.technologies]
    plants = Component(system, "technologies")
    units = plants.per_unit(lambda j: sum(model.equipment.bought[:, j]))
    plants.sizes = [("units", "", units), ("power", "kW", plants.per_unit(lambda j: kw[j] * units[j]))]
    battery, tank = Component(system, "battery", ["battery"]), Component(system, "tank", ["tank"])
    battery.sizes = [("energy", "kWh", battery.per_unit(lambda _: sum(model.batteries.size.values())))]
    if site.rated.any():
        battery.sizes.append(("power", "kW", battery.per_unit(lambda _: sum(model.batteries.power.values()))))
    volumes = model.water.volume if site.recovering else site.smallest[:, TANK]
    if site.has_tank.any():
        tanks = np.flatnonzero(site.has_tank).tolist()
        tank.sizes = [("volume", "gal", tank.per_unit(lambda _: sum(volumes[at] for at in tanks)))]


def add_equipment(model: Block, site: Site) -> None:
    units, profile, existing = site.technologies, site.profile.tolist(), site.existing.tolist()
    block = new_block(model, "equipment", len(units))
    index = model.locations, block.units, model.steps
    block.bought = pyo.Var(
        model.locations,
        block.units,
        within=pyo.NonNegativeIntegers,
        bounds=None if site.given is None else lambda _, at, j: (float(site.least_design()[at, j]),) * 2,
    )
    block.running = pyo.Var(*index, within=pyo.NonNegativeIntegers)
    block.output = pyo.Var(*index, within=pyo.NonNegativeReals)

    @block.Constraint(*index)
    def availability(block: Block, at: int, j: int, t: int) -> Any:
        """p ≤ k·n, or for a renewable p ≤ profile·(k·N + existing kw)"""
        if units[j].burns:
            return block.output[at, j, t] <= units[j].unit_kw * block.running[at, j, t]
        size = units[j].unit_kw * block.bought[at, j] + existing[at][j]
        return block.output[at, j, t] <= profile[j][t] * size

    @block.Constraint(*index)
    def min_load(block: Block, at: int, j: int, t: int) -> Any:
        """μ·k·n ≤ p"""
        return units[j].min_load * units[j].unit_kw * block.running[at, j, t] <= block.output[at, j, t]

    @block.Constraint(*index)
    def owned(block: Block, at: int, j: int, t: int) -> Any:
        """n ≤ N. Renewables have no running units."""
        return block.running[at, j, t] <= (block.bought[at, j] if units[j].burns else 0)

    model.supply.append(lambda at, t: sum(block.output[at, j, t] for j in block.units))
    model.costs += [units[j].annual_cost * bought for (_, j), bought in block.bought.items()]
    model.costs += [site.hours * units[j].om_per_kwh * p for (_, j, _), p in block.output.items()]


def add_segments(model: Block, site: Site) -> None:
    units = site.technologies
    rows = [(j, size, cost) for j, unit in enumerate(units) for size, cost in unit.segments]
    offered = {j: [s for s, row in enumerate(rows) if row[0] == j] for j, _, _ in rows}
    block = new_block(model, "segments", len(rows))
    block.chosen = pyo.Var(block.units, within=pyo.Binary)

    @block.Constraint(list(offered))
    def size(block: Block, j: int) -> Any:
        """k·Σ N ≤ Σ max_kw·z, unless a segment without a limit is chosen."""
        bought = sum(model.equipment.bought[at, j] for at in model.locations)
        limited = 1 - sum(block.chosen[s] for s in offered[j] if rows[s][1] == math.inf)
        room = sum(
            units[j].units_in(rows[s][1]) * block.chosen[s] for s in offered[j] if rows[s][1] < math.inf
        )
        return limited * bought <= room

    @block.Constraint(list(offered))
    def only_one(block: Block, j: int) -> Any:
        """Σ z ≤ 1"""
        return sum(block.chosen[s] for s in offered[j]) <= 1

    model.costs += [cost * block.chosen[s] for s, (_, _, cost) in enumerate(rows)]


def add_fuel(model: Block, site: Site) -> None:
    units, gas, block = site.technologies, site.gas.tolist(), model.equipment
    block.cells = pyo.Set(initialize=[j for j, unit in enumerate(units) if unit.kind == "fuel_cell"])
    block.fuel = pyo.Var(model.locations, block.units, model.steps, within=pyo.NonNegativeReals)
    block.efficiency = pyo.Var(
        model.locations,
        block.cells,
        model.steps,
        bounds=lambda _, at, j, t: tuple(sorted(map(units[j].efficiency, (units[j].min_load, 1)))),
    )

    @block.Constraint(model.locations, block.cells, model.steps)
    def part_load(block: Block, at: int, j: int, t: int) -> Any:
        """efficiency = (ηhi − μ·ηlo)/(1 − μ) − (ηhi − ηlo)/(k·(1 − μ))·p/n, multiplied by n."""
        unit, running = units[j], block.running[at, j, t]
        drop = unit.efficiency_drop / unit.unit_kw * block.output[at, j, t]
        return block.efficiency[at, j, t] * running == unit.efficiency_at_zero * running - drop

    @block.Constraint(model.locations, block.units, model.steps)
    def burning(block: Block, at: int, j: int, t: int) -> Any:
        """f = p/efficiency for a fuel cell, and otherwise f = fuel_intercept·k·n + fuel_slope·p."""
        unit, fuel, output = units[j], block.fuel[at, j, t], block.output[at, j, t]
        if unit.kind == "fuel_cell":
            return fuel * block.efficiency[at, j, t] == output
        return fuel == unit.fuel_intercept * unit.unit_kw * block.running[at, j, t] + unit.fuel_slope * output

    model.costs += [site.hours * gas[t] * fuel for (_, _, t), fuel in block.fuel.items()]


def add_startups(model: Block, site: Site) -> None:
    units, gas, block = site.technologies, site.gas.tolist(), model.equipment
    block.started = pyo.Var(model.locations, block.cells, model.steps, within=pyo.NonNegativeReals)

    @block.Constraint(model.locations, block.cells, model.steps)
    def startup(block: Block, at: int, j: int, t: int) -> Any:
        """s[t] ≥ n[t] − n[t−σ], from step σ+1 on."""
        before = t - units[j].startup_steps
        if before < 0:
            return pyo.Constraint.Skip
        return block.started[at, j, t] >= block.running[at, j, t] - block.running[at, j, before]

    model.costs += [
        site.weight * gas[t] * units[j].startup_fuel_kwh * started
        for (_, j, t), started in block.started.items()
    ]


def add_batteries(system: System, site: Site) -> None:
    """`discharge` is what reaches the building, η·d."""
    stores = Stores(system, "batteries", system.case.tables["locations"]["name"])
    stores.hourly = {}  # results are by location
    stores.keep(site.efficiency, site.efficiency)
    values, model, block = site.parameters, system.model, stores.block
    block.size = pyo.Var(block.units, bounds=_limits(site, BATTERY))
    block.power = pyo.Var(block.units, bounds=_limits(site, POWER))
    rated = np.flatnonzero(site.rated).tolist()

    @block.Constraint(block.units, model.steps)
    def lowest_level(block: Block, at: int, t: int) -> Any:
        """min_soc·Bb ≤ S"""
        return values["battery_min_soc"] * block.size[at] <= block.level[at, t]

    @block.Constraint(block.units, model.steps)
    def highest_level(block: Block, at: int, t: int) -> Any:
        """S ≤ max_soc·Bb"""
        return block.level[at, t] <= values["battery_max_soc"] * block.size[at]

    @block.Constraint(rated, model.steps)
    def charge_limit(block: Block, at: int, t: int) -> Any:
        """c ≤ Bp"""
        return block.charge[at, t] <= block.power[at]

    @block.Constraint(rated, model.steps)
    def discharge_limit(block: Block, at: int, t: int) -> Any:
        """η·d ≤ Bp"""
        return block.discharge[at, t] <= block.power[at]

    @block.Constraint(block.units, np.flatnonzero(site.paid_to_buy).tolist())
    def no_paid_waste(block: Block, at: int, t: int) -> Any:
        """Δ·(η·c + d) ≤ (max_soc − min_soc)·Bb at a negative price. Only doing both at once can break it."""
        moved = site.efficiency * block.charge[at, t] + block.discharge[at, t] / site.efficiency
        return site.step_hours * moved <= site.usable * block.size[at]

    model.supply.append(lambda at, t: block.discharge[at, t] - block.charge[at, t])
    for size, variable in ((BATTERY, block.size), (POWER, block.power)):
        model.costs += [float(site.size_prices[size]) * variable[at] for at in block.units]


def _limits(site: Site, size: int) -> Any:
    return lambda _, at: (float(site.least_design()[at, size]), float(site.largest[at, size]))


def add_heat_recovery(model: Block, site: Site) -> None:
    units, block = site.technologies, model.equipment
    block.chp = pyo.Set(initialize=site.recovering)
    block.exhaust = pyo.Var(model.locations, block.chp, model.steps, within=pyo.NonNegativeReals)

    @block.Constraint(model.locations, block.chp, model.steps)
    def exhaust_limit(block: Block, at: int, j: int, t: int) -> Any:
        """m ≤ γ·f. The rest is vented, as is all of it where there is no heat load."""
        per_kwh = units[j].exhaust_kg_per_kwh if site.heated[at] else 0
        return block.exhaust[at, j, t] <= per_kwh * block.fuel[at, j, t]

    @block.Constraint(np.flatnonzero(site.heated).tolist())
    def chp_limit(block: Block, at: int) -> Any:
        """Σ N ≤ ⌈peak electric_load / smallest k⌉, over the technologies with heat recovery."""
        return sum(block.bought[at, j] for j in block.chp) <= float(site.chp_limit[at])


def add_hot_water(model: Block, site: Site) -> None:
    """The mixing valve and the boiler. `lacking` is max(0, Td − T), and `spare` is max(0, T − Td).

    The limits on both, and on the draw, follow from Tr ≤ T ≤ Tmax and Tc ≤ Tr < Td.
    """
    values, block = site.parameters, new_block(model, "water", len(model.locations))
    back, needed = values["return_temp_c"], values["delivery_temp_c"]
    span, hw = needed - values["cold_water_temp_c"], values["water_kwh_per_gal_c"]
    unmixed = (site.heat / (hw * (needed - back))).tolist()
    index = block.units, model.steps
    block.temperature = pyo.Var(*index, bounds=(back, values["max_temp_c"]))
    block.draw = pyo.Var(*index, bounds=lambda _, at, t: (0, unmixed[at][t]))
    block.lacking = pyo.Var(*index, within=pyo.NonNegativeReals)
    block.spare = pyo.Var(*index, within=pyo.NonNegativeReals)
    block.hot = pyo.Var(*index, within=pyo.Binary)

    @block.Constraint(*index)
    def against_delivery(block: Block, at: int, t: int) -> Any:
        return block.temperature[at, t] == needed - block.lacking[at, t] + block.spare[at, t]

    @block.Constraint(*index)
    def lacking_unless_hot(block: Block, at: int, t: int) -> Any:
        return block.lacking[at, t] <= (needed - back) * (1 - block.hot[at, t])

    @block.Constraint(*index)
    def spare_if_hot(block: Block, at: int, t: int) -> Any:
        return block.spare[at, t] <= max(values["max_temp_c"] - needed, 0) * block.hot[at, t]

    @block.Constraint(*index)
    def mixing_valve(block: Block, at: int, t: int) -> Any:
        """q = heat_load/(hw·(Td − Tr)) · (Td − Tc)/(max(T, Td) − Tc)"""
        return block.draw[at, t] * (span + block.spare[at, t]) == unmixed[at][t] * span

    # boiler_fuel = hw·q·max(0, Td − T)/boiler_efficiency, and nothing is mixed while the boiler runs.
    price = (site.hours * site.heat_price).tolist()
    model.costs += [price[t] * hw * unmixed[at][t] * lacking for (at, t), lacking in block.lacking.items()]


def add_tanks(model: Block, site: Site) -> None:
    values, units, block, equipment = site.parameters, site.technologies, model.water, model.equipment
    back, hw = values["return_temp_c"], values["water_kwh_per_gal_c"]
    margin, least = values["tank_loss_margin_c"], site.smallest[:, TANK].tolist()
    index = block.units, model.steps
    block.volume = pyo.Var(block.units, bounds=_limits(site, TANK))
    block.warm = pyo.Var(*index, within=pyo.Binary)
    block.loss = pyo.Var(*index, within=pyo.NonNegativeReals)

    @block.Constraint(*index)
    def cool_unless_warm(block: Block, at: int, t: int) -> Any:
        """warm = [T > Tr + ε]. As T ≤ Tmax, this leaves a warm tank free."""
        return block.temperature[at, t] <= back + margin + (values["max_temp_c"] - back) * block.warm[at, t]

    @block.Constraint(*index)
    def warm_unless_cool(block: Block, at: int, t: int) -> Any:
        return block.temperature[at, t] >= back + margin * block.warm[at, t]

    @block.Constraint(*index)
    def standing_loss(block: Block, at: int, t: int) -> Any:
        """α·[T > Tr + ε]·T"""
        return block.loss[at, t] == site.water.loss_fraction * block.warm[at, t] * block.temperature[at, t]

    @block.Constraint(*index)
    def tank_step(block: Block, at: int, t: int) -> Any:
        """hw·V·(T[t] − T + loss) = Δ·(Σ ηh·he·m·(Tx − T) − hw·q·(T − Tr)), with T, m and q of step t−1.

        The tank starts cold. Without heat recovery nothing can warm it, so it keeps T = Tr.
        """
        if t == 0:
            return block.temperature[at, t] == back
        before = block.temperature[at, t - 1]
        recovered = sum(
            units[j].exchange * equipment.exhaust[at, j, t - 1] * (back + units[j].exhaust_rise - before)
            for j in equipment.chp
        )
        stored = hw * block.volume[at] * (block.temperature[at, t] - before + block.loss[at, t - 1])
        return stored == site.step_hours * (recovered - hw * block.draw[at, t - 1] * (before - back))

    model.costs += [float(site.size_prices[TANK]) * (block.volume[at] - least[at]) for at in block.units]


def add_utility(model: Block, site: Site) -> None:
    block = new_block(model, "utility", len(site.tariff.fixed))
    block.buy = pyo.Var(model.steps, bounds=lambda _, t: (0, None if site.grid[t] else 0))
    block.sell = pyo.Var(model.steps, bounds=lambda _, t: (0, None if site.grid[t] else 0))

    @block.Constraint(block.units)
    def net_metering(block: Block, m: int) -> Any:
        """Σ sell ≤ Σ buy in each month."""
        steps = np.flatnonzero(site.tariff.month == m).tolist()
        return sum(block.sell[t] - block.buy[t] for t in steps) <= 0


def add_balance(model: Block, site: Site) -> None:
    load, utility = site.electric.tolist(), model.utility

    @model.Constraint(np.flatnonzero(site.grid).tolist())
    def balance(model: Block, t: int) -> Any:
        """With the grid up, the locations share their power and one meter."""
        supply = sum(term(at, t) for term in model.supply for at in model.locations)
        return supply + utility.buy[t] - utility.sell[t] == sum(load[at][t] for at in model.locations)

    @model.Constraint(model.locations, np.flatnonzero(~site.grid).tolist())
    def island(model: Block, at: int, t: int) -> Any:
        """In an outage, each location meets its own load."""
        return sum(term(at, t) for term in model.supply) == load[at][t]
