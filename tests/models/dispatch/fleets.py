"""Small cases of `dispatch`. Gas costs 10 and oil 25, so `base` generates at 20 and `peaker` at 100."""

import numpy as np
import pandas as pd
import pytest

import gridloom

BASE = {"name": "base", "carrier": "gas", "capacity_mw": 100, "efficiency": 0.5}
PEAKER = {"name": "peaker", "carrier": "oil", "capacity_mw": 100, "efficiency": 0.25}
SOLAR = {"name": "solar", "capacity_mw": 100, "profile": "sun"}
BATTERY = {
    "name": "battery",
    "charge_mw": 50,
    "discharge_mw": 50,
    "energy_mwh": 100,
    "charge_efficiency": 1,
    "discharge_efficiency": 1,
}
PUMP = {"name": "pump", "demand": "thirst", "energy_mwh_per_m3": 0.01, "capacity_m3_per_hour": 4000}
CARRIERS = (
    {"name": "gas", "cost_per_mwh": 10, "co2_t_per_mwh": 0.2},
    {"name": "oil", "cost_per_mwh": 25, "co2_t_per_mwh": 0.05},
    {"name": "river", "cost_per_mwh": 3},
)


def inputs(
    demand, generators=(BASE, PEAKER), *, renewables=(), storage=(), water=(), series=None, step="1h", **keys
):
    rows = {"generators": generators, "renewables": renewables, "storage": storage, "water": water}
    used = {unit.get("carrier") for unit in (*generators, *renewables)}
    rows["carriers"] = [carrier for carrier in CARRIERS if carrier["name"] in used] or CARRIERS
    rows |= {"parameters": [{"name": k, "value": v} for k, v in keys.items()]}
    time = pd.date_range("2030-01-01", periods=len(demand), freq=step)
    timeseries = pd.DataFrame({"time": time, "demand_mw": demand, **(series or {})})
    return {name: pd.DataFrame(list(table)) for name, table in rows.items() if table} | {
        "timeseries": timeseries
    }


def solve(*tables, horizon=None, set=None, solver=None, **keys):
    data = inputs(*tables, **keys)
    return gridloom.solve(
        model="dispatch", inputs=data, horizon=horizon, set=set, solver=solver or {"gap": 0}
    )


def cost(*tables, **keys):
    return solve(*tables, **keys).summary["objective"]


def steps(result, table, column, asset=None):
    rows = result.tables[table]
    return (rows if asset is None else rows[rows["asset"] == asset])[column].tolist()


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-6)


def random_fleet(seed, count, units=4, **switches):
    """The inputs of a case with every feature, some of them at odd values."""
    random = np.random.default_rng(seed)
    hours = np.arange(count)
    generators = [
        {
            "name": f"unit {u}",
            "carrier": random.choice(["gas", "oil"]),
            "capacity_mw": (capacity := random.uniform(20, 120)),
            "efficiency": random.uniform(0.3, 0.6),
            "variable_om_per_mwh": random.uniform(-2, 8),
            "min_load": random.choice([0, 0.3, 0.6, 0.9]),
            "max_load": random.choice([0.9, 1]),
            "must_run": u == 0 and random.random() < 0.3,
            "no_load_fuel_mw": capacity * random.choice([0, 0.1, 0.3]),
            "marginal_fuel": random.uniform(1.5, 3),
        }
        for u in range(units)
    ]
    size = sum(unit["capacity_mw"] for unit in generators)
    storage = [
        {
            "name": f"store {s}",
            "charge_mw": size * random.uniform(0.03, 0.1),
            "discharge_mw": size * random.uniform(0.03, 0.1),
            "energy_mwh": size * random.choice([0.1, 0.4, 20]),
            "charge_efficiency": random.uniform(0.7, 1),
            "discharge_efficiency": random.uniform(0.7, 1),
            "self_discharge_per_hour": random.choice([0, 0.0005]),
            "initial_level": random.choice([None, 0, 0.5, 1]),
            "variable_om_per_mwh": random.choice([0, 2]),
        }
        for s in range(random.integers(3))
    ]
    return inputs(
        size * (0.55 + 0.2 * np.sin(hours * np.pi / 12) + random.uniform(-0.15, 0.15, count)),
        generators,
        renewables=[SOLAR | {"capacity_mw": size * random.uniform(0, 0.8)}],
        storage=storage,
        water=[PUMP | {"capacity_m3_per_hour": 900, "reservoir_m3": random.choice([0, 3000])}][: seed % 2],
        series={
            "sun": np.maximum(np.cos(hours * np.pi / 12), 0).round(3) * random.uniform(0.3, 1, count),
            "thirst": random.uniform(100, 900, count),
        },
        co2_price_per_t=random.choice([0, 40]),
        **({"commitment": True, "part_load": seed % 3 > 0} | switches),
    )
