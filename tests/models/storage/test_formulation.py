"""Each option of `storage`, on a case worked by hand."""

import pytest
from models.storage.systems import GAS, LOSSY, SOLAR, STORE, WIND, cost, hourly, near, sizes, solve, trade

from gridloom.errors import InputError

NO_SITE = SOLAR | {"max_mw": 0}
METHODS = [{"gap": 0, "method": method} for method in ("auto", "direct")]


def test_solar_serves_the_day_and_gas_the_night():
    result = solve([SOLAR], [GAS | {"capex_per_mw": 3}])
    assert sizes(result) == near({"field": 10, "gas": 10})
    assert cost(result) == near(100 + 30 + 1000)
    assert hourly(result, "balance", "price_per_mwh") == near([10, 103])


def test_cheaper_site_fills_up_before_the_next_is_built():
    result = solve([SOLAR | {"max_mw": 4}, SOLAR | {"name": "roof", "capex_per_mw": 20}], [GAS])
    assert [sizes(result)[name] for name in ("field", "roof")] == near([4, 6])
    assert result.summary["metrics"]["sites_built"] == 2


@pytest.mark.parametrize("column", ["transmission_capex_per_mw", "fixed_om_per_mw_year"])
def test_further_costs_of_a_site_move_the_choice(column):
    sites = [SOLAR, SOLAR | {"name": "roof", "capex_per_mw": 20}]
    assert sizes(solve(sites, [GAS], set={f"sites.field.{column}": 9}))["field"] == near(10)
    assert sizes(solve(sites, [GAS], set={f"sites.field.{column}": 11}))["roof"] == near(10)


def test_site_that_must_be_built_is_curtailed_by_technology():
    result = solve([SOLAR | {"min_mw": 25}, WIND], series={"breeze": [0, 0.5]})
    assert cost(result) == near(250 + 20 * 30)
    assert hourly(result, "generation", "curtailment_mw", "solar") == near([15, 0])
    assert hourly(result, "generation", "output_mw", "wind") == near([0, 10])


def test_capital_is_an_annuity_over_each_asset_s_own_lifetime():
    gas = GAS | {"capex_per_mw": 1, "fuel_cost_per_mwh": 0, "max_mw": 4, "lifetime_years": 3}
    result = solve([SOLAR], [gas], [STORE], discount_rate=0.5, renewable_lifetime_years=2)
    # The annuities for 2, 3 and 1 years are 0.9, 27/38 and 1.5. The store moves 6 MWh.
    assert cost(result) == near(12 * 10 * 0.9 + 4 * 27 / 38 + 6 * 5 * 1.5)


def test_balancing_units_run_in_order_of_fuel_and_variable_cost():
    cheap = GAS | {"name": "coal", "max_mw": 4, "fuel_cost_per_mwh": 30, "variable_om_per_mwh": 69}
    assert cost(solve([SOLAR], [GAS, cheap])) == near(100 + 4 * 99 + 6 * 100)
    assert cost(solve([SOLAR], [GAS, cheap | {"variable_om_per_mwh": 71}])) == near(100 + 1000)


@pytest.mark.parametrize("max_mw", [30, 1000])
def test_balancing_unit_pays_for_its_least_size(max_mw):
    gas = GAS | {"min_mw": 30, "max_mw": max_mw, "fixed_om_per_mw_year": 2}
    assert cost(solve([SOLAR], [gas])) == near(100 + 60 + 1000)


def test_store_is_built_only_while_it_is_cheaper_than_fuel():
    assert cost(solve([SOLAR], [GAS], [STORE])) == near(200 + 40 + 10)
    assert cost(solve([SOLAR], [GAS], [STORE | {"variable_om_per_mwh": 84}])) == near(250 + 840)
    assert sizes(solve([SOLAR], [GAS], [STORE | {"variable_om_per_mwh": 86}]))["store"] == near(0)


def test_each_direction_loses_the_square_root_of_the_round_trip():
    result = solve(storage=[LOSSY])
    assert hourly(result, "storage", "charge_mw") == near([40, 0])
    assert hourly(result, "storage", "level_mwh") == near([20, 0])
    assert result.summary["metrics"]["storage_losses_mwh"] == near(30)


