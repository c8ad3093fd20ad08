"""`design`: given sizes, and the replay of a design at the data's own steps."""

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES
from years.weather import GAS, HALF, STORE, WIND, built, inputs, missed, near, plan, solve

import gridloom
from gridloom.stages import solve as stage

GOOD_THEN_BAD = [1, 1, 0.5, 0.5]
WEEK = {"start": 6552, "hours": 168, "annualise": True}


def test_fixed_costs_stay_in_the_objective():
    result = solve(inputs(GOOD_THEN_BAD), design=plan(gas=30, wind=4))
    assert built(result) == {"gas": 30, "wind": 4}
    assert result.summary["objective"] == near(30_000 + 40_000 + 14 * HALF)
    assert result.summary["missed"] == []


@pytest.mark.parametrize(
    ("model", "method"),
    [("expansion", "auto"), ("expansion", "direct"), ("storage", "auto"), ("procurement", "auto")],
)
def test_own_design_costs_the_same_and_misses_nothing(model, method):
    keys = {"model": model, "inputs": EXAMPLES / model, "horizon": WEEK, "solver": {"method": method}}
    own = gridloom.solve(**keys)
    again = gridloom.solve(**keys, design=own).summary
    assert (again["status"], again["missed"]) == ("optimal", [])
    assert again["objective"] == pytest.approx(own.summary["objective"], rel=2e-4)
    assert again["warnings"] == own.summary["warnings"]


def test_demand_comes_before_the_cap_and_the_cap_before_cost():
    clean = GAS | {"name": "clean", "fuel_cost_per_mwh": 50, "co2_t_per_mwh_fuel": 0}
    data = inputs([0, 0], [GAS, clean], demand=[10, 4], co2_cap_t=0)
    summary = solve(data, 2021, design=plan(gas=5, clean=3)).summary
    assert summary["status"] == "optimal"
    assert missed(summary) == near({("demand", ""): 12 * HALF, ("emission cap", ""): 6 * HALF})
    assert summary["objective"] == near(8000 + (6 + 6 * 50) * HALF)
    assert summary["metrics"]["requirements_missed"] == 2
    assert summary["metrics"]["co2_marginal_cost_per_t"] is None
    assert "The design misses the emission cap: 26,280 t, against 0 t." in summary["warnings"]


def test_cap_that_the_design_can_keep_is_kept():
    clean = GAS | {"name": "clean", "fuel_cost_per_mwh": 50, "co2_t_per_mwh_fuel": 0}
    summary = solve(inputs([0, 0], [GAS, clean], co2_cap_t=HALF), 2021, design=plan(gas=10, clean=10)).summary
    assert (summary["missed"], summary["metrics"]["emissions_t"]) == ([], near(HALF))
    assert summary["metrics"]["co2_marginal_cost_per_t"] == near(49)


def test_limits_on_sizes_are_reported_and_not_enforced():
    def small(model, _):
        model.add_constraint("small", model.capacity("gas") <= 3)

    plants = [GAS | {"max_mw": 8, "capacity_credit": 1}, WIND | {"min_mw": 2}]
    result = solve(
        inputs(GOOD_THEN_BAD, plants, reserve_margin=0.2), design=plan(gas=11, wind=0), extra=small
    )
    assert built(result) == {"gas": 11, "wind": 0}
    assert missed(result.summary) == near({("reserve margin", ""): 0.1, ("added constraint small", ""): 11})
    text = " ".join(result.summary["warnings"])
    assert "gas 11 MW, against a max_mw of 8" in text
    assert "wind 0 MW, against a min_mw of 2" in text


def test_what_the_plan_lacks_is_not_built_and_what_stands_stays():
    result = solve(inputs(GOOD_THEN_BAD, [GAS | {"existing_mw": 12}, WIND], [STORE]), design=plan(wind=1))
    assert built(result) == {"gas": 12, "wind": 1, "store": 0}
    assert "The design lacks gas and store, so none of that is built." in result.summary["warnings"]


def test_store_may_be_given_by_its_power_and_a_contradiction_is_told():
    data = inputs(GOOD_THEN_BAD, [GAS], [STORE | {"duration_hours": 4}])
    rows = pd.concat([plan(gas=10), plan(store=2).assign(quantity="power")])
    assert built(solve(data, design=rows))["store"] == 8
    both = solve(data, design=pd.concat([rows, plan(store=40)]))
    assert built(both)["store"] == 40
    assert any("make that 10 MW" in warning for warning in both.summary["warnings"])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (plan(gaz=1), r"row \d.*the data has no asset gaz.*gas"),
        (plan(gas=-1), "0 or more"),
        (plan(gas=np.nan), "finite number"),
        (plan(gas=1).assign(quantity="energy"), "gas has no quantity energy"),
        (plan(gas=1).assign(unit="GW"), "is read in MW, not in GW"),
        (pd.concat([plan(gas=1), plan(gas=2)]), "earlier row too"),
        (plan(gas=1).drop(columns="value"), "the column value is missing"),
        (3, "must be a result, a data frame or a path"),
    ],
)
def test_bad_plan_is_named(rows, message):
    with pytest.raises(gridloom.InputError, match=message):
        solve(inputs(GOOD_THEN_BAD), design=rows)


