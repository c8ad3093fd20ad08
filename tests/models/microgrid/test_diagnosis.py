"""An impossible case names its cause, and following the advice solves it."""

import re

from models.microgrid.sites import CELL, ENGINE, HOUSE, PV, solve

NO_BATTERY = {"battery_min_soc": 1}


def diagnosis(result, status="infeasible"):
    assert result.summary["status"] == status
    assert result.tables == {}
    return " ".join(result.summary["diagnosis"])


def test_size_limit_that_leaves_an_island_short_is_named_with_the_size_that_works():
    keys = {
        "locations": [HOUSE, HOUSE | {"name": "barn", "electric_load": "small"}],
        "segments": [("cell", 20, 1)],
        "series": {"load": [10, 24], "small": 0, "grid_available": [1, 0]},
        **NO_BATTERY,
    }
    text = diagnosis(solve(**keys))
    assert re.search(r"load of house cannot be met.*2030-01-01 01:00.* 4 kW", text)
    assert "barn" not in text
    size = re.search(r"aise segments.cell.max_kw to (\d+)", text)[1]
    assert size == "30"
    assert solve(set={"segments.cell.max_kw": int(size)}, **keys).summary["status"] == "optimal"


def test_dark_outage_without_a_battery_is_mended_by_allowing_one():
    keys = {"series": {"sun": [1, 0], "grid_available": [1, 0]}, **NO_BATTERY}
    text = diagnosis(solve([PV], **keys))
    assert "10 kW" in text
    assert "set battery_min_soc below battery_max_soc" in text
    assert "offer a generator" in text.lower()
    assert solve([PV], set={"parameters.battery_min_soc": 0.5}, **keys).summary["status"] == "optimal"
    assert solve([PV, ENGINE], **keys).summary["status"] == "optimal"


def test_minimum_load_above_the_load_of_an_island_is_named():
    keys = {"series": {"load": [10, 1], "grid_available": [1, 0]}, **NO_BATTERY}
    assert "lower the min_load of engine" in diagnosis(solve([ENGINE], **keys)).lower()
    assert solve([ENGINE], set={"technologies.engine.min_load": 0}, **keys).summary["status"] == "optimal"


def test_battery_that_earns_more_than_it_costs_is_named_with_a_cost_that_ends_it():
    keys = {"series": {"purchase_price": [1, 5], "sale_price": [0, 4]}, "battery_annual_cost_per_kwh": 1}
    text = diagnosis(solve([CELL], **keys), "unbounded")
    price = float(re.search(r"battery_annual_cost_per_kwh to ([\d.]+),", text)[1])
    mended = solve([CELL], set={"parameters.battery_annual_cost_per_kwh": price}, **keys)
    assert mended.summary["status"] == "optimal"


def test_negative_purchase_price_that_pays_for_an_endless_battery_is_named():
    keys = {"series": {"purchase_price": [0, -1], "sale_price": -1}, "battery_efficiency": 0.5}
    text = diagnosis(solve(battery_annual_cost_per_kwh=0.1, **keys), "unbounded")
    assert "being paid to buy, first at 2030-01-01 01:00" in text
    price = float(re.search(r"battery_annual_cost_per_kwh to ([\d.]+),", text)[1])
    assert solve(battery_annual_cost_per_kwh=price, **keys).summary["status"] == "optimal"
