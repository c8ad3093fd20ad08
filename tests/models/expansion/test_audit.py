"""The audit notices each broken constraint, by name."""

import pytest
from models.expansion.plants import DIRTY, LOSSY, SOLAR, built, inputs, near
from support import case_of

import gridloom
from gridloom.models.expansion.audit import audit

INPUTS = inputs(
    [DIRTY | {"max_mw": 3}, SOLAR], [LOSSY | {"max_mwh": 10}], lost_load_cost_per_mwh=1000, co2_price_per_t=2
)


@pytest.fixture(scope="module")
def result():
    """Solar charges 10 MW in step 0. Step 1 has 6.4 MW from the battery, 3 MW of gas and 0.6 MW unserved."""
    return gridloom.solve(model="expansion", inputs=INPUTS, solver={"gap": 0})


def failed(tables, changes=None):
    return audit(case_of("expansion", INPUTS, set=changes), tables).failed


def test_true_solution_passes_with_its_cost(result):
    check = audit(case_of("expansion", INPUTS), result.tables)
    assert built(result) == near({"gas": 3, "solar": 20, "battery": 10})
    assert check.failed == []
    assert check.objective == near(300 + 123 + 600 + 50 + 600)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("generator size", {"generators.gas.max_mw": 2.999}),
        ("generator size", {"generators.solar.min_mw": 20.001}),
        ("storage size", {"storage.battery.max_mwh": 9.999}),
        ("storage size", {"storage.battery.min_mwh": 10.001, "storage.battery.max_mwh": 11}),
        ("storage power", {"storage.battery.duration_hours": 0.999}),
        ("storage level", {"storage.battery.round_trip_efficiency": 0.639}),
        ("storage level", {"storage.battery.self_discharge_per_hour": 0.001}),
        ("emission cap", {"parameters.co2_cap_t": 1.4999}),
        ("costs", {"generators.gas.capex_per_mw": 100.1}),
        ("costs", {"generators.gas.discount_rate": 0.001}),
        ("costs", {"generators.gas.lifetime_years": 1.001}),
        ("costs", {"generators.gas.fixed_om_per_mw_year": 0.1}),
        ("costs", {"generators.gas.variable_om_per_mwh": 0.1}),
        ("costs", {"generators.gas.fuel_cost_per_mwh": 20.01}),
        ("costs", {"generators.gas.efficiency": 0.501}),
        ("costs", {"storage.battery.capex_per_mwh": 5.01}),
        ("costs", {"parameters.co2_price_per_t": 2.1}),
        ("costs", {"parameters.lost_load_cost_per_mwh": 1001}),
    ],
)
def test_solution_fails_just_the_check_whose_input_is_changed(result, name, changes):
    assert failed(result.tables, changes) == [name]


@pytest.mark.parametrize(
    ("name", "table", "row", "column", "change"),
    [
        ("availability", "generation", 1, "output_mw", 0.01),
        ("availability", "generation", 3, "output_mw", 0.01),
        ("availability", "generation", 0, "output_mw", -0.01),
        ("curtailment", "generation", 0, "curtailment_mw", 0.01),
        ("curtailment", "generation", 2, "curtailment_mw", 0.01),
        ("balance", "generation", 0, "output_mw", 0.01),
        ("balance", "balance", 1, "unserved_mw", -0.01),
        ("balance", "generation", 0, "output_mw", float("nan")),
        ("demand", "balance", 0, "demand_mw", 0.01),
        ("lost load", "balance", 0, "unserved_mw", -0.01),
        ("lost load", "balance", 0, "unserved_mw", 10.01),
        ("charge limit", "storage", 0, "charge_mw", 0.01),
        ("charge limit", "storage", 1, "charge_mw", -0.01),
        ("discharge limit", "storage", 1, "discharge_mw", 3.61),
        ("discharge limit", "storage", 0, "discharge_mw", -0.01),
        ("level limit", "storage", 0, "level_mwh", 2.01),
        ("level limit", "storage", 1, "level_mwh", -2.01),
        ("storage level", "storage", 1, "level_mwh", 0.01),
        ("costs", "costs", 0, "cost", 0.01),
    ],
)
def test_corrupted_cell_fails_its_check(result, name, table, row, column, change):
    corrupted = result.tables[table].copy()
    corrupted.loc[row, column] += change
    assert name in failed(result.tables | {table: corrupted})


def test_lost_load_fails_where_it_has_no_price(result):
    assert "lost load" in failed(result.tables, {"parameters.lost_load_cost_per_mwh": None})


@pytest.mark.parametrize("table", ["costs", "capacities", "generation", "storage", "balance"])
def test_missing_row_fails(result, table):
    assert failed(result.tables | {table: result.tables[table].iloc[1:]})
