"""The figures that are reported about a portfolio."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.procurement.offers import BATTERY, FIRM, SOLAR, TWO_ZONES, near, solve
from scipy.optimize import linprog

from gridloom.models.procurement.accounting import Flows, energy_figures, least_shift

ANNUAL = (
    "annual_share_storage_ignored",
    "annual_share",
    "annual_share_storage_as_both",
    "annual_share_storage_as_demand",
)


@pytest.mark.parametrize(
    ("generation", "charge", "discharge", "per_cent"),
    [(20, 10, 8.5, [20.0, 18.5, 25.9, 19.7]), (100, 100, 85, [100.0, 85.0, 92.5, 87.0])],
)
def test_published_examples_of_the_four_annual_shares(generation, charge, discharge, per_cent):
    plant = SOLAR | {"min_mw": generation, "max_mw": generation}
    battery = BATTERY | {"node_price": "node", "round_trip_efficiency": 0.85, "max_mw": charge}
    series = {"need": [0, 100], "node": [1, 100]}
    metrics = solve([plant], [battery], series=series, goal="annual", target=0).summary["metrics"]
    assert metrics["annual_share"] == near((generation + discharge - charge) / 100)
    assert [round(100 * metrics[name], 1) for name in ANNUAL] == per_cent


@pytest.fixture(scope="module")
def settled():
    """18 MW of solar and a battery that charges 5 and gives back 4, for a load of 10 and then 12."""
    plant = SOLAR | {"node_price": "node", "min_mw": 18, "capacity_price_per_mw_year": 2, "ra_credit": 0.1}
    battery = BATTERY | {"node_price": "node", "round_trip_efficiency": 0.8, "max_mw": 5, "ra_credit": 1}
    return solve(
        [plant],
        [battery],
        [{"name": "home", "price": "dlap", "grid_co2": "co2"}],
        series={"need": [10, 12], "node": [10, 60], "dlap": [15, 70], "co2": [0.2, 0.5]},
        target=0.5,
        ra_price_per_mw_month=100,
        ra_margin=0.15,
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "capacity_cost": 18 * 2 + 5 * 7,
        "energy_cost": 18 * 20,
        "congestion_cost": 18 * 5,
        "arbitrage_cost": 5 * 10 - 4 * 60,
        "cost_per_mwh": (71 + 360 + 90 - 190) / 22,
        "load_cost": 10 * 15 + 12 * 70,
        "generation_revenue": 18 * 10,
        "adequacy_cost": 100 * (1.15 * 12 - 1.8 - 5),
        "total_cost": 71 + 360 + 990 - 180 - 190 + 700,
        "total_cost_per_mwh": 1751 / 22,
        "grid_mwh": 8,
        "uncovered_hours": 1,
        "hourly_share": 1 - 8 / 22,
        "hourly_share_matched": (15 + 4) / (15 + 12),
        "excess_annual_certificates_mwh": 18 - 22 - 5,
        "excess_hourly_certificates_mwh": 18 - 19,
        "surplus_mwh": 3,
        "emissions_t": 8 * 0.5,
    }.items(),
)
def test_figure_follows_its_definition(settled, name, expected):
    assert settled.summary["metrics"][name] == near(expected)
    assert settled.tables["zones"][name].item() == near(expected)


def test_each_contract_has_its_payment_and_its_market_value(settled):
    assets = settled.tables["assets"]
    assert list(assets["payment"]) == near([36 + 360, 35])
    assert list(assets["revenue"]) == near([180, 190])


def test_grid_power_is_what_is_needed_and_not_what_the_goal_allows():
    assert list(solve([SOLAR | {"min_mw": 7}], target=0).tables["balance"]["grid_mw"]) == near([3, 10])


def adequacy(credit=0.0, **keys):
    plant = FIRM | {"min_mw": 10, "ra_credit": credit}
    series = {"need": [4, 8, 2, 3]}
    result = solve([plant], start="2030-01-31 22:00", series=series, ra_price_per_mw_month=100, **keys)
    return result.summary["metrics"]["adequacy_cost"]


def test_adequacy_is_bought_for_each_months_own_peak():
    assert adequacy() == near(100 * (8 + 3))


def test_spare_adequacy_in_one_month_earns_nothing():
    assert adequacy(credit=0.5) == near(100 * (8 - 5))


def test_annualised_adequacy_counts_the_months_touched_as_twelve():
    assert adequacy(horizon={"annualise": True}) == near(6 * 100 * (8 + 3))


def test_one_zones_surplus_does_not_cover_another_zones_load():
    result = solve([SOLAR], (), TWO_ZONES, series={"far": [4, 4]}, goal="annual")
    assert list(result.tables["zones"]["hourly_share"]) == near([0.5, 0])
    assert list(result.tables["zones"]["annual_share"]) == near([1.4, 0])
    metrics = result.summary["metrics"]
    assert [metrics["hourly_share"], metrics["hourly_share_matched"]] == near([10 / 28, 10 / 28])


def test_shifted_load_pays_the_price_of_the_hour_that_it_moves_to():
    zones = [{"name": "home", "price": "dlap"}]
    result = solve([SOLAR, FIRM], (), zones, series={"dlap": [10, 50]}, load_shift_fraction=0.2)
    assert result.summary["metrics"]["load_cost"] == near(12 * 10 + 8 * 50)


def test_uncovered_hours_are_listed_as_unbroken_runs():
    series = {"need": [3, 10, 12, 14, 10], "sun": [0, 1, 0, 0, 1]}
    runs = solve([SOLAR | {"min_mw": 10}], step="30min", series=series, target=0).tables["uncovered"]
    assert list(runs["start"].dt.strftime("%H:%M")) == ["00:00", "01:00"]
    assert runs[["hours", "grid_mwh", "peak_grid_mw"]].to_numpy() == near(
        np.array([[0.5, 1.5, 3], [1, 13, 14]])
    )


@pytest.mark.parametrize("goal", ["hourly", "annual"])
@pytest.mark.parametrize("keys", [{}, {"step": "3h", "horizon": {"annualise": True}}])
def test_marginal_cost_is_the_cost_of_one_more_point_of_target(goal, keys):
    generators = [SOLAR, FIRM, FIRM | {"name": "far_firm", "zone": "away"}]
    now, then = (
        solve(generators, (), TWO_ZONES, series={"far": [4, 4]}, goal=goal, target=target, **keys).summary
        for target in (0.75, 0.76)
    )
    assert now["metrics"]["marginal_cost_per_point"] == near(then["objective"] - now["objective"])


def test_marginal_cost_is_zero_when_signed_contracts_exceed_the_target():
    assert solve([FIRM | {"min_mw": 9}], target=0.5).summary["metrics"]["marginal_cost_per_point"] == 0


def test_full_hourly_matching_reports_what_its_last_point_costs():
    full, less = (solve([FIRM], target=target).summary for target in (1, 0.99))
    assert full["metrics"]["marginal_cost_per_point"] == near(full["objective"] - less["objective"])
    assert [summary["metrics"]["marginal_cost_side"] for summary in (full, less)] == ["looser", "both"]


@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(0, 6), st.booleans()), min_size=1, max_size=8))
def test_reported_load_shift_leaves_the_least_grid_power_that_any_shift_could(steps):
    shortfall, limit, new_day = np.array(steps, dtype=float).T
    days = (np.cumsum(new_day) - new_day[0]).astype(int)
    shift = least_shift(shortfall, limit, days)
    assert (abs(shift) <= limit + 1e-9).all()
    assert np.bincount(days, shift) == near(0)

    eye, in_day = np.eye(len(steps)), np.arange(days.max() + 1)[:, None] == days
    best = linprog(
        np.r_[0 * limit, 1 + 0 * limit],
        np.hstack([eye, -eye]),
        -shortfall,
        np.hstack([in_day, 0 * in_day]),
        np.zeros(len(in_day)),
        [*zip(-limit, limit, strict=True), *[(0, None)] * len(steps)],
    )
    assert np.maximum(shortfall + shift, 0).sum() == near(best.fun)


def test_rounding_of_the_solver_is_not_an_uncovered_hour():
    demand, nothing = np.array([[100.0, 100.0]]), np.zeros((1, 2))
    flows = Flows(demand, demand - [1e-9, 0.01], nothing, nothing, nothing)
    assert energy_figures(flows, 1)["uncovered_hours"] == 1
