"""Each task page is followed from an empty folder to its report, and the results are as it says."""

import sys
from pathlib import Path

import pandas as pd
import pytest
from manual import TASKS, Reader


def table(reader, case, name, index):
    return pd.read_parquet(reader.folder / f"results/{case}/tables/{name}.parquet").set_index(index)


def region(reader, cases):
    sizes = table(reader, "network", "capacities", "asset")
    assert (sizes.loc[["coast_city", "valley_city"], "built"] > 1).all()
    assert sizes.loc["coal_city", "retired"] > sizes.loc["coal_city", "existing"] / 2
    for case in cases.values():
        assert case["metrics"]["clean_share"] == pytest.approx(0.75)
        assert case["metrics"]["unserved_mwh"] == pytest.approx(0, abs=1e-3)


def weather(reader, cases):
    tested, robust = (
        table(reader, case, "years", "year")["unserved_mwh"] > 1 for case in ("tested", "robust")
    )
    assert (tested.tolist(), robust.tolist()) == ([False, True, True], [False, False, True])
    assert any("unserved" in warning for warning in cases["tested"]["warnings"])
    assert cases["robust"]["objective"] < cases["tested"]["objective"]
    one, three = (
        table(reader, case, "capacities", ["asset", "quantity"])["value"]["compressed_air", "energy"]
        for case in ("single", "robust")
    )
    assert three > one
    least = table(reader, "robust", "ranges", ["technology", "quantity"])["least"]
    assert least["wind", "power"] > 1 and least["battery"].max() == pytest.approx(0, abs=1e-3)


def fleet(reader, cases):
    assert cases["flexible-coal"]["objective"] < cases["fleet"]["bound"]
    assert [case["warnings"] for case in cases.values()] == [[], []]


def offers(reader, cases):
    assert cases["portfolio"]["metrics"]["hourly_share"] == pytest.approx(0.9)
    assert any("exclusive_storage" in warning for warning in cases["portfolio"]["warnings"])
    offer = table(reader, "portfolio", "passed_over", "asset").loc["geothermal"]
    assert (offer["price"], round(offer["break_even_price"])) == (98, 93)


def site(reader, cases):
    sizes = table(reader, "site", "capacities", ["asset", "unit"])["value"]
    assert sizes["solar", "kW"] == 300 and sizes["battery", "kWh"] > 1
    assert round(cases["site"]["metrics"]["payback_years"]) == 6
    assert len(cases["site"]["warnings"]) == 2


CLAIMS = {claims.__name__: claims for claims in (region, weather, fleet, offers, site)}


@pytest.mark.parametrize("task", TASKS)
def test_page_leads_to_the_report_that_it_describes(task, tmp_path):
    reader = Reader(task, tmp_path, Path(sys.executable).parent)
    CLAIMS[task](reader, reader.follow())
    reader.ask_more("gridloom check")  # tests/workflow/test_install.py solves these too
