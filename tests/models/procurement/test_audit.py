"""The audit notices each broken constraint, by name."""

import pytest
from models.procurement.offers import BATTERY, FIRM, HYBRID, SOLAR, TWO_ZONES, inputs, near
from support import case_of

import gridloom
from gridloom.models.procurement.audit import audit

INPUTS = inputs(
    [SOLAR | {"max_mw": 99}, FIRM | {"zone": "away", "min_mw": 5}],
    [HYBRID | {"round_trip_efficiency": 0.64, "max_mw": 99}, BATTERY | {"name": "spare", "max_mw": 99}],
    TWO_ZONES,
    series={"far": [4, 8], "node": [3, 1]},
    target=0.9,
    load_shift_fraction=0.1,
)
INPUTS["storage"].loc[1, "zone"] = "away"


@pytest.fixture(scope="module")
def result():
    """At home, solar charges the battery in step 0, which discharges in step 1; 1 MW of load shifts."""
    return gridloom.solve(model="procurement", inputs=INPUTS, solver={"gap": 0})


def failed(tables, changes=None):
    return audit(case_of("procurement", INPUTS, set=changes), tables).failed


def test_true_solution_passes_with_its_cost(result):
    check = audit(case_of("procurement", INPUTS), result.tables)
    assert check.failed == []
    assert check.objective == near(result.summary["objective"])


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("generator size", {"generators.solar.max_mw": 20}),
        ("generator size", {"generators.firm.min_mw": 9}),
        ("storage size", {"storage.battery.max_mw": 5}),
        ("storage size", {"storage.battery.min_mw": 50}),
        ("charge limit", {"storage.battery.charge_ratio": 0.99}),
        ("storage level", {"storage.battery.round_trip_efficiency": 0.63}),
        ("storage level", {"storage.battery.self_discharge_per_hour": 0.001}),
        ("cycle limit", {"storage.battery.max_cycles_per_year": 0.19}),
        ("load shift limit", {"parameters.load_shift_fraction": 0.09}),
        ("hourly goal", {"parameters.target": 0.9001}),
        ("annual goal", {"parameters.goal": "annual", "parameters.target": 1.1}),
        ("costs", {"generators.solar.ppa_price_per_mwh": 20.01}),
        ("costs", {"generators.solar.capacity_price_per_mw_year": 1}),
        ("costs", {"generators.solar.node_price": "node"}),
        ("costs", {"storage.battery.node_price": "node"}),
        ("costs", {"storage.battery.capacity_price_per_mw_year": 8}),
    ],
)
def test_solution_fails_just_the_check_whose_input_is_made_stricter(result, name, changes):
    assert failed(result.tables, changes) == [name]


@pytest.mark.parametrize(
    ("name", "table", "row", "column", "change"),
    [
        ("output as produced", "generation", 0, "output_mw", -0.01),
        ("storage energy", "capacities", 3, "value", 0.01),
        ("discharge limit", "storage", 1, "discharge_mw", 5),
        ("discharge limit", "storage", 0, "discharge_mw", -0.01),
        ("level limit", "storage", 0, "level_mwh", 99),
        ("storage level", "storage", 0, "level_mwh", 0.01),
        ("hybrid charge", "storage", 1, "charge_mw", 0.01),
        ("hybrid connection", "storage", 0, "discharge_mw", 0.01),
        ("daily load shift", "balance", 0, "shift_mw", -0.01),
        ("zone sums", "balance", 2, "generation_mw", 0.01),
        ("balance", "balance", 1, "grid_mw", -0.01),
        ("balance", "balance", 1, "grid_mw", float("nan")),
        ("surplus", "balance", 0, "surplus_mw", 0.01),
        ("costs", "costs", 1, "cost", 0.01),
    ],
)
def test_corrupted_cell_fails_its_check(result, name, table, row, column, change):
    corrupted = result.tables[table].copy()
    corrupted.loc[row, column] += change
    assert name in failed(result.tables | {table: corrupted})


def test_overlap_fails_only_when_storage_is_exclusive(result):
    storage = result.tables["storage"].copy()
    storage.loc[0, "discharge_mw"] = 1.0
    tables = result.tables | {"storage": storage}
    assert "exclusive storage" in failed(tables, {"parameters.exclusive_storage": True})
    assert "exclusive storage" not in failed(tables)


@pytest.mark.parametrize("table", ["capacities", "generation", "storage", "balance"])
def test_missing_row_fails(result, table):
    assert failed(result.tables | {table: result.tables[table].iloc[1:]})
