"""Checks the tables of `expansion` against its inputs, without the formulation."""

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import (
    Audit,
    column_of,
    read_asset_steps,
    read_capacities,
    read_steps,
    yearly_share,
)

Tables = dict[str, pd.DataFrame]
Costs = dict[tuple[str, str], float]


def audit(case: Case, tables: Tables) -> Audit:
    demand = case.series["demand_mw"].to_numpy()
    check = Audit(size=demand.max())
    costs: Costs = {}
    output = _generators(check, costs, case, tables)
    charge, discharge = _batteries(check, costs, case, tables)

    unserved = read_steps(tables["balance"], "unserved_mw", case.time)
    penalty = case.parameters["lost_load_cost_per_mwh"]
    check.within("lost load", unserved, 0, 0 if penalty is None else demand)
    if penalty is not None:
        costs["demand", "unserved"] = penalty * unserved.sum() * case.time.weighted_hours
    check.equal("demand", read_steps(tables["balance"], "demand_mw", case.time), demand)
    check.equal("balance", output + discharge + unserved, demand + charge)
    check.costs(tables["costs"], costs)
    return check


def _generators(check: Audit, costs: Costs, case: Case, tables: Tables) -> np.ndarray:
    units = case.tables["generators"]
    capacity = read_capacities(tables["capacities"], "power", units["name"])
    output = read_asset_steps(tables["generation"], "output_mw", case.time, units["name"])
    check.within("generator size", capacity, column_of(units, "min_mw"), column_of(units, "max_mw"))
    available = case.profiles("generators", "profile") * capacity
    check.within("availability", output, 0, available)
    curtailed = read_asset_steps(tables["generation"], "curtailment_mw", case.time, units["name"])
    has_profile = (units["profile"] != "").to_numpy()[:, None]
    check.equal("curtailment", output + curtailed, np.where(has_profile, available, output))

    energy = output.sum(axis=1) * case.time.weighted_hours
    fuel = energy / units["efficiency"].to_numpy()
    emissions = fuel * units["co2_t_per_mwh_fuel"].to_numpy()
    # The size of a sum in tonnes: what the dirtiest plant would emit in serving all demand.
    rate = (units["co2_t_per_mwh_fuel"] / units["efficiency"]).abs().max()
    size = rate * case.series["demand_mw"].sum() * case.time.weighted_hours
    check.at_most("emission cap", emissions.sum(), case.parameters["co2_cap_t"], size)
    share = yearly_share(units["discount_rate"], units["lifetime_years"])
    for category, amounts in {
        "capital": share * units["capex_per_mw"] * capacity[:, 0],
        "fixed_om": units["fixed_om_per_mw_year"] * capacity[:, 0],
        "variable_om": units["variable_om_per_mwh"] * energy,
        "fuel": units["fuel_cost_per_mwh"] * fuel,
        "co2": case.parameters["co2_price_per_t"] * emissions,
    }.items():
        costs.update({(name, category): cost for name, cost in zip(units["name"], amounts, strict=True)})
    return output.sum(axis=0)


def _batteries(check: Audit, costs: Costs, case: Case, tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    units = case.tables["storage"]
    size = read_capacities(tables["capacities"], "energy", units["name"])
    power = size / column_of(units, "duration_hours")
    charge, discharge, level = (
        read_asset_steps(tables["storage"], column, case.time, units["name"])
        for column in ("charge_mw", "discharge_mw", "level_mwh")
    )
    one_way = np.sqrt(column_of(units, "round_trip_efficiency"))
    check.within("storage size", size, column_of(units, "min_mwh"), column_of(units, "max_mwh"))
    check.equal("storage power", read_capacities(tables["capacities"], "power", units["name"]), power)
    check.within("charge limit", charge, 0, power)
    check.within("discharge limit", discharge, 0, power)
    check.within("level limit", level, 0, size)
    check.storage_level(
        "storage level",
        level,
        charge * one_way,
        discharge / one_way,
        case.time.step_hours,
        column_of(units, "self_discharge_per_hour"),
    )
    capital = (
        yearly_share(units["discount_rate"], units["lifetime_years"]) * units["capex_per_mwh"] * size[:, 0]
    )
    costs.update({(name, "capital"): cost for name, cost in zip(units["name"], capital, strict=True)})
    return charge.sum(axis=0), discharge.sum(axis=0)
