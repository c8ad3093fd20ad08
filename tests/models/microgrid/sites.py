"""Small cases of `microgrid`, with round numbers."""

import pandas as pd
import pytest

import gridloom

PARAMETERS = {
    "battery_annual_cost_per_kwh": 1000,
    "battery_efficiency": 1,
    "battery_min_soc": 0,
    "battery_max_soc": 1,
    "tank_annual_cost_per_gal": 1,
    "tank_loss_fraction": 0,
    "tank_loss_margin_c": 1,
    "cold_water_temp_c": 10,
    "return_temp_c": 20,
    "delivery_temp_c": 60,
    "max_temp_c": 85,
    "boiler_efficiency": 0.5,
    "boiler_om_per_kwh": 0,
    "exhaust_kwh_per_kg_c": 0.001,
    "water_kwh_per_gal_c": 0.005,
}
HOUSE = {
    "name": "house",
    "electric_load": "load",
    "heat_load": "heat",
    "tank_min_gal": 200,  # which takes 1 kWh per °C
    "tank_max_gal": 200,
}
CELL = {
    "name": "cell",
    "kind": "fuel_cell",
    "unit_kw": 10,
    "annual_cost_per_unit": 4,
    "min_load": 0.2,
    "efficiency_at_min_load": 0.5,
    "efficiency_at_full_load": 0.4,
}
# At full load it burns 25 kW, and gives the tank 0.1 kW for each °C that the tank is below 420 °C.
CHP = CELL | {"name": "chp", "exhaust_kg_per_kwh": 5, "exhaust_temp_c": 420, "heat_exchanger_efficiency": 0.8}
ENGINE = {
    "name": "engine",
    "kind": "generator",
    "unit_kw": 10,
    "annual_cost_per_unit": 50,
    "min_load": 0.3,
    "fuel_intercept": 0.5,
    "fuel_slope": 3,
}
PV = {"name": "pv", "kind": "renewable", "unit_kw": 10, "annual_cost_per_unit": 3, "profile": "sun"}


def inputs(technologies=(CELL,), *, locations=(HOUSE,), segments=(), charges=(), series=None, **parameters):
    """By default two hours of 10 kW and no heat, with power at 1 and gas at 0.1 per kWh."""
    defaults = {"load": [10, 10], "heat": 0, "purchase_price": 1, "sale_price": 0, "gas_price": 0.1}
    series = defaults | (series or {})
    time = series.pop("time", pd.date_range("2030-01-01", periods=len(series["load"]), freq="h"))
    tables = {
        "technologies": pd.DataFrame(list(technologies)),
        "locations": pd.DataFrame(list(locations)),
        "segments": pd.DataFrame(list(segments), columns=["technology", "max_kw", "annual_fixed_cost"]),
        "demand_charges": pd.DataFrame(list(charges), columns=["month", "price_per_kw"]),
        "parameters": pd.DataFrame((PARAMETERS | parameters).items(), columns=["name", "value"]),
        "timeseries": pd.DataFrame({"time": time, "sun": 1, **series}),
    }
    return {name: table for name, table in tables.items() if len(table)}


def solve(*tables, horizon=None, set=None, solver=None, **keys):
    data = inputs(*tables, **keys)
    return gridloom.solve(
        model="microgrid", inputs=data, horizon=horizon, set=set, solver=solver or {"gap": 1e-6}
    )


def cost(result):
    return result.summary["objective"]


def bought(result, quantity="units"):
    capacities = result.tables["capacities"]
    return capacities[capacities["quantity"] == quantity].set_index("asset")["value"].to_dict()


def hourly(result, table, column, **where):
    rows = result.tables[table]
    for key, value in where.items():
        rows = rows[rows[key] == value]
    return list(rows[column])


def near(expected):
    return pytest.approx(expected, rel=1e-5, abs=1e-4)