def test_design_without_a_solution_gives_a_result_that_says_so():
    none = solve(inputs(GOOD_THEN_BAD, [WIND | {"max_mw": 1}]), name="small")
    summary = solve(inputs(GOOD_THEN_BAD), design=none).summary
    assert summary["status"] == "no_solution"
    assert "small, has no solution" in summary["diagnosis"][0]


@pytest.mark.parametrize(
    ("parameters", "threads", "solves"),
    [
        ({}, 1, 3),
        ({}, 2, 3),
        ({"co2_cap_t": 0}, 1, 1),
        ({"co2_cap_t": 9 * HALF, "caps_every_year": True}, 1, 3),
    ],
)
def test_years_are_solved_apart_where_nothing_links_them(monkeypatch, parameters, threads, solves):
    wind = np.random.default_rng(1).uniform(size=6)
    data = inputs(wind, storage=[STORE], **parameters)
    keys = {"design": plan(gas=4, wind=9, store=3000), "solver": {"gap": 0, "threads": threads}}
    calls, operate = [], stage.operate
    monkeypatch.setattr(stage, "operate", lambda *given, **more: calls.append(1) or operate(*given, **more))
    apart = solve(data, "2021-2023", **keys)
    assert len(calls) == solves
    monkeypatch.setattr(stage, "solve_years", lambda *_: None)
    whole = solve(data, "2021-2023", **keys)
    assert apart.summary["objective"] == near(whole.summary["objective"])
    assert missed(apart.summary) == near(missed(whole.summary))


def test_prices_of_years_solved_apart_are_per_mwh():
    result = solve(inputs(GOOD_THEN_BAD, lost_load_cost_per_mwh=700), design=plan(gas=3, wind=8))
    assert result.tables["balance"]["price_per_mwh"].tolist() == near([1, 1, 700, 700])


def test_replay_finds_the_peak_that_averaging_hid():
    keys = {"model": "expansion", "inputs": inputs([0, 0], [GAS], demand=[6, 14])}
    keys["horizon"] = {"years": 2021, "step_hours": 8760}
    summary = gridloom.solve(**keys).summary
    assert summary["metrics"]["unserved_mwh"] == 0
    assert (summary["replay"]["step_hours"], summary["replay"]["metrics"]["unserved_mwh"]) == (
        12,
        near(4 * HALF),
    )
    assert summary["replay"]["objective"] == near(10_000 + 16 * HALF)
    warning = "At the data's own steps of 12 h, the design leaves 17,520 MWh of demand unserved (20 %)."
    assert warning in summary["warnings"]
    assert "replay" not in gridloom.solve(**keys, replay=False).summary


def test_replay_is_silent_if_averaging_hid_nothing():
    summary = solve(inputs(GOOD_THEN_BAD, lost_load_cost_per_mwh=1.2), replay=True).summary
    assert summary["replay"]["warnings"] == []
    assert summary["replay"]["objective"] == near(summary["objective"])


@pytest.mark.parametrize(("model", "share"), [("procurement", "hourly_share"), ("storage", "clean_share")])
def test_replay_tells_the_share_that_is_reached(model, share):
    keys = {"model": model, "inputs": EXAMPLES / model}
    coarse = gridloom.solve(**keys, horizon=WEEK | {"step_hours": 12})
    hourly = gridloom.solve(**keys, horizon=WEEK, design=coarse).summary
    replay = coarse.summary["replay"]
    assert replay["metrics"][share] == pytest.approx(hourly["metrics"][share], abs=2e-3)
    assert replay["metrics"][share] == near(replay["missed"][-1]["reached"])
    assert replay["metrics"][share] < coarse.summary["metrics"][share] - 0.01
    assert set(replay["warnings"]) <= set(coarse.summary["warnings"]) != set()


@pytest.mark.parametrize("model", ["dispatch"])
def test_every_model_is_replayed(model):
    horizon = {"hours": 24, "step_hours": 4}
    replay = gridloom.solve(model=model, inputs=EXAMPLES / model, horizon=horizon).summary["replay"]
    assert (replay["status"], replay["step_hours"]) == ("optimal", 1)


def test_result_stands_if_the_users_function_fails_at_the_finer_steps():
    def two_steps(model, _):
        first, second = model.output("gas")
        model.add_constraint("flat", first == second)

    summary = solve(inputs([0, 0], [GAS]), 2021, extra=two_steps, replay=True).summary
    assert summary["status"] == "optimal"
    assert any("could not be replayed" in warning for warning in summary["warnings"])


def test_design_that_cannot_be_operated_is_diagnosed():
    keys = {"model": "storage", "inputs": EXAMPLES / "storage", "horizon": WEEK}
    nothing = gridloom.solve(**keys).tables["capacities"].assign(value=0.0)
    summary = gridloom.solve(**keys, design=nothing, set={"timeseries.nuclear_mw": 5000}).summary
    assert summary["status"] == "infeasible"
    assert "cannot be operated" in summary["diagnosis"][0]
    assert "cannot be curtailed" in summary["diagnosis"][1]
