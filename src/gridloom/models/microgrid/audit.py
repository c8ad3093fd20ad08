"""Evaluates the nonlinear equations of `microgrid` on its tables, step by step, without the formulation."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, read_asset_steps, read_capacities, read_steps

Costs = dict[tuple[str, str], float]


@dataclass(frozen=True)
class Written:
    """The result tables, read as arrays with a row per location."""

    case: Case
    tables: dict[str, pd.DataFrame]

    def size(self, asset: str, quantity: str) -> np.ndarray:
        design = self.tables["design"]
        rows = design[design["asset"] == asset]
        return read_capacities(rows.assign(asset=rows["location"]), quantity, self.places)

    def total(self, asset: str, quantity: str) -> np.ndarray:
        return read_capacities(self.tables["capacities"], quantity, [asset])

    def steps(self, table: str, *columns: str, asset: str | None = None) -> list[np.ndarray]:
        rows = self.tables[table]
        rows = rows if asset is None else rows[rows["asset"] == asset]
        return [read_asset_steps(rows, name, self.case.time, self.places, "location") for name in columns]

    @property
    def places(self) -> list[str]:
        return self.case.tables["locations"]["name"].tolist()


def audit(case: Case, tables: dict[str, pd.DataFrame]) -> Audit:
    load, written = case.profiles("locations", "electric_load"), Written(case, tables)
    check = Audit(size=load.sum(axis=0).max())
    costs: Costs = {}
    supply = _battery(check, costs, written)
    for unit, profile in zip(
        case.rows("technologies"), case.profiles("technologies", "profile"), strict=True
    ):
        supply += _technology(check, costs, written, unit, profile)
    _utility(check, costs, written, supply, load)
    _hot_water(check, costs, written, _heat_recovery(check, written, load))
    check.costs(tables["costs"], costs)
    return check


def _technology(check: Audit, costs: Costs, written: Written, unit: Any, profile: np.ndarray) -> np.ndarray:
    case, name = written.case, unit.name
    hours, gas = case.time.weighted_hours, case.series["gas_price"].to_numpy()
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
        check.within("availability", output, 0, profile * unit.unit_kw * bought)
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
    costs["battery", "capital"] = values["battery_annual_cost_per_kwh"] * size.sum()
    return discharge - charge


def _utility(check: Audit, costs: Costs, written: Written, supply: np.ndarray, load: np.ndarray) -> None:
    time, series = written.case.time, written.case.series
    buy, sell = (read_steps(written.tables["balance"], name, time) for name in ("purchase_kw", "sale_kw"))
    down = series["grid_available"].to_numpy() == 0
    check.within("grid", [buy, sell], 0, np.where(down, 0, np.inf))
    check.equal("balance", (supply.sum(axis=0) + buy)[~down], (load.sum(axis=0) + sell)[~down])
    check.equal("island", supply[:, down], load[:, down])

    months = pd.DataFrame({"buy": buy, "sell": sell}).groupby([time.stamps.year, time.stamps.month])
    check.at_most("net metering", months["sell"].mean(), months["buy"].mean())
    prices = written.case.tables["demand_charges"].set_index("month")["price_per_kw"]
    charges = [prices.get(month, 0.0) * peak for (_, month), peak in months["buy"].max().items()]
    costs["grid", "demand_charges"] = sum(charges) * (12 / len(charges) if time.annualise else 1)
    costs["grid", "purchases"] = time.weighted_hours * (buy @ series["purchase_price"].to_numpy())
    costs["grid", "sales"] = -time.weighted_hours * (sell @ series["sale_price"].to_numpy())


def _heat_recovery(check: Audit, written: Written, load: np.ndarray) -> np.ndarray:
    """The heat that enters each tank, in kW."""
    case, (temperature,) = written.case, written.steps("heat", "tank_temp_c")
    recovered, bought, smallest = np.zeros(load.shape), np.zeros(len(load)), math.inf
    for unit in case.rows("technologies"):
        flow, fuel = written.steps("generation", "exhaust_kg_per_h", "fuel_kw", asset=unit.name)
        check.within("exhaust", flow, 0, unit.exhaust_kg_per_kwh * fuel)
        if unit.kind != "renewable" and unit.exhaust_kg_per_kwh > 0:
            per_kg = unit.heat_exchanger_efficiency * case.parameters["exhaust_kwh_per_kg_c"]
            recovered += per_kg * flow * (unit.exhaust_temp_c - temperature)
            bought, smallest = bought + written.size(unit.name, "units")[:, 0], min(smallest, unit.unit_kw)
    check.at_most("heat recovery limit", bought, np.ceil((load.max(axis=1) / smallest).round(9)), size=1)
    return recovered


def _hot_water(check: Audit, costs: Costs, written: Written, recovered: np.ndarray) -> None:
    case, values, volume = written.case, written.case.parameters, written.size("tank", "volume")
    cold, back, needed = (values[f"{name}_temp_c"] for name in ("cold_water", "return", "delivery"))
    hw, load = values["water_kwh_per_gal_c"], case.profiles("locations", "heat_load")
    least, most = (case.tables["locations"][[name]].to_numpy() for name in ("tank_min_gal", "tank_max_gal"))
    temperature, draw, fuel = written.steps("heat", "tank_temp_c", "draw_gal_per_h", "boiler_fuel_kw")
    check.equal("capacities", written.total("tank", "volume"), volume.sum())
    check.within("tank size", volume, least, most, size=1)
    check.within("tank temperature", temperature, back, values["max_temp_c"], needed)
    check.equal("cold start", temperature[:, 0], back, needed)

    unmixed = load / (hw * (needed - back))
    mixed = unmixed * (needed - cold) / (np.maximum(temperature, needed) - cold)
    check.equal("mixing valve", draw, mixed, unmixed.max())
    lacking = np.maximum(needed - temperature, 0)
    check.equal("boiler", fuel, hw * draw * lacking / values["boiler_efficiency"], load.max())
    kept = 1 - values["tank_loss_fraction"] * (temperature > back + values["tank_loss_margin_c"])
    gained = case.time.step_hours * (recovered - hw * draw * (temperature - back)) / (hw * volume)
    check.equal("tank step", temperature[:, 1:], (kept * temperature + gained)[:, :-1], needed)

    hours = case.time.weighted_hours
    costs["tank", "capital"] = values["tank_annual_cost_per_gal"] * (volume - least).sum()
    costs["boiler", "fuel"] = hours * (fuel * case.series["gas_price"].to_numpy()).sum()
    costs["boiler", "variable_om"] = (
        hours * values["boiler_efficiency"] * values["boiler_om_per_kwh"] * fuel.sum()
    )
