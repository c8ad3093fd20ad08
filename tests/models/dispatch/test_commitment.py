"""Starts, minimum times, ramps and reserve, on cases worked by hand and against the plain rules."""

import math

import pandas as pd
import pytest
from models.dispatch.committed import plain_optimum, random_commitment
from models.dispatch.fleets import BASE, PEAKER, SOLAR, inputs, near, steps
from support import case_of

import gridloom
from gridloom.errors import InputError
from gridloom.models.dispatch.audit import audit
from gridloom.stages.report import render_report

HALF = BASE | {"min_load": 0.5}
CURVE = [("base", 50, 100), ("base", 80, 145), ("base", 100, 205)]
STARTS = [("base", 1, 100), ("base", 3, 700)]
COLUMNS = {
    "fuel_curves": ["generator", "output_mw", "fuel_mw"],
    "start_costs": ["generator", "off_hours", "cost"],
}


def data_of(demand, base=None, others=(PEAKER,), **keys):
    tables = {name: pd.DataFrame(keys.pop(name), columns=COLUMNS[name]) for name in COLUMNS.keys() & keys}
    return inputs(demand, [HALF | (base or {}), *others], **({"commitment": True} | keys)) | tables


def solve(*arguments, set=None, horizon=None, **keys):
    data = data_of(*arguments, **keys)
    return gridloom.solve(model="dispatch", inputs=data, set=set, horizon=horizon, solver={"gap": 0})


def on(result):
    return steps(result, "commitment", "on", "base")


def output(result):
    return steps(result, "generation", "output_mw", "base")


@pytest.mark.parametrize(("cost", "expected"), [(900, [1, 0, 1]), (1100, [1, 1, 1])])
def test_unit_idles_when_that_is_cheaper_than_a_start(cost, expected):
    result = solve([60, 0, 60], {"start_cost": cost})
    assert on(result) == expected
    assert result.summary["objective"] == near(2400 + min(cost, 1000))


def test_first_step_is_free_without_a_history_and_a_start_with_one():
    free, cold = (solve([60, 0], {"start_cost": 300} | past).summary for past in ({}, {"initial_on": False}))
    assert (free["objective"], free["metrics"]["starts"]) == near((1200, 0))
    assert (cold["objective"], cold["metrics"]["starts"], cold["metrics"]["start_cost"]) == near(
        (1500, 1, 300)
    )


def test_start_costs_follow_the_time_off_also_before_the_horizon():
    past = {"initial_on": False, "initial_hours": 2}
    result = solve([60, 0, 0, 60, 0, 0, 0, 60], past, start_costs=STARTS)
    assert steps(result, "commitment", "start_cost", "base") == near([100, 0, 0, 100, 0, 0, 0, 700])


def test_minimum_times_are_rounded_up_and_completed_first():
    assert on(solve([0, 90, 0, 0, 0], {"min_up_hours": 2.1, "initial_on": False})).count(1) == 3
    assert on(solve([0] * 4, {"min_up_hours": 3, "initial_on": True, "initial_hours": 1})) == [1, 1, 0, 0]
    assert on(solve([90] * 3, {"min_down_hours": 3, "initial_on": False, "initial_hours": 1})) == [0, 0, 1]


def test_ramps_hold_without_commitment_and_scale_with_the_step():
    unit = {"min_load": 0, "ramp_up_mw_per_hour": 20}
    assert output(solve([10, 90], unit, commitment=False, excess_cost_per_mwh=math.inf, step="2h")) == near(
        [10, 50]
    )


def test_output_climbs_from_the_start_limit_and_falls_to_the_stop_limit():
    unit = {"initial_on": False, "start_limit_mw": 55, "stop_limit_mw": 60, "ramp_up_mw_per_hour": 30}
    assert output(solve([100] * 4 + [0], unit, excess_cost_per_mwh=math.inf)) == near([55, 85, 100, 60, 0])


