"""`extends`, sweeps and defaults become cases."""

import re

import pytest
from support import REPOSITORY

from gridloom.study.loading import load_study

BASE = """\
scenarios:
  base:
    model: expansion
    inputs: data
    horizon: {start: 24, hours: 48}
    set: {generators.gas.max_mw: 1, parameters.x: 2}
    scale: {timeseries.demand_mw: 2}
"""
SWEEP = f"{BASE}  swept:\n    extends: base\n    sweep: {{set: {{parameters.x: [0, 50]}}}}\n"


def test_extends_merges_mappings_and_leaves_the_parent_alone(cases):
    study = cases(f"{BASE}  b: {{extends: base, horizon: {{hours: 6}}, set: {{parameters.x: 3}}}}\n")
    assert (study["b"].horizon.start, study["b"].horizon.hours) == (24, 6)
    assert study["b"].set == {"generators.gas.max_mw": 1, "parameters.x": 3}
    assert (study["base"].horizon.hours, study["base"].set["parameters.x"]) == (48, 2)


def test_a_parent_may_come_later_and_have_a_parent(cases):
    text = BASE.replace("scenarios:\n", "scenarios:\n  c: {extends: b}\n  b: {extends: base, inputs: new}\n")
    assert (cases(text)["c"].model, cases(text)["c"].inputs) == ("expansion", "new")


def test_a_childs_paths_apply_last_and_its_factor_replaces_the_parents(cases):
    own = "set: {generators.*.max_mw: 9}, scale: {timeseries.demand_mw: 3}"
    child = cases(f"{BASE}  b: {{extends: base, {own}}}\n")["b"]
    assert list(child.set)[-1] == "generators.*.max_mw"
    assert child.scale == {"timeseries.demand_mw": 3}


def test_null_drops_what_was_inherited(cases):
    child = cases(f"{SWEEP}  b: {{extends: swept, horizon: null, set: null, sweep: null}}\n")["b"]
    assert (child.horizon, child.set) == (None, {})


def test_a_scenarios_solver_is_laid_over_the_studys(cases):
    study = cases(f"solver: {{gap: 0.01, threads: 2}}\n{BASE}  b: {{extends: base, solver: {{gap: 0}}}}\n")
    assert [(case.solver.gap, case.solver.threads) for case in study.values()] == [(0.01, 2), (0, 2)]


def test_a_sweep_is_the_cross_product_and_is_not_solved_itself(cases):
    study = cases(f"{BASE}    sweep: {{set: {{parameters.x: [0, 50]}}, scale: {{storage.*.y: [0.5, 1]}}}}\n")
    assert {name: (case.set["parameters.x"], case.scale["storage.*.y"]) for name, case in study.items()} == {
        "base--x_0--all.y_x0.5": (0, 0.5),
        "base--x_0--all.y_x1": (0, 1),
        "base--x_50--all.y_x0.5": (50, 0.5),
        "base--x_50--all.y_x1": (50, 1),
    }


def test_a_new_value_changes_no_other_case(cases):
    before, after = cases(SWEEP), cases(SWEEP.replace("[0, 50]", "[0.5, 50.0, 0]"))
    assert set(after) - set(before) == {"swept--x_0.5"}
    assert {name: after[name] for name in before} == before


def test_a_sweep_is_inherited_unless_the_child_fixes_its_path(cases):
    study = cases(f"{SWEEP}  b: {{extends: swept}}\n  c: {{extends: swept, set: {{parameters.x: 7}}}}\n")
    assert list(study)[3:] == ["b--x_0", "b--x_50", "c"]
    assert study["c"].set["parameters.x"] == 7


def test_a_key_is_traced_to_the_line_that_gave_it(load):
    study = load(SWEEP)
    assert study.place("swept--x_0", "set", "parameters.x") == "study.yaml, line 10"
    assert study.place("swept--x_0", "set", "generators.gas.max_mw") == "study.yaml, line 6"


def test_a_later_file_is_laid_over_an_earlier_one(tmp_path):
    (tmp_path / "1.yaml").write_text(BASE)
    (tmp_path / "2.yaml").write_text("scenarios: {base: {horizon: {hours: 6}}}")
    horizon = load_study([tmp_path / "1.yaml", tmp_path / "2.yaml"]).members["base"].scenario.horizon
    assert (horizon.start, horizon.hours) == (24, 6)


def test_only_results_dir_can_be_given_on_the_command_line(load, problems):
    assert load(BASE, results_dir=2030).results_dir.name == "2030"
    assert "only results_dir" in problems(BASE, solver={"gap": "0.1"})[0]


@pytest.fixture
def manual():
    return (REPOSITORY / "config/README.md").read_text("utf-8")


def test_the_manuals_example_makes_the_cases_it_says(cases, manual):
    study = cases(re.search(r"```yaml\n(.*?)```", manual, re.DOTALL)[1])
    assert len(study) == 7
    assert re.search(r"`(cheap-batteries--\S+)`", manual)[1] in study


def test_the_manual_has_every_key(manual):
    from gridloom.study.entries import Top, WrittenScenario
    from gridloom.study.scenario import Horizon, Solver

    keys = {key for model in (Top, WrittenScenario, Horizon, Solver) for key in model.model_fields}
    assert keys == set(re.findall(r"^\| `(\w+)` \|", manual, re.MULTILINE))
