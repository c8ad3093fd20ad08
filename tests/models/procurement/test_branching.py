"""Branching on the design against the whole model, and break-even prices against solving again."""

import time
from dataclasses import replace

import numpy as np
import pytest
from models.procurement.offers import BATTERY, FIRM, HYBRID, SOLAR, TWO_ZONES, inputs, signed, solve
from support import case_of

from gridloom.models.procurement.formulation import Portfolio
from gridloom.solving.methods import auto
from gridloom.solving.methods.branching import tree
from gridloom.solving.methods.branching.master import DesignMaster
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.run import Run
from gridloom.solving.scaling import scaling_of

GAP, LONG = 1e-4, 304


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


def random_offers(seed, steps):
    """Any mix of the terms, views and limits. Some of these cases are infeasible."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    def terms(most):
        size = round(random.uniform(0.4, 1) * most, 1)
        lumps = {"all_or_nothing": True}, {"min_build_mw": size / 2}, {"unit_mw": size / pick(2, 3.5, 9)}, {}
        return {"max_mw": size, "node_price": "node", "ra_credit": random.uniform()} | pick(*lumps)

    def plant(unit, most):
        rights = {"curtailable": True, "free_curtailment_hours": pick(0, 40, 9000)}
        return (
            unit
            | terms(most)
            | pick({}, rights)
            | {"ppa_price_per_mwh": unit["ppa_price_per_mwh"] * random.uniform(0.8, 2)}
        )

    def battery(unit):
        return (
            unit
            | terms(10)
            | {
                "capacity_price_per_mw_year": random.uniform(5e4, 2e5),
                "round_trip_efficiency": random.uniform(0.6, 1),
                "max_cycles_per_year": pick(None, 150),
                "discharge_price_per_mwh": pick(None, 0, 5),
            }
        )

    daylight = np.maximum(np.sin(np.arange(steps) * np.pi / 4), 0)
    series = {
        "need": random.uniform(5, 15, steps),
        "far": random.uniform(0, 4, steps),
        "sun": (daylight * random.uniform(0.3, 1.1, steps)).round(3),
        "wind": random.uniform(0, 1, steps).round(3),
        "dlap": random.normal(40, 15, steps),
        "node": random.normal(25, 25, steps),
        "hedge": random.uniform(0, 30, steps),
        "clean": random.uniform(0, 1, steps),
    }
    wind = {"name": "wind", "profile": "wind", "ppa_price_per_mwh": 40}
    generators = [
        plant(SOLAR, 30) | {"variant_group": "site"},
        plant(SOLAR | {"name": "bare"}, 20) | {"variant_group": "site"},
        plant(wind, 25),
        plant(FIRM, 9),
        FIRM | {"name": "last", "ppa_price_per_mwh": 150, "max_mw": pick(2, None, None)},
        FIRM | {"name": "remote", "zone": "away", "unit_mw": 0.7, "min_mw": pick(0, 1)},
    ]
    ratios = pick({}, {"min_pair_ratio": 0.1, "max_pair_ratio": 0.6})
    batteries = [battery(HYBRID) | ratios, battery(BATTERY | {"name": "alone"})]
    market = {"price": "dlap", "grid_clean_share": "clean"}
    zones = [zone | market | pick({}, {"grid_premium": "hedge"}) for zone in TWO_ZONES]
    goal = pick("hourly", "hourly", "annual")
    return (generators, batteries, zones), {
        "series": series,
        "step": "3h",
        "horizon": {"annualise": True},
        "goal": goal,
        "target": random.uniform(0.5, 1),
        "load_shift_fraction": pick(0, 0, 0.15),
        "cost_view": pick("contract", "net"),
        "optimise_adequacy": pick(False, True),
        "ra_price_per_mw_month": 5000,
        "count_grid_clean": goal == "hourly" and pick(False, True),
        "charge_from_grid": pick(False, True),
        **pick({}, {}, {"max_annual_excess": 0.05}, {"max_hourly_excess": 0.2}),
    }


def program_of(seed, steps):
    tables, keys = random_offers(seed, steps)
    horizon = keys.pop("horizon")
    return Portfolio(case_of("procurement", inputs(*tables, **keys), horizon=horizon)).program(Run())


def assert_agree(fast, whole):
    assert fast["status"] == whole["status"]
    if whole["status"] == "optimal":
        slack = 1e-7 * abs(whole["objective"])
        assert max(fast["bound"], whole["bound"]) <= min(fast["objective"], whole["objective"]) + slack


@pytest.mark.parametrize("seed", seeds(1, 20))
def test_branching_is_chosen_and_agrees_with_direct(seed):
    tables, keys = random_offers(seed, LONG)
    fast, direct = (
        solve(*tables, solver={"method": m, "gap": GAP}, **keys).summary for m in ("auto", "direct")
    )
    assert (fast["method"], fast["fallback"], direct["method"]) == ("design_branching", None, "direct")
    assert_agree(fast, direct)


@pytest.mark.parametrize("seed", seeds(8, 200))
def test_search_finds_the_optimum_of_short_cases(seed):
    program, run = program_of(seed, 16), Run(gap=(0, 1e-2)[seed % 2])
    assert_agree(
        vars(tree.solve_by_branching(program, run, solve_whole)), vars(solve_whole(program, Run(gap=0)))
    )


@pytest.mark.parametrize("seed", seeds(2, 40))
def test_a_cut_from_one_design_holds_for_every_other(seed):
    program, random = program_of(seed, 16).relaxed(), np.random.default_rng(seed)
    program = scaling_of(program).apply(program)
    master, points = DesignMaster(program, Run()), []
    for _ in range(5):
        tilt = program.design * random.uniform(0, 2, len(program.cost)) * abs(program.cost)
        outcome = solve_whole(replace(program, cost=program.cost + tilt), Run())
        if outcome.x is None:
            pytest.skip("an infeasible case has no cuts")
        master.add_cut(outcome.x, outcome.y)
        points.append(outcome.x)
    values = np.array([master.constants + master.slopes @ x[program.design] for x in points])
    assert values.max(axis=1) == pytest.approx([program.objective(x) for x in points], rel=1e-7)


def test_a_time_limit_returns_the_best_design_so_far_with_its_bound(monkeypatch):
    program, run, found = program_of(2, 16), Run(gap=0, time_limit=1e4), []

    def until_a_design_is_found(linear, inner):
        outcome = solve_whole(linear, inner)
        if outcome.x is not None and (linear.lower == linear.upper)[program.integer].all():
            found.append(outcome)
            run.started = time.monotonic() - 0.95 * run.time_limit
        return outcome

    monkeypatch.setattr(auto, "FEW_STEPS", 0)
    monkeypatch.setattr(auto, "solve_on_path", until_a_design_is_found)
    early, best = auto.solve_program(program, run), solve_whole(program, Run(gap=0))
    assert (early.status, early.method, early.fallback, len(found)) == (
        "feasible",
        "design_branching",
        None,
        1,
    )
    assert -np.inf < early.bound < best.objective <= early.objective * (1 + 1e-9)
    assert early.x[program.integer] == pytest.approx(early.x[program.integer].round())


@pytest.mark.parametrize("seed", seeds(0, 30))
def test_an_offer_is_signed_just_below_its_break_even_price(seed):
    tables, keys = random_offers(seed, 16)
    result = solve(*tables, **keys)
    if result.summary["status"] != "optimal":
        pytest.skip("an infeasible case has no prices")
    for offer in result.tables["passed_over"].query("break_even_price > 1").itertuples():
        table = "storage" if offer.asset in ("battery", "alone") else "generators"
        cheaper = {f"{table}.{offer.asset}.{offer.priced_by}": 0.999 * offer.break_even_price}
        assert signed(solve(*tables, set=cheaper, **keys))[offer.asset] > 0, offer


@pytest.mark.parametrize("seed", seeds(1, 10))
def test_price_at_the_margin_is_that_of_a_small_trial(seed, monkeypatch):
    (generators, batteries, zones), keys = random_offers(seed, 48)
    lumps = ("all_or_nothing", "min_build_mw", "unit_mw", "variant_group")
    plain = [
        [{k: v for k, v in unit.items() if k not in lumps} for unit in part]
        for part in (generators, batteries)
    ]
    plain[0][2]["ppa_price_per_mwh"] = 400
    for unit in plain[1]:
        unit["capacity_price_per_mw_year"] = 2e6
    keys |= {"target": 0.4}
    monkeypatch.setattr("gridloom.models.procurement.break_even.SLIVER", 1e-5)
    tried = solve(*plain, zones, **keys).tables["passed_over"]
    monkeypatch.setattr("gridloom.models.procurement.break_even.FEW_STEPS", 0)
    marginal = solve(*plain, zones, **keys).tables["passed_over"]
    assert (set(tried["basis"]), set(marginal["basis"])) == ({"trial"}, {"margin"})
    at_margin, by_trial = marginal["break_even_price"], tried["break_even_price"]
    equal = np.isclose(at_margin, by_trial, rtol=1e-3, atol=1e-4)
    # These three have prices that are not unique. Each set of them values a sliver at its worth or above.
    assert (equal | ((seed in (5, 7, 8)) & (at_margin > by_trial))).all()
