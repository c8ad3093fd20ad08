"""Each option of `dispatch`, on a case worked by hand in which it changes the answer."""

import pytest
from models.dispatch.fleets import BASE, BATTERY, PEAKER, PUMP, SOLAR, cost, near, solve, steps

from gridloom.errors import InputError

# Without storage: 150 MWh of base at 20, and 50 MWh of the peaker at 100.
PEAK, PLAIN = [50, 150], 8000
INFLEXIBLE = (BASE | {"min_load": 0.6}, PEAKER)
CURVED = (
    BASE | {"no_load_fuel_mw": 120, "marginal_fuel": 1.5},
    PEAKER | {"no_load_fuel_mw": 0, "marginal_fuel": 4},
)


def unit(result, name="base"):
    return result.tables["assets"].set_index("asset").loc[name]


def test_cheapest_unit_runs_first_and_the_last_sets_the_price():
    result = solve(PEAK)
    assert result.summary["objective"] == near(PLAIN)
    assert steps(result, "generation", "output_mw", "peaker") == near([0, 50])
    assert steps(result, "balance", "price_per_mwh") == near([20, 100])
    assert unit(result)[["energy_mwh", "fuel_mwh", "emissions_t", "revenue"]].tolist() == near(
        [150, 300, 60, 11000]
    )
    assert result.summary["warnings"] == []


def test_variable_om_is_paid_per_mwh():
    assert cost(PEAK, [BASE | {"variable_om_per_mwh": 2}, PEAKER]) == near(PLAIN + 2 * 150)


@pytest.mark.parametrize("commitment", [False, True])
def test_max_load_applies_with_and_without_commitment(commitment):
    units = [BASE | {"max_load": 0.8, "min_load": 0.1}, PEAKER]
    assert cost(PEAK, units, commitment=commitment) == near(PLAIN + 20 * 80)


def test_co2_price_reverses_the_merit_order():
    """Base emits 0.4 t/MWh and the peaker 0.2, so at 500 per t they cost 220 and 200."""
    result = solve([50], co2_price_per_t=500)
    assert result.summary["objective"] == near(50 * 200)
    assert result.summary["metrics"]["emissions_t"] == near(10)


def test_min_load_applies_only_with_commitment():
    assert cost([10, 50], INFLEXIBLE) == near(60 * 20)
    result = solve([10, 50], INFLEXIBLE, commitment=True)
    assert result.summary["objective"] == near(10 * 100 + 60 * 20)
    assert steps(result, "commitment", "on", "base") == [0, 1]
    assert steps(result, "balance", "excess_mw") == near([0, 10])


def test_price_with_commitment_is_that_of_the_units_that_are_on():
    result = solve([10, 50, 70], INFLEXIBLE, commitment=True)
    assert steps(result, "balance", "price_per_mwh") == near([100, 0, 20])


@pytest.mark.parametrize("commitment", [False, True])
def test_must_run_unit_stays_at_its_minimum_although_it_is_dear(commitment):
    result = solve([50], [BASE, PEAKER | {"min_load": 0.3, "must_run": True}], commitment=commitment)
    assert result.summary["objective"] == near(20 * 20 + 30 * 100)


def test_part_load_makes_a_large_unit_too_dear_for_a_small_load():
    """Base then costs 1,200 an hour and 15 per MWh."""
    assert cost([10, 100], CURVED, commitment=True) == near(110 * 20)
    result = solve([10, 100], CURVED, commitment=True, part_load=True)
    assert result.summary["objective"] == near(10 * 100 + 1200 + 100 * 15)
    assert steps(result, "commitment", "fuel_mw", "base") == near([0, 270])


def test_must_run_unit_burns_its_no_load_fuel_while_idle():
    units = [CURVED[0] | {"must_run": True}, CURVED[1]]
    assert cost([0, 10], units, commitment=True, part_load=True) == near(2 * 1200 + 10 * 15)


def test_unit_without_a_fuel_curve_keeps_its_efficiency():
    result = solve([10], [CURVED[0], PEAKER], commitment=True, part_load=True)
    assert result.summary["objective"] == near(10 * 100)
    assert "keeps its constant efficiency" in result.summary["warnings"][0]


@pytest.mark.parametrize(
    ("units", "keys", "message"),
    [
        (CURVED, {"part_load": True}, "part_load needs commitment"),
        ([BASE], {"commitment": True, "part_load": True}, "no unit has a fuel curve"),
        ([CURVED[0], PEAKER | {"no_load_fuel_mw": 9}], {"commitment": True, "part_load": True}, "both parts"),
        ([BASE | {"min_load": 0.9, "max_load": 0.8}], {}, r"\(base\), min_load"),
        ([BASE | {"carrier": "gass"}], {}, "Did you mean gas"),
    ],
)
def test_contradictory_input_is_refused(units, keys, message):
    with pytest.raises(InputError, match=message):
        solve([10], units, **keys)


def test_starts_are_counted_round_the_end_of_the_horizon():
    result = solve([80, 0, 80, 0, 80], INFLEXIBLE, commitment=True)
    assert unit(result)[["starts", "running_hours"]].tolist() == [2, 3]
    assert unit(result, "peaker")[["starts", "running_hours"]].tolist() == [0, 0]


