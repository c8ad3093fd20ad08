"""Every scenario of the shared reference.yaml gives its answer through the real workflow."""

import json

import pytest
import yaml
from support import SHARED_CASES, needs_shared
from workspace import Workspace

from gridloom.models import MODELS

pytestmark = needs_shared

REFERENCE = SHARED_CASES / "reference.yaml"
SCENARIOS = yaml.safe_load(REFERENCE.read_text("utf-8"))["scenarios"] if REFERENCE.exists() else {}
QUICK = [name for name, scenario in SCENARIOS.items() if not scenario.get("slow")]
SLOW = [name for name in SCENARIOS if name not in QUICK]


def check_answers(folder, names):
    workspace = Workspace(folder)
    workspace.write_study(**{name: as_in_a_study(SCENARIOS[name]) for name in names})
    workspace.run()
    for name in names:
        summary, reference = workspace.summary(name), SCENARIOS[name]
        optimum = reference["optimum"]
        low, high = optimum if isinstance(optimum, list) else (optimum, optimum)
        gap = reference.get("solver", {}).get("gap", MODELS[reference["model"]].default_gap)
        print(name, json.dumps({key: summary[key] for key in ("objective", "bound", "gap", "timing")}))

        assert summary["status"] == "optimal", name
        assert summary["audit"]["passed"], name
        assert summary["objective"] >= low - 1e-6 * abs(low), name
        assert summary["bound"] <= high + 1e-6 * abs(high), name
        assert summary["objective"] - summary["bound"] <= gap * abs(summary["objective"]), name
        report = workspace.results / name / "report.html"
        assert name in report.read_text("utf-8")
        assert report.stat().st_size < 5e6, name


def as_in_a_study(scenario):
    keys = {key: value for key, value in scenario.items() if key not in ("optimum", "slow")}
    return keys | {"inputs": str(SHARED_CASES / scenario["inputs"])}


@pytest.mark.parametrize("model", sorted({SCENARIOS[name]["model"] for name in QUICK}))
def test_short_horizons_give_the_reference_answers(tmp_path, model):
    check_answers(tmp_path, [name for name in QUICK if SCENARIOS[name]["model"] == model])


@pytest.mark.slow
@pytest.mark.parametrize("name", SLOW)
def test_whole_year_gives_the_reference_answer(tmp_path, name):
    check_answers(tmp_path, [name])
