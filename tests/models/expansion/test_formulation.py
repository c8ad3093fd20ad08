"""Cases worked by hand. Gas costs 100 per MW and 40 per MWh, solar 30 per MW, the battery 5 per MWh."""

import pytest
from models.expansion.plants import BATTERY, DIRTY, GAS, LOSSY, SOLAR, built, column, costs, near, solve


def test_capacity_meets_the_peak_and_each_kind_of_cost_has_its_row():
    gas = DIRTY | {"fixed_om_per_mw_year": 7, "variable_om_per_mwh": 3}
    result = solve([gas], demand=[10, 4], co2_price_per_t=8)
    expected = {"capital": 1000, "fixed_om": 70, "variable_om": 42, "fuel": 560, "co2": 56}
    assert costs(result) == near({("gas", kind): cost for kind, cost in expected.items()})
    assert result.summary["objective"] == near(1728)


@pytest.mark.parametrize(
    ("rate", "years", "share"), [(0.1, 2, 0.121 / 0.21), (0, 20, 0.05), (1e-14, 20, 0.05), (0.5, 5000, 0.5)]
)
def test_capital_is_paid_as_an_annuity_which_at_no_interest_is_one_over_the_lifetime(rate, years, share):
    terms = {"discount_rate": rate, "lifetime_years": years}
    result = solve([SOLAR | terms], [BATTERY | terms])
    assert costs(result) == near({("solar", "capital"): 600 * share, ("battery", "capital"): 50 * share})


def test_peaker_takes_the_load_that_runs_too_few_hours_for_the_base_plant():
    """The base plant costs 80 more per MW and saves 30 per MWh, so it needs three hours."""
    peaker = {"name": "peaker", "capex_per_mw": 20, "variable_om_per_mwh": 70}
    assert built(solve([GAS, peaker], demand=[4, 6, 9, 10])) == near({"gas": 6, "peaker": 4})


@pytest.mark.parametrize(("capex", "solar"), [(19, 20), (21, 0)])
def test_solar_is_built_only_if_it_costs_less_than_the_fuel_that_it_saves(capex, solar):
    result = solve([GAS, SOLAR | {"capex_per_mw": capex}], series={"sun": [0.5, 0]})
    assert built(result) == near({"gas": 10, "solar": solar})


@pytest.mark.parametrize(("limits", "solar"), [({"max_mw": 4}, 4), ({"max_mw": 0}, 0), ({"min_mw": 25}, 25)])
def test_limits_on_generators_hold(limits, solar):
    assert built(solve([GAS, SOLAR | limits]))["solar"] == near(solar)


@pytest.mark.parametrize(("limits", "size"), [({"max_mwh": 4}, 4), ({"min_mwh": 25}, 25)])
def test_limits_on_batteries_hold(limits, size):
    assert built(solve([GAS, SOLAR], [BATTERY | limits]))["battery"] == near(size)


def test_each_direction_loses_the_root_of_the_round_trip():
    result = solve([SOLAR], [LOSSY | {"duration_hours": 0.5}])
    assert built(result) == near({"solar": 25.625, "battery": 12.5})
    assert column(result, "storage", "charge_mw") == near([15.625, 0])
    assert column(result, "storage", "level_mwh") == near([12.5, 0])


@pytest.mark.parametrize(
    ("sun", "demand", "size"),
    [([1, 0, 0], [0, 5, 5], 40), ([1, 1, 0], [0, 0, 10], 40), ([1] * 5 + [0] * 5, [0] * 5 + [2] * 5, 10)],
    ids=["charge", "discharge", "level"],
)
def test_battery_of_four_hours_is_sized_by_its_tightest_limit(sun, demand, size):
    result = solve([SOLAR], [BATTERY | {"duration_hours": 4}], demand=demand, series={"sun": sun})
    assert column(result, "capacities", "value", "battery") == near([size / 4, size])


def test_level_is_cyclic_and_not_pinned_at_half_full():
    result = solve([SOLAR], [BATTERY], series={"sun": [0, 1]})
    assert column(result, "storage", "level_mwh") == near([0, 10])


