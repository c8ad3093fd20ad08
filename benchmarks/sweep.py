"""What the workflow costs per case, against a plain loop over `gridloom.solve`, and how fast it plans.

    python benchmarks/sweep.py [--cases 100] [--plan 1000] [--cores 1]

Each case is two days of the expansion example, so nearly all of the time is overhead. The workflow also
writes each case's tables and report, and the comparison, which the loop does not.
"""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

EXAMPLE = Path(__file__).resolve().parents[1] / "resources" / "examples" / "expansion"
SCENARIO = {"model": "expansion", "inputs": str(EXAMPLE), "horizon": {"hours": 48, "annualise": True}}
SWEPT = "parameters.co2_price_per_t"
LOOP = """
import json, sys
import gridloom
scenario, path, cases = json.loads(sys.argv[1])
print(json.dumps([gridloom.solve(**scenario, set={path: v}).summary["objective"] for v in range(cases)]))
"""


class Timed(NamedTuple):
    wall_s: float
    cpu_s: float
    output: str


def timed(folder: Path, *arguments: str) -> Timed:
    started, before = time.monotonic(), os.times()
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-3000:])
    after = os.times()
    cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
    return Timed(time.monotonic() - started, cpu_s, done.stdout)


def workflow(folder: Path, cases: int, *arguments: str) -> Timed:
    scenario = {**SCENARIO, "sweep": {"set": {SWEPT: list(range(cases))}}}
    (folder / "study.yaml").write_text(json.dumps({"scenarios": {"sweep": scenario}}))
    return timed(folder, "-m", "gridloom", "run", "study.yaml", *arguments)


def show(label: str, wall_s: float, cpu_s: float) -> None:
    print(f"{label:44}{wall_s:10.2f}{cpu_s:10.2f}", flush=True)


def compare(folder: Path, cases: int, cores: str) -> None:
    loop = timed(folder, "-c", LOOP, json.dumps([SCENARIO, SWEPT, cases]))
    show(f"loop over gridloom.solve, {cases} cases", *loop[:2])
    run = workflow(folder, cases, "--cores", cores)
    show(f"workflow, {cases} cases, --cores {cores}", *run[:2])
    with (folder / "results" / "summary.csv").open(encoding="utf-8", newline="") as file:
        objectives = [float(row["objective"]) for row in csv.DictReader(file)]
    if not all(math.isclose(a, b) for a, b in zip(objectives, json.loads(loop.output), strict=True)):
        sys.exit("The workflow and the loop disagree.")
    show("overhead per case", (run.wall_s - loop.wall_s) / cases, (run.cpu_s - loop.cpu_s) / cases)
    show("the same study again", *workflow(folder, cases, "--cores", cores)[:2])
    show("with one more value", *workflow(folder, cases + 1, "--cores", cores)[:2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cases", type=int, default=100, help="cases to solve; 0 skips this")
    parser.add_argument("--plan", type=int, default=1000, help="cases to plan; 0 skips this")
    parser.add_argument("--cores", default="1")
    arguments = parser.parse_args()
    print(f"{'':44}{'wall s':>10}{'CPU s':>10}")
    if arguments.cases:
        with tempfile.TemporaryDirectory() as folder:
            compare(Path(folder), arguments.cases, arguments.cores)
    if arguments.plan:
        with tempfile.TemporaryDirectory() as folder:
            planned = workflow(Path(folder), arguments.plan, "--dry-run", "--quiet")
            show(f"planning {arguments.plan} cases (--dry-run)", *planned[:2])


if __name__ == "__main__":
    main()
