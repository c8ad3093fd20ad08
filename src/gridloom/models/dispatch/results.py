"""A solution of `dispatch` as tables and headline figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.results import Tabulation, asset_step_table, ratio, ratios, step_table
from gridloom.models.common.wording import when_and_how_much
from gridloom.models.components.frame import by_step, solved
from gridloom.models.components.tables import (
    asset_tables,
    balance_table,
    demand_metrics,
    emissions_t,
    hourly_tables,
    storage_overlap,
)
from gridloom.models.dispatch.fleet import Fleet
from gridloom.models.dispatch.formulation import Dispatch
from gridloom.models.dispatch.unit_columns import states_commitment
from gridloom.solving.solution import Solution

# Below this share of its usual size, a flow is the solver's rounding.
NOISE = 1e-9


def tabulate(case: Case, solution: Solution) -> Tabulation:
    system, time = Dispatch(case).given(solution), case.time
    fleet, demand, price = system.generators, system.balance.demand, system.balance.price(solution)
    unserved, excess = solved(system.shortage.power), solved(system.excess.power)
    if not case.extended:
        wasted = np.inf if case.parameters["excess_cost_per_mwh"] == 0 else 0.0
        excess += system.lines.unwind(np.full(demand.shape, wasted))
    water_power, unserved_water = solved(system.water.power), solved(system.water.unserved)
    reserve = _reserve(system, solution)
    hourly = {"on": _on(fleet), "fuel_mw": solved(fleet.fuel)}
    if states_commitment(case):
        hourly["start_cost"] = solved(fleet.start_cost)
    if reserve:
        hourly["reserve_mw"] = solved(fleet.reserve)

    tables = asset_tables(system, lambda part: price[part.zone])
    assets = tables["assets"]
    _describe_units(assets, system, hourly, reserve.get("price_per_mwh", np.zeros(1)))
    tables["balance"] = balance_table(
        system,
        system.lines,
        demand_mw=demand,
        water_mw=system.water.by_zone(water_power),
        unserved_mw=unserved,
        excess_mw=excess,
        price_per_mwh=price,
    )
    line_tables, line_metrics, line_warnings = system.lines.report(assets)
    tables |= hourly_tables(system) | line_tables
    tables["commitment"] = asset_step_table(time, fleet.names, "asset", **hourly)
    overlap, warnings = storage_overlap(system.stores)
    metrics = {
        **demand_metrics(system, demand, price, solution.objective or 0.0),
        "fuel_mwh": assets["fuel_mwh"].sum(),
        "emissions_t": assets["emissions_t"].sum(),
        "renewable_mwh": time.total(solved(system.renewables.output)).sum(),
        "unserved_mwh": time.total(unserved).sum(),
        "excess_mwh": time.total(excess).sum(),
        "starts": assets["starts"].sum(),
        "storage_overlap_mwh": overlap,
        "water_mwh": time.total(water_power).sum(),
        "unserved_water_m3": time.total(unserved_water).sum(),
        "curtailment_mwh": time.total(solved(system.renewables.curtailed)).sum(),
        "start_cost": assets["start_cost"].sum(),
        "uncovered_loss": assets["uncovered_loss"].iloc[: len(fleet.names)].sum(skipna=False),
        **line_metrics,
    }
    if reserve:
        tables["reserve"] = step_table(time, **reserve)
        required = reserve["required_mw"]
        metrics["unserved_reserve_mwh"] = time.total(reserve["unserved_mw"])
        metrics["mean_reserve_price_per_mwh"] = ratio(reserve["price_per_mwh"] @ required, required.sum())
    shortages = _shortages(system, unserved, unserved_water)
    return Tabulation(tables, metrics, [*shortages, *warnings, *line_warnings])


def _reserve(system: Dispatch, solution: Solution) -> dict[str, np.ndarray]:
    """The columns of the table `reserve`, if there is a requirement. No more than that counts as held."""
    reserve, held = system.reserve, solved(system.generators.held)
    if not reserve.names:
        return {}
    required = reserve.required[0]
    held *= np.fmin(ratios(required, held.sum(axis=0)), 1)
    return {
        "required_mw": required,
        "held_mw": held.sum(axis=0),
        "unserved_mw": solved(reserve.unserved)[0],
        "price_per_mwh": solution.dual(reserve.rows.name, reserve.shape)[0] / system.time.weighted_hours,
    }


def _on(fleet: Fleet) -> np.ndarray:
    """A unit that can idle for free counts as on while it produces, or holds reserve."""
    busy = solved(fleet.output) + solved(fleet.reserve) > NOISE * by_step(fleet["max_load"] * fleet.capacity)
    decided = by_step([unit.switches or unit.must_run for unit in fleet.units])
    return np.where(decided, solved(fleet.on).round(), busy).astype(int)


def _describe_units(
    assets: pd.DataFrame, system: Dispatch, hourly: dict[str, np.ndarray], reserve_price: np.ndarray
) -> None:
    """Adds the columns of generators to `assets`, in which they come first."""
    fleet, time, on = system.generators, system.time, hourly["on"]

    def filled(values: np.ndarray, others: float) -> np.ndarray:
        return np.r_[values, np.full(len(assets) - len(values), others)]

    before = on[:, time.previous]
    # Without any rule on starts, they are counted as if the horizon repeated.
    if states_commitment(system.case):
        first, history = list(time.year_starts), by_step(fleet["initial_on"])
        before[:, first] = np.where(np.isnan(history), on[:, first], history)
    carriers = [*fleet.table["carrier"], *system.renewables.table["carrier"]]
    assets.insert(2, "carrier", carriers + [""] * (len(assets) - len(carriers)))
    assets.insert(5, "fuel_mwh", filled(time.total(hourly["fuel_mw"]), 0))
    assets.insert(6, "emissions_t", emissions_t(system))
    assets.insert(7, "running_hours", filled(time.total(on), np.nan))
    assets.insert(8, "starts", filled((on > before).sum(axis=1) * time.weight, np.nan))
    none = np.zeros((len(on), 1))
    assets["start_cost"] = filled(hourly.get("start_cost", none).sum(axis=1) * time.weight, np.nan)
    assets["reserve_revenue"] = filled(time.total(hourly.get("reserve_mw", none) * reserve_price), np.nan)
    loss = assets["cost"] - assets["revenue"] - assets["reserve_revenue"]
    assets["uncovered_loss"] = loss.mask(loss <= NOISE * assets["cost"].abs(), 0.0)


def _shortages(system: Dispatch, unserved: np.ndarray, unserved_water: np.ndarray) -> Iterator[str]:
    """A shortage has a price and so is optimal, but a reader of the cost must know of it."""
    case, reserve = system.case, system.reserve
    for what, missing, wanted, unit in (
        ("Demand", unserved.sum(axis=0), system.balance.demand, "MW"),
        ("Reserve", solved(reserve.unserved).sum(axis=0), reserve.required, "MW"),
        ("Water demand", unserved_water.sum(axis=0), case.profiles("water", "demand"), "m³/h"),
    ):
        missing = np.where(missing > 1e-7 * (wanted.max(initial=0) or 1), missing, 0)
        if missing.any():
            yield f"{what} is not met {when_and_how_much(case.time, missing, unit)}."
