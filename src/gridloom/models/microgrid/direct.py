"""`method: direct`: the nonlinear program in one piece, for a global solver."""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from gridloom.inputs.dataset.case import Case
from gridloom.models.extra.addition import Addition, joined
from gridloom.models.microgrid.formulation import Block, build
from gridloom.models.microgrid.schedule import Power, complete
from gridloom.models.microgrid.site import TANK, Site
from gridloom.solving.entry import solve_external, solve_formulation
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution

TANGENTS = 9
# How far a solver's feasibility tolerance can leave its cost from that of the exact equations.
ROUNDING = 1e-7


def solve_directly(case: Case, site: Site, run: Run, addition: Addition | None = None) -> Solution:
    started = time.monotonic()
    system = build(case, site)
    model = system.model
    # What a user adds to the cost is kept in a variable, as the rest is computed anew below.
    model.added_cost, own = pyo.Var(), model.cost.expr
    model.cost.expr = 0
    model.adding = pyo.Constraint(expr=model.added_cost == joined(system, addition).model.cost.expr)
    model.cost.expr = own + model.added_cost
    add_fuel_tangents(model, site)
    run.build_s += time.monotonic() - started
    claimed = _solve(model, site, run)
    if claimed.objective is None:
        return claimed

    # The solver meets the equations only within its tolerances, so fuel and heat are computed anew.
    values = claimed.values
    sizes = (
        values["batteries.size"],
        values["batteries.power"],
        values.get("water.volume", site.smallest[:, TANK]),
    )
    design = np.column_stack([values["equipment.bought"], *sizes])
    power = Power(
        values["equipment.running"],
        values["equipment.output"],
        values["batteries.charge"],
        values["batteries.discharge"] / site.efficiency,
        values["batteries.level"] - site.parameters["battery_min_soc"] * values["batteries.size"][:, None],
        values["utility.buy"],
        values["utility.sell"],
    )
    aim = values["water.temperature"] - site.water.return_temp if site.recovering else None
    schedule = complete(site, design, power, aim)
    cost, bound = schedule.cost(site), -math.inf if claimed.bound is None else claimed.bound
    added = float(values[model.added_cost.name])
    exact = bound == claimed.objective and math.isclose(
        cost + added, bound, rel_tol=ROUNDING, abs_tol=ROUNDING
    )
    solution = schedule.solution(site, cost if exact else bound - added, run)
    if not addition:
        return solution
    bound = -math.inf if solution.bound is None else solution.bound + added
    return replace(
        solution,
        status="optimal" if run.closed(cost + added, bound) else "feasible",
        objective=cost + added,
        bound=bound if math.isfinite(bound) else None,
        values=solution.values | {key: values[key] for key in addition.variables()},
    )


def _solve(model: Block, site: Site, run: Run) -> Solution:
    """Unless another solver is named: by HiGHS if the program is linear, and no option is one of SCIP's."""
    unlimited = any(size == math.inf for unit in site.technologies for size, _ in unit.segments)
    linear = not (site.recovering or len(model.equipment.cells) or unlimited)
    if run.name == "highs" and linear and not any("/" in option for option in run.options):
        return solve_formulation(lambda: model, replace(run, method="direct"))
    return solve_external(model, replace(run, name="scip") if run.name == "highs" else run)


def add_fuel_tangents(model: Block, site: Site) -> None:
    """Rows that the equations imply, but that a solver does not find.

    Efficiency is positive from min_load to 1, so fuel has one curvature there, and lies between its
    tangents and its chord. Where it is linear, both are the curve, and either side will do.
    """
    units, block = site.technologies, model.equipment
    index, sign = (model.locations, block.cells, model.steps), [unit.curvature or 1 for unit in units]

    def line(at: int, j: int, t: int, load: float, slope: float) -> Any:
        running, size = block.running[at, j, t], units[j].unit_kw
        return units[j].unit_fuel(load) * running + slope * (block.output[at, j, t] / size - load * running)

    @block.Constraint(*index, range(TANGENTS))
    def tangent(block: Block, at: int, j: int, t: int, point: int) -> Any:
        unit = units[j]
        load = unit.min_load + (1 - unit.min_load) * point / (TANGENTS - 1)
        slope = unit.unit_kw * unit.efficiency_at_zero / unit.efficiency(load) ** 2
        return sign[j] * (block.fuel[at, j, t] - line(at, j, t, load, slope)) >= 0

    @block.Constraint(*index)
    def chord(block: Block, at: int, j: int, t: int) -> Any:
        unit = units[j]
        slope = unit.unit_kw * unit.efficiency_at_zero / (unit.efficiency(unit.min_load) * unit.efficiency(1))
        return sign[j] * (block.fuel[at, j, t] - line(at, j, t, 1, slope)) <= 0
