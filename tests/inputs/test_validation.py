"""Faulty values, and the faults of input that users of similar tools report."""

import math
import os
import shutil
import subprocess
import sys

import pytest
import yaml
from inputs.saving import (
    CLEAN,
    GENERATORS,
    STORAGE,
    TIMESERIES,
    assert_same,
    frame,
    moments,
    problem,
    problems,
    read,
    save,
    save_workbook,
    series,
    typed,
)
from pandera.errors import SchemaErrors
from support import EXAMPLES, REPOSITORY, SHARED_CASES, needs_shared

import gridloom
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.reading import read_dataset
from gridloom.inputs.schema import validation
from gridloom.inputs.schema.validation import Expected, pandera_schema
from gridloom.models import MODELS
from gridloom.study.scenario import Scenario


def test_all_errors_come_at_once_each_with_file_row_and_column(tmp_path):
    source = save(
        tmp_path,
        generators=GENERATORS.replace("788000", "lots").replace("1095000", "-1").replace("sun", "sunn"),
        storage=STORAGE.replace(",round_trip_efficiency", "").replace(",0.9", ""),
        parameters="name,value\nco2_cap,5\n",
        timeseries=TIMESERIES.replace("1100", "-1100"),
    )
    found = dict(message.split(": ", 1) for message in problems(source))
    assert found == {
        "parameters.csv, row 2 (co2_cap), name": "there is no such parameter. Did you mean co2_cap_t?",
        "generators.csv, row 2 (solar), capex_per_mw": "'lots' is not a number.",
        "generators.csv, row 3 (gás), capex_per_mw": "-1 is not at least 0.",
        "generators.csv, row 2 (solar), profile": "there is no series sunn. Did you mean sun?",
        "storage.csv": "the column round_trip_efficiency is missing. "
        "Energy out per unit of energy in. (fraction)",
        "timeseries.csv, row 3 (2030-01-13 01:00), demand_mw": "-1100 is not at least 0.",
    }


def test_the_errors_that_the_docs_quote_are_the_real_ones(tmp_path):
    generators = GENERATORS.replace("gás", "gas").replace("0.54", "54")
    found = problems(save(tmp_path, generators=generators, timeseries=TIMESERIES.replace("1100", "tbd")))
    page = (REPOSITORY / "docs" / "troubleshooting.md").read_text("utf-8")
    assert "".join(f"    {message}\n" for message in found) in page


def test_an_unreadable_file_does_not_hide_the_faults_of_the_others(tmp_path):
    found = problems(save(tmp_path, storage=b"PK\x03\x04", generators=GENERATORS.replace(",20,", ",0,")))
    assert [message.split(":")[0] for message in found] == [
        "storage.csv",
        "generators.csv, row 3 (gás), lifetime_years",
    ]


def test_rows_are_counted_as_in_the_file(tmp_path):
    text = "Title\n\n" + GENERATORS.replace("\ngás", "\n\ngás").replace("0.54", "x")
    assert problem(save(tmp_path, generators=text)).startswith("generators.csv, row 6 (gás), efficiency")


def test_a_fault_in_many_rows_is_folded(tmp_path):
    rows = "".join(f"unit {n},788000,30,7,1,,\n" for n in range(100))
    found = problems(save(tmp_path, generators=GENERATORS + rows))
    assert len(found) == 5
    assert found[-1].endswith("The same goes for 95 more.")


def test_the_pandera_schema_follows_from_the_declaration():
    columns = {column.name: column for column in MODELS["expansion"].schema.tables[0].columns}
    schema = pandera_schema({"efficiency": Expected(columns["efficiency"])})
    with pytest.raises(SchemaErrors) as error:
        schema.validate(frame("efficiency\n0.5\n1.5\n0\n1\n"), lazy=True)
    assert error.value.failure_cases["failure_case"].tolist() == [1.5, 0]


