"""The code in docs/extending.md works, when applied to a copy of the package."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from support import REPOSITORY

PAGE = (REPOSITORY / "docs" / "extending.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```(diff|python)\n(.*?)^```", PAGE, re.M | re.S)
USES = [code for kind, code in BLOCKS if kind == "python" and not code.startswith("# src/")]
# What the page promises beyond the figures that it prints.
FURTHER = """
from gridloom.models.expansion.audit import audit
from gridloom.stages.report import render_report
from support import case_of

inputs = {"plants": plants, "timeseries": load}
html, _ = render_report(result.summary, result.tables, case_of("screening", inputs))
print("Build 10 MW of base and 5 MW of peaker." in " ".join(html.split()))
print(*gridloom.solve(model="screening", inputs=inputs, set={"plants.*.max_mw": 6}).summary["diagnosis"])

shorter = case_of("expansion", tables, set={"interruptible.smelter.max_hours": 0.9})
print(audit(shorter, contract.tables).failed)
print("5 MW of smelter" in render_report(contract.summary, contract.tables, case_of("expansion", tables))[0])
"""


def apply_diff(root, diff):
    header, _, hunks = diff.partition("\n")
    file = root / header.removeprefix("--- ")
    for hunk in hunks.split("@@\n"):
        lines, text = hunk.splitlines(keepends=True), file.read_text(encoding="utf-8")
        before, after = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
        assert text.count(before) == 1, f"{file.name} no longer has the lines that the page shows"
        file.write_text(text.replace(before, after), encoding="utf-8")


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    root = tmp_path_factory.mktemp("checkout")
    shutil.copytree(REPOSITORY / "src", root / "src")
    for kind, code in BLOCKS:
        if kind == "diff":
            apply_diff(root, code)
        elif code not in USES:
            file = root / code.splitlines()[0].removeprefix("# ")
            file.parent.mkdir(exist_ok=True)
            file.write_text(code, encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "-c", "\n".join([*USES, FURTHER])],
        cwd=REPOSITORY,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(root / "src"), str(REPOSITORY / "tests")])},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.splitlines()


def test_examples_print_what_their_comments_say(printed):
    assert printed[:2] == [code.rpartition("# ")[2].strip() for code in USES]


def test_new_model_gets_a_report(printed):
    assert printed[2] == "True"


def test_new_model_explains_an_impossible_case(printed):
    assert printed[3].startswith("Demand cannot be met in 1 hour, first at hour 2, by up to 3 MW.")


def test_new_asset_is_audited_and_reported(printed):
    assert printed[4:] == ["['contract hours']", "True"]
