"""Inputs that have no effect are warned about, and ordinary ones are not blocked."""

import math

import pytest
from inputs.saving import GENERATORS, problem, read, save
from support import EXAMPLES

from gridloom.errors import InputError

NO_TRADE = {"parameters.import_mode": "none", "parameters.export_mode": "none"}
UNCOMMITTED = {"parameters.commitment": False, "parameters.part_load": False}
IDLE = [
    ("expansion", {"generators.*.co2_t_per_mwh_fuel": 0, "parameters.co2_cap_t": 5}, "co2_cap_t"),
    ("expansion", {"generators.*.co2_t_per_mwh_fuel": 0, "parameters.co2_price_per_t": 5}, "co2_price_per_t"),
    ("expansion", {"generators.solar.efficiency": 0.2}, "efficiency"),
    ("expansion", {"storage.*.lifetime_years": "inf", "storage.*.discount_rate": 0}, "capex_per_mwh"),
    ("storage", NO_TRADE | {"timeseries.import_price": 20}, "import_price"),
    ("storage", NO_TRADE | {"timeseries.export_limit_mw": 20}, "export_limit_mw"),
    ("storage", {"parameters.hydro_mode": "run_of_river", "timeseries.hydro_max_mw": 9e3}, "hydro_max_mw"),
    ("storage", {"parameters.nuclear_factor": 2, "timeseries.nuclear_mw": 0}, "nuclear_factor"),
    ("storage", {"parameters.discount_rate": 0, "balancing.*.lifetime_years": "inf"}, "lifetime_years"),
    ("dispatch", UNCOMMITTED, "min_load"),
    ("dispatch", UNCOMMITTED, "marginal_fuel"),
    ("dispatch", {"parameters.part_load": False, "generators.*.min_load": 0}, "commitment"),
    ("dispatch", {"carriers.*.co2_t_per_mwh": 0}, "co2_price_per_t"),
]


@pytest.mark.parametrize(("model", "changes", "named"), IDLE)
def test_an_input_without_effect_gets_one_warning(model, changes, named):
    warnings = read(EXAMPLES / model, model, idle=True, set=changes).warnings
    assert sum(named in text.partition(": ")[0] and "no effect" in text for text in warnings) == 1


@pytest.mark.parametrize("column", ["fuel_cost_per_mwh", "variable_om_per_mwh"])
@pytest.mark.parametrize(("value", "warned"), [(0.004, True), (-20, False), (20, False)])
def test_a_cost_per_kwh_in_a_column_per_mwh_gets_a_warning(column, value, warned, tmp_path):
    case = read(save(tmp_path), set={f"generators.gás.{column}": value})
    assert any("Is it per kWh?" in warning for warning in case.warnings) == warned


def test_limits_that_are_equal_but_for_rounding_are_equal(tmp_path):
    source, limit = save(tmp_path), {"generators.gás.max_mw": 110}
    for keys in (
        {"set": limit | {"generators.gás.min_mw": 100}, "scale": {"generators.gás.min_mw": 1.1}},
        {"set": limit | {"generators.gás.min_mw": 100 * 1.1, "generators.gás.efficiency": 1 + 2e-16}},
    ):
        gas = read(source, **keys).rows("generators")[1]
        assert gas.min_mw == gas.max_mw == 110
    assert "110.001 is above" in problem(source, set=limit | {"generators.gás.min_mw": 110.001})


def test_a_lifetime_may_be_infinite(tmp_path):
    case = read(save(tmp_path, generators=GENERATORS.replace(",30,", ",inf,")))
    assert case.tables["generators"]["lifetime_years"].tolist() == [math.inf, 20]


def test_cycles_cannot_be_spread_over_an_infinite_lifetime():
    changes = {"storage.*.lifetime_years": "inf", "storage.*.lifetime_cycles": 3000}
    with pytest.raises(InputError, match="allows no cycle"):
        read(EXAMPLES / "storage", "storage", set=changes)
