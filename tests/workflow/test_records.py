"""What jobs hand to one another comes back as it was, and never runs code."""

import json
import math
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from datetime import timedelta, timezone
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import EXAMPLES, case_of
from workspace import cost_at

from gridloom.api import scenario_of
from gridloom.errors import GridloomError
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS
from gridloom.pipeline.records import load, save
from gridloom.stages.solve import Attempt, solve_case


@dataclass
class Holder:
    value: Any
    rule: Callable[[], None] | None = None


class Trap:
    """Unpickling this touches a file."""

    def __init__(self, file):
        self.file = file

    def __reduce__(self):
        return Path.touch, (self.file,)


def assert_same(one, other):
    assert type(other) is type(one.item() if isinstance(one, np.generic) else one)
    if isinstance(one, pd.DataFrame):
        pd.testing.assert_frame_equal(one, other, check_exact=True, check_column_type=len(one.columns) > 0)
    elif isinstance(one, pd.Index):
        pd.testing.assert_index_equal(one, other, exact=True)
    elif isinstance(one, np.ndarray):
        np.testing.assert_array_equal(one, other, strict=True)
    elif is_dataclass(one):
        for field in fields(one):
            assert_same(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, Mapping):
        assert_same(list(one.items()), list(other.items()))
    elif isinstance(one, list | tuple):
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    else:
        assert one == other or (math.isnan(one) and math.isnan(other))


def hours(zone, unit="s"):
    return pd.DatetimeIndex(pd.date_range("2030-10-27", periods=5, freq="h", tz=zone, unit=unit), freq=None)


@pytest.mark.parametrize(
    "value",
    [
        [None, True, 1, 0.1 + 0.2, "NA", math.inf, -math.inf, math.nan, np.float32(2), ["float", "1"]],
        {("a", 1): {"b"}, 2: (), "frame": {}},
        [np.array(1.5), np.zeros((0, 3)), np.arange(6).reshape(2, 3).T, np.array([True]), np.array([np.nan])],
        [hours(None).to_numpy(), np.array(["a", "bc"]), np.array([1, None, "a"], dtype=object)],
        [hours(None), hours("Europe/Berlin"), hours("UTC", "us"), hours(timezone(timedelta(hours=-3.5)))],
        pd.DataFrame({"name": ["007", ""], "on": [True, False], "mixed": [1, "a"], "at": hours("UTC")[:2]}),
        pd.DataFrame({"name": pd.Series(["a", None], dtype=object), "x": [1, np.inf]}).set_axis([7, 3]),
        pd.DataFrame({"name": pd.Series([], dtype=str), "x": np.zeros(0)}),
        pd.DataFrame(index=range(3)),
    ],
)
def test_a_value_comes_back_exactly(tmp_path, value):
    save(tmp_path / "file", Holder(value))
    assert_same(value, load(tmp_path / "file", Holder).value)


@pytest.mark.parametrize("model", MODELS)
def test_each_models_data_case_and_solution_come_back_exactly(tmp_path, model):
    keys = {"horizon": {"hours": 6}, "solver": {"gap": 0.5}}
    case = case_of(model, EXAMPLES / model, **keys)
    attempt = solve_case(case, scenario_of(model, EXAMPLES / model, keys), {})
    for record, kind in ((read_dataset(EXAMPLES / model, MODELS[model].schema), Dataset), (attempt, Attempt)):
        save(tmp_path / "file", record)
        assert_same(record, load(tmp_path / "file", kind))


def test_a_function_is_never_stored_and_an_undeclared_class_is_refused(tmp_path):
    save(tmp_path / "file", Holder(1, print))
    assert load(tmp_path / "file", Holder) == Holder(1, None)
    with pytest.raises(TypeError, match="Dataset cannot be stored"):
        save(tmp_path / "file", Holder(Dataset()))


def test_a_file_that_names_another_class_is_refused(tmp_path):
    pq.write_table(
        pa.table({"record": [json.dumps(["Holder", ["dict", ["tuple", "value", ["Path", "x"]]]])]}),
        tmp_path / "file",
    )
    with pytest.raises(GridloomError, match=r"is damaged \(.Path.\)"):
        load(tmp_path / "file", Holder)


def test_the_results_folder_holds_no_pickle(first_run):
    files = [file for file in first_run[0].results.rglob("*") if file.is_file() and file.stat().st_size]
    assert {file.suffix for file in files} <= {".parquet", ".json", ".csv", ".html", ".js", ".log", ".xlsx"}


def test_pickles_of_an_earlier_release_are_never_loaded_and_their_results_are_made_again(solved, tmp_path):
    sprung = tmp_path / "sprung"
    trap = pickle.dumps(Trap(sprung))
    for stored in list((solved.results / "_work").rglob("*.parquet")):
        stored.rename(stored.with_suffix(".pickle")).write_bytes(trap)
    for manifest in (solved.results / "_work").rglob("tables.json"):
        manifest.write_text(manifest.read_text().replace(".parquet", ".pickle"))
    dropped = "no--gas.fuel_cost_per_mwh_30"
    before = solved.summary(dropped), solved.tables(dropped), solved.tables("2030")
    solved.edit("study.yaml", "[10, 30]", "[10]")

    assert solved.run().jobs["solve"] == 3
    assert (solved.summary(dropped), solved.tables(dropped), solved.tables("2030")) == before
    assert float(solved.comparison()["2030"]["objective"]) == pytest.approx(cost_at(20))
    assert not sprung.exists()
    pickle.loads(trap)
    assert sprung.exists()


def test_a_pickle_under_a_solutions_name_is_refused(solved, tmp_path):
    (solution,) = (solved.results / "_work/scenarios/2030").glob("solution-*")
    solution.write_bytes(pickle.dumps(Trap(tmp_path / "sprung")))
    assert "is damaged" in solved.run(fails=True).output.partition("No result for 2030")[2]
    assert not (tmp_path / "sprung").exists()
