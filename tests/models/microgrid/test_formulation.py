"""Cases worked by hand, each solved by our search and by SCIP on the Pyomo model."""

from functools import partial

import pandas as pd
import pytest
from models.microgrid import sites
from models.microgrid.sites import CELL, CHP, ENGINE, HOUSE, PV, bought, cost, hourly, near

from gridloom import InputError

DEAR_CELL = CELL | {"annual_cost_per_unit": 1000}


@pytest.fixture(params=["auto", "direct"])
def solve(request):
    return partial(sites.solve, solver={"gap": 1e-6, "method": request.param})


def test_fuel_curve_has_its_stated_efficiencies_at_both_ends(solve):
    result = solve(series={"load": [10, 2, 6]})
    assert hourly(result, "generation", "efficiency") == near([0.4, 0.5, 0.45])
    assert cost(result) == near(4 + 0.1 * (25 + 4 + 6 / 0.45))


def test_second_unit_is_bought_when_the_efficiency_of_half_load_pays_for_it(solve):
    result = solve([CELL | {"annual_cost_per_unit": 0.5}])
    assert bought(result) == {"cell": 2}
    assert cost(result) == near(1 + 0.1 * 20 / 0.4625)


def test_unit_cannot_run_below_its_minimum_load(solve):
    """Its 2 kW would sell at nothing, but sales may not exceed purchases, and waste costs fuel."""
    result = solve(series={"load": [10, 0.1]})
    assert hourly(result, "generation", "running_units") == [1, 0]
    assert cost(result) == near(4 + 2.5 + 0.1)


def test_generator_pays_for_running_capacity_and_for_output(solve):
    result = solve([ENGINE | {"annual_cost_per_unit": 1, "om_per_kwh": 0.01}], series={"load": [10, 5]})
    assert hourly(result, "generation", "fuel_kw") == near([35, 20])
    assert cost(result) == near(1 + 5.5 + 0.15)


@pytest.mark.parametrize(("hours", "starts"), [(1, [0, 1, 0]), (2, [0, 0, 1]), (3, [0, 0, 0])])
def test_start_up_is_counted_against_the_step_that_its_duration_lies_back(solve, hours, starts):
    result = solve([CELL | {"startup_fuel_kwh": 2, "startup_hours": hours}], series={"load": [0, 10, 10]})
    assert hourly(result, "generation", "started_units") == starts
    assert cost(result) == near(4 + 5 + 0.2 * sum(starts))


def test_tank_starts_cold_and_takes_one_explicit_step(solve):
    """Step 1 recovers 0.1·400 kW. Step 2 draws its load of 8 kW at exactly the delivery temperature."""
    result = solve([CHP], series={"heat": [8, 8]})
    assert hourly(result, "heat", "tank_temp_c") == near([20, 60])
    assert hourly(result, "heat", "boiler_fuel_kw") == near([16, 0])
    assert cost(result) == near(4 + 5 + 1.6)


def test_boiler_makes_up_what_a_lukewarm_tank_lacks(solve):
    result = solve(
        [CHP], locations=[HOUSE | {"tank_min_gal": 800, "tank_max_gal": 800}], series={"heat": [0, 8]}
    )
    assert hourly(result, "heat", "tank_temp_c") == near([20, 30])
    assert hourly(result, "heat", "boiler_fuel_kw") == near([0, 0.75 * 16])


def test_mixing_valve_draws_less_from_a_hot_tank():
    """A tank of 0.8 kWh per °C reaches 70 °C. Of the 40 gal/h needed, (60 − 10)/(70 − 10) come from it."""
    house = HOUSE | {"tank_min_gal": 160, "tank_max_gal": 160}
    result = sites.solve([CHP], locations=[house], series={"heat": [0, 8]})
    assert hourly(result, "heat", "tank_temp_c") == near([20, 70])
    assert hourly(result, "heat", "draw_gal_per_h") == near([0, 40 * 5 / 6])


def test_warm_tank_loses_its_share_in_each_step(solve):
    series = {"load": [10, 0, 0], "heat": [0, 0, 8]}
    result = solve([CHP], series=series, tank_loss_fraction=0.1, tank_loss_margin_c=10)
    assert hourly(result, "heat", "tank_temp_c") == near([20, 60, 54])
    assert cost(result) == near(4 + 2.5 + 0.1 * 16 * 6 / 40)


