"""The answer depends neither on the method nor on the units, in seeded random cases."""

import numpy as np
import pytest
from models.procurement.offers import BATTERY, FIRM, HYBRID, SOLAR, TWO_ZONES, inputs, solve
from support import EXAMPLES, case_of

import gridloom
from gridloom.models.procurement.formulation import Portfolio
from gridloom.solving.infeasibility import without
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.run import Run

GAP = 1e-4


def random_case(seed, steps):
    random = np.random.default_rng(seed)
    daylight = np.maximum(np.sin(np.arange(steps) * np.pi / 4), 0)
    series = {
        "need": random.uniform(5, 15, steps),
        "far": random.uniform(0, 4, steps),
        "sun": (daylight * random.uniform(0.3, 1, steps)).round(3),
        "wind": random.uniform(0, 1, steps).round(3),
        "dlap": random.normal(40, 15, steps),
        "node": random.normal(30, 30, steps),
    }

    def battery(terms):
        return terms | {
            "node_price": "node",
            "capacity_price_per_mw_year": random.uniform(3e4, 2e5),
            "round_trip_efficiency": random.uniform(0.6, 1),
            "self_discharge_per_hour": random.choice([0, 0.01]),
            "max_cycles_per_year": random.choice([None, 150]),
            "max_mw": random.uniform(2, 20),
        }

    wind = {"name": "wind", "profile": "wind", "node_price": "node", "ppa_price_per_mwh": 45}
    generators = [
        SOLAR | {"node_price": "node", "max_mw": 60},
        wind | {"max_mw": random.uniform(0, 30)},
        FIRM | {"zone": "away"},
    ]
    tables = generators, [battery(HYBRID), battery(BATTERY | {"name": "alone"})]
    return (*tables, [zone | {"price": "dlap"} for zone in TWO_ZONES]), {
        "series": series,
        "step": "3h",
        "horizon": {"annualise": True},
        "goal": "annual" if seed % 4 == 3 else "hourly",
        "target": random.uniform(0.6, 1),
        "load_shift_fraction": random.choice([0, 0.15]),
        "exclusive_storage": steps < 20,
    }


@pytest.mark.parametrize(("seed", "steps"), list(enumerate([8, 12, 48, 320] * 2 + [320, 8, 320, 12])))
def test_auto_and_direct_agree_and_neither_bound_exceeds_the_other_cost(seed, steps):
    tables, keys = random_case(seed, steps)
    auto, direct = (
        solve(*tables, solver={"method": m, "gap": GAP}, **keys).summary for m in ("auto", "direct")
    )
    assert auto["method"] == (
        "interior_point" if steps > 300 else "lazy_binaries" if steps < 20 else "direct"
    )
    assert auto["status"] == direct["status"]
    if direct["status"] == "infeasible":
        assert auto["diagnosis"][0] == direct["diagnosis"][0]
        return
    assert auto["objective"] == pytest.approx(direct["objective"], rel=GAP)
    slack = 1e-7 * abs(direct["objective"])
    assert max(auto["bound"], direct["bound"]) <= min(auto["objective"], direct["objective"]) + slack


def test_marginal_cost_of_the_fast_method_is_that_of_the_whole_model():
    horizon = {"start": 2160, "hours": 1440, "step_hours": 3, "annualise": True}
    keys = {"model": "procurement", "inputs": EXAMPLES / "procurement", "horizon": horizon}
    auto, direct = (
        gridloom.solve(**keys, solver={"method": method}).summary["metrics"]["marginal_cost_per_point"]
        for method in ("auto", "direct")
    )
    assert auto == pytest.approx(direct, rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_rows_that_help_the_search_for_exclusive_storage_exclude_no_optimum(seed):
    tables, keys = random_case(seed, 12)
    horizon, run = keys.pop("horizon"), Run(gap=0)
    changes = {
        "parameters.target": 0.3,
        "storage.*.max_cycles_per_year": None,
        "storage.alone.charge_ratio": 1.5,
        "storage.*.min_mw": 2,
        "generators.solar.min_mw": 20,
        "generators.solar.ppa_price_per_mwh": 90,  # so that the hybrid gains from wasting energy
    }
    case = case_of("procurement", inputs(*tables, **keys), horizon=horizon, set=changes)
    helped = Portfolio(case).program(run)
    names = ("shared_power", "drawn_was_there", "stored_stays", "shared_plant")
    plain = without(helped, *(f"storage.{name}" for name in names))
    assert solve_whole(helped, run).objective == pytest.approx(solve_whole(plain, run).objective, rel=1e-7)
    assert solve_whole(helped.relaxed(), run).objective > solve_whole(plain.relaxed(), run).objective + 1


@pytest.mark.parametrize("steps", [12, 320])
@pytest.mark.parametrize(("power", "money"), [(1e-6, 1), (1e6, 1e-6), (1, 1e6)])
def test_extreme_units_give_the_same_cost(steps, power, money):
    tables, keys = random_case(0, steps)
    horizon, data = keys.pop("horizon"), inputs(*tables, **keys | {"target": 0.6})
    powers = ["timeseries.need", "timeseries.far", "generators.*.max_mw", "storage.*.max_mw"]
    prices = ["timeseries.dlap", "timeseries.node", "generators.*.ppa_price_per_mwh"]
    scale = dict.fromkeys(powers, power) | dict.fromkeys(
        [*prices, "storage.*.capacity_price_per_mw_year"], money
    )
    usual, scaled = (
        gridloom.solve(model="procurement", inputs=data, horizon=horizon, scale=s, solver={"gap": 0}).summary
        for s in (None, scale)
    )
    assert scaled["objective"] / (power * money) == pytest.approx(usual["objective"], rel=1e-7)
