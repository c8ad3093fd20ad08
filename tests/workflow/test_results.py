"""What one run leaves on disk and on the terminal."""

import hashlib
from typing import get_args

import pandas as pd
import pytest
from workspace import FUEL, GENERATORS, TIMESERIES, cost_at

import gridloom
from gridloom.solving.solution import Method

SOLVED = {"2030": 20, "no--gas.fuel_cost_per_mwh_10": 10, "no--gas.fuel_cost_per_mwh_30": 30}


@pytest.fixture
def study(first_run):
    return first_run[0]


@pytest.mark.parametrize(("name", "fuel_price"), SOLVED.items())
def test_each_case_gives_the_cost_worked_by_hand(study, name, fuel_price):
    summary = study.summary(name)
    assert (summary["scenario"], summary["status"], summary["audit"]["passed"]) == (name, "optimal", True)
    assert summary["objective"] == pytest.approx(cost_at(fuel_price))
    assert pd.read_csv(study.results / name / "tables/costs.csv")["cost"].sum() == pytest.approx(
        cost_at(fuel_price)
    )
    assert name in (study.results / name / "report.html").read_text("utf-8")


def test_each_data_set_is_read_once(first_run):
    per_case = dict.fromkeys(("solve", "postprocess", "report"), 4)
    assert first_run[1].jobs == per_case | {
        "validate": 2,
        "preprocess": 2,
        "admit": 1,
        "library": 1,
        "compare": 1,
    }


def test_the_comparison_has_the_studys_cases_and_none_of_the_examples(study):
    assert list(study.comparison()) == [*SOLVED, "short"]


def test_the_summary_and_the_comparison_name_the_method(study):
    summary = study.summary("2030")
    assert study.comparison()["2030"]["method"] == summary["method"] in get_args(Method)
    direct = gridloom.solve(model="expansion", inputs=study.folder / "other", solver={"method": "direct"})
    assert (direct.summary["method"], direct.summary["fallback"]) == ("direct", None)


def test_swept_values_are_columns_of_the_comparison(study):
    assert [row[FUEL] for row in study.comparison().values()] == ["", "10", "30", ""]


def test_an_infeasible_case_is_a_result_with_a_report_and_no_tables(study):
    summary = study.summary("short")
    assert (summary["status"], summary["objective"], summary["bound"]) == ("infeasible", None, None)
    assert (study.results / "short/report.html").exists()
    assert not (study.results / "short/tables").exists()


def test_the_run_ends_by_naming_the_infeasible_case_and_its_cause(first_run):
    study, run = first_run
    ending = run.output.partition("Solved to the gap")[2]
    assert "short is infeasible" in ending
    assert "20 MW" in ending
    assert all(sentence in ending for sentence in study.summary("short")["diagnosis"])


def test_a_name_is_exact_in_parquet_and_no_formula_in_csv(study):
    tables = study.results / "2030/tables"
    assert list(pd.read_parquet(tables / "capacities.parquet")["asset"]) == ["gas", "=1+1"]
    assert list(pd.read_csv(tables / "capacities.csv")["asset"]) == ["gas", "'=1+1"]


def test_solve_in_memory_gives_the_same_tables_and_provenance(study):
    result = gridloom.solve(model="expansion", inputs=study.folder / "mes données")
    assert {f"{name}.{kind}" for name in result.tables for kind in ("csv", "parquet")} == set(
        study.tables("2030")
    )
    for name, table in result.tables.items():
        stored = pd.read_parquet(study.results / f"2030/tables/{name}.parquet")
        pd.testing.assert_frame_equal(stored, table, check_exact=True, check_dtype=len(table) > 0)
    for key in ("inputs", "case_sha256", "versions"):
        assert result.summary["provenance"][key] == study.summary("2030")["provenance"][key]


def test_provenance_tells_the_same_files_from_the_same_case(study):
    base, swept = (study.summary(name)["provenance"] for name in list(SOLVED)[:2])
    assert base["inputs"]["generators.csv"] == hashlib.sha256(GENERATORS.encode()).hexdigest()
    assert base["inputs"] == swept["inputs"]
    assert base["case_sha256"] != swept["case_sha256"]
    assert swept["scenario"]["set"] == {FUEL: 10}


def test_inputs_are_left_as_they_were(study):
    files = {file.name: file.read_text() for file in (study.folder / "mes données").iterdir()}
    assert files == {"generators.csv": GENERATORS, "timeseries.csv": TIMESERIES}


def test_snakemakes_own_report_holds_the_summaries(solved):
    solved.run("--report", "snakemake.html")
    page = (solved.folder / "snakemake.html").read_text("utf-8")
    assert "summary.csv" in page
    assert "no--gas.fuel_cost_per_mwh_30" in page