@pytest.mark.parametrize(
    ("change", "charge", "discharge", "power_cost"),
    [
        ({}, 40, 40, 160),
        ({"coupled": False}, 40, 10, 100),
        ({"coupled": False, "charge_cost_share": 0.25}, 40, 10, 70),
        ({"coupled": False, "charge_cost_share": 0.25, "fixed_om_per_mw_year": 4}, 40, 10, 140),
    ],
)
def test_decoupled_store_sizes_and_pays_for_each_direction(change, charge, discharge, power_cost):
    result = solve(storage=[LOSSY | change])
    assert [sizes(result, name)["store"] for name in ("charge_power", "power")] == near([charge, discharge])
    assert cost(result) == near(500 + power_cost + 20)


@pytest.mark.parametrize(
    ("change", "power", "energy", "hours"),
    [({}, 10, 20, 1), ({"min_duration_hours": 3}, 10, 60, 3), ({"max_duration_hours": 0.5}, 20, 20, 0.5)],
)
def test_duration_limits_count_the_losses_of_discharging(change, power, energy, hours):
    (row,) = solve(storage=[LOSSY | {"coupled": False} | change]).tables["storage_sizes"].itertuples()
    assert [row.power_mw, row.energy_mwh, row.duration_hours] == near([power, energy, hours])


def test_max_mw_limits_charging_too():
    result = solve([SOLAR], [GAS], [LOSSY | {"coupled": False, "max_mw": 8}])
    assert hourly(result, "generation", "output_mw", "gas") == near([0, 8])


@pytest.mark.parametrize(("cycles", "years", "energy"), [(None, 1, 10), (0.5, 1, 20), (0.5, 2, 40)])
def test_cycle_limit_needs_more_energy_capacity(cycles, years, energy):
    result = solve(storage=[STORE | {"lifetime_cycles": cycles, "lifetime_years": years}])
    assert sizes(result, "energy") == near({"store": energy})
    assert hourly(result, "storage_sizes", "cycles") == near([10 / energy])


def test_annualise_weighs_fuel_and_cycles_as_a_year():
    year = {"annualise": True}
    assert cost(solve([SOLAR], [GAS], horizon=year)) == near(100 + 4380 * 1000)
    assert hourly(solve([SOLAR], [GAS], horizon=year), "balance", "price_per_mwh")[1] == near(100)
    result = solve(storage=[STORE | {"lifetime_cycles": 2190, "min_duration_hours": 1}], horizon=year)
    assert sizes(result, "energy") == near({"store": 20})


def test_longer_steps_store_more_energy():
    result = solve(
        storage=[STORE], series={"demand_mw": [10] * 6, "sun": [1, 1, 1, 0, 0, 0]}, horizon={"step_hours": 3}
    )
    assert [sizes(result, name)["store"] for name in ("power", "energy")] == near([10, 30])


def test_clean_share_displaces_fuel_at_its_marginal_cost():
    gas = GAS | {"fuel_cost_per_mwh": 12}
    free, bound = (solve([SOLAR], [gas], [STORE], clean_share=share).summary for share in (0.4, 0.8))
    names = ("clean_share", "clean_premium_per_mwh", "marginal_cost_per_point")
    assert [free["objective"], *(free["metrics"][name] for name in names)] == near([220, 0.5, 0, 0])
    # A stored MWh costs 15 instead of 12, and a point is 0.2 MWh.
    assert [bound["objective"], *(bound["metrics"][name] for name in names)] == near([238, 0.8, 3, 0.6])


def test_storage_losses_count_as_demand_in_the_clean_share():
    # With d discharged, 10 − d = 0.2·(20 + 3·d).
    result = solve([SOLAR], [GAS | {"fuel_cost_per_mwh": 12}], [LOSSY], clean_share=0.8)
    assert hourly(result, "storage", "discharge_mw") == near([0, 3.75])


