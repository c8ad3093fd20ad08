"""Small cases of `expansion`. Capital is paid off in one year at no interest, so capex is the yearly cost."""

import pandas as pd
import pytest

import gridloom

ONE_YEAR = {"lifetime_years": 1, "discount_rate": 0}
GAS = {"name": "gas", "capex_per_mw": 100, "fuel_cost_per_mwh": 20, "efficiency": 0.5}
DIRTY = GAS | {"co2_t_per_mwh_fuel": 0.25}
SOLAR = {"name": "solar", "capex_per_mw": 30, "profile": "sun"}
BATTERY = {"name": "battery", "capex_per_mwh": 5, "duration_hours": 1, "round_trip_efficiency": 1}
LOSSY = BATTERY | {"round_trip_efficiency": 0.64}


def inputs(generators=(GAS,), storage=(), *, demand=(10, 10), step="1h", series=None, **parameters):
    """By default 10 MW of demand in a sunny hour and in a dark one."""
    time = pd.date_range("2030-01-01", periods=len(demand), freq=step)
    series = {"sun": [1.0] + [0.0] * (len(demand) - 1)} | (series or {})
    tables = {
        "generators": pd.DataFrame([ONE_YEAR | unit for unit in generators]),
        "storage": pd.DataFrame([ONE_YEAR | unit for unit in storage]),
        "parameters": pd.DataFrame(parameters.items(), columns=["name", "value"]),
        "timeseries": pd.DataFrame({"time": time, "demand_mw": demand, **series}),
    }
    return {name: table for name, table in tables.items() if len(table)}


def solve(*tables, horizon=None, set=None, solver=None, **keys):
    return gridloom.solve(
        model="expansion",
        inputs=inputs(*tables, **keys),
        horizon=horizon,
        set=set,
        solver=solver or {"gap": 0},
    )


def built(result):
    """Generators in MW and batteries in MWh, which is each asset's last row."""
    return result.tables["capacities"].groupby("asset")["value"].last().to_dict()


def costs(result):
    table = result.tables["costs"]
    return table[table["cost"].abs() > 1e-9].set_index(["asset", "category"])["cost"].to_dict()


def column(result, table, name, asset=None):
    frame = result.tables[table]
    return (frame if asset is None else frame[frame["asset"] == asset])[name].tolist()


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-6)
