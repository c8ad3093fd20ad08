"""Random fleets with every rule of commitment, and their optimum from the rules as they are stated."""

import math

import numpy as np
import pandas as pd
from models.dispatch.fleets import BATTERY, SOLAR, inputs
from scipy.optimize import milp

FUEL = {"gas": 10, "oil": 25}


def random_commitment(seed, count, units=3, network=False, step="1h", **parameters):
    random = np.random.default_rng(seed)
    generators, curves, starts = [], [], []

    def maybe(*values):
        return random.choice([np.nan, *values])

    for u in range(units):
        name, capacity = f"unit {u}", random.uniform(40, 120)
        least, was_on = capacity * random.choice([0, 0.3, 0.6, 0.9]), maybe(0, 1)
        most = capacity * random.choice([0.9, 1])
        between = least + (most - least) * np.array([0, 0.3, 0.7])
        generators.append(
            {
                "name": name,
                "carrier": random.choice(list(FUEL)),
                "capacity_mw": capacity,
                "efficiency": random.uniform(0.3, 0.6),
                "min_load": least / capacity,
                "max_load": most / capacity,
                "must_run": was_on != 0 and random.random() < 0.15,
                "start_cost": maybe(50, 900),
                "min_up_hours": maybe(1, 2, 2.5, 6),
                "min_down_hours": maybe(1, 2, 4),
                "ramp_up_mw_per_hour": maybe(8, 25),
                "ramp_down_mw_per_hour": maybe(8, 25),
                "start_limit_mw": maybe(*between, 0.9 * least if was_on != 0 else least),
                "stop_limit_mw": maybe(*between, least),
                "gives_reserve": random.random() < 0.8,
                "initial_on": was_on,
                "initial_hours": np.nan if np.isnan(was_on) else maybe(0, 1, 3),
                "initial_mw": maybe(*between) if was_on == 1 else np.nan,
            }
        )
        if random.random() < 0.6:
            mw = np.unique([*between, most]) if most > least + 1e-6 else np.array([least])
            fuel = 10 + 2 * mw + 0.01 * mw**2
            curves += [
                {"generator": name, "output_mw": p, "fuel_mw": h} for p, h in zip(mw, fuel, strict=True)
            ]
        if random.random() < 0.6:
            rows = zip((2, 3, 5.5), np.sort(random.uniform(0, 900, 3)), strict=True)
            starts += [{"generator": name, "off_hours": hours, "cost": cost} for hours, cost in rows]
    size, hours = sum(unit["capacity_mw"] for unit in generators), np.arange(count)
    demand = size * (
        0.45 + 0.25 * np.sin(hours * np.pi / (12 if count > 24 else 3)) + random.uniform(-0.2, 0.2, count)
    )
    series = {"reserve_mw": demand * random.choice([0, 0.1]), "sun": random.uniform(0, 1, count)}
    stated = {"commitment": True, "shortage_cost_per_mwh": 400, "excess_cost_per_mwh": random.choice([0, 60])}
    data = inputs(
        demand,
        generators,
        renewables=[SOLAR | {"capacity_mw": 0.2 * size, "curtailable": seed % 2 == 0}],
        storage=[BATTERY | {"charge_efficiency": 0.8, "energy_mwh": random.choice([60, 5000])}] * network,
        series=series,
        step=step,
        **(stated | {"reserve_shortage_cost_per_mwh": 150} | parameters),
    )
    data |= {
        name: pd.DataFrame(rows) for name, rows in (("fuel_curves", curves), ("start_costs", starts)) if rows
    }
    if network:
        data["timeseries"] = (
            data["timeseries"].assign(north=0.4 * demand, south=0.6 * demand).drop(columns="demand_mw")
        )
        data["zones"] = pd.DataFrame({"name": ["north", "south"], "demand": ["north", "south"]})
        line = {
            "name": "link",
            "from_zone": "north",
            "to_zone": "south",
            "existing_mw": 0.3 * size,
            "loss": 0.03,
        }
        data["lines"] = pd.DataFrame([line])
        for table in ("generators", "renewables", "storage"):
            data[table]["zone"] = np.resize(["north", "south"], len(data[table]))
    return data