def test_solve_validates_with_pandera_whatever_the_environment_says_and_loads_no_other_reader(tmp_path):
    script = (
        "import sys, gridloom\n"
        "try: gridloom.solve(model='expansion', inputs=sys.argv[1], set={'generators.solar.max_mw': -1})\n"
        "except gridloom.InputError as error: print(error, *sys.modules, sep='\\n')"
    )
    environment = os.environ | {"PANDERA_VALIDATION_ENABLED": "False"}
    said = subprocess.check_output([sys.executable, "-c", script, save(tmp_path)], env=environment, text=True)
    message, *modules = said.splitlines()
    assert message.endswith("-1 is not at least 0.")
    unneeded = {"hypothesis", "python_calamine", "pyarrow.parquet", "gridloom.inputs.importers.sdom"}
    assert {"pandera", *unneeded} & set(modules) == {"pandera"}


def test_a_sweep_validates_only_what_it_changes(tmp_path, monkeypatch):
    schema, seen = MODELS["expansion"].schema, []
    dataset = read_dataset(save(tmp_path), schema)
    make_case(dataset, schema, Scenario(model="expansion", inputs="data"))
    monkeypatch.setattr(validation, "pandera_schema", lambda f: seen.append(f) or pandera_schema(f))
    changed = Scenario(model="expansion", inputs="data", set={"storage.battery.duration_hours": -1})
    for _ in range(2):
        with pytest.raises(gridloom.InputError, match="duration_hours"):
            make_case(dataset, schema, changed)
    assert ["duration_hours" in fields for fields in seen] == [True, True]


@pytest.mark.parametrize("model", MODELS)
def test_every_example_passes_pandera_without_a_warning(model):
    assert read(EXAMPLES / model, model, idle=True).warnings == []


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"generators": None}, "the table generators is missing"),
        ({"timeseries": None}, "the table timeseries is missing"),
        ({"generators": GENERATORS.splitlines()[0]}, "has no rows"),
        ({"generators": ""}, "generators.csv: it is empty"),
        ({"generators": GENERATORS.replace("788000", "")}, "capex_per_mw: it is blank, but needs a value"),
        ({"generators": GENERATORS.replace("788000", "inf")}, "capex_per_mw: it must be a finite number"),
        ({"generators": GENERATORS.replace("gás", "solar")}, "solar is also in generators.csv, row 2"),
        ({"storage": STORAGE.replace("battery", "solar")}, "solar is also in generators.csv, row 2"),
        ({"parameters": "name,value\nco2_cap_t,1\nCO2 cap t,2\n"}, "it is in row 2 too"),
        ({"timeseries": "hour,sun\n1,0\n"}, "the column demand_mw is missing"),
        ({"timeseries": "demand_mw,sun\n1,0\n"}, "no column gives the time"),
        ({"timeseries": TIMESERIES.replace("1100", "inf")}, "row 3 (2030-01-13 01:00), demand_mw"),
    ],
)
def test_a_fault_gives_one_error_that_names_it(tables, said, tmp_path):
    assert said in problem(save(tmp_path, **tables))


def test_a_missing_folder_gets_a_suggestion(tmp_path):
    save(tmp_path / "data-2030")
    assert problem(tmp_path / "data_2030").endswith("data-2030?")


def test_a_leap_year_has_8784_hours(tmp_path):
    time = read(save(tmp_path, timeseries=series(moments("2016-01-01", 8784)))).time
    assert (time.hours, time.days[-1] + 1, time.label(59 * 24)) == (8784, 366, "2016-02-29 00:00")


def test_a_minimum_above_its_maximum_names_the_row(tmp_path):
    assert problem(save(tmp_path), set={"generators.gás.min_mw": 2000}) == (
        "generators.csv, row 3 (gás), min_mw, after set generators.gás.min_mw: "
        "2000 is above max_mw, which is 1500.5."
    )


