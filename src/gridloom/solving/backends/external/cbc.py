"""Runs the `cbc` executable.

Pyomo's interface to it keeps eight digits of a solution, takes a search that ran out of time for proof of
infeasibility, and can report the cost as its own bound. So it is not used.
"""

import math
import re
import subprocess
import threading
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gridloom.errors import SolverError
from gridloom.solving.backends.external.answer import Answer, gap_to_ask
from gridloom.solving.backends.external.mps import write_mps
from gridloom.solving.program import Program
from gridloom.solving.run import Run, solver_log

# CBC looks at its clock rarely. This long after the limit, it is stopped.
GRACE_S = 10.0
REFUSAL = re.compile(
    r"^.*(No match for|Short match for|Multiple matches|valid range is|is illegal|Possible options).*$", re.M
)


def solve(program: Program, run: Run) -> Answer:
    with TemporaryDirectory(prefix="gridloom-cbc-") as name:
        folder = Path(name)
        write_mps(program, folder / "model.mps")
        log = _run(_command(program, run), folder, run)
        if refusal := REFUSAL.search(log):
            raise SolverError(f"cbc refused an option: {refusal[0].strip()}")
        if (folder / "values.bin").exists():
            with (folder / "status.txt").open() as file:
                return _answer(program, file.readline(), (folder / "values.bin").read_bytes(), log, run)
    if run.remaining:
        raise SolverError(f"cbc ended without an answer. {' '.join(log.splitlines()[-3:])}")
    return Answer("stopped")


def _command(program: Program, run: Run) -> list[str]:
    # Its integer preprocessing can cut off the optimum.
    options: dict[str, object] = {"ratioGap": gap_to_ask(run), "timeMode": "elapsed", "preprocess": False}
    if math.isfinite(run.time_limit):
        options["seconds"] = max(run.remaining, 0.01)
    if run.threads > 1 and program.integer.any():
        options["threads"] = 100 + run.threads  # the hundred asks for a repeatable search
    words = [
        word
        for name, value in (options | run.options).items()
        for word in (f"-{name}", ("on" if value else "off") if isinstance(value, bool) else str(value))
    ]
    return ["cbc", "model.mps", *words, "-solve", "-solution", "status.txt", "-saveSolution", "values.bin"]


def _run(command: list[str], folder: Path, run: Run) -> str:
    lines = []
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        timer = threading.Timer(min(run.remaining + GRACE_S, threading.TIMEOUT_MAX), process.kill)
        timer.start()
        try:
            for line in process.stdout or ():
                solver_log.debug(line.rstrip())
                lines.append(line)
            process.wait()
        finally:
            timer.cancel()
            process.kill()
    if process.returncode:
        (folder / "values.bin").unlink(missing_ok=True)  # it may be half written
    return "".join(lines)


def _answer(program: Program, status: str, values: bytes, log: str, run: Run) -> Answer:
    if status.startswith(("Infeasible", "Integer infeasible")):
        # Preprocessing that is cut short by the clock also ends in these words.
        return Answer("infeasible" if run.remaining else "stopped")
    if status.startswith("Unbounded"):
        return Answer("unbounded")
    # Two counts and the cost, then the rows' activities and duals, then the columns' values.
    height, width = program.matrix.shape
    _, y, x, _ = np.split(np.frombuffer(values, float, offset=16), np.cumsum([height, height, width]))
    optimal = status.startswith("Optimal")
    return Answer("optimal" if optimal else "stopped", x, y, _bound(program.objective(x), optimal, log))


def _bound(objective: float, optimal: bool, log: str) -> float:
    """A search that is restarted can stop at its gap and still be summed up as plainly optimal."""
    gaps = [float(gap) for gap in re.findall(r"Exiting as integer gap of (\S+)", log)]
    if optimal and (gaps or "within gap tolerance" not in log):
        return objective - max(gaps, default=0.0) * (1 + 1e-7)
    printed = re.search(r"^Lower bound: +(\S+)", log, re.M)
    return float(printed[1]) - 0.0005 if printed else -math.inf  # it is rounded to three decimals
