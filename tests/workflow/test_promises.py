"""What a release offered keeps working, and what users stored with it opens whole."""

import csv
import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from support import REPOSITORY

pytestmark = pytest.mark.slow

RELEASE = "0366de0"
ITS_MODELS = ("expansion", "storage", "procurement", "dispatch", "microgrid")


def run(*command, cwd, code=""):
    environment = os.environ | {"PYTHONPATH": str(code)}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """The folder in which the release is installed. It uses today's libraries."""
    folder = tmp_path_factory.mktemp("release")
    try:
        run("git", "archive", "--output", folder / "source.tar", "--prefix=source/", RELEASE, cwd=REPOSITORY)
    except (AssertionError, FileNotFoundError):
        pytest.skip(f"git cannot find the release {RELEASE} here: this needs a clone with its whole history")
    install = ("pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--target", "installed")
    run(sys.executable, "-m", *install, "./source.tar", cwd=folder)
    return folder / "installed"


def keys_of(mapping, above=()):
    for key, value in mapping.items():
        yield *above, key
        if isinstance(value, dict):
            yield from keys_of(value, (*above, key))


def offered_in(results):
    """Every public file, each with its keys or columns."""
    found = set()
    for file in results.rglob("*"):
        parts = file.relative_to(results).parts
        if file.is_dir() or parts[0].startswith("_") or "logs" in parts:
            continue
        found.add(parts)
        if file.suffix == ".json":
            found |= set(keys_of(json.loads(file.read_text("utf-8")), parts))
        elif file.suffix in (".csv", ".parquet"):
            table = pd.read_csv(file) if file.suffix == ".csv" else pd.read_parquet(file)
            found |= {(*parts, column) for column in table.columns}
    return found


def outcomes(results):
    with (results / "summary.csv").open(encoding="utf-8", newline="") as file:
        return {row["scenario"]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("model", ITS_MODELS)
def test_a_study_folder_of_the_release_gives_all_that_it_gave(release, model, tmp_path):
    gridloom, results = (sys.executable, "-m", "gridloom"), tmp_path / "results"
    run(*gridloom, "init", ".", "--model", model, cwd=tmp_path, code=release)
    run(*gridloom, "run", "--cores", "1", cwd=tmp_path, code=release)
    offered, before = offered_in(results), outcomes(results)
    pickles = list(results.rglob("*.pickle"))
    assert len(pickles) == len(before) > 0  # so it was the release that ran
    for file in pickles:
        file.write_text("This cannot be loaded.")

    run(sys.executable, "-m", "snakemake", "--cores", "1", cwd=tmp_path, code=REPOSITORY / "src")
    assert offered - offered_in(results) == set()
    assert not list(results.rglob("*.pickle"))
    after = outcomes(results)
    assert list(after) == list(before)
    for name, old in before.items():
        new = after[name]
        assert (new["status"], new["audit_passed"]) == ("optimal", "True"), name
        assert new["method"], name
        # Each has proven the optimum to lie between its bound and its cost, so those ranges must meet.
        cost = min(float(old["objective"]), float(new["objective"]))
        assert max(float(old["bound"]), float(new["bound"])) <= cost + 1e-6 * abs(cost), name
