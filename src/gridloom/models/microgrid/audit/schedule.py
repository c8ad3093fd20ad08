"""Evaluates the nonlinear equations of `microgrid` on its tables, step by step, without the formulation."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, read_steps
from gridloom.models.microgrid.audit.bill import check_bills, lowest_prices
from gridloom.models.microgrid.audit.lifetime import check_survival, over_the_lifetime
from gridloom.models.microgrid.audit.written import Costs, Written


def audit(case: Case, tables: dict[str, pd.DataFrame]) -> Audit:
    load, written = case.profiles("locations", "electric_load"), Written(case, tables)
    check = Audit(size=load.sum(axis=0).max())
    costs: Costs = {}
    supply = _battery(check, costs, written)
    for unit, profile in zip(
        case.rows("technologies"), case.profiles("technologies", "profile"), strict=True
    ):
        supply += _technology(check, costs, written, unit, profile)
    _utility(check, written, supply, load)
    costs |= check_bills(check, written)
    heated = (case.tables["locations"]["heat_load"] != "").to_numpy(dtype=bool)
    recovered = _heat_recovery(check, written, load, heated)
    if heated.any():
        _hot_water(check, costs, replace(written, where=heated), recovered)
    if case.parameters["survival_hours"]:
        check_survival(check, written)
    check.costs(tables["costs"], over_the_lifetime(check, written, costs))
    return check


def _technology(check: Audit, costs: Costs, written: Written, unit: Any, profile: np.ndarray) -> np.ndarray:
    case, name = written.case, unit.name
    hours, gas = case.time.weighted_hours, written.series("gas_price")
    bought = written.size(name, "units")
    output, running, fuel = written.steps("generation", "output_kw", "running_units", "fuel_kw", asset=name)
    check.whole("whole units", np.c_[bought, running])
    check.at_most("whole units", 0, bought, size=1)
    check.equal("capacities", written.size(name, "power"), unit.unit_kw * bought)
    check.equal("capacities", written.total(name, "units"), bought.sum(), size=1)
    check.equal("capacities", written.total(name, "power"), unit.unit_kw * bought.sum())
    costs[name, "capital"] = unit.annual_cost_per_unit * bought.sum()
    costs[name, "installation"] = _installation(check, case, name, unit.unit_kw * bought.sum())
    costs[name, "variable_om"] = hours * unit.om_per_kwh * output.sum()
    if unit.kind == "renewable":
        check.within("availability", output, 0, profile * (unit.unit_kw * bought + written.existing_kw(name)))
        check.equal("fuel", fuel, 0)
        return output

    capacity = unit.unit_kw * running
    check.within("running units", running, 0, bought, size=1)
    check.at_most("availability", output, capacity)
    check.at_most("minimum load", unit.min_load * capacity, output)
    costs[name, "fuel"] = hours * (fuel * gas).sum()
    if unit.kind == "generator":
        check.equal("fuel", fuel, unit.fuel_intercept * capacity + unit.fuel_slope * output)
        return output

    share = np.divide(output, capacity, out=np.ones_like(output), where=running > 0)
    efficiency = np.interp(
        share, [unit.min_load, 1], [unit.efficiency_at_min_load, unit.efficiency_at_full_load]
    )
    check.equal("fuel", fuel, output / efficiency)
    (started,) = written.steps("generation", "started_units", asset=name)
    lag = max(math.ceil(round(unit.startup_hours / case.time.step_hours, 9)), 1)
    check.at_most("start-up", 0, started, size=1)
    check.at_most("start-up", running[:, lag:] - running[:, :-lag], started[:, lag:], size=1)
    costs[name, "startup"] = case.time.weight * unit.startup_fuel_kwh * (started * gas).sum()
    return output


def _installation(check: Audit, case: Case, name: str, size: float) -> float:
    segments = case.tables["segments"]
    segments = segments[segments["technology"] == name]
    if segments.empty or size == 0:
        return 0.0
    check.at_most("segments", size, segments["max_kw"].max())
    fitting = segments["annual_fixed_cost"][size <= segments["max_kw"] * (1 + 1e-9)]
    return float(fitting.min() if len(fitting) else segments["annual_fixed_cost"].max())


def _battery(check: Audit, costs: Costs, written: Written) -> np.ndarray:
    values, size = written.case.parameters, written.size("battery", "energy")
    charge, discharge, level = written.steps("storage", "charge_kw", "discharge_kw", "level_kwh")
    eta = values["battery_efficiency"]
    check.equal("capacities", written.total("battery", "energy"), size.sum())
    check.at_most("battery signs", 0, np.c_[size, charge, discharge])
    check.within("state of charge", level, values["battery_min_soc"] * size, values["battery_max_soc"] * size)
    check.storage_level("battery level", level, charge * eta, discharge / eta, written.case.time)
    power = written.battery_kw()
    rated = np.where(np.isinf(power), 0, power).sum()
    if not np.isinf(power).all():
        check.equal("capacities", written.total("battery", "power"), rated)
    check.within("battery size", size, written.given("battery_min_kwh"), written.given("battery_max_kwh"))
    check.at_most("battery size", written.given("battery_min_kw"), power)
    check.at_most("battery size", np.where(np.isinf(power), 0, power), written.given("battery_max_kw"))
    check.at_most("battery power", np.maximum(charge, discharge), power)
    paid, usable = lowest_prices(written.case) < 0, values["battery_max_soc"] - values["battery_min_soc"]
    paid &= written.series("grid_available") == 1
    moved = written.case.time.step_hours * (charge * eta + discharge / eta)
    check.at_most("waste at a negative price", moved[:, paid], usable * size)
    costs["battery", "capital"] = (
        values["battery_annual_cost_per_kwh"] * size.sum() + values["battery_annual_cost_per_kw"] * rated
    )
    return discharge - charge


def _utility(check: Audit, written: Written, supply: np.ndarray, load: np.ndarray) -> None:
    time, series = written.case.time, written.case.series
    buy, sell = (read_steps(written.tables["balance"], name, time) for name in ("purchase_kw", "sale_kw"))
    down = series["grid_available"].to_numpy() == 0
    check.within("grid", [buy, sell], 0, np.where(down, 0, np.inf))
    check.equal("balance", (supply.sum(axis=0) + buy)[~down], (load.sum(axis=0) + sell)[~down])
    lacking = (written.given("critical_load_fraction") * load - supply) * down
    if written.case.design is None:
        check.equal("island", supply[:, down], (supply + lacking)[:, down])
    else:
        check.within("island", supply[:, down], 0, (supply + lacking)[:, down])
        check.equal("island", lacking.sum(axis=0), read_steps(written.tables["balance"], "unserved_kw", time))

    months = pd.DataFrame({"buy": buy, "sell": sell}).groupby([time.stamps.year, time.stamps.month])
    check.at_most("net metering", months["sell"].mean(), months["buy"].mean())

    # The baseline buys what the existing renewables leave, and nothing in an outage.
    buy, sell = (
        read_steps(written.tables["balance"], f"baseline_{n}_kw", time) for n in ("purchase", "sale")
    )
    profiles = zip(
        written.case.rows("technologies"), written.case.profiles("technologies", "profile"), strict=True
    )
    own, demand = (
        sum(written.existing_kw(u.name).sum() * p for u, p in profiles) * ~down,
        load.sum(axis=0) * ~down,
    )
    check.within("baseline", [buy, sell], 0, np.where(down, 0, np.inf))
    check.within("baseline", demand + sell, buy, buy + own)
    sold, bought = (np.bincount(time.months, kw) / len(time) for kw in (sell, buy))
    check.at_most("baseline", sold, bought)


def _heat_recovery(check: Audit, written: Written, load: np.ndarray, heated: np.ndarray) -> np.ndarray | None:
    """The heat that enters each heated location's tank, in kW. None if nothing can recover any."""
    case, tanks = written.case, replace(written, where=heated)
    (temperature,) = tanks.steps("heat", "tank_temp_c")
    recovered, bought, smallest = np.zeros(temperature.shape), np.zeros(len(temperature)), math.inf
    for unit in case.rows("technologies"):
        flow, fuel = written.steps("generation", "exhaust_kg_per_h", "fuel_kw", asset=unit.name)
        check.within("exhaust", flow, 0, unit.exhaust_kg_per_kwh * fuel * heated[:, None])
        if unit.kind != "renewable" and unit.exhaust_kg_per_kwh > 0 and heated.any():
            per_kg = unit.heat_exchanger_efficiency * case.parameters["exhaust_kwh_per_kg_c"]
            recovered += per_kg * flow[heated] * (unit.exhaust_temp_c - temperature)
            bought, smallest = bought + tanks.size(unit.name, "units")[:, 0], min(smallest, unit.unit_kw)
    most = np.ceil((load[heated].max(axis=1) / smallest).round(9))
    if case.design is None:
        check.at_most("heat recovery limit", bought, most, size=1)
    return recovered if smallest < math.inf else None