@pytest.mark.parametrize(("capex", "size"), [(109, 10), (111, 0)])
def test_battery_is_not_built_when_the_price_spread_is_below_its_cost(capex, size):
    """The dark hour costs 140 with gas, and the sunny hour 30 with solar."""
    assert built(solve([GAS, SOLAR], [BATTERY | {"capex_per_mwh": capex}]))["battery"] == near(size)


@pytest.mark.parametrize(("step", "hours"), [("15min", 0.25), ("1h", 1), ("3h", 3)])
def test_step_length_scales_energy_but_not_power(step, hours):
    result = solve(step=step)
    assert costs(result) == near({("gas", "capital"): 1000, ("gas", "fuel"): 800 * hours})
    assert result.summary["metrics"]["demand_mwh"] == near(20 * hours)


@pytest.mark.parametrize(("step", "hours"), [("15min", 0.25), ("1h", 1), ("3h", 3)])
def test_self_discharge_compounds_over_the_step(step, hours):
    battery = BATTERY | {"self_discharge_per_hour": 0.2, "duration_hours": 0.1}
    stored = 10 * hours / 0.8**hours
    assert built(solve([SOLAR], [battery], step=step)) == near(
        {"solar": 10 + stored / hours, "battery": stored}
    )


def test_coarser_steps_average_the_series():
    result = solve(demand=[3, 6, 9, 1, 1, 1], horizon={"step_hours": 3})
    assert costs(result) == near({("gas", "capital"): 600, ("gas", "fuel"): 21 * 40})


def test_annualise_weighs_operation_as_a_year_but_neither_capital_nor_the_level():
    result = solve([DIRTY | {"profile": "sun"}], [BATTERY], horizon={"annualise": True})
    expected = {("gas", "capital"): 2000, ("gas", "fuel"): 87600 * 40, ("battery", "capital"): 50}
    assert costs(result) == near(expected)
    assert result.summary["metrics"]["emissions_t"] == near(43800)


@pytest.mark.parametrize(("price", "solar"), [(19, 0), (21, 10)])
def test_co2_price_is_paid_on_fuel(price, solar):
    """Gas emits 0.5 t per MWh, so a price of 20 closes the gap of 10 to this solar plant."""
    result = solve([DIRTY, SOLAR | {"capex_per_mw": 50}], co2_price_per_t=price)
    assert built(result)["solar"] == near(solar)


@pytest.mark.parametrize(("annualise", "weight"), [(False, 1), (True, 4380)])
def test_co2_cap_limits_the_weighted_emissions_and_has_a_marginal_cost(annualise, weight):
    solar = SOLAR | {"capex_per_mw": 50 * weight}
    result = solve([DIRTY, solar], co2_cap_t=8 * weight, horizon={"annualise": annualise})
    metrics = result.summary["metrics"]
    assert built(result) == near({"gas": 10, "solar": 4})
    assert [metrics["emissions_t"], metrics["co2_marginal_cost_per_t"]] == near([8 * weight, 20])


@pytest.mark.parametrize("plants", [[DIRTY], [GAS]], ids=["slack", "nothing emits"])
def test_cap_that_does_not_bind_costs_nothing(plants):
    summary = solve(plants, co2_cap_t=11).summary
    assert [summary["objective"], summary["metrics"]["co2_marginal_cost_per_t"]] == near([1800, 0])


def test_cap_of_zero_is_a_cap_and_not_a_blank():
    result = solve([DIRTY, SOLAR | {"capex_per_mw": 500}], [BATTERY], co2_cap_t=0)
    assert built(result) == near({"gas": 0, "solar": 20, "battery": 10})


@pytest.mark.parametrize(("cost", "unserved"), [(141, [0, 0]), (139, [0, 5]), (0, [10, 15])])
def test_load_is_shed_where_that_is_cheaper_than_serving_it(cost, unserved):
    result = solve(demand=[10, 15], lost_load_cost_per_mwh=cost)
    assert column(result, "balance", "unserved_mw") == near(unserved)
    assert costs(result).get(("demand", "unserved"), 0) == near(cost * sum(unserved))


def test_no_demand_builds_nothing_and_has_no_cost_per_mwh():
    summary = solve([GAS, SOLAR], [LOSSY], demand=[0, 0]).summary
    assert (summary["status"], summary["objective"], summary["metrics"]["cost_per_mwh"]) == (
        "optimal",
        0,
        None,
    )
