"""Bad input, failed jobs and killed runs."""

import os
import signal
import time
from contextlib import suppress

import psutil
import pytest
from workspace import FUEL, cost_at

BASE = {"model": "expansion", "inputs": "data"}
# Appended to a module of the package, these make one job stop at an awkward moment.
STALL_IN = """

def {function}(*_):
    import os, pathlib, time

    pathlib.Path("stalled.part").write_text(str(os.getpid()))
    os.rename("stalled.part", "stalled")
    time.sleep(600)
"""


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_bad_data_stops_every_solve_and_all_errors_come_at_once(workspace):
    for name in ("data", "negative", "gap"):
        workspace.write_data(name)
    workspace.edit("negative/generators.csv", "100000,10,", "100000,-10,")
    workspace.edit("gap/timeseries.csv", "2,100", "2,")
    workspace.write_study(
        good=BASE,
        misspelt=BASE | {"set": {"generators.gaz.max_mw": 1}},
        negative=BASE | {"inputs": "negative"},
        gap=BASE | {"inputs": "gap"},
    )
    run = workspace.run(fails=True)
    ending = run.output.partition("nothing was solved")[2]
    assert "solve" not in run.jobs
    assert "generators.csv, row 2 (gas), lifetime_years" in ending
    assert "timeseries.csv, row 3" in ending
    assert "generators.gaz.max_mw" in ending
    assert "study.yaml, line 10" in ending


def test_a_faulty_new_scenario_on_stored_data_stops_the_other_new_ones(solved):
    solved.edit("study.yaml", "[10, 30]", "[10, 25, 30, cheap]")
    run = solved.run(fails=True)
    assert run.jobs == {"admit": 1}
    assert "study.yaml, line 7" in run.output


def test_a_bad_study_file_is_refused_when_the_snakefile_is_parsed(workspace):
    workspace.write(
        "study.yaml", "scenarios:\n  a:\n    model: expansion\n    input: data\n    model: storage\n"
    )
    output = workspace.run("--dry-run", fails=True).output
    assert "line 4, scenarios.a.input: unknown key. Did you mean `inputs`?" in output
    assert "line 5: `model` is repeated" in output


def test_a_failed_scenario_loses_its_old_result_and_no_others(solved):
    solved.edit("study.yaml", "[10, 30]", "[10, 25]")
    solved.edit("study.yaml", "inputs: other,", "inputs: other, solver: {options: {presolv: 1}},")
    run = solved.run(fails=True)
    assert "presolv" in run.output.partition("No result for short")[2]
    assert not (solved.results / "short/summary.json").exists()
    assert [row["status"] for row in solved.comparison().values()] == ["optimal"] * 3 + ["failed"]


def test_a_failed_audit_is_an_error_and_leaves_no_result(workspace):
    workspace.write_data("data")
    workspace.write_study(base=BASE)
    workspace.own_code()
    workspace.edit(
        "code/src/gridloom/pipeline/tables.py",
        "    return read_tables(folder, tables)",
        "    read = read_tables(folder, tables)\n    read['generation']['output_mw'] *= 0.9\n    return read",
    )
    assert "failed its audit" in workspace.run(fails=True).output
    assert [file.name for file in (workspace.results / "base").iterdir()] == ["logs"]


@pytest.mark.parametrize(
    ("module", "function"), [("stages/solve.py", "solve_case"), ("pipeline/tables.py", "write_csv")]
)
def test_a_killed_run_leaves_nothing_that_looks_finished_and_the_same_command_completes_it(
    solved, module, function
):
    solved.write_study(**{"2030": {"model": "expansion", "inputs": "mes données", "set": {FUEL: 5}}})
    file = solved.own_code() / module
    # The stall depends on a file, since mending the code would itself make the work run again.
    stall = STALL_IN.format(function=function).replace("\n", "\n    ")
    file.write_text(f"{file.read_text()}\nimport os\nif os.path.exists('stall'):{stall}")
    solved.write("stall", "")
    with solved.start() as process:
        try:
            wait_for((solved.folder / "stalled").exists)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    assert {file.name for file in (solved.results / "2030").glob("[!.]*")} == {"logs"}
    assert not (solved.results / "summary.csv").exists()

    (solved.folder / "stall").unlink()
    solved.run()
    assert solved.summary("2030")["objective"] == pytest.approx(cost_at(5))
    assert {file.name for file in (solved.results / "2030").iterdir()} == {
        "logs",
        "tables",
        "summary.json",
        "report.html",
        "results.xlsx",
    }


def test_a_solution_that_ctrl_c_left_is_shown_and_the_next_run_solves_again(workspace):
    workspace.write_data("data")
    workspace.write_study(base=BASE)
    file = workspace.own_code() / "pipeline/jobs/solve.py"
    file.write_text(file.read_text().replace("if attempt.interrupted:", "if Path('ctrl-c').exists():"))
    workspace.write("ctrl-c", "")
    output = workspace.run(fails=True).output
    assert "best solution so far" in output and "No result" not in output
    assert float(workspace.comparison()["base"]["objective"]) == pytest.approx(cost_at(20))

    (workspace.folder / "ctrl-c").unlink()
    assert workspace.run().solved == {"base"}


def test_a_second_run_is_refused_and_work_ends_with_the_run_that_started_it(workspace):
    workspace.write_data("data")
    workspace.write_study(base=BASE)
    file = workspace.own_code() / "stages/validate.py"
    file.write_text(file.read_text() + STALL_IN.format(function="validate"))
    with workspace.start() as process:
        try:
            wait_for((workspace.folder / "stalled").exists)
            assert "Another run is writing" in workspace.run(fails=True).output
            process.kill()
            if psutil.LINUX:
                wait_for(lambda: is_gone(int((workspace.folder / "stalled").read_text())))
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
