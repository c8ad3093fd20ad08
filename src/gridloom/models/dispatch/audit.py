"""Checks the tables of `dispatch` against its inputs, without the formulation."""

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, column_of, read_asset_steps, read_steps

Tables = dict[str, pd.DataFrame]
Costs = dict[tuple[str, str], float]


def audit(case: Case, tables: Tables) -> Audit:
    demand = case.series["demand_mw"].to_numpy()
    # A system that only pumps water has no demand of its own.
    check = Audit(size=demand.max() or case.tables["generators"]["capacity_mw"].max())
    costs: Costs = {}
    output = _generators(check, costs, case, tables) + _renewables(check, costs, case, tables)
    charge, discharge = _storage(check, costs, case, tables)
    pumping = _water(check, costs, case, tables)

    unserved, excess = (
        read_steps(tables["balance"], name, case.time) for name in ("unserved_mw", "excess_mw")
    )
    check.at_most("shortage", 0, unserved)
    check.at_most("excess", 0, excess)
    check.equal("balance", output + discharge + unserved, demand + charge + pumping + excess)
    _pay(costs, case, ["demand"], "unserved", case.parameters["shortage_cost_per_mwh"] * unserved[None, :])
    check.costs(tables["costs"], costs)
    return check


def _pay(costs: Costs, case: Case, names: pd.Series | list[str], category: str, per_hour: np.ndarray) -> None:
    amounts = per_hour.sum(axis=1) * case.time.weighted_hours
    costs.update({(name, category): cost for name, cost in zip(names, amounts, strict=True)})


def _carriers(case: Case, units: pd.DataFrame) -> pd.DataFrame:
    """Each unit's carrier. A blank one is free."""
    return case.tables["carriers"].set_index("name").reindex(units["carrier"], fill_value=0.0)


def _generators(check: Audit, costs: Costs, case: Case, tables: Tables) -> np.ndarray:
    units = case.tables["generators"]
    names, capacity = units["name"], column_of(units, "capacity_mw")
    output = read_asset_steps(tables["generation"], "output_mw", case.time, names)
    on, fuel = (
        read_asset_steps(tables["commitment"], column, case.time, names) for column in ("on", "fuel_mw")
    )
    least, most = column_of(units, "min_load") * capacity, column_of(units, "max_load") * capacity
    must_run = column_of(units, "must_run")
    check.whole("on or off", on)
    check.within("on or off", on, 0, 1, size=1)
    check.within("output limit", output, 0, most * on)
    if case.parameters["commitment"]:
        check.at_most("minimum load", least * on, output)
    check.at_most("must run", must_run, on, size=1)
    check.at_most("must run", must_run * least, output)

    burnt = output / column_of(units, "efficiency")
    if case.parameters["part_load"]:
        marginal = column_of(units, "marginal_fuel")
        burnt = np.where(
            np.isnan(marginal), burnt, column_of(units, "no_load_fuel_mw") * on + marginal * output
        )
    check.equal("fuel", fuel, burnt)
    carriers = _carriers(case, units)
    emissions = column_of(carriers, "co2_t_per_mwh") * burnt
    _pay(costs, case, names, "fuel", column_of(carriers, "cost_per_mwh") * burnt)
    _pay(costs, case, names, "co2", case.parameters["co2_price_per_t"] * emissions)
    _pay(costs, case, names, "variable_om", column_of(units, "variable_om_per_mwh") * output)

    written = tables["assets"].drop_duplicates("asset", keep=False).set_index("asset").reindex(names)
    hours = case.time.weighted_hours
    check.equal("emissions", written["emissions_t"], emissions.sum(axis=1) * hours, check.size * hours)
    return output.sum(axis=0)


def _renewables(check: Audit, costs: Costs, case: Case, tables: Tables) -> np.ndarray:
    plants = case.tables["renewables"]
    output = read_asset_steps(tables["generation"], "output_mw", case.time, plants["name"])
    check.equal(
        "renewables", output, column_of(plants, "capacity_mw") * case.profiles("renewables", "profile")
    )
    _pay(costs, case, plants["name"], "fuel", column_of(_carriers(case, plants), "cost_per_mwh") * output)
    _pay(costs, case, plants["name"], "variable_om", column_of(plants, "variable_om_per_mwh") * output)
    return output.sum(axis=0)


def _storage(check: Audit, costs: Costs, case: Case, tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    units = case.tables["storage"]
    charge, discharge, level = (
        read_asset_steps(tables["storage"], column, case.time, units["name"])
        for column in ("charge_mw", "discharge_mw", "level_mwh")
    )
    check.within("charge limit", charge, 0, column_of(units, "charge_mw"))
    check.within("discharge limit", discharge, 0, column_of(units, "discharge_mw"))
    check.within("level limit", level, 0, column_of(units, "energy_mwh"))
    check.storage_level(
        "storage level",
        level,
        charge * column_of(units, "charge_efficiency"),
        discharge / column_of(units, "discharge_efficiency"),
        case.time.step_hours,
        column_of(units, "self_discharge_per_hour"),
    )
    initial = (units["initial_level"] * units["energy_mwh"]).to_numpy(dtype=float)
    given = ~np.isnan(initial)
    check.equal("initial level", level[given, -1], initial[given])
    _pay(costs, case, units["name"], "variable_om", column_of(units, "variable_om_per_mwh") * discharge)
    return charge.sum(axis=0), discharge.sum(axis=0)


def _water(check: Audit, costs: Costs, case: Case, tables: Tables) -> np.ndarray:
    plants, demand = case.tables["water"], case.profiles("water", "demand")
    production, unserved, level = (
        read_asset_steps(tables["water"], column, case.time, plants["name"])
        for column in ("production_m3_per_hour", "unserved_m3_per_hour", "level_m3")
    )
    size, penalty = demand.max(initial=0), case.parameters["water_shortage_cost_per_m3"]
    check.within("water capacity", production, 0, column_of(plants, "capacity_m3_per_hour"), size)
    check.within("reservoir limit", level, 0, column_of(plants, "reservoir_m3"), size)
    check.within("water shortage", unserved, 0, 0 if penalty is None else demand, size)
    check.storage_level(
        "reservoir level", level, production + unserved, demand, case.time.step_hours, size=size
    )
    if penalty is not None:
        _pay(costs, case, plants["name"], "unserved_water", penalty * unserved)
    return (column_of(plants, "energy_mwh_per_m3") * production).sum(axis=0)
