"""Checks the tables of `procurement` against its inputs, without the formulation."""

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, column_of, read_asset_steps, read_capacities

Tables = dict[str, pd.DataFrame]
Costs = dict[tuple[str, str], float]


def audit(case: Case, tables: Tables) -> Audit:
    check = Audit(size=case.profiles("zones", "demand").sum(axis=0).max())
    costs: Costs = {}
    capacity, output = _generators(check, costs, case, tables)
    charge, discharge = _batteries(check, costs, case, tables)

    paired = _members(case.tables["generators"]["name"], case.tables["storage"]["paired_with"])
    hybrid = paired.any(axis=1)
    check.at_most("hybrid charge", (paired @ charge)[hybrid], output[hybrid])
    check.at_most("hybrid connection", (paired @ discharge + output)[hybrid], capacity[hybrid])

    _zones(check, case, tables, output, charge, discharge)
    check.costs(tables["costs"], costs)
    return check


def _members(groups: pd.Series, labels: pd.Series) -> np.ndarray:
    """Groups by assets: 1 where the asset's label names the group."""
    return (groups.to_numpy(dtype=object)[:, None] == labels.to_numpy(dtype=object)).astype(float)


def _generators(check: Audit, costs: Costs, case: Case, tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    units, hours = case.tables["generators"], case.time.weighted_hours
    capacity = read_capacities(tables["capacities"], "power", units["name"])
    output = read_asset_steps(tables["generation"], "output_mw", case.time, units["name"])
    check.within("generator size", capacity, column_of(units, "min_mw"), column_of(units, "max_mw"))
    check.equal("output as produced", output, case.profiles("generators", "profile") * capacity)

    zone_price = {zone.name: case.series[zone.price].to_numpy() for zone in case.rows("zones")}
    for unit, size, power in zip(case.rows("generators"), capacity[:, 0], output, strict=True):
        spread = zone_price[unit.zone] - case.series[unit.node_price].to_numpy()
        costs[unit.name, "capacity"] = unit.capacity_price_per_mw_year * size
        costs[unit.name, "energy"] = unit.ppa_price_per_mwh * power.sum() * hours
        costs[unit.name, "congestion"] = (spread * power).sum() * hours
    return capacity, output


def _batteries(check: Audit, costs: Costs, case: Case, tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    units, hours = case.tables["storage"], case.time.weighted_hours
    power = read_capacities(tables["capacities"], "power", units["name"])
    energy = power * column_of(units, "duration_hours")
    charge, discharge, level = (
        read_asset_steps(tables["storage"], column, case.time, units["name"])
        for column in ("charge_mw", "discharge_mw", "level_mwh")
    )
    one_way = np.sqrt(column_of(units, "round_trip_efficiency"))
    check.within("storage size", power, column_of(units, "min_mw"), column_of(units, "max_mw"))
    check.equal("storage energy", read_capacities(tables["capacities"], "energy", units["name"]), energy)
    check.within("charge limit", charge, 0, power * column_of(units, "charge_ratio"))
    check.within("discharge limit", discharge, 0, power)
    check.within("level limit", level, 0, energy)
    check.storage_level(
        "storage level",
        level,
        charge * one_way,
        discharge / one_way,
        case.time.step_hours,
        column_of(units, "self_discharge_per_hour"),
    )
    cycles = column_of(units, "max_cycles_per_year")
    limited = np.isfinite(cycles)
    drawn = (discharge / one_way).sum(axis=1, keepdims=True) * hours
    year = check.size * len(case.time) * hours
    check.at_most("cycle limit", drawn[limited], cycles[limited] * energy[limited], year)
    if case.parameters["exclusive_storage"]:
        check.at_most("exclusive storage", np.minimum(charge, discharge), 0)

    ppa_price = {unit.name: unit.ppa_price_per_mwh for unit in case.rows("generators")}
    for unit, size, taken in zip(case.rows("storage"), power[:, 0], charge - discharge, strict=True):
        costs[unit.name, "capacity"] = unit.capacity_price_per_mw_year * size
        costs[unit.name, "energy"] = -ppa_price.get(unit.paired_with, 0.0) * taken.sum() * hours
        costs[unit.name, "arbitrage"] = (case.series[unit.node_price].to_numpy() * taken).sum() * hours
    return charge, discharge


def _zones(
    check: Audit, case: Case, tables: Tables, output: np.ndarray, charge: np.ndarray, discharge: np.ndarray
) -> None:
    zones, demand = case.tables["zones"]["name"], case.profiles("zones", "demand")

    def written(column: str) -> np.ndarray:
        return read_asset_steps(tables["balance"], column, case.time, zones, key="zone")

    shift, grid = written("shift_mw"), written("grid_mw")
    check.at_most("load shift limit", abs(shift), case.parameters["load_shift_fraction"] * demand)
    for zone in shift:
        later, earlier = (np.bincount(case.time.days, np.maximum(side, 0)) for side in (zone, -zone))
        check.equal("daily load shift", later, earlier)

    plants, batteries = (_members(zones, case.tables[table]["zone"]) for table in ("generators", "storage"))
    generation, taken, given = plants @ output, batteries @ charge, batteries @ discharge
    for column, power in (
        ("demand", demand),
        ("generation", generation),
        ("charge", taken),
        ("discharge", given),
    ):
        check.equal("zone sums", written(f"{column}_mw"), power)
    missing = demand + taken + shift - generation - given
    check.equal("balance", grid, np.maximum(missing, 0))
    check.equal("surplus", written("surplus_mw"), np.maximum(-missing, 0))

    target, total = case.parameters["target"], demand.sum(axis=1)
    if case.parameters["goal"] == "hourly":
        check.at_most("hourly goal", grid.sum(axis=1) + target * total, total, total.sum())
    else:
        check.at_most("annual goal", target * total.sum(), output.sum(), total.sum())
