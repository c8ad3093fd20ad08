"""A name can neither leave results_dir nor mean anything to a shell, and results never land among inputs."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridloom.study.names import name_problem, swept_name

BASE = {"model": "expansion", "inputs": "data"}
VALUES = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()


def study(scenarios, **top):
    return json.dumps({"scenarios": scenarios, **top})


@pytest.mark.parametrize(
    "name",
    ["..", "../up", "/root", "a/b", "a\\b", "a b", "a;b", "$a", "a'b", "a\n", "{a}", "-a", "_work", ""],
)
def test_a_name_that_is_no_plain_folder_is_refused_with_one_that_is(problems, name):
    (problem,) = problems(study({name: BASE}))
    assert name_problem(re.search(r"Try `(.*)`", problem)[1]) is None


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        ({"Index.html": BASE}, "taken by a file"),
        ({"base": BASE, "Base": BASE}, "would share a folder"),
        ({"a--x_1": BASE, "a": BASE | {"sweep": {"set": {"parameters.x": [1]}}}}, "would share a folder"),
    ],
)
def test_two_things_never_share_a_folder(problems, scenarios, words):
    assert words in problems(study(scenarios))[0]


@given(st.dictionaries(st.text(), VALUES, min_size=1, max_size=4))
def test_any_swept_paths_and_values_give_a_safe_name(swept):
    assert name_problem(swept_name("base", swept)) is None


def test_values_that_look_alike_get_their_own_cases(cases):
    values = ["a b", "a/b", "a-b", 1, -1, 0.1, 0.1 + 1e-16, 1e21, 1e-21, None, True, "x" * 200, "x" * 201]
    swept = cases(study({"a": BASE | {"sweep": {"set": {"parameters.x": values}}}}))
    assert [case.set["parameters.x"] for case in swept.values()] == values


@pytest.mark.parametrize(
    ("inputs", "results"), [("data", "data"), ("data", "data/out"), (".", "results"), ("out/a/tables", "out")]
)
def test_results_are_never_written_among_inputs(problems, inputs, results):
    (problem,) = problems(study({"a": BASE | {"inputs": inputs}}, results_dir=results))
    assert "Nothing is ever written among inputs" in problem


def test_a_link_does_not_hide_that_results_lie_among_inputs(problems, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "link").symlink_to("data")
    assert "lies within" in problems(study({"a": BASE}, results_dir="link/out"))[0]


@pytest.mark.parametrize(("results", "words"), [("out{1}", "must not hold"), ("study.yaml/x", "is a file")])
def test_an_unusable_results_dir_is_refused(problems, results, words):
    assert words in problems(study({"a": BASE}, results_dir=results))[0]
