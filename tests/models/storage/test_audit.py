"""The audit notices each broken constraint, by name."""

import pytest
from models.storage.systems import GAS, LOSSY, SOLAR, inputs, near, trade
from support import case_of

import gridloom
from gridloom.models.storage.audit import audit

INPUTS = inputs(
    [SOLAR | {"max_mw": 22}],
    [GAS],
    [LOSSY | {"coupled": False, "max_mw": 8}],
    series={"demand_mw": [10, 20], "nuclear_mw": 1, "hydro_mw": 3, "hydro_max_mw": 5} | trade([3, 4], 20, 12),
    hydro_mode="daily_budget",
    import_mode="net_load",
    export_mode="net_load",
)


@pytest.fixture(scope="module")
def result():
    """In MW, by day: solar 19, hydro 1, charged 8, sold 3. By night: hydro 5, store 2, bought 4, gas 8."""
    return gridloom.solve(model="storage", inputs=INPUTS, solver={"gap": 0})


def failed(tables, **keys):
    return audit(case_of("storage", INPUTS, **keys), tables).failed


def test_true_solution_passes_with_its_cost(result):
    check = audit(case_of("storage", INPUTS), result.tables)
    assert check.failed == []
    assert check.objective == near(190 + 800 + 20 + 4 + 80 - 36)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("site size", {"sites.field.max_mw": 18.99}),
        ("site size", {"sites.field.min_mw": 19.01}),
        ("balancing size", {"balancing.gas.max_mw": 7.99}),
        ("storage size", {"storage.store.max_mw": 7.99}),
        ("coupling", {"storage.store.coupled": True}),
        ("least duration", {"storage.store.min_duration_hours": 1.01}),
        ("most duration", {"storage.store.max_duration_hours": 0.99}),
        ("storage level", {"storage.store.round_trip_efficiency": 0.249}),
        ("cycle limit", {"storage.store.lifetime_cycles": 0.499}),
        ("clean share", {"parameters.clean_share": 0.6667}),
        ("hydro limits", {"parameters.hydro_factor": 0.99}),
        ("hydro limits", {"timeseries.hydro_min_mw": 1.01}),
        ("hydro budget", {"timeseries.hydro_mw": 3.01}),
        ("must-take output", {"parameters.hydro_mode": "run_of_river"}),
        ("import limit", {"timeseries.import_limit_mw": 3.99}),
        ("export limit", {"timeseries.export_limit_mw": 2.99}),
        ("export limit", {"parameters.export_mode": "none"}),
        ("costs", {"sites.field.transmission_capex_per_mw": 0.01}),
        ("costs", {"sites.field.fixed_om_per_mw_year": 0.01}),
        ("costs", {"balancing.gas.variable_om_per_mwh": 0.01}),
        ("costs", {"storage.store.charge_cost_share": 0.51}),
        ("costs", {"storage.store.variable_om_per_mwh": 0.01}),
        ("costs", {"parameters.discount_rate": 0.001}),
        ("costs", {"timeseries.export_price": 12.01}),
    ],
)
def test_solution_fails_the_check_whose_input_is_made_stricter(result, name, changes):
    assert name in failed(result.tables, set=changes)


@pytest.mark.parametrize(
    ("name", "table", "row", "column", "change"),
    [
        ("resource", "generation", 1, "output_mw", 0.01),
        ("curtailment", "generation", 0, "curtailment_mw", 0.01),
        ("must-take output", "generation", 2, "output_mw", -0.01),
        ("balancing output", "generation", 6, "output_mw", -0.01),
        ("balancing output", "generation", 7, "output_mw", 9999),
        ("balance", "generation", 7, "output_mw", -0.01),
        ("balance", "balance", 1, "import_mw", float("nan")),
        ("charge limit", "storage", 0, "charge_mw", 0.01),
        ("discharge limit", "storage", 1, "discharge_mw", 0.01),
        ("charge or discharge", "storage", 0, "discharge_mw", 0.01),
        ("level limit", "storage", 0, "level_mwh", 0.01),
        ("storage level", "storage", 1, "level_mwh", 0.01),
        ("net-load rule", "balance", 0, "import_mw", 0.01),
        ("net-load rule", "balance", 1, "export_mw", 0.01),
        ("imports within demand", "balance", 1, "import_mw", 16.01),
        ("net load", "balance", 1, "net_load_mw", 0.01),
        ("costs", "costs", 0, "cost", 0.01),
    ],
)
def test_corrupted_cell_fails_its_check(result, name, table, row, column, change):
    corrupted = result.tables[table].copy()
    corrupted.loc[row, column] += change
    assert name in failed(result.tables | {table: corrupted})


@pytest.mark.parametrize("table", ["capacities", "generation", "storage", "balance"])
def test_missing_row_fails(result, table):
    assert failed(result.tables | {table: result.tables[table].iloc[1:]})