@pytest.mark.parametrize(("price", "cost"), [(10, 1300), (0, 0), (-10, -1300)])
def test_fuel_is_on_the_curve_whatever_it_costs(price, cost):
    keys = {"set": {"carriers.gas.cost_per_mwh": price}, "excess_cost_per_mwh": math.inf}
    result = solve([70], fuel_curves=CURVE, **keys)
    assert steps(result, "commitment", "fuel_mw", "base") == near([130])
    assert result.summary["objective"] == near(cost)


def test_reserve_is_priced_at_the_profit_given_up_and_losses_are_counted():
    result = solve([90], {}, [PEAKER | {"gives_reserve": False}], series={"reserve_mw": [30]})
    assert output(result) == near([70])
    assert steps(result, "reserve", "price_per_mwh") == near([80])
    assert steps(result, "assets", "reserve_revenue", "base") == near([2400])
    started = solve([60], {"start_cost": 500, "initial_on": False})
    assert steps(started, "assets", "uncovered_loss", "base") == near([500])


def test_renewables_are_curtailed_down_to_their_least_profile():
    plant = SOLAR | {"min_profile": "least"}
    result = solve(
        [30, 10], renewables=[plant], series={"sun": [1, 1], "least": [0.2, 0.2]}, excess_cost_per_mwh=5
    )
    assert steps(result, "generation", "curtailment_mw", "solar") == near([70, 80])
    assert result.summary["objective"] == near(50)


def test_full_line_parts_the_prices_and_earns_the_difference():
    data = inputs([0], [BASE | {"zone": "a"}, PEAKER | {"zone": "b"}], series={"here": [10], "there": [60]})
    data["zones"] = pd.DataFrame({"name": ["a", "b"], "demand": ["here", "there"]})
    data["lines"] = pd.DataFrame([{"name": "ab", "from_zone": "a", "to_zone": "b", "existing_mw": 40}])
    data["timeseries"] = data["timeseries"].drop(columns="demand_mw")
    result = gridloom.solve(model="dispatch", inputs=data)
    assert steps(result, "balance", "price_per_mwh") == near([20, 100])
    assert result.summary["metrics"]["congestion_rent"] == near(3200)
    hard = {"parameters.shortage_cost_per_mwh": math.inf, "generators.peaker.capacity_mw": 5}
    diagnosis = " ".join(gridloom.solve(model="dispatch", inputs=data, set=hard).summary["diagnosis"])
    assert (
        "Demand in b cannot be met in 1 hour" in diagnosis and "15 MW" in diagnosis and "lines" in diagnosis
    )


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(s, marks=pytest.mark.slow) for s in range(6, 100))]
)
def test_tightened_rows_keep_the_optimum_of_the_plain_rules(seed):
    data = random_commitment(seed, 9, step=("1h", "30min", "2h")[seed % 3])
    summary = gridloom.solve(model="dispatch", inputs=data, solver={"gap": 0}).summary
    assert summary["objective"] == pytest.approx(plain_optimum(case_of("dispatch", data)), rel=1e-6)


AUDITED = data_of(
    [60, 90, 70, 0, 0, 60],
    {"initial_on": False, "initial_hours": 5},
    [PEAKER | {"gives_reserve": False}],
    fuel_curves=CURVE,
    start_costs=STARTS,
    series={"reserve_mw": [0, 5, 0, 0, 0, 0]},
)


@pytest.fixture(scope="module")
def audited():
    return gridloom.solve(model="dispatch", inputs=AUDITED, solver={"gap": 0})


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("minimum up time", {"min_up_hours": 3.5}),
        ("minimum down time", {"min_down_hours": 2.5}),
        ("minimum down time", {"min_down_hours": 2, "initial_hours": 1}),
        ("ramp up", {"ramp_up_mw_per_hour": 34}),
        ("ramp down", {"ramp_down_mw_per_hour": 19}),
        ("ramp down", {"ramp_down_mw_per_hour": 30, "initial_on": True, "initial_mw": 100}),
        ("start limit", {"start_limit_mw": 59}),
        ("stop limit", {"stop_limit_mw": 69}),
        ("start cost", {"initial_hours": 2}),
        ("headroom", {"max_load": 0.94}),
        ("reserve of a unit", {"gives_reserve": False}),
    ],
)
def test_audit_notices_each_broken_rule(audited, name, changes):
    changes = {f"generators.base.{column}": value for column, value in changes.items()}
    assert name in audit(case_of("dispatch", AUDITED, set=changes), audited.tables).failed


