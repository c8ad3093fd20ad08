"""`auto` and `direct` answer alike on seeded random fleets."""

import logging

import pandas as pd
import pytest
from models.dispatch.fleets import BASE, PEAKER, PUMP, random_fleet, solve

import gridloom


def solved(data, **solver):
    return gridloom.solve(model="dispatch", inputs=data, solver=solver)


def assert_agree(data, gap):
    auto = solved(data, gap=gap).summary
    assert auto["method"] == "windows" or auto["fallback"] == "The method of windows did not reach the gap."
    direct = solved(data, method="direct", gap=gap).summary
    assert auto["status"] == direct["status"] == "optimal"
    assert auto["objective"] == pytest.approx(direct["objective"], rel=max(gap, 1e-8))
    assert max(auto["bound"], direct["bound"]) <= min(auto["objective"], direct["objective"]) * (1 + 1e-8)
    return auto, direct


@pytest.mark.parametrize("seed", range(8))
def test_commitment_agrees_within_the_gap(seed):
    assert_agree(random_fleet(seed, 100, units=3), 2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8, 24))
def test_commitment_agrees_over_weeks(seed):
    assert_agree(random_fleet(seed, 520, units=5), 2e-3)


def test_linear_form_has_the_same_optimum_and_mean_price():
    auto, direct = assert_agree(random_fleet(1, 2100, commitment=False, part_load=False), 0)
    assert auto["method"] == "windows"
    price = direct["metrics"]["mean_price_per_mwh"]
    assert auto["metrics"]["mean_price_per_mwh"] == pytest.approx(price, rel=1e-4)


def test_tables_are_the_same_on_any_number_of_threads():
    data = random_fleet(7, 520, units=3)
    solved(random_fleet(5, 4), method="direct", threads=2)  # leaves HiGHS with another pool of threads
    two, one = (solved(data, gap=3e-3, threads=threads) for threads in (2, 1))
    assert one.summary["method"] == "windows"
    assert one.summary["bound"] == two.summary["bound"]
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, two.tables[name], check_exact=True)


def test_shortage_of_water_that_no_single_window_has_is_found(caplog):
    """The reservoir could make up for it in any window, but not in all."""
    keys = {"water": [PUMP | {"reservoir_m3": 400}], "series": {"thirst": [4001] * 700}, "commitment": True}
    with caplog.at_level(logging.INFO, "gridloom"):
        summary = solve([50] * 700, [BASE | {"min_load": 0.5}, PEAKER], **keys).summary
    assert summary["status"] == "infeasible"
    assert "raise capacity_m3_per_hour to 4001" in summary["diagnosis"][-1]
    assert "Solving the whole model" in caplog.text