def test_shortage_is_paid_for_and_warned_of():
    result = solve([50, 230])
    assert result.summary["objective"] == near(150 * 20 + 100 * 100 + 30 * 3000)
    assert steps(result, "balance", "price_per_mwh") == near([20, 3000])
    assert result.summary["warnings"] == [
        "Demand is not met in 1 hour, first at 2030-01-01 01:00, by up to 30 MW."
    ]


def test_cheap_shortage_replaces_the_peaker():
    assert cost(PEAK, shortage_cost_per_mwh=60) == near(150 * 20 + 50 * 60)


def test_renewables_are_paid_for_all_their_output_even_in_excess():
    plant = SOLAR | {"carrier": "river", "variable_om_per_mwh": 1}
    result = solve(PEAK, renewables=[plant], series={"sun": [1, 0.5]})
    assert result.summary["objective"] == near(150 * 4 + 100 * 20)
    assert result.summary["metrics"]["excess_mwh"] == near(50)


@pytest.mark.parametrize(
    ("terms", "charged", "discharged"),
    [
        ({}, 50, 50),
        ({"charge_mw": 10}, 10, 10),
        ({"discharge_mw": 20}, 20, 20),
        ({"energy_mwh": 30}, 30, 30),
        ({"energy_mwh": 30, "charge_efficiency": 0.75}, 40, 30),
        ({"energy_mwh": 30, "discharge_efficiency": 0.8}, 30, 24),
        ({"self_discharge_per_hour": 0.1}, 50, 45),
        ({"initial_level": 0.85}, 15, 15),
        ({"charge_efficiency": 0.1}, 0, 0),
    ],
)
def test_storage_moves_base_energy_to_the_peak_within_its_limits(terms, charged, discharged):
    result = solve(PEAK, storage=[BATTERY | terms])
    assert result.summary["objective"] == near(PLAIN + 20 * charged - 100 * discharged)


def test_storage_pays_variable_om_on_discharge():
    store = BATTERY | {"charge_efficiency": 0.8, "variable_om_per_mwh": 5}
    assert cost(PEAK, storage=[store]) == near(PLAIN + 20 * 50 - 95 * 40)


def test_level_is_cyclic_so_an_empty_start_misses_an_early_peak():
    assert cost(PEAK[::-1], storage=[BATTERY]) == near(200 * 20)
    assert cost(PEAK[::-1], storage=[BATTERY | {"initial_level": 0}]) == near(PLAIN)


def test_first_step_gives_no_free_energy():
    assert cost([150], storage=[BATTERY | {"initial_level": 1}]) == near(100 * 20 + 50 * 100)


def test_charging_while_discharging_is_reported():
    result = solve([50], storage=[BATTERY | {"variable_om_per_mwh": -1}])
    assert result.summary["metrics"]["storage_overlap_mwh"] == near(50)
    assert "charges and discharges in the same step" in result.summary["warnings"][0]


@pytest.mark.parametrize(
    ("terms", "early_mw"),
    [
        ({}, 10),
        ({"reservoir_m3": 400}, 14),
        ({"reservoir_m3": 5000}, 20),
        ({"reservoir_m3": 5000, "capacity_m3_per_hour": 1700}, 17),
    ],
)
def test_reservoir_moves_pumping_out_of_the_peak(terms, early_mw):
    result = solve(PEAK, water=[PUMP | terms], series={"thirst": [1000, 1000]})
    assert steps(result, "balance", "water_mw") == near([early_mw, 20 - early_mw])
    assert result.summary["objective"] == near(PLAIN + 20 * early_mw + 100 * (20 - early_mw))


def test_water_goes_unserved_where_pumping_costs_more():
    """A cubic metre takes 0.2 of power in the first hour, and 1 in the second."""
    result = solve(PEAK, water=[PUMP], series={"thirst": [1000, 1000]}, water_shortage_cost_per_m3=0.5)
    assert result.summary["objective"] == near(PLAIN + 200 + 500)
    assert result.summary["metrics"]["unserved_water_m3"] == near(1000)
    assert "Water demand is not met in 1 hour" in result.summary["warnings"][0]


@pytest.mark.parametrize(("step", "hours"), [("15min", 0.25), ("3h", 3)])
def test_step_length_scales_energy_but_not_prices(step, hours):
    """The store holds 10 MW for a step, and the reservoir 4 MW of pumping."""
    result = solve(
        PEAK,
        storage=[BATTERY | {"energy_mwh": 10 * hours}],
        water=[PUMP | {"reservoir_m3": 400 * hours}],
        series={"thirst": [1000, 1000]},
        step=step,
    )
    assert result.summary["objective"] == near(hours * (PLAIN + 1200 - 14 * 80))
    assert steps(result, "balance", "price_per_mwh") == near([20, 100])


def test_annualise_scales_totals_but_not_prices():
    result = solve(PEAK, horizon={"annualise": True})
    assert result.summary["objective"] == near(4380 * PLAIN)
    assert unit(result, "peaker")[["running_hours", "starts"]].tolist() == near([4380, 4380])
    assert steps(result, "balance", "price_per_mwh") == near([20, 100])


def test_unit_called_demand_does_not_carry_the_cost_of_shortage():
    assert unit(solve([110], [BASE | {"name": "demand"}]), "demand")["cost"] == near(2000)
