"""Prices, revenues and the other reported figures."""

import numpy as np
import pytest
from models.expansion.plants import BATTERY, DIRTY, GAS, LOSSY, SOLAR, column, inputs, near, solve
from support import EXAMPLES, REPOSITORY, case_of

import gridloom
from gridloom.models.expansion.audit import audit
from gridloom.models.expansion.results import tabulate
from gridloom.solving.solution import Solution


@pytest.mark.parametrize(
    ("step", "annualise", "hours"),
    [("1h", False, 1), ("15min", False, 0.25), ("3h", False, 3), ("3h", True, 4380)],
)
def test_price_is_the_running_cost_and_at_the_peak_also_the_capacity(step, annualise, hours):
    result = solve(demand=[10, 4], step=step, horizon={"annualise": annualise})
    assert column(result, "balance", "price_per_mwh") == near([40 + 100 / hours, 40])
    assert result.tables["costs"]["cost"].sum() == near(result.summary["objective"])
    assert result.summary["metrics"]["mean_price_per_mwh"] == near(40 + 1000 / (14 * hours))


def test_price_never_exceeds_the_cost_of_lost_load():
    """Energy from the battery would cost 100/0.64 in the dark, but one more MWh there is simply shed."""
    result = solve([SOLAR | {"max_mw": 4}], [LOSSY], demand=[10, 0, 10], lost_load_cost_per_mwh=100)
    prices = column(result, "balance", "price_per_mwh")
    assert [prices[0], prices[2], max(prices)] == near([100] * 3)


def example(method, changes, step_hours=1):
    horizon = {"start": 2160, "hours": 336 * step_hours, "step_hours": step_hours, "annualise": True}
    changes = {"parameters.co2_price_per_t": 150} | changes
    solver = {"method": method, "gap": 1e-8}
    return gridloom.solve(
        model="expansion", inputs=EXAMPLES / "expansion", horizon=horizon, set=changes, solver=solver
    )


@pytest.mark.parametrize("method", ["auto", "direct"])
@pytest.mark.parametrize("step_hours", [1, 3])
def test_assets_inside_their_bounds_earn_exactly_their_cost(method, step_hours):
    result = example(method, {}, step_hours)
    assets = result.tables["assets"].query("cost > 1000")
    assert {"solar", "gas_combined_cycle", "battery"} <= set(assets["asset"])
    assert assets["revenue"].tolist() == pytest.approx(assets["cost"].tolist(), rel=1e-5)
    metrics = result.summary["metrics"]
    assert metrics["mean_price_per_mwh"] == pytest.approx(metrics["cost_per_mwh"], rel=1e-6)


def test_under_a_cap_revenue_also_covers_the_marginal_cost_of_emissions():
    result = example("auto", {"parameters.co2_cap_t": 2e5})
    assets, rent = result.tables["assets"], result.summary["metrics"]["co2_marginal_cost_per_t"]
    assert rent > 1
    expected = assets["cost"] + rent * assets["emissions_t"]
    assert assets["revenue"].tolist() == pytest.approx(expected.tolist(), rel=1e-5, abs=100)


@pytest.mark.parametrize(("limits", "profit"), [({"max_mw": 4}, 40), ({"min_mw": 12}, -360)])
def test_asset_at_its_maximum_makes_a_profit_and_one_forced_in_a_loss(limits, profit):
    solar = solve([GAS, SOLAR | limits]).tables["assets"].set_index("asset").loc["solar"]
    assert solar["revenue"] - solar["cost"] == near(profit)


def test_each_asset_has_its_energy_capacity_factor_and_emissions():
    result = solve([DIRTY, SOLAR, GAS | {"name": "idle", "max_mw": 0}], [BATTERY | {"max_mwh": 4}])
    assert column(result, "assets", "energy_mwh") == near([6, 14, 0, 4])
    assert column(result, "assets", "emissions_t") == near([3, 0, 0, 0])
    assert column(result, "assets", "capacity_factor") == pytest.approx([0.5, 0.5, np.nan, 0.5], nan_ok=True)


def test_unused_weather_is_curtailment_and_an_idle_plant_is_not():
    result = solve([GAS, SOLAR | {"min_mw": 25}], step="3h")
    assert column(result, "generation", "curtailment_mw") == near([0, 0, 15, 0])
    assert result.summary["metrics"]["curtailment_mwh"] == near(45)


def test_at_negative_prices_a_battery_burns_energy_and_the_overlap_is_reported():
    """Charging 10 MW and discharging 6.4 MW makes room for 3.6 MW more of a plant that is paid to run."""
    paid = {"name": "paid", "capex_per_mw": 0, "variable_om_per_mwh": -10, "max_mw": 50}
    result = solve([paid], [LOSSY | {"max_mwh": 10}])
    assert column(result, "balance", "price_per_mwh") == near([-10, -10])
    assert result.summary["objective"] == near(50 - 272)
    assert result.summary["metrics"]["storage_overlap_mwh"] == near(12.8)
    assert any("12.8 MWh" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(("battery", "discharge"), [(LOSSY, 6.4), (BATTERY, 10)])
def test_overlap_that_gains_nothing_is_reported_as_curtailment(battery, discharge):
    case = case_of("expansion", inputs([SOLAR], [battery], series={"sun": [1, 1]}))
    values = {
        "generators.capacity": [30],
        "generators.output": [[20 - discharge, 10]],
        "storage.energy": [10],
        "storage.charge": [[10, 0]],
        "storage.discharge": [[discharge, 0]],
        "storage.level": [[3, 3]],
        **dict.fromkeys(("lines.forward", "lines.reverse"), np.zeros((0, 2))),
    }
    results = tabulate(case, Solution("optimal", values={k: np.array(v, float) for k, v in values.items()}))
    assert [results.metrics["storage_overlap_mwh"], results.metrics["curtailment_mwh"]] == near([0, 40])
    assert audit(case, results.tables).failed == []


@pytest.mark.parametrize(
    ("steps", "annualise", "warned"),
    [(2, False, True), (2, True, False), (365, False, False), (366, False, False)],
)
def test_only_a_short_horizon_that_is_not_annualised_is_warned_about(steps, annualise, warned):
    summary = solve(demand=[1] * steps, step="24h", horizon={"annualise": annualise}).summary
    assert any("annualise" in warning for warning in summary["warnings"]) == warned
    assert summary["metrics"]["demand_mwh"] == near(8760 if annualise else 24 * steps)


def test_names_that_look_like_something_else_stay_text():
    names = ["NA", "NO", "007", "2030", "demand"]
    plants = [GAS | {"name": name, "max_mw": 1} for name in names]
    result = solve(plants, lost_load_cost_per_mwh=1000)
    assert column(result, "assets", "asset") == names
    assert column(result, "assets", "cost") == near([180] * 5)


def test_every_table_column_and_metric_is_documented():
    page = (REPOSITORY / "docs" / "models" / "expansion.md").read_text(encoding="utf-8")
    result = solve(lost_load_cost_per_mwh=1000)
    tables = result.tables
    names = {*result.summary["metrics"], *tables, *tables["costs"]["category"]}
    names |= {name for frame in tables.values() for name in frame}
    assert {name for name in names if f"`{name}`" not in page} == set()
