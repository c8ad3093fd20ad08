"""The process that keeps the libraries loaded: it does the work, and no fault of it is silent."""

import os
import subprocess
import sys

import pytest

from gridloom.pipeline.warm import DIED

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the warm process")

TASKS = """
import os, signal
prepared = []
def prepare(): prepared.append(os.getpid())
def count(): return len(prepared) if os.getpid() not in prepared else 99
def spoil(): return prepared.clear() or 0
def setting(): return int(os.environ["SETTING"])
def fail(): raise ImportError("no such library")
def crash(): os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture
def answers(tmp_path):
    """What the expressions give, in a process that has started a server, and what it told the terminal."""
    (tmp_path / "tasks.py").write_text(TASKS)

    def run(expressions):
        head = "import os; from tasks import *; from gridloom.pipeline.warm import *; start()"
        paths = os.pathsep.join([str(tmp_path), *sys.path])
        command = [sys.executable, "-c", f"{head}; print({expressions})"]
        done = subprocess.run(command, env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True)
        return done.stdout.split(), done.stderr

    return run


def test_what_is_prepared_stays_and_each_job_has_a_process_of_its_own(answers):
    assert answers("*(hand_over(prepare, work) for work in (count, spoil, count))") == (["1", "0", "3"], "")


def test_a_job_keeps_its_own_environment(answers):
    assert answers("os.environ.update(SETTING='7') or hand_over(prepare, setting)") == (["7"], "")


def test_a_fault_of_the_server_is_reported_and_the_job_is_handed_back(answers):
    given, told = answers("hand_over(fail, count), hand_over(prepare, count)")
    assert given == ["None", "1"]
    assert "could not take a job (ImportError('no such library'))" in told


def test_a_server_that_has_died_is_reported_and_the_job_is_handed_back(answers):
    given, told = answers("hand_over(crash, count), hand_over(prepare, count)")
    assert given == ["None", "None"]
    assert "cannot be reached" in told


def test_a_job_that_crashes_is_not_tried_again_and_the_server_goes_on(answers):
    given, told = answers("*(hand_over(prepare, work) for work in (crash, fail, count))")
    assert given == [str(DIED), str(DIED), "3"]
    assert "no such library" in told


def test_a_run_says_which_job_was_killed(workspace):
    workspace.write_data("data")
    workspace.write_study(base={"model": "expansion", "inputs": "data"})
    file = workspace.own_code() / "stages/solve.py"
    file.write_text(f"{file.read_text()}\n{TASKS}\ndef solve_case(*_): crash()\n")
    assert "base: solve was killed or crashed" in workspace.run(fails=True).output