@pytest.mark.parametrize(
    ("name", "table", "column"),
    [
        ("reserve", "commitment", "reserve_mw"),
        ("reserve shortage", "reserve", "unserved_mw"),
        ("fuel", "commitment", "fuel_mw"),
        ("start cost", "commitment", "start_cost"),
    ],
)
def test_audit_notices_a_changed_column(audited, name, table, column):
    tables = audited.tables | {table: audited.tables[table].assign(**{column: lambda rows: rows[column] + 1})}
    assert name in audit(case_of("dispatch", AUDITED), tables).failed


def test_report_shows_who_is_on_the_starts_and_the_reserve(audited):
    page = render_report(audited.summary, audited.tables, case_of("dispatch", AUDITED))[0]
    for words in ("Who is on", "Generators start 2 times", "Uncovered loss", "Spinning reserve"):
        assert words in page


@pytest.mark.parametrize(
    ("unit", "keys", "message"),
    [
        ({"start_cost": 5}, {"commitment": False}, r"base\), start_cost: it needs commitment"),
        ({}, {"commitment": False, "fuel_curves": CURVE}, "parameters.commitment"),
        ({}, {"fuel_curves": [CURVE[0], ("base", 80, 170), CURVE[2]]}, r"fuel_mw: .* not convex at 80 MW"),
        ({}, {"fuel_curves": CURVE[:2]}, "ends at 80 MW, but its most output is 100 MW"),
        ({}, {"fuel_curves": [*CURVE, CURVE[1]]}, "two points at 80 MW"),
        ({}, {"start_costs": [*STARTS, ("base", 9, 50)]}, "cost: .* may not fall"),
        ({}, {"start_costs": [("bass", 1, 1)]}, "Did you mean base"),
        ({"initial_mw": 60}, {}, "initial_mw: it needs initial_on"),
        ({"initial_on": True, "initial_mw": 20}, {}, "20 is not between the unit's limits, 50 and 100"),
        ({"initial_on": False, "initial_mw": 60}, {}, "the unit was off"),
    ],
)
def test_faulty_input_is_named(unit, keys, message):
    with pytest.raises(InputError, match=message):
        solve([60], unit, **keys)


@pytest.mark.parametrize(
    ("demand", "unit", "keys", "phrases"),
    [
        (
            [60, 150, 10],
            {"min_up_hours": 3, "initial_on": False, "ramp_up_mw_per_hour": 45},
            {"excess_cost_per_mwh": math.inf},
            ["in 1 hour, first at 2030-01-01 02:00, by up to 40 MW", "In the way: min_up_hours of base."],
        ),
        (
            [50, 190],
            {"ramp_up_mw_per_hour": 10, "initial_on": True},
            {},
            ["Demand cannot be met in 1 hour, first at 2030-01-01 01:00", "ramp_up_mw_per_hour of base."],
        ),
        (
            [150, 150],
            {},
            {"series": {"reserve_mw": [0, 70]}},
            ["reserve cannot be held", "20 MW", "at most 200 MW"],
        ),
        (
            [60],
            {"must_run": True, "initial_on": False, "initial_hours": 1, "min_down_hours": 4},
            {},
            ["base is must_run", "min_down_hours keeps it off for 3 more hours"],
        ),
    ],
)
def test_diagnosis_names_the_hours_and_the_rule(demand, unit, keys, phrases):
    summary = solve(demand, unit, shortage_cost_per_mwh=math.inf, **keys).summary
    assert summary["status"] == "infeasible"
    for phrase in phrases:
        assert phrase in " ".join(summary["diagnosis"])