def test_marginal_cost_is_the_slope_of_the_cost_when_there_are_losses():
    low, high = (
        solve([SOLAR], [GAS | {"fuel_cost_per_mwh": 12}], [LOSSY], clean_share=share).summary
        for share in (0.8, 0.80001)
    )
    slope = (high["objective"] - low["objective"]) * 1000
    assert low["metrics"]["marginal_cost_per_point"] == pytest.approx(slope, rel=1e-3)


@pytest.mark.parametrize("source", ["nuclear", "other_renewables", "hydro"])
def test_existing_output_is_scaled_by_its_factor(source):
    series = {f"{source}_mw": [0, 2]}
    assert cost(solve([SOLAR], [GAS], series=series)) == near(100 + 800)
    assert cost(solve([SOLAR], [GAS], series=series, **{f"{source}_factor": 3})) == near(100 + 400)


def water(steps, first_hours=1, **series):
    """All the water comes at the start, and all demand in the last two hours of each day."""
    return {
        "demand_mw": [10 * (t < first_hours or t % 24 >= 22) for t in range(steps)],
        "hydro_mw": [10 * (t < first_hours) for t in range(steps)],
        "sun": [1 * (t < first_hours) for t in range(steps)],
        "hydro_max_mw": 10,
    } | series


@pytest.mark.parametrize(
    ("mode", "moved"), [("run_of_river", 0), ("daily_budget", 20), ("monthly_budget", 30)]
)
def test_hydro_budget_moves_water_within_its_block(mode, moved):
    result = solve([SOLAR | {"min_mw": 10}], [GAS], series=water(48, 3), hydro_mode=mode)
    assert cost(result) == near(100 + (40 - moved) * 100)


def test_month_is_730_hours_and_the_last_block_is_shorter():
    demand = [10] + [0] * 728 + [4, 3]
    series = water(731, demand_mw=demand)
    result = solve([SOLAR | {"min_mw": 10}], [GAS], series=series, hydro_mode="monthly_budget")
    assert hourly(result, "generation", "output_mw", "hydro")[-2:] == near([4, 0])


@pytest.mark.parametrize(
    ("series", "factor", "output"),
    [
        ({}, 1, [0, 10]),
        ({"hydro_max_mw": 7}, 1, [3, 7]),
        ({"hydro_min_mw": 2}, 1, [2, 8]),
        ({"hydro_min_mw": 2}, 2, [4, 6]),
        ({"hydro_max_mw": 3}, 2, [4, 6]),
    ],
)
def test_hydro_factor_scales_the_limits_but_not_the_budget(series, factor, output):
    series = {"hydro_mw": [10, 0], "hydro_max_mw": 10} | series
    result = solve([SOLAR], [GAS], series=series, hydro_mode="daily_budget", hydro_factor=factor)
    assert hourly(result, "generation", "output_mw", "hydro") == near(output)
    assert any("not its budget" in warning for warning in result.summary["warnings"]) == (factor != 1)


@pytest.mark.parametrize(("mode", "expected"), [("none", 1100), ("net_load", 100 + 120 + 400), ("free", 620)])
def test_imports_replace_fuel_up_to_their_limit(mode, expected):
    assert cost(solve([SOLAR], [GAS], series=trade(limit=6), import_mode=mode)) == near(expected)


def test_imports_count_against_the_clean_share():
    result = solve([SOLAR], (), [STORE], series=trade(buy=[50, 1]), import_mode="free", clean_share=0.9)
    assert hourly(result, "balance", "import_mw") == near([0, 2])


@pytest.mark.parametrize("solver", METHODS)
@pytest.mark.parametrize(("mode", "bought"), [("free", 8), ("net_load", 0)])
def test_imports_that_follow_net_load_are_barred_during_a_surplus(mode, bought, solver):
    site = SOLAR | {"min_mw": 12, "max_mw": 12}
    result = solve([site], [GAS], [STORE], series=trade(buy=[1, 500]), import_mode=mode, solver=solver)
    assert hourly(result, "balance", "import_mw") == near([bought, 0])


@pytest.mark.parametrize(("mode", "bought"), [("free", 20), ("net_load", 10)])
def test_imports_that_follow_net_load_stay_within_demand(mode, bought):
    result = solve([NO_SITE], [GAS], [STORE], series=trade(buy=[1, 500]), import_mode=mode)
    assert hourly(result, "balance", "import_mw") == near([bought, 0])


