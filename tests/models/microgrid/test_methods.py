"""Our search against SCIP, which solves the nonlinear equations globally."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from models.microgrid.sites import CELL, CHP, ENGINE, HOUSE, PV, inputs
from support import EXAMPLES, SHARED_CASES, case_of, needs_shared

import gridloom
from gridloom.models.microgrid.search import matrix, periods
from gridloom.models.microgrid.site import site_of
from gridloom.solving.backends.highs import Highs
from gridloom.solving.program import Outcome
from gridloom.solving.run import Run


def random_inputs(number):
    rng = np.random.default_rng(number)
    steps, draw = rng.integers(2, 5), rng.uniform
    cell = {
        "annual_cost_per_unit": draw(0.5, 6),
        "min_load": draw(0, 0.5),
        "efficiency_at_min_load": draw(0.35, 0.6),
        "startup_fuel_kwh": draw(0, 5),
        "startup_hours": rng.integers(3),
    }
    exhaust = {key: CHP[key] for key in CHP.keys() - CELL.keys()} | {"exhaust_temp_c": draw(70, 500)}
    offered = [
        CELL | {"annual_cost_per_unit": draw(1, 8)},
        ENGINE | {"annual_cost_per_unit": draw(1, 8)} | (exhaust if draw() < 0.4 else {}),
        PV | {"annual_cost_per_unit": draw(1, 8)},
    ]
    house = HOUSE | {"tank_min_gal": 150, "tank_max_gal": rng.choice([150, 600])}
    barn = house | {"name": "barn", "electric_load": "other"}
    purchase = draw(0.1, 1.5, steps)
    series = {
        "load": draw(0, 28, steps),
        "other": draw(0, 9, steps),
        "heat": draw(0, 20, steps),
        "sun": draw(0, 1, steps),
        "purchase_price": purchase,
        "sale_price": purchase * draw(0, 0.4),
        "gas_price": draw(0.05, 0.2, steps if draw() < 0.5 else None),
        "grid_available": np.r_[1, draw(size=steps - 1) < 0.75],
    }
    return inputs(
        [CHP | cell | exhaust, *(unit for unit in offered if draw() < 0.5)],
        locations=[house, barn] if draw() < 0.25 else [house],
        segments=[("chp", 10, draw(0, 2)), ("chp", 60, draw(2, 5))] if draw() < 0.5 else [],
        charges=[(1, draw(0, 1))],
        series=series,
        battery_annual_cost_per_kwh=draw(0.7, 2),
        battery_efficiency=draw(0.8, 1),
        battery_min_soc=draw(0, 0.3),
        tank_annual_cost_per_gal=draw(0, 0.002),
        tank_loss_fraction=rng.choice([0, 0.01]),
    )


def check_against_scip(data):
    ours = gridloom.solve(model="microgrid", inputs=data).summary
    scip = {"method": "direct", "gap": 1e-4, "options": {"limits/nodes": 2000}}
    theirs = gridloom.solve(model="microgrid", inputs=data, solver=scip).summary
    assert (ours["status"], ours["method"], theirs["method"]) == ("optimal", "design_search", "direct")
    assert ours["bound"] <= theirs["objective"] + 1e-6 * abs(theirs["objective"])
    assert ours["objective"] >= theirs["bound"] - 1e-6 * abs(theirs["bound"])


@seed(6)
@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_bound_never_exceeds_the_cost_of_scip_and_cost_is_never_below_its_bound(number):
    check_against_scip(random_inputs(number))


@pytest.mark.parametrize(
    "number", [*range(4), *(pytest.param(n, marks=pytest.mark.slow) for n in range(4, 40))]
)
def test_bound_holds_when_the_horizon_is_cut_into_months(monkeypatch, number):
    monkeypatch.setattr(periods, "LEAST_PERIOD_HOURS", 1)
    data = random_inputs(number)
    series, parameters = data["timeseries"], data["parameters"]
    series["time"] = pd.date_range(end="2030-02-01 00:00", periods=len(series), freq="h") + pd.Timedelta(
        hours=len(series) // 3
    )
    series["grid_available"] = 1
    parameters.loc[parameters["name"] == "battery_annual_cost_per_kwh", "value"] = 6
    assert len(periods.spans_of(site_of(case_of("microgrid", data)))) == 2
    check_against_scip(data)


def test_time_limit_returns_an_audited_design_and_a_bound():
    solver = {"gap": 0, "time_limit": 5}
    summary = gridloom.solve(
        model="microgrid",
        inputs=EXAMPLES / "microgrid",
        horizon={"hours": 168, "annualise": True},
        solver=solver,
    ).summary
    assert summary["status"] == "feasible"
    assert summary["audit"]["passed"]
    assert 0 < summary["bound"] < summary["objective"]


@pytest.mark.slow
@needs_shared
def test_campus_year_is_within_two_per_cent():
    solver = {"gap": 0.02, "time_limit": 1800}
    summary = gridloom.solve(
        model="microgrid", inputs=SHARED_CASES / "microgrid-campus", solver=solver
    ).summary
    assert summary["status"] == "optimal"
    assert summary["audit"]["passed"]


def test_small_program_is_solved_unscaled_if_highs_fails_on_the_scaled_one(monkeypatch):
    rows = matrix.Matrix()
    x = rows.columns(1, integer=True)
    rows.pay(x, 3)
    rows.add(rows.rows(1, 2500, np.inf), x, 1000)
    failures, honest = [Outcome("no_solution", error="HiGHS failed.")], Highs.solve
    monkeypatch.setattr(Highs, "solve", lambda solver: failures.pop() if failures else honest(solver))
    assert matrix.solve_quietly(rows.program(x), Run()).objective == pytest.approx(9)
