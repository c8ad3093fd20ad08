"""The audit notices each broken constraint, by name."""

import numpy as np
import pytest
from models.dispatch.fleets import BASE, BATTERY, PEAKER, PUMP, SOLAR, inputs, near
from support import case_of

import gridloom
from gridloom.models.dispatch.audit import audit

INPUTS = inputs(
    [50, 190],
    [
        BASE | {"min_load": 0.4, "no_load_fuel_mw": 20, "marginal_fuel": 1.8},
        PEAKER | {"min_load": 0.2, "no_load_fuel_mw": 5, "marginal_fuel": 4},
    ],
    renewables=[SOLAR],
    storage=[BATTERY | {"charge_mw": 20, "charge_efficiency": 0.9, "initial_level": 0.5}],
    water=[PUMP | {"reservoir_m3": 400}],
    series={"sun": [0.1, 0], "thirst": [1000, 1000]},
    commitment=True,
    part_load=True,
    co2_price_per_t=10,
)


@pytest.fixture(scope="module")
def result():
    """In step 0 the peaker is off, base gives 74 MW, and the battery and the reservoir fill."""
    return gridloom.solve(model="dispatch", inputs=INPUTS, solver={"gap": 0})


def failed(tables, changes=None):
    return audit(case_of("dispatch", INPUTS, set=changes), tables).failed


def test_true_solution_passes_with_its_cost(result):
    check = audit(case_of("dispatch", INPUTS), result.tables)
    assert check.failed == []
    assert check.objective == near(result.summary["objective"])


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("output limit", {"generators.base.max_load": 0.99}),
        ("minimum load", {"generators.base.min_load": 0.75}),
        ("must run", {"generators.peaker.must_run": True}),
        ("fuel", {"generators.base.no_load_fuel_mw": 21}),
        ("fuel", {"generators.base.marginal_fuel": 1.81}),
        ("fuel", {"parameters.part_load": False}),
        ("emissions", {"carriers.gas.co2_t_per_mwh": 0.21}),
        ("renewables", {"renewables.solar.capacity_mw": 101}),
        ("charge limit", {"storage.battery.charge_mw": 19}),
        ("discharge limit", {"storage.battery.discharge_mw": 17}),
        ("level limit", {"storage.battery.energy_mwh": 62.5, "storage.battery.initial_level": 0.8}),
        ("storage level", {"storage.battery.charge_efficiency": 0.89}),
        ("storage level", {"storage.battery.discharge_efficiency": 0.99}),
        ("storage level", {"storage.battery.self_discharge_per_hour": 0.001}),
        ("initial level", {"storage.battery.initial_level": 0.49}),
        ("water capacity", {"water.pump.capacity_m3_per_hour": 1399}),
        ("reservoir limit", {"water.pump.reservoir_m3": 399}),
        ("balance", {"water.pump.energy_mwh_per_m3": 0.0101}),
        ("costs", {"carriers.oil.cost_per_mwh": 25.1}),
        ("costs", {"parameters.co2_price_per_t": 11}),
        ("costs", {"generators.base.variable_om_per_mwh": 0.1}),
        ("costs", {"renewables.solar.carrier": "gas"}),
        ("costs", {"storage.battery.variable_om_per_mwh": 0.1}),
    ],
)
def test_solution_of_slightly_different_inputs_fails(result, name, changes):
    assert name in failed(result.tables, changes)


@pytest.mark.parametrize(
    ("name", "table", "column", "row", "value"),
    [
        ("on or off", "commitment", "on", 0, 0.9),
        ("on or off", "commitment", "on", 0, 2),
        ("output limit", "commitment", "on", 1, 0),
        ("output limit", "generation", "output_mw", 2, -1),
        ("minimum load", "commitment", "on", 2, 1),
        ("balance", "generation", "output_mw", 0, 75),
        ("balance", "generation", "output_mw", 0, np.nan),
        ("shortage", "balance", "unserved_mw", 0, -1),
        ("costs", "balance", "unserved_mw", 0, 1),
        ("excess", "balance", "excess_mw", 0, -1),
        ("water shortage", "water", "unserved_m3_per_hour", 0, 1),
        ("reservoir level", "water", "level_m3", 0, 399),
        ("costs", "costs", "cost", 0, 0),
    ],
)
def test_corrupted_cell_is_noticed(result, name, table, column, row, value):
    corrupted = result.tables[table].astype({column: float})
    corrupted.loc[row, column] = value
    assert name in failed(result.tables | {table: corrupted})


@pytest.mark.parametrize("table", ["generation", "commitment", "storage", "water", "balance"])
def test_missing_row_is_noticed(result, table):
    assert failed(result.tables | {table: result.tables[table].iloc[1:]})