@pytest.mark.parametrize("blank", ["", "NaN", "n/a"])
def test_a_blank_in_a_series_names_file_column_and_time(blank, tmp_path):
    message = problem(save(tmp_path, timeseries=TIMESERIES.replace("1100", blank)))
    assert message.startswith("timeseries.csv, row 3 (2030-01-13 01:00), demand_mw: it is blank.")


def test_a_blank_limit_is_no_limit_and_other_blanks_take_their_default(tmp_path):
    case = read(save(tmp_path, generators=GENERATORS.replace(",1,", ",,")))
    solar = case.rows("generators")[0]
    assert (solar.max_mw, solar.min_mw, solar.efficiency) == (math.inf, 0, 1)
    assert case.parameters["co2_cap_t"] == math.inf


def test_a_rate_of_zero_and_no_limit_on_a_profile_of_zero_give_the_cost_worked_by_hand(tmp_path):
    generators = (
        "name,capex_per_mw,lifetime_years,discount_rate,profile,max_mw\n"
        "NA,20000,10,0,sun,\n"
        "007,90000,10,0,,\n"
    )
    timeseries = "hour,demand_mw,sun\n1,1,0\n2,3,0.5\n"
    source = save(tmp_path, generators=generators, timeseries=timeseries, storage=None)
    result = gridloom.solve(model="expansion", inputs=source)
    assert result.tables["capacities"].set_index("asset")["value"].to_dict() == pytest.approx(
        {"NA": 4, "007": 1}
    )
    assert result.summary["objective"] == pytest.approx(4 * 2000 + 9000)


@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet"])
def test_names_stay_text(form, tmp_path):
    names = ["NA", "NO", "007", "2030", "null", "1e3", "TRUE", "1,5"]
    table = frame(GENERATORS).iloc[[1] * len(names)].assign(name=names, profile=None)
    source = save(tmp_path, generators=table.to_csv(index=False) if form == "csv" else None)
    if form == "xlsx":
        save_workbook(source / "generators.xlsx", {"a": [list(table), *table.to_numpy().tolist()]})
    elif form == "parquet":
        table.to_parquet(source / "generators.parquet", index=False)
    case = read(source, set={"generators.007.max_mw": 7})
    assert case.tables["generators"]["name"].tolist() == names
    assert case.tables["generators"]["max_mw"][2] == 7


def test_a_name_that_a_spreadsheet_stores_as_a_number_has_no_decimals(tmp_path):
    sheets = {name: typed(text.replace("gás", "2030")) for name, text in CLEAN.items()}
    assert read(save_workbook(tmp_path / "book.xlsx", sheets)).tables["generators"]["name"][1] == "2030"


@pytest.fixture
def raw_series(tmp_path):
    clean = SHARED_CASES / "expansion-us-2016"
    generators = (clean / "generators.csv").read_text()
    for name in ("solar", "wind"):
        generators = generators.replace(f",{name},", f",{name} capacity,")
    shutil.copytree(SHARED_CASES / "raw-series", tmp_path / "timeseries", copy_function=shutil.copyfile)
    storage = (clean / "storage.csv").read_text()
    return save(tmp_path, generators=generators, storage=storage, parameters=None, timeseries=None)


@needs_shared
def test_series_as_their_authors_saved_them_give_the_clean_case(raw_series):
    case = read(raw_series)
    case.series.columns = case.series.columns.str.removesuffix(" capacity")
    case.tables["generators"]["profile"] = case.tables["generators"]["profile"].str.removesuffix(" capacity")
    assert_same(case, read(SHARED_CASES / "expansion-us-2016"))
    assert case.warnings == []


@needs_shared
@pytest.mark.slow
def test_series_as_their_authors_saved_them_give_the_reference_answer(raw_series):
    reference = yaml.safe_load((SHARED_CASES / "reference.yaml").read_text())["scenarios"]["expansion-year"]
    summary = gridloom.solve(model="expansion", inputs=raw_series).summary
    assert summary["objective"] == pytest.approx(reference["optimum"], rel=1e-4)
