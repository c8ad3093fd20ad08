"""Small cases of `procurement`. Unless a test says otherwise, market prices are zero and losses absent."""

import pandas as pd
import pytest

import gridloom

SOLAR = {"name": "solar", "profile": "sun", "ppa_price_per_mwh": 20}
FIRM = {"name": "firm", "ppa_price_per_mwh": 100}
BATTERY = {
    "name": "battery",
    "capacity_price_per_mw_year": 7,
    "duration_hours": 4,
    "round_trip_efficiency": 1,
}
HYBRID = BATTERY | {"paired_with": "solar"}
TWO_ZONES = ({"name": "home"}, {"name": "away", "demand": "far"})


def inputs(
    generators=(SOLAR,),
    storage=(),
    zones=({"name": "home"},),
    *,
    start="2030-01-01",
    step="1h",
    series=None,
    **parameters,
):
    """By default 10 MW of load in a sunny hour and in a dark one, to be matched in full."""
    series = {"need": [10, 10]} | (series or {})
    steps = len(series["need"])
    place = {"zone": "home", "node_price": "zero"}
    tables = {
        "parameters": pd.DataFrame(
            ({"goal": "hourly", "target": 1} | parameters).items(), columns=["name", "value"]
        ),
        "zones": pd.DataFrame([{"demand": "need", "price": "zero"} | zone for zone in zones]),
        "generators": pd.DataFrame([place | unit for unit in generators]),
        "timeseries": pd.DataFrame(
            {
                "time": pd.date_range(start, periods=steps, freq=step),
                "zero": 0.0,
                "sun": [1.0] + [0.0] * (steps - 1),
                **series,
            }
        ),
    }
    return tables | ({"storage": pd.DataFrame([place | unit for unit in storage])} if storage else {})


def solve(*tables, horizon=None, set=None, solver=None, **keys):
    return gridloom.solve(
        model="procurement",
        inputs=inputs(*tables, **keys),
        horizon=horizon,
        set=set,
        solver=solver or {"gap": 0},
    )


def signed(result):
    capacities = result.tables["capacities"]
    return capacities[capacities["quantity"] == "power"].set_index("asset")["value"].to_dict()


def costs(result):
    return result.tables["costs"].set_index(["asset", "category"])["cost"].to_dict()


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-6)
