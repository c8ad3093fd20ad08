"""Overrides and the horizon, and the data set that scenarios share."""

import math

import pandas as pd
import pytest
from inputs.saving import (
    GENERATORS,
    assert_same,
    moments,
    problem,
    problems,
    read,
    save,
    series,
)
from support import EXAMPLES

from gridloom.errors import InputError
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.native.writing import write_native
from gridloom.inputs.reading import read_dataset
from gridloom.inputs.sources import source_files
from gridloom.models import MODELS
from gridloom.pipeline import records
from gridloom.study.scenario import Scenario

SCHEMA = MODELS["expansion"].schema


@pytest.fixture
def source(tmp_path):
    return save(tmp_path / "data")


def case_from(dataset, model="expansion", **keys):
    return make_case(dataset, MODELS[model].schema, Scenario(model=model, inputs="data", **keys))


def test_set_comes_before_scale(source):
    case = read(source, scale={"generators.*.max_mw": 2}, set={"generators.solar.max_mw": 10})
    assert case.tables["generators"]["max_mw"].tolist() == [20, 3001]


def test_set_adds_an_optional_column_or_parameter_and_null_makes_a_blank(source):
    changes = {"generators.gás.min_mw": 5, "parameters.co2_cap_t": 0, "generators.gás.max_mw": None}
    case = read(source, set=changes)
    gas = case.rows("generators")[1]
    assert (gas.min_mw, gas.max_mw, case.parameters["co2_cap_t"]) == (5, math.inf, 0)


def test_set_mends_an_unreadable_cell(tmp_path):
    source = save(tmp_path, generators=GENERATORS.replace("0.54", "tbd"))
    assert read(source, set={"generators.gás.efficiency": "60%"}).tables["generators"]["efficiency"][1] == 0.6


def test_a_row_name_may_hold_dots(tmp_path):
    source = save(tmp_path, generators=GENERATORS.replace("gás", "no. 2.1"))
    assert read(source, set={"generators.no. 2.1.max_mw": 3}).tables["generators"]["max_mw"][1] == 3


def test_a_path_reaches_every_row_of_that_name():
    segments = read(EXAMPLES / "microgrid", "microgrid").tables["segments"]
    name = segments["technology"].mode()[0]
    chosen = segments["technology"] == name
    scaled = read(EXAMPLES / "microgrid", "microgrid", scale={f"segments.{name}.max_kw": 2}).tables[
        "segments"
    ]
    assert chosen.sum() > 1
    assert scaled["max_kw"].tolist() == (segments["max_kw"] * (1 + chosen)).tolist()


def test_a_series_is_scaled_or_set_under_any_of_its_names(tmp_path):
    source = save(tmp_path, timeseries="hour,Load,sun\n1,10,0\n2,20,1\n")
    case = read(source, scale={"timeseries.demand_mw": 1.5}, set={"timeseries.sun": 0.25})
    assert case.series.to_dict("list") == {"demand_mw": [15, 30], "sun": [0.25, 0.25]}


def test_scaling_no_limit_by_zero_changes_nothing_and_says_so(source):
    case = read(source, scale={"generators.solar.max_mw": 0})
    assert case.tables["generators"]["max_mw"][0] == math.inf
    assert "it changes nothing" in case.warnings[0]


@pytest.mark.parametrize(
    ("path", "meant"),
    [
        ("generator.solar.max_mw", "generators"),
        ("generators.solr.max_mw", "solar"),
        ("generators.solar.max_mv", "max_mw"),
        ("parameters.co2_cap", "co2_cap_t"),
        ("timeseries.demand_mv", "demand_mw"),
    ],
)
def test_an_unknown_name_in_a_path_suggests_the_nearest(path, meant, source):
    message = problem(source, set={path: 1})
    assert message.startswith(f"set {path}: ")
    assert message.endswith(f"Did you mean {meant}?")


def test_overridden_values_are_validated(source):
    found = problems(source, scale={"generators.gás.efficiency": 2, "timeseries.demand_mw": -1})
    assert "efficiency, after scale generators.gás.efficiency by 2: 1.08 is not" in found[0]
    assert "demand_mw, after scale timeseries.demand_mw by -1: -1200.5 is not" in found[1]


def test_text_cannot_be_scaled(source):
    assert "cannot be scaled" in problem(source, scale={"generators.solar.profile": 2})


def test_one_scenario_leaves_nothing_behind_for_the_next(source):
    dataset = read_dataset(source, SCHEMA)
    changes = {"generators.*.max_mw": 1, "parameters.co2_cap_t": 1, "parameters.timezone": "Asia/Amman"}
    case_from(dataset, set=changes, scale={"timeseries.demand_mw": 2}, horizon={"hours": 2})
    assert_same(case_from(dataset), read(source))


def test_the_horizon_counts_hours_and_averages_to_coarser_steps(tmp_path):
    source = save(tmp_path, timeseries=series(moments("2030-01-01", 24, 0.25)))
    case = read(source, horizon={"start": 1, "hours": 2, "step_hours": 1, "annualise": True})
    assert case.series["demand_mw"].tolist() == [6.5, 10.5]
    assert (case.time.label(0), case.time.step_hours, case.time.weight) == ("2030-01-01 01:00", 1, 4380)


@pytest.mark.parametrize(
    ("horizon", "said"),
    [
        ({"start": 4}, "past the end of the data"),
        ({"start": 1, "hours": 4}, "Set hours to 3 or less"),
        ({"step_hours": 0.5}, "not a multiple of the data's step"),
        ({"step_hours": 3}, "Set hours to 3, or choose another step"),
    ],
)
def test_a_horizon_that_does_not_fit_is_an_error(horizon, said, source):
    assert said in problem(source, horizon=horizon)


def test_the_data_has_its_own_horizon_unless_the_scenario_gives_one(tmp_path):
    source = save(tmp_path, horizon="name,value\nstart,1\nhours,2\n")
    assert read(source).series["demand_mw"].tolist() == [1100, 950.25]
    assert len(read(source, horizon={"hours": 3}).time) == 3


def test_stored_parquet_still_names_the_users_cells(tmp_path):
    times = pd.date_range("2030-10-27", periods=6, freq="h", tz="Europe/Berlin")
    timeseries = series(times).replace(",4,", ",x,")
    source = save(tmp_path / "data", generators=GENERATORS.replace("0.54", "x"), timeseries=timeseries)
    records.save(tmp_path / "store", read_dataset(source, SCHEMA))
    with pytest.raises(InputError) as error:
        case_from(records.load(tmp_path / "store", Dataset))
    assert len(error.value.problems) == 2
    assert error.value.problems == problems(source)


def test_converted_tables_give_the_same_case_and_overwrite_nothing(source, tmp_path):
    dataset = read_dataset(source, SCHEMA)
    write_native(dataset, SCHEMA, tmp_path / "new")
    assert_same(read(tmp_path / "new"), read(source))
    with pytest.raises(InputError, match="Nothing is overwritten"):
        write_native(dataset, SCHEMA, source)


def test_a_source_depends_on_the_workbook_that_its_config_names(tmp_path):
    (tmp_path / "config.toml").write_text('[model]\ninput = "data"\n')
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "input.xlsx").touch()
    assert source_files(tmp_path) == [tmp_path / "data" / "input.xlsx", tmp_path / "config.toml"]
