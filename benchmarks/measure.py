"""Run one contender as a process of its own, on the scenario's threads, and take its time and peak memory."""

import json
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

MOST_MB_PER_THREAD = 6 * 1024  # any contender is stopped beyond this
HERE = Path(__file__).resolve().parent
PEERS = {"pypsa": ["pypsa==1.4.*", "highspy-extras", "pyarrow"], "sdom": ["sdom==0.2.9"]}
THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "POLARS_MAX_THREADS")


@dataclass(frozen=True)
class Measured:
    seconds: float
    peak_mb: float
    status: str
    objective: float | None = None
    bound: float | None = None

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return max(0.0, self.objective - self.bound) / abs(self.objective)


def measure(
    script: str, scenario: dict[str, Any], python: str = sys.executable, stop_s: float = math.inf
) -> Measured:
    """The time is that of the whole process, imports included. After `stop_s` it is stopped."""
    command = [python, str(HERE / "contenders" / f"{script}.py"), json.dumps(scenario)]
    count = scenario.get("solver", {}).get("threads", 1)
    threads, most_mb = dict.fromkeys(THREADS, str(count)), count * MOST_MB_PER_THREAD
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        started = time.monotonic()
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | threads, stdout=output, stderr=output
        )
        ended = threading.Event()
        watched = psutil.Process(process.pid), started + stop_s, most_mb, ended
        threading.Thread(target=_watch, args=watched, daemon=True).start()
        _, ending, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - started
        ended.set()
        output.seek(0)
        lines = output.read().splitlines()
    peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    answers = [line for line in lines if line.startswith('{"status"')]
    if answers:
        return Measured(seconds, peak_mb, **json.loads(answers[-1]))
    if peak_mb >= most_mb:
        return Measured(seconds, peak_mb, "out of memory")
    if seconds >= stop_s:
        return Measured(seconds, peak_mb, "stopped")
    print(f"{script} ended with {os.waitstatus_to_exitcode(ending)}:", *lines[-5:], sep="\n", file=sys.stderr)
    return Measured(seconds, peak_mb, "failed")


def _watch(process: psutil.Process, deadline: float, most_mb: float, ended: threading.Event) -> None:
    with suppress(psutil.NoSuchProcess):
        while not ended.wait(0.5):
            if time.monotonic() >= deadline or process.memory_info().rss > 1.001 * most_mb * 2**20:
                process.kill()


def peer_python(name: str, folder: Path) -> str:
    """The interpreter of the peer's own environment, which is made on first use."""
    environment = folder / name
    python = str(environment / "bin" / "python")
    if not (environment / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", "--clear", environment], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS[name], "highspy"], check=True)
        (environment / "ready").touch()
    return python