@pytest.mark.parametrize("solver", METHODS)
@pytest.mark.parametrize(("mode", "sold"), [("none", [0, 0]), ("net_load", [3, 0]), ("free", [3, 3])])
def test_exports_that_follow_net_load_need_a_surplus(mode, sold, solver):
    result = solve([SOLAR], [GAS], series=trade(limit=3, sell=200), export_mode=mode, solver=solver)
    assert hourly(result, "balance", "export_mw") == near(sold)


@pytest.mark.parametrize("solver", METHODS)
@pytest.mark.parametrize(("capex", "size", "expected"), [(150, 10, 1500 - 1000), (450, 0, 1000)])
def test_site_is_built_to_a_net_load_of_zero_if_that_opens_a_paying_export(capex, size, expected, solver):
    series = {"demand_mw": [10, 0]} | trade(limit=[5, 0], sell=300)
    result = solve(
        [SOLAR | {"capex_per_mw": capex}], [GAS], series=series, export_mode="net_load", solver=solver
    )
    assert [sizes(result)["field"], cost(result)] == near([size, expected])


@pytest.mark.parametrize("solver", METHODS)
@pytest.mark.parametrize(("buy", "flows"), [(-50, [10, 0]), (20, [0, 2])])
def test_net_load_of_zero_takes_either_side_but_not_both(buy, flows, solver):
    site, gas = SOLAR | {"min_mw": 10, "max_mw": 10}, GAS | {"max_mw": 2, "fuel_cost_per_mwh": 1}
    series = {"demand_mw": [10, 0]} | trade(limit=[100, 0], buy=buy, sell=30)
    result = solve(
        [site], [gas], series=series, import_mode="net_load", export_mode="net_load", solver=solver
    )
    assert [hourly(result, "balance", name)[0] for name in ("import_mw", "export_mw")] == near(flows)


@pytest.mark.parametrize("solver", METHODS)
def test_binaries_stop_a_store_from_burning_paid_imports(solver):
    # Charging 8 and discharging 2 in both hours would burn 12 MWh, for −320 + 32 + 0 = −288.
    # Taking turns burns 6, and needs 4 MWh of capacity.
    series = trade(buy=-10)
    result = solve([NO_SITE], (), [LOSSY | {"max_mw": 8}], series=series, import_mode="free", solver=solver)
    assert [cost(result), result.summary["bound"]] == near([-260 + 32 + 4] * 2)
    assert sorted(hourly(result, "storage", "charge_mw")) == near([0, 8])
    assert result.summary["metrics"]["storage_overlap_mwh"] == near(0)


@pytest.mark.parametrize("solver", METHODS)
def test_binaries_make_a_surplus_in_every_hour_impossible(solver):
    assert solve(storage=[LOSSY], series={"nuclear_mw": 11}, solver=solver).summary["status"] == "infeasible"


@pytest.mark.parametrize(
    ("tables", "keys", "message"),
    [
        (
            [[SOLAR]],
            {"import_mode": "free"},
            "import_mode.*needs the series import_limit_mw and import_price",
        ),
        (
            [[SOLAR | {"max_mw": None}]],
            {"export_mode": "net_load", "series": trade()},
            "field.*max_mw.*needs a limit",
        ),
        ([[SOLAR], [GAS | {"name": "solar"}]], {}, "balancing.*results use the name solar"),
        ([[SOLAR], (), [STORE | {"min_duration_hours": 101}]], {}, "store.*min_duration_hours"),
        ([[SOLAR], (), [STORE | {"max_mw": None}]], {}, "store.*max_mw"),
        (
            [[SOLAR]],
            {"hydro_mode": "daily_budget", "series": {"hydro_min_mw": [0, 5], "hydro_max_mw": 4}},
            "hydro_min_mw.*5 is above hydro_max_mw",
        ),
    ],
)
def test_inconsistent_input_is_refused_before_solving(tables, keys, message):
    with pytest.raises(InputError, match=message):
        solve(*tables, **keys)
