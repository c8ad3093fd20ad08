"""What `gridloom run` prints."""

import io
import os
import pty
import subprocess
import sys

from workspace import cost_at

from gridloom.pipeline.ending import table_lines, warning_lines
from gridloom.pipeline.progress import Progress

BASE = {"model": "expansion", "inputs": "data"}
COMMAND = [sys.executable, "-m", "gridloom", "run", "study.yaml", "--cores", "2"]


def run(workspace, *words, status=0):
    done = subprocess.run(
        [*COMMAND, *words], cwd=workspace.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.returncode == status, done.stdout
    assert "Traceback" not in done.stdout
    return done.stdout


def test_one_case_takes_a_few_plain_lines_and_snakemake_ends_with_the_same(workspace):
    workspace.write_data("data")
    workspace.edit("data/timeseries.csv", "demand_mw", "demand (GW)")
    workspace.write_study(base=BASE | {"scale": {"timeseries.demand_mw": 0.001}})
    output = run(workspace)
    assert len(output.splitlines()) <= 25
    assert not {"\033", "\r"} & set(output)
    assert ["base", "optimal", f"{cost_at(20):,}", "0.000%"] in [line.split() for line in output.splitlines()]
    assert output.count("Warning: timeseries.csv") == 1
    assert output.endswith("Open résultats 1/base/report.html\n")
    assert "rule solve" in (workspace.results / "_logs/snakemake.log").read_text("utf-8")

    ending = output[output.rindex("case  ") :]
    assert run(workspace) == f"Nothing has changed, so nothing was solved again.\n{ending}"
    assert workspace.run().output.endswith(ending)
    assert "Building DAG of jobs" in run(workspace, "--verbose")


def test_a_bad_cell_is_all_that_is_told(workspace):
    workspace.write_data("data")
    workspace.edit("data/generators.csv", "100000,10,", "100000,ten,")
    workspace.write_study(base=BASE)
    output = run(workspace, status=1)
    assert len(output.splitlines()) <= 12
    assert "generators.csv, row 2 (gas), lifetime_years" in output


def test_what_snakemake_was_asked_or_refuses_is_not_hidden(solved):
    assert "--no-such-flag" in run(solved, "--no-such-flag", status=2)
    solved.edit("study.yaml", "[10, 30]", "[10, 25]")
    assert "rule solve" in run(solved, "--dry-run")


def test_progress_is_redrawn_in_a_terminal_and_wiped_at_the_end(tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    (tmp_path / "solve-a").write_text("[a] 20 s best cost 5 bound 4 gap 20%")
    screen, own = pty.openpty()
    with os.fdopen(own, "w") as terminal:
        progress = Progress(terminal, tmp_path, 3, lambda: 1)
        progress.show(65)
        progress.start()
        progress.stop()
        terminal.write("end\n")
    shown = b""
    while b"end" not in shown:
        shown += os.read(screen, 4096)
    os.close(screen)
    assert shown.startswith(b"1:05  1 of 3 cases done\r\n  [a] 20 s best cost 5 bound 4 gap 20%\r\n")
    assert shown.endswith(b"\033[2F\033[Jend\r\n")


def test_a_day_of_solving_one_case_takes_few_plain_lines(tmp_path):
    (tmp_path / "solve-a").write_text("[a] gap 20%")
    progress = Progress(out := io.StringIO(), tmp_path, 1, lambda: 0)
    for second in range(0, 86_400, 8):
        progress.show(second)
    lines = out.getvalue().splitlines()
    assert 5 <= len(lines) <= 11
    assert lines[0] == "0:08  0 of 1 case done; [a] gap 20%"


def test_a_long_study_shows_the_cases_that_need_attention_and_each_warning_once():
    cases = [{"scenario": f"c{n}", "status": "optimal", "objective": 1.5, "gap": 0.0} for n in range(99)]
    cases.append({"scenario": "last", "status": "infeasible", "objective": None, "gap": None})
    lines = list(table_lines(cases, "EUR"))
    assert lines[0].split() == ["case", "status", "cost", "(EUR)", "gap"]
    assert lines[-2:] == ["last  infeasible", "and 80 more, which summary.csv lists"]

    for at, case in enumerate(cases):
        case["warnings"] = ["Shared.", *["Rare."] * (at < 5)]
    assert warning_lines(cases) == [
        "Warning in every case: Shared.",
        "Warning in c0, c1, c2 and 2 more: Rare.",
    ]
