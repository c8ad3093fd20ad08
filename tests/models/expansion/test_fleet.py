"""A standing fleet, stores of every kind, and policies, on cases worked by hand."""

import pandas as pd
import pytest
from models.expansion.plants import BATTERY, DIRTY, GAS, SOLAR, built, column, costs, inputs, near
from support import case_of

import gridloom
from gridloom.models.expansion.audit import audit

OLD = GAS | {"existing_mw": 25, "fixed_om_per_mw_year": 3}
APART = BATTERY | {"duration_hours": None, "charge_capex_per_mw": 2, "discharge_capex_per_mw": 3}
DAM = BATTERY | {"name": "dam", "existing_mwh": 8, "max_mwh": 8, "inflow": "river", "can_charge": False}
CLEAN = SOLAR | {"clean": True, "capex_per_mw": 70, "capacity_credit": 0.5}  # saves 40 of fuel per MW


def data(*tables, limits=(), **keys):
    return inputs(*tables, **keys) | ({"limits": pd.DataFrame(list(limits))} if limits else {})


def solve(*tables, set=None, **keys):
    return gridloom.solve(model="expansion", inputs=data(*tables, **keys), set=set, solver={"gap": 0})


def sizes(result, asset):
    return result.tables["capacities"].query("asset == @asset").set_index("quantity")


def policy(result, name):
    return result.tables["policies"].set_index("name").loc[name]


@pytest.mark.parametrize(
    ("terms", "expected", "fixed"),
    [
        ({}, [25, 0, 0], 75),
        ({"can_retire": True}, [10, 0, 15], 30),
        ({"can_retire": True, "min_mw": 12}, [12, 0, 13], 36),
        ({"can_retire": True, "max_mw": 11}, [10, 0, 15], 30),
        ({"existing_mw": 4}, [10, 6, 0], 630),
        ({"existing_mw": 4, "can_retire": True}, [10, 6, 0], 630),
        ({"existing_mw": 4, "can_retire": True, "capex_per_mw": 0}, [10, 6, 0], 30),
    ],
)
def test_capital_is_paid_on_what_is_new_and_fixed_om_on_what_is_kept(terms, expected, fixed):
    result = solve([OLD | terms])
    assert sizes(result, "gas").loc["power", ["value", "built", "retired"]].tolist() == near(expected)
    assert result.summary["objective"] == near(fixed + 800)


def test_fuel_price_is_added_to_the_fuel_cost():
    result = solve([GAS | {"fuel_price": "market"}], series={"market": [5, -10]})
    assert costs(result)["gas", "fuel"] == near(10 * 50 + 10 * 20)


@pytest.mark.parametrize(
    ("coupled", "powers", "capital"), [(False, [5, 10], 50 + 10 + 30), (True, [10, 10], 100)]
)
def test_powers_are_sized_apart_unless_coupled(coupled, powers, capital):
    result = solve([SOLAR], [APART | {"coupled": coupled}], demand=(0, 0, 10), series={"sun": [1, 1, 0]})
    assert sizes(result, "battery")["value"][["charge_power", "discharge_power"]].tolist() == near(powers)
    assert costs(result)["battery", "capital"] == near(capital)


def test_charge_efficiency_decides_how_much_is_held():
    lossy = APART | {"round_trip_efficiency": 0.4, "charge_efficiency": 0.8, "fixed_om_per_mwh_year": 1}
    result = solve([SOLAR], [lossy | {"variable_om_per_mwh": 7}], demand=(0, 10))
    assert built(result) == near({"solar": 25, "battery": 20})
    assert [costs(result)["battery", kind] for kind in ("fixed_om", "variable_om")] == near([20, 70])


def test_reservoir_spills_what_it_cannot_hold_and_never_charges():
    result = solve([GAS, SOLAR | {"capex_per_mw": 1}], [DAM], demand=(0, 10), series={"river": [20, 0]})
    assert column(result, "storage", "spill_mw") == near([12, 0])
    assert result.summary["objective"] == near(2 * 140)
    assert solve([GAS, SOLAR], [DAM], demand=(0, 10), series={"river": 0}).summary["objective"] == near(1400)


def test_clean_share_and_its_marginal_cost():
    result = solve([GAS, CLEAN], clean_share=0.25)
    assert built(result) == near({"gas": 10, "solar": 5})
    metrics = result.summary["metrics"]
    assert [metrics["clean_share"], metrics["clean_share_marginal_cost_per_point"]] == near([0.25, 0.2 * 30])


def test_reserve_margin_and_its_marginal_cost():
    result = solve(
        [GAS | {"capacity_credit": 0.8}],
        [BATTERY | {"capacity_credit": 0.1, "duration_hours": 4}],
        reserve_margin=0.2,
    )
    assert built(result) == near({"gas": 15, "battery": 0})
    assert policy(result, "reserve_margin")[["value", "min", "marginal_cost"]].tolist() == near(
        [0.2, 0.2, 12.5]
    )


