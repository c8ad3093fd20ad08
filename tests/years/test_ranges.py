"""`ranges`: the least and the most of each technology within a budget."""

import math

import pytest
from support import EXAMPLES
from years.weather import GAS, HALF, STORE, WIND, inputs, near, plan, solve

import gridloom

# A MW of wind costs 10,000, and saves 1,000 and 8,760 of fuel.
STEADY, OPTIMUM = [1, 1], 10 * (1000 + 2 * HALF)


def ends(result):
    table = result.tables["ranges"]
    return {row.technology: [row.least, row.optimum, row.most] for row in table.itertuples()}


def test_ends_spend_the_slack():
    result = solve(inputs(STEADY), 2021, ranges={"slack": 0.01})
    swapped = 0.01 * OPTIMUM / 240
    assert ends(result)["wind"] == near([0, 0, swapped])
    assert ends(result)["gas"] == near([10 - swapped, 10, 10 + 0.01 * OPTIMUM / 1000])
    assert result.summary["objective"] == near(OPTIMUM)
    most = result.tables["alternatives"].query("technology == 'wind' and end == 'most'")
    assert most["cost"].tolist() == near([1.01 * OPTIMUM] * 2)
    assert solve(inputs(STEADY), 2021, design=most).summary["objective"] == near(1.01 * OPTIMUM)


def test_end_that_the_budget_does_not_set_has_the_cheapest_design():
    result = solve(inputs(STEADY), 2021, ranges={"slack": 0.5, "of": ["gas"]})
    least = result.tables["alternatives"].query("end == 'least'").set_index("asset")
    assert list(ends(result)) == ["gas"]
    assert (least["value"].to_dict(), least["cost"]["gas"]) == (near({"gas": 0, "wind": 10}), near(100_000))


def test_slack_widens_a_negative_optimum_too():
    result = solve(inputs(STEADY, [GAS | {"fuel_cost_per_mwh": -1}]), 2021, ranges={"slack": 0.1})
    assert ends(result)["gas"] == near([10, 10, 10 + 0.1 * (87_600 - 10_000) / 1000])


def test_free_technology_has_no_most():
    result = solve(inputs(STEADY, [GAS, WIND | {"capex_per_mw": 0}]), 2021, ranges={"of": ["wind"]})
    assert ends(result)["wind"][2] == math.inf


def test_technology_is_summed_and_sizes_that_move_together_share_their_ends():
    plants = [GAS | {"technology": "thermal"}, GAS | {"name": "oil", "technology": "thermal"}]
    plants += [WIND | {"min_mw": 1, "max_mw": 1}]
    result = solve(inputs(STEADY, plants, [STORE | {"duration_hours": 4}]), 2021, ranges={})
    table = result.tables["ranges"].set_index(["technology", "quantity"])
    assert list(table.index) == [("thermal", "power"), ("store", "power"), ("store", "energy")]
    assert table["most"]["store", "energy"] == near(4 * table["most"]["store", "power"])
    assert len(result.summary["ranges"]["ends"]) == 4


@pytest.mark.parametrize(
    ("model", "ran"),
    [
        ("expansion", "interior_point"),
        pytest.param("procurement", "design_branching", marks=pytest.mark.slow),
    ],
)
def test_fast_methods_find_the_ends_that_direct_finds(model, ran):
    of = {"expansion": "wind", "procurement": "battery_city"}[model]
    keys = {"model": model, "inputs": EXAMPLES / model, "ranges": {"of": [of]}}
    keys["horizon"] = {"start": 6552, "hours": 312, "annualise": True}
    fast, direct = (gridloom.solve(**keys, solver={"method": method}) for method in ("auto", "direct"))
    assert {end["method"] for end in fast.summary["ranges"]["ends"]} == {ran}
    assert ends(fast)[of] == pytest.approx(ends(direct)[of], rel=2e-3, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ranges": {"of": ["wnd"]}}, "no technology wnd.*wind"),
        ({"ranges": {"slack": 0}}, "must be above 0"),
        ({"ranges": {}, "design": plan(gas=1)}, "leaves no size to choose"),
    ],
)
def test_bad_ranges_are_named(keys, message):
    with pytest.raises(gridloom.InputError, match=message):
        solve(inputs(STEADY), 2021, **keys)