def plain_optimum(case):
    """Of one zone without stores. No row is tightened, and the cost of a start is written another way."""
    count, step, parameters = len(case.time), case.time.step_hours, case.parameters
    width = count * (7 * len(case.tables["generators"]) + 4) + 1
    columns = iter(np.eye(width)[1:].reshape(-1, count, width))
    one, cost, whole, below = np.eye(width)[0], np.zeros(width), np.zeros(width), []  # each row is ≤ 0
    shortage, excess, lacking, sun = (next(columns) for _ in range(4))
    supply, held = shortage - excess + sun, lacking.copy()
    for unit in case.rows("generators"):
        y, v, s, q, r, h, paid = (next(columns) for _ in range(7))
        low, high = unit.min_load * unit.capacity_mw, unit.max_load * unit.capacity_mw
        whole, supply, held = (
            whole + (y + v + s).sum(axis=0),
            supply + low * y + q,
            held + r * unit.gives_reserve,
        )
        cost += step * FUEL[unit.carrier] * h.sum(axis=0) + paid.sum(axis=0)
        points = case.tables["fuel_curves"].query("generator == @unit.name")
        mw, fuel = points["output_mw"].to_numpy(), points["fuel_mw"].to_numpy()
        for k, slope in enumerate(np.diff(fuel) / np.diff(mw)):
            below += list((fuel[k] + slope * (low - mw[k])) * y + slope * q - h)
        below += list((fuel[0] * y if len(mw) else (low * y + q) / unit.efficiency) - h)
        rows = case.tables["start_costs"].query("generator == @unit.name")
        starts = list(zip(rows["off_hours"], rows["cost"], strict=True)) or [(0, unit.start_cost)]
        up, down = (max(math.ceil(hours / step), 1) for hours in (unit.min_up_hours, unit.min_down_hours))
        known, was_on = not math.isnan(unit.initial_on), unit.initial_on == 1
        was_above = np.nan_to_num(unit.initial_mw - low) * was_on
        if not known or (was_on and low + was_above > unit.stop_limit_mw + 1e-9):
            below += [s[0]] + [v[0]] * (not known)
        for t in range(count):
            if t or known:
                change = y[t] - (y[t - 1] if t else was_on * one) - v[t] + s[t]
                rise = q[t] - (q[t - 1] if t else was_above * one)
                below += [change, -change]
                below += [rise + r[t] - min(step * unit.ramp_up_mw_per_hour, 1e3) * one]
                below += [-rise - min(step * unit.ramp_down_mw_per_hour, 1e3) * one]
            below += [v[max(t - up + 1, 0) : t + 1].sum(axis=0) - y[t], unit.must_run * one - y[t]]
            below += [s[max(t - down + 1, 0) : t + 1].sum(axis=0) + y[t] - one]
            room = q[t] + r[t] - (high - low) * y[t]
            below += [room + max(high - unit.start_limit_mw, 0) * v[t]]
            below += [room + max(high - unit.stop_limit_mw, 0) * s[t + 1]] if t + 1 < count else []
            if known and unit.initial_hours + t * step < (
                unit.min_up_hours if was_on else unit.min_down_hours
            ):
                below += [one - y[t] if was_on else y[t]]
            for k, (hours, price) in enumerate(starts):
                back = math.ceil(hours / step) if k else 0
                before = known and back > t and (was_on or unit.initial_hours + t * step < hours)
                below += [price * (v[t] - y[max(t - back, 0) : t].sum(axis=0) - before * one) - paid[t]]
    plant = case.rows("renewables")[0]
    most, demand, reserve = (np.outer(case.series[name], one) for name in ("sun", "demand_mw", "reserve_mw"))
    most = most * plant.capacity_mw
    below += [*(sun - most), *(most * (not plant.curtailable) - sun), *(supply - demand), *(demand - supply)]
    below += list(reserve - held)
    for flow, name in ((shortage, "shortage"), (excess, "excess"), (lacking, "reserve_shortage")):
        cost += step * parameters[f"{name}_cost_per_mwh"] * flow.sum(axis=0)
    bounds = one, np.where(whole + one, 1, np.inf)
    rows = np.array(below), -np.inf, 1e-9
    return milp(cost, integrality=whole, bounds=bounds, constraints=rows, options={"mip_rel_gap": 0}).fun