@pytest.mark.parametrize(
    ("limit", "value", "slope"),
    [
        ({"quantity": "power", "technology": "solar", "min": 4}, 4, 30),
        ({"quantity": "power", "min": 1, "max": 50}, 10, 0),
        ({"quantity": "energy", "min": 6}, 6, 5),
        ({"quantity": "output_mwh", "technology": "gas", "max": 17}, 17, 30),
        ({"quantity": "emissions_t", "max": 8}, 8, 60),
    ],
)
def test_each_limit_has_its_value_and_marginal_cost(limit, value, slope):
    result = solve(
        [DIRTY, CLEAN], [BATTERY | {"round_trip_efficiency": 0.01}], limits=[{"name": "own"} | limit]
    )
    assert policy(result, "own")[["value", "marginal_cost"]].tolist() == near([value, slope])


@pytest.mark.parametrize(
    ("keys", "sentence"),
    [
        ({"clean_share": 0.6}, "clean_share 0.6 cannot be reached; the most is 0.5."),
        (
            {"reserve_margin": 0.5, "set": {"generators.solar.max_mw": 24}},
            "reserve_margin 0.5 cannot be reached; the most is 0.2.",
        ),
        (
            {"limits": [{"name": "little gas", "quantity": "power", "technology": "gas", "max": 7}]},
            "In limits, the max of little gas, 7, cannot be reached; the least is 10 MW.",
        ),
        (
            {
                "clean_share": 0.4,
                "limits": [{"name": "land", "quantity": "power", "technology": "solar", "max": 3}],
            },
            "In limits, the max of land, 3, cannot be reached together with clean_share; the least is 8 MW.",
        ),
    ],
)
def test_diagnosis_names_the_policy_and_what_is_in_reach(keys, sentence):
    assert solve([GAS, CLEAN], **keys).summary["diagnosis"][0] == sentence


@pytest.mark.parametrize(
    ("tables", "keys", "message"),
    [
        (([OLD | {"max_mw": 20}],), {}, "existing_mw: 25 is above max_mw"),
        (
            ([GAS], [BATTERY | {"duration_hours": None}]),
            {},
            "duration_hours: is blank, so power would be free",
        ),
        (([GAS], [BATTERY | {"charge_efficiency": 0.9}]), {}, "would create energy"),
        (([GAS],), {"clean_share": 0.1}, "no generator is clean"),
        (([GAS],), {"reserve_margin": 0}, "nothing counts"),
        (([GAS],), {"limits": [{"name": "x", "quantity": "power", "technology": "gaz"}]}, "Did you mean gas"),
        (([GAS],), {"limits": [{"name": "x", "quantity": "energy"}]}, "matches nothing"),
        (([GAS],), {"limits": [{"name": "x", "quantity": "power", "min": 2, "max": 1}]}, "2 is above max"),
        (([GAS],), {"set": {"generators.coal*.max_mw": 1}}, "has no row coal"),
    ],
)
def test_contradictory_input_is_refused(tables, keys, message):
    with pytest.raises(gridloom.InputError, match=message):
        solve(*tables, **keys)


@pytest.mark.parametrize(
    ("row", "changed"), [("gas_*", ["gas_*"]), ("gas_?", ["gas_*", "gas_a"]), ("*[1]", ["gas [1]"])]
)
def test_pattern_picks_rows_unless_one_has_that_very_name(row, changed):
    units = [GAS | {"name": name} for name in ("gas_*", "gas_a", "gas [1]", "gas1")]
    table = case_of("expansion", inputs(units), set={f"generators.{row}.max_mw": 3}).tables["generators"]
    assert table["name"][table["max_mw"] == 3].tolist() == changed


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("standing fleet", {"generators.gas.can_retire": False}),
        ("standing fleet", {"generators.gas.existing_mw": 25.1}),
        ("storage size", {"storage.battery.existing_mwh": 99}),
        ("coupling", {"storage.battery.coupled": True}),
        ("charge limit", {"storage.battery.can_charge": False}),
        ("inflow", {"timeseries.river": 0.5}),
        (
            "storage level",
            {"storage.battery.charge_efficiency": 0.9, "storage.battery.round_trip_efficiency": 0.9},
        ),
        ("clean share", {"parameters.clean_share": 1}),
        ("reserve margin", {"parameters.reserve_margin": 9}),
        ("the limit own", {"limits.own.min": 99}),
        ("the limit own", {"limits.own.max": 1}),
        ("costs", {"storage.battery.charge_capex_per_mw": 2.1}),
        ("costs", {"storage.battery.fixed_om_per_mwh_year": 0.1}),
        ("costs", {"storage.battery.variable_om_per_mwh": 0.1}),
        ("costs", {"generators.gas.fuel_price": "river"}),
    ],
)
def test_audit_notices_what_a_changed_input_breaks(name, changes):
    tables = data(
        [OLD | {"can_retire": True}, CLEAN | {"capex_per_mw": 5, "max_mw": 3}],
        [APART | {"inflow": "river"}],
        demand=(0, 0, 10),
        series={"sun": [1, 1, 0], "river": 1},
        limits=[{"name": "own", "quantity": "power"}],
    )
    result = gridloom.solve(model="expansion", inputs=tables)
    assert name in audit(case_of("expansion", tables, set=changes), result.tables).failed
