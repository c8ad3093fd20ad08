"""The package, installed in an empty environment outside the checkout. This needs the package index."""

import csv
import json
import os
import shutil
import subprocess
import sys

import pytest
from manual import TASKS, Reader
from support import REPOSITORY

from gridloom.models import MODELS

pytestmark = pytest.mark.slow
OUTSIDE = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "VIRTUAL_ENV")}


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=OUTSIDE, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    """How HEAD was installed, and the folder of its commands. Its source is gone by then."""
    folder = tmp_path_factory.mktemp(request.param)
    source, commands = folder / "source", folder / "env/bin"
    run("git", "clone", "--quiet", REPOSITORY, source, cwd=folder)
    package = f"git+{source.as_uri()}"
    if request.param == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", source, cwd=folder)
        (package,) = folder.glob("gridloom-*.whl")
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    run(commands / "pip", "install", "--constraint", source / "requirements.txt", package, cwd=folder)
    shutil.rmtree(source)
    yield request.param, commands
    shutil.rmtree(folder)


@pytest.mark.parametrize("task", TASKS)
def test_a_task_page_leads_from_an_empty_folder_to_its_report(installed, task, tmp_path):
    how, commands = installed
    reader = Reader(task, tmp_path, commands, OUTSIDE)
    first = reader.follow()
    if how == "wheel":  # once is enough for the longer solves
        reader.ask_more("gridloom run")
        assert reader.summaries().keys() > first.keys()


@pytest.mark.parametrize("model", MODELS)
def test_a_new_study_folder_produces_its_reports(installed, model, tmp_path):
    how, commands = installed
    run(commands / "gridloom", "init", "mon étude", "--model", model, cwd=tmp_path)
    study = tmp_path / "mon étude"
    ways = [(commands / "snakemake", "--cores", "2"), (commands / "gridloom", "run")]
    first, second = ways if how == "wheel" else reversed(ways)
    run(*first, cwd=study)

    results = study / "results"
    with (results / "summary.csv").open(encoding="utf-8", newline="") as file:
        names = [row["scenario"] for row in csv.DictReader(file)]
    assert names
    for name in names:
        summary = json.loads((results / name / "summary.json").read_text("utf-8"))
        assert (summary["model"], summary["audit"]["passed"]) == (model, True)
        assert name in (results / name / "report.html").read_text("utf-8")
        assert name in (results / "index.html").read_text("utf-8")
    verbose = ["--verbose"] * (second[-1] == "run")
    assert "Nothing to be done" in run(*second, *verbose, "--dry-run", cwd=study)
