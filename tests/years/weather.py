"""Years that can be worked by hand: two steps each, of half a year."""

import pandas as pd
import pytest

import gridloom

HALF = 4380
ONE_YEAR = {"lifetime_years": 1, "discount_rate": 0}
GAS = {"name": "gas", "capex_per_mw": 1000, "fuel_cost_per_mwh": 1, "co2_t_per_mwh_fuel": 1}
WIND = {"name": "wind", "capex_per_mw": 10_000, "profile": "wind"}
STORE = {"name": "store", "capex_per_mwh": 0.01, "duration_hours": 1, "round_trip_efficiency": 1}


def inputs(wind, generators=(GAS, WIND), storage=(), demand=10, **parameters):
    """`wind` and `demand` are by half year, from 2021. The data's own steps are of twelve hours."""
    halves = pd.DataFrame({"wind": wind, "demand_mw": demand})
    series = halves.loc[halves.index.repeat(365)].reset_index(drop=True)
    tables = {
        "generators": pd.DataFrame([ONE_YEAR | unit for unit in generators]),
        "storage": pd.DataFrame([ONE_YEAR | unit for unit in storage]),
        "parameters": pd.DataFrame(parameters.items(), columns=["name", "value"]),
        "timeseries": series.assign(time=pd.date_range("2021", periods=len(series), freq="12h")),
    }
    return {name: table for name, table in tables.items() if len(table)}


def solve(data, years="2021-2022", carry=False, **keys):
    horizon = {"years": years, "step_hours": HALF, "carry_storage": carry}
    keys = {"solver": {"gap": 0}, "replay": False} | keys
    return gridloom.solve(model="expansion", inputs=data, horizon=horizon, **keys)


def plan(**sizes):
    """A store's size is its energy, and any other its power."""
    rows = [(name, "energy" if name == "store" else "power", value) for name, value in sizes.items()]
    return pd.DataFrame(rows, columns=["asset", "quantity", "value"])


def built(result):
    return result.tables["capacities"].groupby("asset")["value"].last().to_dict()


def missed(entry):
    return {(miss["requirement"], miss["where"]): miss["reached"] for miss in entry["missed"]}


def near(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-3)
