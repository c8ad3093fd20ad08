"""Impossible cases are explained, and the advice works."""

import re

import pytest
from models.expansion.plants import BATTERY, DIRTY, GAS, LOSSY, SOLAR, solve
from support import EXAMPLES

import gridloom
from gridloom.errors import InputError

PAID = {"name": "paid", "capex_per_mw": 1, "variable_om_per_mwh": -50}


def diagnosis(result, status="infeasible"):
    assert (result.summary["status"], result.summary["objective"], result.tables) == (status, None, {})
    return " ".join(result.summary["diagnosis"])


def status(*tables, **keys):
    return solve(*tables, **keys).summary["status"]


def test_peak_above_a_limit_is_given_with_its_hours_its_size_and_the_limit():
    plants, keys = [GAS | {"max_mw": 8}, SOLAR | {"max_mw": 1}], {"demand": [5, 10, 8, 11]}
    text = diagnosis(solve(plants, **keys))
    assert "in 2 hours, first at 2030-01-01 01:00, by up to 3 MW. gas is at its max_mw." in text
    assert "solar" not in text
    assert "3 MW more" in text
    assert status(plants, set={"generators.gas.max_mw": 11}, **keys) == "optimal"
    assert status(plants, lost_load_cost_per_mwh=1e4, **keys) == "optimal"


def test_night_without_any_supply_is_named_as_such():
    text = diagnosis(solve([SOLAR], step="15min"))
    assert "in 0.25 hours" in text
    assert "Every generator's profile is 0 at 2030-01-01 00:15." in text
    assert "max_mw" not in text
    assert status([SOLAR, GAS | {"max_mw": 10}], step="15min") == "optimal"


def test_battery_that_is_too_small_is_named():
    offers = [SOLAR], [BATTERY | {"max_mwh": 4}]
    text = diagnosis(solve(*offers))
    assert "by up to 6 MW" in text
    assert "battery is at its max_mwh" in text
    assert status(*offers, set={"storage.battery.max_mwh": 10}) == "optimal"


def test_cap_out_of_reach_gives_the_least_emissions_and_the_limit_in_the_way():
    plants = [DIRTY, SOLAR | {"max_mw": 4}]
    text = diagnosis(solve(plants, co2_cap_t=6))
    assert "co2_cap_t 6 cannot be reached; the least is 8 t. solar is at its max_mw." in text
    assert [status(plants, co2_cap_t=cap) for cap in (8, 7.99)] == ["optimal", "infeasible"]
    assert status(plants, co2_cap_t=6, set={"generators.solar.max_mw": 8}) == "optimal"


def test_least_emissions_are_rounded_up_so_that_they_can_be_typed_in():
    plants = [DIRTY | {"efficiency": 0.6}]
    assert "Raise co2_cap_t to 8.334," in diagnosis(solve(plants, co2_cap_t=0))
    assert status(plants, co2_cap_t=8.334) == "optimal"


def test_negative_cap_needs_a_plant_that_removes_co2():
    assert "the least is 0 t" in diagnosis(solve([DIRTY], co2_cap_t=-5, lost_load_cost_per_mwh=1e4))
    assert status([GAS | {"co2_t_per_mwh_fuel": -0.25}], co2_cap_t=-5) == "optimal"


def test_shortage_comes_first_and_the_cap_is_mentioned():
    text = diagnosis(solve([DIRTY | {"max_mw": 8}], co2_cap_t=1))
    assert text.startswith("Demand cannot be met")
    assert "co2_cap_t was set aside" in text


@pytest.mark.parametrize(
    ("changes", "advice", "path"),
    [
        ({"generators.gas_turbine.max_mw": 0}, r"offer ([\d,.]+) MW more", "generators.gas_turbine.max_mw"),
        ({"parameters.co2_cap_t": 0}, r"Raise co2_cap_t to ([\d.]+),", "parameters.co2_cap_t"),
    ],
)
def test_number_in_the_advice_makes_a_long_case_solve(changes, advice, path):
    keys = {"model": "expansion", "inputs": EXAMPLES / "expansion", "horizon": {"hours": 336}}
    changes = changes | {
        "parameters.lost_load_cost_per_mwh": None,
        "generators.gas_combined_cycle.max_mw": 300,
        "storage.battery.max_mwh": 500,
    }
    text = diagnosis(gridloom.solve(**keys, set=changes))
    assert "battery is at its max_mwh" in text
    number = float(re.search(advice, text)[1].replace(",", ""))
    assert gridloom.solve(**keys, set=changes | {path: number}).summary["status"] == "optimal"


def test_every_plant_that_earns_without_limit_is_named():
    offers = [GAS, PAID, PAID | {"name": "lesser", "variable_om_per_mwh": -20}], [LOSSY]
    text = diagnosis(solve(*offers), "unbounded")
    assert "more of paid and lesser is built" in text
    assert "the losses of battery" in text
    assert "gas" not in text
    assert status(*offers, set={"generators.paid.max_mw": 50, "generators.lesser.max_mw": 50}) == "optimal"


def test_plant_that_is_paid_to_run_is_bounded_by_demand_without_a_lossy_battery():
    assert status([PAID], [BATTERY]) == "optimal"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (([GAS | {"min_mw": 9, "max_mw": 8}],), r"gas.*min_mw"),
        (([GAS], [BATTERY | {"min_mwh": 9, "max_mwh": 8}]), r"battery.*min_mwh"),
        (([GAS | {"efficiency": 54}],), r"write 0\.54"),
        (([GAS | {"lifetime_years": 0}],), r"gas.*lifetime_years"),
        (([GAS], [BATTERY | {"duration_hours": 0}]), r"battery.*duration_hours"),
        (([SOLAR | {"profile": "snu"}],), r"solar.*profile.*snu"),
        (([GAS], [BATTERY | {"name": "gas"}]), "gas"),
    ],
)
def test_contradictory_input_is_refused_by_row_before_any_solve(tables, message):
    with pytest.raises(InputError, match=message):
        solve(*tables)
