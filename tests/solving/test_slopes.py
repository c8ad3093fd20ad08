"""A policy's marginal cost is a slope of the least cost, on the side that is stated, with every method."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from models.expansion import plants
from models.procurement import offers
from models.storage import systems
from solving.programs import days, weather
from support import SHARED_CASES, needs_shared

import gridloom
from gridloom.solving import slopes
from gridloom.solving.entry import solution_of
from gridloom.solving.methods.auto import solve_program
from gridloom.solving.run import Run

each_method = pytest.mark.parametrize("method", ["auto", "direct"])


def solved(program, method):
    run = Run(method=method)
    return solution_of(program, solve_program(program, run), run)


@pytest.mark.parametrize(("method", "large"), [("auto", 0), ("auto", math.inf), ("direct", 0)])
@pytest.mark.parametrize(
    ("max_fuel", "tighter", "looser", "side"),
    [
        (0.0, math.inf, 1.3, "looser"),
        (400.0, 1.3, 1.3, "both"),
        (1600.0, 1.3, 0, "tighter"),
        (4e3, 0, 0, "both"),
    ],
)
def test_slopes_on_either_side_of_a_cap(monkeypatch, method, large, max_fuel, tighter, looser, side):
    monkeypatch.setattr(slopes, "LARGE", large)
    # A unit of fuel each night saves 1.25 of solar at 1,000 and 10 of store; it is 200 units, at 5 each.
    program = days(200, solar_cost=1000.0, store_cost=10.0, max_fuel=max_fuel)
    if max_fuel >= 1600:  # without the choice of fuel by day, at the same cost as solar
        program.lower[program.columns["solar"].indices] = 8
    solution = solved(program, method)
    assert solution.method == ("interior_point" if method == "auto" else "direct")
    slope = solution.slope("cap")
    assert (slope.tighter, slope.looser, slope.side) == (pytest.approx(tighter), pytest.approx(looser), side)
    assert -solution.dual("cap") == pytest.approx(looser, abs=1e-6)


def test_a_unique_dual_takes_no_further_solve(monkeypatch):
    monkeypatch.delattr(slopes, "_both_sides")
    assert solved(weather(0, steps=400, solar_cost=1000.0, max_fuel=500.0), "auto").slope("cap").value > 0


@settings(max_examples=4, phases=[Phase.generate])
@given(st.integers(0, 10**6), st.sampled_from([0, 0.5, 1]), st.sampled_from([1e-3, 1.0, 1e5]))
def test_slopes_are_the_limits_of_differences(seed, share, unit):
    def capped(fuel):
        return weather(seed, steps=310, unit=unit, solar_cost=300.0, store_cost=30.0, max_fuel=fuel)

    cap = share * solved(capped(None), "direct").values["burn"].sum()
    shift = 1e-4 * unit
    less, here, more = (solved(capped(cap + by), "direct").objective for by in (-shift, 0, shift))
    expected = [math.inf if share == 0 else (less - here) / shift, (here - more) / shift]
    for method in ("auto", "direct"):
        slope = solved(capped(cap), method).slope("cap")
        assert [slope.tighter, slope.looser] == pytest.approx(expected, rel=1e-3, abs=1e-4)


def test_slope_is_blank_if_time_runs_out():
    program = days(3, solar_cost=100.0, max_fuel=0.0)
    outcome = solve_program(program, Run())
    slope = solution_of(program, outcome, replace(Run(), time_limit=0)).slope("cap")
    assert np.isnan(slope.value) and slope.side.item() is None


@each_method
def test_cap_at_the_point_where_the_cheap_way_to_cut_emissions_ends(method):
    # Each MW of gas that runs costs 40 and emits 0.5 t. Solar at 50 serves the day, and a battery the night.
    tables = [plants.DIRTY, plants.SOLAR | {"capex_per_mw": 50}], [plants.BATTERY | {"capex_per_mwh": 200}]
    metrics = plants.solve(*tables, co2_cap_t=5, solver={"method": method}).summary["metrics"]
    assert metrics["co2_marginal_cost_per_t"] == pytest.approx((50 + 200 - 100 - 40) / 0.5)
    assert metrics["co2_marginal_cost_side"] == "tighter"


@each_method
def test_zones_at_a_kink_of_their_target(method):
    # Solar covers exactly half of the demand, and the next point needs the firm contract.
    def summary(target):
        return offers.solve([offers.SOLAR, offers.FIRM], target=target, solver={"method": method}).summary

    here, more = summary(0.5), summary(0.51)
    assert here["metrics"]["marginal_cost_per_point"] == pytest.approx(more["objective"] - here["objective"])
    assert here["metrics"]["marginal_cost_side"] == "tighter"


@each_method
@pytest.mark.parametrize(("share", "other", "side"), [(0, 1e-5, "tighter"), (1, 1 - 1e-5, "looser")])
def test_clean_share_at_either_end(method, share, other, side):
    tables = [systems.SOLAR], [systems.GAS | {"fuel_cost_per_mwh": 1}], [systems.LOSSY]
    here, near = (
        systems.solve(*tables, clean_share=at, solver={"method": method, "gap": 0}).summary
        for at in (share, other)
    )
    slope = (near["objective"] - here["objective"]) / (other - share) / 100
    assert here["metrics"]["marginal_cost_per_point"] == pytest.approx(slope, rel=1e-3)
    assert here["metrics"]["marginal_cost_side"] == side


def test_offers_that_are_held_for_speed_do_not_change_the_slope(monkeypatch):
    monkeypatch.setattr(slopes, "LARGE", 0)
    random = np.random.default_rng(0)
    series = {"need": random.uniform(5, 15, 310)} | {f"w{k}": random.uniform(0.1, 1, 310) for k in range(6)}
    winds = [
        offers.FIRM | {"name": f"w{k}", "profile": f"w{k}", "ppa_price_per_mwh": 50 * 1.5**k}
        for k in range(6)
    ]
    auto, direct = (
        offers.solve(winds, [offers.BATTERY], series=series, target=1, solver={"method": method}).summary
        for method in ("auto", "direct")
    )
    assert (auto["method"], auto["metrics"]["marginal_cost_side"]) == ("interior_point", "looser")
    slope = direct["metrics"]["marginal_cost_per_point"]
    assert auto["metrics"]["marginal_cost_per_point"] == pytest.approx(slope, rel=1e-5)


@needs_shared
@each_method
def test_first_tonne_of_a_real_month(method):
    summary = gridloom.solve(
        model="expansion",
        inputs=SHARED_CASES / "expansion-us-2016",
        horizon={"hours": 720, "annualise": True},
        set={"parameters.co2_cap_t": 0, "generators.nuclear.max_mw": 0},
        solver={"method": method},
    ).summary
    assert summary["metrics"]["co2_marginal_cost_per_t"] == pytest.approx(528.156, rel=1e-5)
    assert summary["metrics"]["co2_marginal_cost_side"] == "looser"