def _hot_water(check: Audit, costs: Costs, written: Written, recovered: np.ndarray | None) -> None:
    case, values, (fuel,) = written.case, written.case.parameters, written.steps("heat", "boiler_fuel_kw")
    load, hours = case.profiles("locations", "heat_load", blank=0.0)[written.where], case.time.weighted_hours
    boiled = load if recovered is None else _tanks(check, costs, written, recovered, load)
    check.equal("boiler", fuel, boiled / values["boiler_efficiency"], load.max())
    costs["boiler", "fuel"] = hours * (fuel * written.series("gas_price")).sum()
    costs["boiler", "variable_om"] = (
        hours * values["boiler_efficiency"] * values["boiler_om_per_kwh"] * fuel.sum()
    )


def _tanks(
    check: Audit, costs: Costs, written: Written, recovered: np.ndarray, load: np.ndarray
) -> np.ndarray:
    """The heat that they leave to the boilers."""
    values, step, volume = (
        written.case.parameters,
        written.case.time.step_hours,
        written.size("tank", "volume"),
    )
    cold, back, needed = (values[f"{name}_temp_c"] for name in ("cold_water", "return", "delivery"))
    hw, least = values["water_kwh_per_gal_c"], written.given("tank_min_gal")
    temperature, draw = written.steps("heat", "tank_temp_c", "draw_gal_per_h")
    check.equal("capacities", written.total("tank", "volume"), volume.sum())
    check.within("tank size", volume, least, written.given("tank_max_gal"), size=1)
    check.within("tank temperature", temperature, back, values["max_temp_c"], needed)
    check.equal("cold start", temperature[:, 0], back, needed)

    unmixed = load / (hw * (needed - back))
    mixed = unmixed * (needed - cold) / (np.maximum(temperature, needed) - cold)
    check.equal("mixing valve", draw, mixed, unmixed.max())
    hourly = values["tank_loss_per_hour"]
    kept_warm = 1 - values["tank_loss_fraction"] if hourly is None else (1 - hourly) ** step
    kept = np.where(temperature > back + values["tank_loss_margin_c"], kept_warm, 1)
    gained = step * (recovered - hw * draw * (temperature - back)) / (hw * volume)
    check.equal("tank step", temperature[:, 1:], (kept * temperature + gained)[:, :-1], needed)
    costs["tank", "capital"] = values["tank_annual_cost_per_gal"] * (volume - least).sum()
    return hw * draw * np.maximum(needed - temperature, 0)
