"""The study file means what it looks like, and its faults are named with their lines."""

from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gridloom.errors import InputError
from gridloom.study.loading import load_study

BASE = "scenarios:\n  a:\n    model: expansion\n    inputs: data\n"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("1e-4", 0.0001),
        ("1E3", 1000.0),
        ("-.5", -0.5),
        ("30", 30),
        ("TRUE", True),
        ("null", None),
        (".inf", float("inf")),
        ("no", "no"),
        ("NO", "NO"),
        ("off", "off"),
        ("NA", "NA"),
        ("007", "007"),
        ("12:30", "12:30"),
        ("2030-01-01", "2030-01-01"),
        ("'1.10'", "1.10"),
    ],
)
def test_a_value_is_read_as_it_looks(cases, written, meant):
    value = cases(f"{BASE}    set:\n      parameters.x: {written}\n")["a"].set["parameters.x"]
    assert (type(value), value) == (type(meant), meant)


def test_a_leading_zero_is_not_octal(cases):
    assert cases(f"{BASE}    horizon: {{hours: 010}}\n")["a"].horizon.hours == 10


@pytest.mark.parametrize("name", ["2030", "no", "NO", "NA", "007", "1.10", "1e3", "true", "Köln", "东京"])
def test_a_name_stays_text_as_a_key_in_extends_and_as_a_folder(cases, name):
    study = cases(f"scenarios:\n  {name}: {{model: expansion, inputs: {name}}}\n  b: {{extends: {name}}}\n")
    assert list(study) == [name, "b"]
    assert study["b"].inputs == name


def test_a_file_saved_on_windows_is_read(cases):
    text = BASE.replace("data", "mes données").replace("\n", "\r\n")
    assert cases(text.encode("utf-8-sig"))["a"].inputs == "mes données"


def test_anchors_merge_and_own_keys_win(cases):
    study = cases("scenarios:\n  a: &a {model: storage, inputs: one}\n  b: {inputs: two, <<: *a}\n")
    assert (study["b"].model, study["b"].inputs) == ("storage", "two")


@pytest.mark.parametrize(
    ("addition", "line", "words"),
    [
        ("    inputs: other", 5, "`inputs` is repeated; it is also on line 4"),
        ("  a: {extends: a}", 5, "`a` is repeated; it is also on line 2"),
        ("    horizn: {}", 5, "Did you mean `horizon`?"),
        ("    horizon:\n      annualize: true", 6, "Did you mean `annualise`?"),
        ("    sweep: {sets: {}}", 5, "Did you mean `set`?"),
        ("result_dir: out", 5, "Did you mean `results_dir`?"),
        ("solver:\n  timelimit: 5", 6, "Did you mean `time_limit`?"),
        ("  b: {model: storge, inputs: x}", 5, "Did you mean `storage`?"),
        ("  b: {extends: A}", 5, "Did you mean `a`?"),
        ("  b: {model: storage}", 5, "`inputs` is missing"),
        ("    extends: a", 5, "a circle: a → a"),
        ("    solver: {gap: 5}", 5, "must be below 1, not 5"),
        ("    solver: {gap: true}", 5, "must be a number, not true"),
        ("    solver: {threads: 1.5}", 5, "must be a whole number"),
        ("    solver: {method: fast}", 5, "'auto' or 'direct'"),
        ("    horizon: {hours: 0}", 5, "must be above 0"),
        ("    scale: {timeseries.demand_mw: .inf}", 5, "must be a finite number"),
        ("    set: {parameters.x: [1, 2]}", 5, "put the list under `sweep`"),
        ("    set: {parameters: {x: 1}}", 5, "Write the whole path as one key"),
        ("    sweep: {set: {parameters.x: 1}}", 5, "must be a list"),
        ("    sweep: {set: {parameters.x: []}}", 5, "must not be empty"),
        ("    sweep: {set: {parameters.x: [1, 1.0]}}", 5, "1 is listed twice"),
        ("\tsolver: {}", 5, "Indent with spaces"),
        ("    solver: {gap: 0.1\n  b: {}", 6, "starts on line 5"),
        ("    solver: *fast", 5, "no complete anchor"),
        ("    solver: !fast {}", 5, "YAML tag"),
    ],
)
def test_a_fault_is_named_with_its_line(problems, addition, line, words):
    (problem,) = problems(f"{BASE}{addition}\n")
    assert problem.startswith(f"study.yaml, line {line}")
    assert words in problem


def test_all_faults_come_at_once(problems):
    found = problems(f"{BASE}    model: storage\n    solver: {{gap: -1}}\n  b c: {{extends: d}}\n")
    assert [problem.split(",")[1].split(":")[0] for problem in found] == [f" line {n}" for n in (5, 6, 7, 7)]


def test_another_encoding_is_refused_with_the_remedy(problems):
    (problem,) = problems(BASE.replace("data", "données").encode("cp1252"))
    assert "line 4" in problem
    assert "Save the file as UTF-8" in problem


@pytest.mark.parametrize("text", ["", "- a\n", "scenarios:\n", "scenarios: {}\n", f"{BASE}---\n{BASE}"])
def test_a_file_without_one_set_of_scenarios_is_refused(problems, text):
    assert "scenarios" in problems(text)[0]


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.yaml: the study file cannot be read"):
        load_study([tmp_path / "absent.yaml"])


WHOLE = f"""solver: &s {{gap: 1e-4, options: {{presolve: off}}}}
{BASE}    horizon: {{start: 0, hours: 24}}
    set: {{generators.*.max_mw: 5}}
  b:
    extends: a
    solver: *s
    sweep: {{set: {{parameters.x: [1, two]}}, scale: {{timeseries.y: [1, 2]}}}}
"""
SCRAPS = [*"{}[]:,&*-?'\"#\n\t\0 ", "", "null", "<<: ", "1e999", "[[1]]", "{a: 1}", "sweep: ", "9" * 400]


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(
    st.lists(st.tuples(st.integers(0, len(WHOLE)), st.integers(0, 12), st.sampled_from(SCRAPS)), max_size=3)
)
def test_a_damaged_file_is_read_or_refused_with_our_own_error(load, damage):
    text = WHOLE
    for at, length, scrap in damage:
        text = text[:at] + scrap + text[at + length :]
    with suppress(InputError):
        assert load(text).members
