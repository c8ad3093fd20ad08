"""Synthetic rates in the form of the Utility Rate Database, and sites with electric load alone."""

import json

import numpy as np
import pandas as pd
from models.microgrid.sites import PV

import gridloom

BATTERY = {
    "battery_annual_cost_per_kwh": 1e6,
    "battery_efficiency": 1,
    "battery_min_soc": 0,
    "battery_max_soc": 1,
}
DEAR_PV = PV | {"annual_cost_per_unit": 1e6}


def tiers(*steps, **more):
    """From prices with the limits between them: tiers(2, 100, 1) is 2 up to 100, and then 1."""
    limits = [{"max": limit} for limit in steps[1::2]] + [{}]
    return [{"rate": price, **limit, **more} for price, limit in zip(steps[::2], limits, strict=True)]


def scheduled(kind, *periods, weekday=0, weekend=None):
    """The schedules are periods by hour, or by month and hour."""
    days = {"weekday": weekday, "weekend": weekday if weekend is None else weekend}
    schedules = {f"{kind}{day}schedule": np.broadcast_to(at, (12, 24)).tolist() for day, at in days.items()}
    return {f"{kind}ratestructure": list(periods), **schedules}


def flat(*steps):
    return {"flatdemandstructure": [tiers(*steps)], "flatdemandmonths": [0] * 12}


FREE, PLAIN = scheduled("energy", tiers(0)), scheduled("energy", tiers(1))


def site(folder, rate, load=(10, 10), start="2030-01-01", step="h", units=(DEAR_PV,), **given):
    """Further keys are tables, `series`, `place` for the location's cells, or parameters."""
    parameters = BATTERY.copy()
    if rate is not None:
        parameters["tariff"] = str(folder / "rate.json")
        (folder / "rate.json").write_text(rate if isinstance(rate, str) else json.dumps(rate))
    time = pd.date_range(start, periods=len(load), freq=step)
    tables = {
        "technologies": pd.DataFrame(list(units)),
        "locations": pd.DataFrame([{"name": "shop", "electric_load": "load", **given.pop("place", {})}]),
        "timeseries": pd.DataFrame({"time": time, "load": load, "sun": 1, **given.pop("series", {})}),
    }
    tables |= {name: given.pop(name) for name in list(given) if isinstance(given[name], pd.DataFrame)}
    return tables | {"parameters": pd.DataFrame((parameters | given).items(), columns=["name", "value"])}


def existing(kw):
    return pd.DataFrame({"location": ["shop"], "technology": "pv", "kw": kw})


def solve(data, method="auto", **keys):
    return gridloom.solve(model="microgrid", inputs=data, solver={"gap": 1e-7, "method": method}, **keys)


def bill(result):
    rows = result.tables["bill"]
    return {row.category: row.cost for row in rows.itertuples() if abs(row.cost) > 1e-6}


def random_rate(rng):
    """Any mix of periods, rising and falling tiers, look-back and minimum charges."""

    def some_tiers(price, amount):
        count = rng.integers(1, 4)
        limits = np.sort(rng.uniform(0.05, 1.3, count - 1)) * amount
        return [x for pair in zip(rng.uniform(0, price, count), [*limits, 0], strict=True) for x in pair][:-1]

    def hours(count):
        return rng.integers(count, size=(12, 24))

    energy, periods = np.array(some_tiers(0.2, 15 * 730)), []
    for extra in rng.uniform(0, 0.25, 2):
        shifted = energy + extra * (np.arange(len(energy)) % 2 == 0)
        periods.append(tiers(*shifted.tolist(), sell=rng.uniform(0, 1) * shifted[::2].min()))
    rate = scheduled("energy", *periods, weekday=hours(2), weekend=hours(2))
    if rng.random() < 0.6:
        rate |= scheduled("demand", *(tiers(*some_tiers(15, 25)) for _ in range(2)), weekday=hours(2))
    if rng.random() < 0.7:
        rate |= {"flatdemandstructure": [tiers(*some_tiers(20, 25)) for _ in range(2)]}
        rate["flatdemandmonths"] = rng.integers(2, size=12).tolist()
        if rng.random() < 0.7:
            rate |= {"lookbackpercent": rng.uniform(0.5, 1), "lookbackrange": int(rng.choice([1, 2, 11, 12]))}
            rate |= {"lookbackmonths": (rng.random(12) < 0.7).tolist()} if rng.random() < 0.4 else {}
    units = ("$/month", 1), ("$/day", 1 / 30), ("$/year", 12)
    for name, unit, most in (
        ("fixedchargefirstmeter", "fixedchargeunits", 50),
        ("mincharge", "minchargeunits", 2500),
    ):
        per, times = units[rng.integers(3)]
        rate |= {name: times * rng.uniform(0, most), unit: per} if rng.random() < 0.6 else {}
    return rate | ({"annualmincharge": rng.uniform(0, 30000)} if rng.random() < 0.2 else {})
