"""The audit notices each broken equation, by name."""

import pytest
from models.microgrid.sites import CHP, ENGINE, PV, inputs
from support import case_of

import gridloom
from gridloom.models.microgrid.audit.schedule import audit

INPUTS = inputs(
    [CHP | {"startup_fuel_kwh": 1}, ENGINE, PV | {"annual_cost_per_unit": 0.5}],
    segments=[("chp", 20, 1), ("pv", 10, 0)],
    charges=[(1, 0.01)],
    series={
        "load": [1, 20, 23, 35],
        "heat": [4, 4, 8, 8],
        "sun": [0.1, 0, 0, 0],
        "grid_available": [1, 1, 0, 1],
        "purchase_price": [1, 1, 1, 1.1],
    },
    battery_annual_cost_per_kwh=0.5,
    battery_efficiency=0.9,
    battery_min_soc=0.1,
    tank_loss_fraction=0.01,
)


@pytest.fixture(scope="module")
def result():
    return gridloom.solve(model="microgrid", inputs=INPUTS)


def failed(tables, **keys):
    return audit(case_of("microgrid", INPUTS, **keys), tables).failed


def test_true_solution_passes_with_its_cost(result):
    check = audit(case_of("microgrid", INPUTS), result.tables)
    assert check.failed == []
    assert check.objective == pytest.approx(result.summary["objective"])


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("fuel", {"technologies.chp.efficiency_at_full_load": 0.399}),
        ("exhaust", {"technologies.chp.exhaust_kg_per_kwh": 0.1}),
        ("segments", {"segments.chp.max_kw": 10}),
        ("state of charge", {"parameters.battery_max_soc": 0.99}),
        ("state of charge", {"parameters.battery_min_soc": 0.11}),
        ("battery level", {"parameters.battery_efficiency": 0.899}),
        ("tank step", {"parameters.tank_loss_fraction": 0.011}),
        ("tank step", {"technologies.chp.exhaust_temp_c": 419}),
        ("tank temperature", {"parameters.max_temp_c": 61}),
        ("mixing valve", {"parameters.cold_water_temp_c": 11}),
        ("boiler", {"parameters.boiler_efficiency": 0.499}),
        ("tank size", {"locations.house.tank_max_gal": 300, "locations.house.tank_min_gal": 201}),
        ("heat recovery limit", {"timeseries.load": 10}),
        ("grid", {"timeseries.grid_available": 0}),
        ("costs", {"demand_charges.1.price_per_kw": 0.02}),
        ("costs", {"technologies.chp.startup_fuel_kwh": 2, "segments.chp.annual_fixed_cost": 2}),
    ],
)
def test_solution_fails_under_slightly_other_inputs(result, name, changes):
    assert name in failed(result.tables, set=changes)


@pytest.mark.parametrize(
    ("name", "table", "column", "change"),
    [
        ("whole units", "generation", "running_units", lambda units: units * 0.999),
        ("running units", "generation", "running_units", lambda units: units + 3),
        ("minimum load", "generation", "running_units", lambda units: units * 10),
        ("availability", "generation", "output_kw", lambda kw: kw + 25),
        ("start-up", "generation", "started_units", lambda units: units - 1),
        ("island", "generation", "output_kw", lambda kw: kw * 0.999),
        ("balance", "balance", "purchase_kw", lambda kw: kw * 1.001),
        ("net metering", "balance", "sale_kw", lambda kw: kw + 50),
        ("battery signs", "storage", "charge_kw", lambda kw: kw - 0.01),
        ("cold start", "heat", "tank_temp_c", lambda degrees: degrees + 0.01),
        ("capacities", "capacities", "value", lambda size: size * 1.001),
        ("costs", "costs", "cost", lambda cost: cost * 1.001),
        ("fuel", "generation", "fuel_kw", lambda kw: kw.where(kw.index != kw.idxmax())),
    ],
)
def test_corrupted_table_fails(result, name, table, column, change):
    rows = result.tables[table]
    assert name in failed(result.tables | {table: rows.assign(**{column: change(rows[column])})})
