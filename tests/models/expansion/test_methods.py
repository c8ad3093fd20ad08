"""The answer depends neither on the method nor on the units."""

import numpy as np
import pytest
from models.expansion.plants import BATTERY, DIRTY, SOLAR, built, column, solve

GAP = 1e-4


def random_case(seed, steps, power=1.0, money=1.0):
    """`power` and `money` are the size of a MW and of a unit of currency, in the units to use."""
    random = np.random.default_rng(seed)
    demand = random.uniform(50, 150, steps)
    daylight = np.maximum(np.sin(np.arange(steps) * np.pi / 4), 0)
    series = {
        "sun": (daylight * random.uniform(0.3, 1, steps)).round(3),
        "wind": random.random(steps).round(3),
    }

    def price(low, high):
        return random.uniform(low, high) * money / power

    generators = [
        DIRTY | {"capex_per_mw": price(5e4, 1e5), "fuel_cost_per_mwh": price(20, 60), "min_mw": 5 * power},
        SOLAR | {"capex_per_mw": price(3e4, 8e4)},
        {
            "name": "wind",
            "profile": "wind",
            "capex_per_mw": price(1e5, 2e5),
            "variable_om_per_mwh": price(-20, 5),
            "max_mw": random.uniform(0, 300) * power,
        },
    ]
    storage = [
        BATTERY
        | {
            "name": name,
            "capex_per_mwh": price(2e4, 6e4) / hours,
            "duration_hours": hours,
            "round_trip_efficiency": random.uniform(0.5, 1),
            "self_discharge_per_hour": random.choice([0, 0.01]),
            "max_mwh": random.uniform(10, 400) * power,
        }
        for name, hours in (("short", 2), ("long", 12))
    ]
    parameters = [
        {},
        {"co2_cap_t": random.uniform(0, 3e5) * power},
        {"lost_load_cost_per_mwh": price(200, 1e4), "co2_price_per_t": price(0, 200)},
    ][seed % 3]
    keys = {"demand": demand * power, "series": series, "step": "3h", "horizon": {"annualise": True}}
    return (generators, storage), keys | parameters


@pytest.mark.parametrize(("seed", "steps"), list(enumerate([8, 48, 320, 12] * 3)))
def test_auto_and_direct_agree_and_neither_bound_exceeds_the_other_cost(seed, steps):
    tables, keys = random_case(seed, steps)
    auto, direct = (
        solve(*tables, solver={"method": m, "gap": GAP}, **keys).summary for m in ("auto", "direct")
    )
    assert (auto["method"], direct["method"]) == ("interior_point" if steps > 300 else "direct", "direct")
    assert auto["status"] == direct["status"]
    if direct["status"] == "infeasible":
        assert auto["diagnosis"][0] == direct["diagnosis"][0]
        return
    assert auto["objective"] == pytest.approx(direct["objective"], rel=GAP)
    slack = 1e-7 * abs(direct["objective"])
    assert max(auto["bound"], direct["bound"]) <= min(auto["objective"], direct["objective"]) + slack


@pytest.mark.parametrize("seed", [2, 5, 8])
def test_a_design_with_every_size_fixed_is_operated_by_the_fast_method(seed):
    tables, keys = random_case(seed, 320)
    sizes = {}
    for name, size in built(solve(*tables, **keys)).items():
        path = f"storage.{name}.{{}}_mwh" if name in ("short", "long") else f"generators.{name}.{{}}_mw"
        sizes |= dict.fromkeys(map(path.format, ("min", "max")), 0.9 * size + 1)
    auto, direct = (
        solve(*tables, set=sizes, solver={"method": m}, **keys).summary for m in ("auto", "direct")
    )
    assert (auto["method"], auto["fallback"], auto["status"]) == ("interior_point", None, "optimal")
    assert auto["objective"] == pytest.approx(direct["objective"], rel=1e-9)


@pytest.mark.parametrize("limit", [1e-9, 0.02])
def test_with_a_price_on_lost_load_any_time_limit_gives_an_audited_solution(limit):
    tables, keys = random_case(2, 2000)
    early, final = (
        solve(*tables, solver={"time_limit": seconds}, **keys).summary for seconds in (limit, None)
    )
    assert early["method"] == "interior_point" and early["audit"]["passed"]
    assert early["objective"] >= final["objective"] * (1 - 1e-9) and early["bound"] <= final["objective"]


@pytest.mark.parametrize(("seed", "steps"), [(10, 24), (2, 24), (5, 320)])
@pytest.mark.parametrize(("power", "money"), [(1e-6, 1), (1e6, 1), (1, 1e-9), (1e-3, 1e6)])
def test_extreme_units_give_the_same_system(seed, steps, power, money):
    usual, scaled = (
        solve(*tables, **keys)
        for tables, keys in (random_case(seed, steps, *u) for u in ((1, 1), (power, money)))
    )
    assert scaled.summary["objective"] / money == pytest.approx(usual.summary["objective"], rel=1e-7)
    sizes = {name: size / power for name, size in built(scaled).items()}
    assert sizes == pytest.approx(built(usual), rel=1e-4, abs=1e-3)
    revenue = np.array(column(scaled, "assets", "revenue")) / money
    assert revenue == pytest.approx(column(usual, "assets", "revenue"), rel=1e-4, abs=100)


@pytest.mark.parametrize("limit", [1e9, 1e30])
def test_huge_number_in_place_of_a_blank_limit_changes_nothing(limit):
    tables, keys = random_case(0, 320)
    limits = {f"generators.{name}.max_mw": limit for name in ("gas", "solar")} | {
        "parameters.co2_cap_t": limit
    }
    blank, huge = (solve(*tables, set=changes, **keys).summary["objective"] for changes in (None, limits))
    assert huge == pytest.approx(blank, rel=1e-7)