def test_exhaust_is_vented_at_the_highest_temperature(solve):
    result = solve([CHP], series={"heat": [0, 8]}, max_temp_c=50)
    assert hourly(result, "heat", "tank_temp_c") == near([20, 50])
    assert hourly(result, "generation", "exhaust_kg_per_h")[0] == near(125 * 30 / 40)


def test_outage_forces_local_generation(solve):
    assert bought(solve([ENGINE])) == {"engine": 0}
    result = solve([ENGINE], series={"grid_available": [1, 0]})
    assert bought(result) == {"engine": 1}
    assert hourly(result, "outages", "energy_kwh", asset="engine") == near([10])
    assert cost(result) == near(50 + 2 * 3.5)


def test_each_location_is_an_island_in_an_outage(solve):
    keys = {"locations": [HOUSE, HOUSE | {"name": "barn"}]}
    assert bought(solve([PV], series={"load": [4, 4]}, **keys)) == {"pv": 1}
    assert bought(solve([PV], series={"load": [4, 4], "grid_available": [1, 0]}, **keys)) == {"pv": 2}


@pytest.mark.parametrize(("load", "expected"), [(20, 6 + 5), (21, 6 + 5 + 2), (30, 9 + 20)])
def test_size_on_a_segment_boundary_pays_the_lower_segment(solve, load, expected):
    result = solve([PV], segments=[("pv", 20, 5), ("pv", 100, 20)], series={"load": [load, load]})
    assert cost(result) == near(expected)


def test_battery_covers_an_outage_within_its_state_of_charge(solve):
    keys = {"battery_annual_cost_per_kwh": 2, "battery_efficiency": 0.5, "battery_min_soc": 0.2}
    result = solve([DEAR_CELL], series={"grid_available": [1, 0]}, **keys)
    assert bought(result, "energy") == near({"battery": 25})
    assert cost(result) == near(50 + 10 + 40)


def test_demand_charge_pays_for_a_battery_that_levels_the_load(solve):
    result = solve([DEAR_CELL], charges=[(1, 3)], series={"load": [0, 10]}, battery_annual_cost_per_kwh=1)
    assert hourly(result, "months", "peak_kw") == near([5])
    assert cost(result) == near(10 + 15 + 5)
    assert result.summary["metrics"]["baseline_cost"] == near(10 + 30)
    assert result.summary["metrics"]["saving"] == near(10)


@pytest.mark.parametrize(("start", "expected"), [("2030-01-31 22:00", 3 + 10 - 5), ("2030-01-31 23:00", 10)])
def test_sales_are_limited_to_the_purchases_of_the_same_month(solve, start, expected):
    time = pd.date_range(start, periods=2, freq="h")
    series = {"time": time, "load": [0, 10], "sun": [1, 0], "sale_price": [0.5, 0], "purchase_price": 1}
    assert cost(solve([PV], series=series)) == near(expected)


def test_annualise_weighs_energy_by_the_hours_and_peaks_by_the_months(solve):
    result = solve([CELL | {"annual_cost_per_unit": 1e6}], charges=[(1, 3)], horizon={"annualise": True})
    assert cost(result) == near(8760 * 10 + 12 * 30)


def test_quarter_hours_count_a_quarter_of_the_energy(solve):
    series = {"time": pd.date_range("2030-01-01", periods=2, freq="15min"), "heat": [0, 8]}
    result = solve([CHP | {"annual_cost_per_unit": 1}], series=series)
    assert hourly(result, "heat", "tank_temp_c") == near([20, 30])
    assert cost(result) == near(1 + 0.25 * (5 + 0.1 * 12))


def test_tank_that_one_step_would_overdraw_is_refused_with_the_size_that_works():
    with pytest.raises(InputError, match=r"house.*tank_min_gal.*smallest tank that works is 400 gal"):
        sites.solve([CHP], series={"heat": [0, 80]})
    house = HOUSE | {"tank_min_gal": 400, "tank_max_gal": 400}
    assert sites.solve([CHP], locations=[house], series={"heat": [0, 80]}).summary["status"] == "optimal"


def test_sale_price_above_the_purchase_price_is_refused_with_its_hour():
    with pytest.raises(InputError, match=r"sale_price.*2030-01-01 01:00"):
        sites.solve(series={"sale_price": [0, 2]})
