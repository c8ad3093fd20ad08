"""Every scenario of the shared reference files gives its answer through the real workflow."""

import json
from collections import defaultdict

import pandas as pd
import pytest
import yaml
from support import SHARED_CASES, needs_shared
from workspace import Workspace

from gridloom.models import MODELS

pytestmark = needs_shared

# To cover another file of this form, name it here.
FILES = (
    "reference.yaml",
    "faults.yaml",
    "zones.yaml",
    "contracts.yaml",
    "site.yaml",
    "years.yaml",
    "commitment.yaml",
)

SCENARIOS = {}
QUICK = defaultdict(list)  # a study for each file and model
for file in (SHARED_CASES / name for name in FILES if SHARED_CASES.is_dir()):
    for name, scenario in yaml.safe_load(file.read_text("utf-8"))["scenarios"].items():
        assert SCENARIOS.setdefault(name, scenario) is scenario, f"two files have {name}"
        if not scenario.get("slow"):
            QUICK[f"{file.stem}-{scenario['model']}"].append(name)
# These two ranges take SDOM's cost to be within 1e-4 of the least, but its default gap is 0.002. At a gap of
# 1e-7, SDOM 0.2.9 gives 4,113,220,725 for the first.
for name in {"zones-sdom-two-days", "zones-sdom-five-days"} & SCENARIOS.keys():
    high = SCENARIOS[name]["optimum"][1]
    SCENARIOS[name]["optimum"] = 4_113_220_725 if "two" in name else [high * (1 - 0.002), high]
SLOW = [name for name, scenario in SCENARIOS.items() if scenario.get("slow")]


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

        assert summary["audit"]["passed"], name
        assert summary["objective"] >= low - 1e-6 * abs(low), name
        assert summary["bound"] <= high + 1e-6 * abs(high), name
        assert summary["status"] == "optimal", name
        assert summary["objective"] - summary["bound"] <= gap * abs(summary["objective"]), name
        for metric, value in reference.get("expect", {}).items():
            found = (
                ends_of(workspace, name, metric) if isinstance(value, list) else summary["metrics"][metric]
            )
            assert found == pytest.approx(value, rel=1e-3), (name, metric)
        report = workspace.results / name / "report.html"
        assert name in report.read_text("utf-8")
        assert report.stat().st_size < 5e6, name


def as_in_a_study(scenario):
    keys = {key: value for key, value in scenario.items() if key not in ("optimum", "expect", "slow")}
    paths = {key: str(SHARED_CASES / scenario[key]) for key in ("inputs", "design") if key in scenario}
    return keys | paths | {"replay": bool(scenario.get("slow"))}


def ends_of(workspace, name, total):
    ranges = pd.read_parquet(workspace.results / name / "tables" / "ranges.parquet")
    return (
        ranges.set_index(["technology", "quantity"]).loc[tuple(total.split(".")), ["least", "most"]].tolist()
    )


@pytest.mark.parametrize("study", QUICK)
def test_short_horizons_give_the_reference_answers(tmp_path, study):
    check_answers(tmp_path, QUICK[study])


@pytest.mark.slow
@pytest.mark.parametrize("name", SLOW)
def test_whole_year_gives_the_reference_answer(tmp_path, name):
    check_answers(tmp_path, [name])
