"""One solve's settings, clock and progress log."""

import logging
import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from gridloom.errors import SolverError

log = logging.getLogger("gridloom")
solver_log = logging.getLogger("gridloom.solver")  # the solver's own lines, at DEBUG

PROGRESS_EVERY_S = 5.0
# The share of the time limit that a search leaves for the last solve, which gives the prices.
PRICING_SHARE = 0.05
# Without a time limit, a search goes on for this long after its first solution, or for as long as that took.
PATIENCE_S = 300.0
# What floating point and the solver's tolerances leave of a gap of zero.
EXACT_GAP = 1e-9
# The same in money, for a cost of zero, of which no share can be taken.
EXACT_COST = 1e-12
# A solution meets its rows only within the solvers' tolerances, and so can cost this share less than a bound.
BOUND_ROUNDING = 1e-6


def checked_bound(objective: float, bound: float, size: float = 1.0) -> float:
    """The bound, less any rounding that lifts it above a solution's cost. More than that is a false proof.

    `size` is that of the cost's terms, which matters where they cancel.
    """
    if not bound <= objective + BOUND_ROUNDING * max(abs(objective), size):
        raise SolverError(
            f"The lower bound {bound:,.12g} exceeds the cost {objective:,.12g} of a solution, so one of them "
            "is wrong. Please report this, and try another `solver.method` or `solver.name`."
        )
    return min(bound, objective)


def relative_gap(objective: float, bound: float) -> float:
    if bound >= objective - EXACT_COST:
        return 0.0
    if objective == 0 or not math.isfinite(objective - bound):
        return math.inf
    return (objective - bound) / abs(objective)


@dataclass
class Standing:
    """The latest news of a solve, which its parts share."""

    objective: float = math.inf
    bound: float = -math.inf
    note: str = ""
    reported_at: float = 0.0
    interrupted: bool = False


@dataclass
class Run:
    name: str = "highs"
    method: str = "auto"
    gap: float = 1e-4
    time_limit: float = math.inf
    threads: int = 1
    options: dict[str, bool | int | float | str] = field(default_factory=dict)
    started: float = field(default_factory=time.monotonic)
    build_s: float = 0.0
    shows_progress: bool = True
    needs_vertex: bool = True  # or will any optimal point do, as where only the objective is wanted?
    standing: Standing = field(default_factory=Standing)
    proven: float = -math.inf  # the bound of an earlier method
    finishes: bool = False  # it goes on after Ctrl-C

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.stopped else max(0.0, self.time_limit - self.elapsed)

    @property
    def stopped(self) -> bool:
        return self.standing.interrupted and not self.finishes

    def part(self, seconds: float = math.inf, gap: float | None = None) -> "Run":
        """Settings for an inner solve, whose cost and bound are not those of the whole problem."""
        return replace(
            self,
            time_limit=min(self.time_limit, self.elapsed + seconds),
            gap=self.gap if gap is None else gap,
            shows_progress=False,
            proven=-math.inf,
        )

    def finishing(self) -> "Run":
        """For the last solve, which gives the prices of the best solution."""
        return replace(self.part(), finishes=True)

    def searching(self, spent_s: float = 0.0) -> "Run":
        """For improving on a first solution, which took `spent_s`. It leaves time for the prices."""
        if math.isinf(self.time_limit):
            return self.part(max(PATIENCE_S, spent_s))
        left = self.remaining
        return self.part(left - min(max(PRICING_SHARE * left, spent_s / 2), left / 2))

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """The first Ctrl-C acts as a time limit, once there is a solution. A second one is as usual."""
        usual = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or usual in (None, signal.SIG_IGN):
            yield
            return

        def stop(*_: object) -> None:
            signal.signal(signal.SIGINT, usual)
            if math.isinf(self.standing.objective):
                signal.raise_signal(signal.SIGINT)
            self.standing.interrupted = True
            log.warning("Stopping with the best solution so far. Press Ctrl-C again to give it up.")

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)

    def on_highs(self) -> "Run":
        """For side questions, which HiGHS answers. It would refuse another solver's options."""
        return self if self.name == "highs" else replace(self, name="highs", options={})

    def closed(self, objective: float, bound: float) -> bool:
        return math.isfinite(objective) and relative_gap(objective, bound) <= max(self.gap, EXACT_GAP)

    def progress(self, objective: float, bound: float, note: str = "") -> None:
        """Call freely: it logs only every few seconds."""
        if self.shows_progress:
            self.standing.objective, self.standing.note = objective, note
            self.standing.bound = max(bound, self.proven)
            self._report_after(PROGRESS_EVERY_S)

    @contextmanager
    def heartbeat(self) -> Iterator[None]:
        """Repeat the latest progress while a long inner solve has none of its own to tell."""
        done = threading.Event()

        def beat() -> None:
            while not done.wait(PROGRESS_EVERY_S):
                self._report_after(3 * PROGRESS_EVERY_S)

        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            done.set()

    def _report_after(self, seconds: float) -> None:
        if self.elapsed - self.standing.reported_at < seconds:
            return
        self.standing.reported_at = self.elapsed
        objective, bound = self.standing.objective, self.standing.bound
        gap = relative_gap(objective, bound)
        log.info(
            "%5.0f s  best cost %s  bound %s  gap %s%s",
            self.elapsed,
            f"{objective:,.2f}" if math.isfinite(objective) else "none",
            f"{bound:,.2f}" if math.isfinite(bound) else "none",
            f"{gap:.3%}" if math.isfinite(gap) else "none",
            self.standing.note and f"  ({self.standing.note})",
        )
