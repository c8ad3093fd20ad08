"""Small cases of `storage`. With lifetimes of one year and no interest, capex is the yearly cost."""

import pandas as pd
import pytest

import gridloom

SOLAR = {"name": "field", "technology": "solar", "profile": "sun", "max_mw": 1000, "capex_per_mw": 10}
WIND = {"name": "ridge", "technology": "wind", "profile": "breeze", "max_mw": 1000, "capex_per_mw": 30}
GAS = {"name": "gas", "max_mw": 1000, "capex_per_mw": 0, "lifetime_years": 1, "fuel_cost_per_mwh": 100}
STORE = {
    "name": "store",
    "power_capex_per_mw": 4,
    "energy_capex_per_mwh": 1,
    "round_trip_efficiency": 1,
    "min_duration_hours": 0,
    "max_duration_hours": 100,
    "max_mw": 1000,
    "coupled": True,
    "charge_cost_share": 0.5,
    "lifetime_years": 1,
}
LOSSY = STORE | {"round_trip_efficiency": 0.25}  # half is lost on the way in, and half on the way out


def inputs(sites=(SOLAR,), balancing=(), storage=(), *, series=None, **parameters):
    """By default 10 MW of demand in a sunny hour and in a dark one, with no clean target."""
    series = {"demand_mw": [10, 10]} | (series or {})
    steps = len(series["demand_mw"])
    parameters = {"discount_rate": 0, "clean_share": 0, "renewable_lifetime_years": 1} | parameters
    tables = {"sites": sites, "balancing": balancing, "storage": storage}
    return {name: pd.DataFrame(list(rows)) for name, rows in tables.items() if rows} | {
        "parameters": pd.DataFrame(parameters.items(), columns=["name", "value"]),
        "timeseries": pd.DataFrame({"hour": range(1, steps + 1), "sun": [1] + [0] * (steps - 1), **series}),
    }


def solve(*tables, horizon=None, set=None, scale=None, solver=None, **keys):
    return gridloom.solve(
        model="storage",
        inputs=inputs(*tables, **keys),
        horizon=horizon,
        set=set,
        scale=scale,
        solver=solver or {"gap": 0},
    )


def trade(limit=100, buy=20, sell=5):
    return {"import_limit_mw": limit, "export_limit_mw": limit, "import_price": buy, "export_price": sell}


def cost(result):
    return result.summary["objective"]


def sizes(result, quantity="power"):
    capacities = result.tables["capacities"]
    return capacities[capacities["quantity"] == quantity].set_index("asset")["value"].to_dict()


def hourly(result, table, column, asset=None):
    rows = result.tables[table]
    return list((rows if asset is None else rows[rows["asset"] == asset])[column])


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-6)
