"""The command `gridloom`."""

import re
import subprocess
import sys

import pytest
from support import REPOSITORY

import gridloom
from gridloom.cli import main
from gridloom.commands.run import snakemake_arguments, split_arguments
from gridloom.models import MODELS
from gridloom.study.loading import load_study

BASE = {"model": "expansion", "inputs": "data"}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files_in(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    ("words", "answer"),
    [("--version", gridloom.__version__), ("--help", "convert"), ("run --help", "--cores")],
)
def test_help_and_version_answer_without_the_heavy_libraries(words, answer):
    command = [sys.executable, "-X", "importtime", "-m", "gridloom", *words.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert answer in done.stdout
    assert not re.search(r"\| +(numpy|pandas|pyomo|snakemake|pydantic)$", done.stderr, re.MULTILINE)


@pytest.mark.parametrize("model", MODELS)
def test_init_makes_a_valid_study_of_that_model_alone(model, tmp_path, monkeypatch):
    assert main(["init", "mon étude", "--model", model]) == 0
    monkeypatch.chdir("mon étude")
    before = files_in(tmp_path)
    assert main(["check"]) == 0
    assert files_in(tmp_path) == before
    assert {case.scenario.model for case in load_study(["config/config.yaml"]).members.values()} == {model}


def test_init_overwrites_nothing(workspace, capsys):
    workspace.write("config/config.yaml", "mine")
    assert main(["init", "."]) == 1
    assert "exists already" in capsys.readouterr().err
    assert list(files_in(workspace.folder).values()) == [b"mine"]


def test_check_names_the_faults_of_all_data_sets_and_solvers(workspace, capsys):
    workspace.write_data("data")
    workspace.write_study(
        a=BASE | {"scale": {"generators.gas.capex_per_mv": 2}},
        b=BASE | {"inputs": "absent"},
        c=BASE | {"horizon": {"hours": 5}},
        d=BASE | {"solver": {"name": "higgs"}},
    )
    assert main(["check", "study.yaml"]) == 1
    lines = capsys.readouterr().err.splitlines()
    for words, line in (("capex_per_mw", 7), ("inputs of b", 10), ("horizon", 14), ("no solver `higgs`", 20)):
        assert any(words in text and f"study.yaml, line {line}" in text for text in lines), lines


def test_check_says_how_to_get_a_missing_solver(workspace, capsys, monkeypatch):
    workspace.write_data("data")
    workspace.write_study(a=BASE | {"solver": {"name": "cbc"}})
    monkeypatch.setenv("PATH", str(workspace.folder))
    assert main(["check", "study.yaml"]) == 1
    assert "apt install coinor-cbc" in capsys.readouterr().err


@pytest.mark.parametrize(("source", "words"), [("absent", "no such folder"), ("data", "need no conversion")])
def test_convert_refuses_what_is_no_other_tools_layout(workspace, capsys, source, words):
    workspace.write_data("data")
    assert main(["convert", source, "out"]) == 1
    assert words in capsys.readouterr().err
    assert not (workspace.folder / "out").exists()


@pytest.mark.parametrize(
    ("typed", "passed"),
    [
        ("", "--configfile config/config.yaml --cores all"),
        ("s.yaml --cores 2 -n", "--configfile s.yaml --cores 2 -n"),
        ("--cores 2 s.yaml", "--configfile s.yaml --cores 2"),
        ("--configfile s.yaml", "--cores all --configfile s.yaml"),
        ("--profile p.yaml", "--configfile config/config.yaml --profile p.yaml"),
    ],
)
def test_run_tells_the_study_from_snakemakes_arguments(typed, passed):
    arguments = snakemake_arguments(*split_arguments(typed.split()))
    assert [word for word in arguments if word not in ("--snakefile", gridloom.SNAKEFILE)] == passed.split()


def test_the_manuals_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(REPOSITORY)
    exec(re.search(r"```python\n(.*?)```", (REPOSITORY / "docs/cli.md").read_text("utf-8"), re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("optimal ")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"model": "expanse"}, "Did you mean `expansion`?"),
        ({"solver": {"gapp": 0}}, "solver.gapp: unknown key"),
        ({"inputs": 5}, "must be a path"),
    ],
)
def test_solve_refuses_bad_arguments_as_a_study_would(keys, words):
    with pytest.raises(gridloom.InputError, match=re.escape(words)):
        gridloom.solve(**BASE | keys)
