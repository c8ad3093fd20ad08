"""The search over designs: a level method that takes short steps from the best design so far.

Short steps matter twice: planes are accurate only nearby, and the simplex needs few pivots to follow.
"""

import math

import numpy as np

from gridloom.solving.benders.master import Master
from gridloom.solving.benders.metric import Metric
from gridloom.solving.benders.operation import Basis, Operation, Trial
from gridloom.solving.program import Program
from gridloom.solving.run import Run, relative_gap, solver_log

FIRST_RADIUS = 0.03
PENALTY_GROWTH = 4.0


class Stalled(Exception):
    """The search cannot go on; the message says why."""


class Search:
    """`best` has the least cost with its slack penalised; `feasible` is the best trial without slack."""

    def __init__(
        self, program: Program, run: Run, start: np.ndarray, penalty: float, hint: Basis | None = None
    ) -> None:
        self.operation = Operation(program, run)
        self.operation.set_penalty(penalty)
        self.designs = program.select(self.operation.design_rows, program.design)
        self.metric = Metric(self.operation.effect, self.designs.cost)
        self.master = Master(self.designs, run)
        self.radius = FIRST_RADIUS
        self.bound = -math.inf
        self.feasible: Trial | None = None
        self.trials = self.pivots = 0
        self.best = self._try(self._allowed(start), hint)

    @property
    def cost(self) -> float:
        return self.feasible.cost if self.feasible else math.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)

    @property
    def gap_with_slack(self) -> float:
        return relative_gap(self.best.cost, self.bound)

    def step(self, gap: float, bold: bool = False) -> None:
        """Try one more design, on the way to this gap. A bold step goes to where the planes are lowest."""
        best = self.best
        room = best.cost - self.bound
        if best.slack and (
            room < gap * abs(best.cost) / 4 or self.operation.penalty * best.slack > 10 * room
        ):
            # Slack is worth its price here, so the price is too low.
            self.operation.set_penalty(self.operation.penalty * PENALTY_GROWTH)
            self.best = min(
                filter(None, (self._try(best.design), self.feasible)), key=lambda trial: trial.cost
            )
            return
        lowest = self.master.lowest
        design, distance, hope = (lowest, 0.0, room) if bold and lowest is not None else self._next(gap)
        trial = self._try(design)
        gain = best.cost - trial.cost
        if gain > hope / 2 and distance > self.radius / 3:
            self.radius *= 2
        elif gain < -hope:
            self.radius *= 0.8
        if gain > 0:
            self.best = trial

    def step_to_zero(self) -> None:
        """Where all cost is slack: try the nearest design at which no plane promises any."""
        best, axes = self.best, self.metric.axes(self.best.design)
        for level in (-best.cost / 10, 0.0):
            found = self.master.nearest(best.design, axes, np.full(self.trials, level))
            if found:
                break
        design = found[0] if found else self.master.lowest
        if design is None:
            raise Stalled("no further design could be proposed")
        self.best = min(best, self._try(design), key=lambda trial: trial.cost)

    def _next(self, gap: float) -> tuple[np.ndarray, float, float]:
        """The nearest design that the planes say could be cheaper by `hope`, and its distance."""
        best, master = self.best, self.master
        size = max(abs(best.cost), float(abs(self.designs.cost) @ abs(best.design)))
        hope = min((best.cost - self.bound) / 2, 0.1 * size) if size else 1.0
        least = min(hope, gap * size / 2)
        axes = self.metric.axes(best.design)
        while True:
            # Holding planes from designs with slack to a lower level steps over the edge of feasibility.
            # Otherwise the trials would creep up to it from outside, and none would be a solution.
            found = master.nearest(best.design, axes, best.cost - hope * (1 + master.had_slack))
            if found is None and master.had_slack.any():
                found = master.nearest(best.design, axes, np.full(self.trials, best.cost - hope))
            if hope <= least or (found and found[1] <= self.radius):
                break
            hope = max(hope / 2, least)
        if found:
            return *found, hope
        if master.lowest is None:
            raise Stalled("no further design could be proposed")
        return master.lowest, 0.0, hope

    def _allowed(self, start: np.ndarray) -> np.ndarray:
        start = np.clip(start, self.designs.lower, self.designs.upper)
        if self.master.allows(start):
            return start
        found = self.master.nearest(start, self.metric.axes(start), np.zeros(0))
        if found is None:
            raise Stalled("no design meets the limits on sizes")
        return found[0]

    def _try(self, design: np.ndarray, hint: Basis | None = None) -> Trial:
        trial = self.operation.evaluate(design, hint)
        if trial is None:
            raise Stalled("operation could not be solved for a design")
        self.trials += 1
        self.pivots += trial.pivots
        self.master.add(trial)
        self.bound = max(self.bound, self.master.bound())
        if not trial.slack and trial.cost < self.cost:
            self.feasible = trial
        solver_log.debug(
            "Design %d: %d pivots, scaled cost %.9g, slack %.2g, gap %.2e",
            *(self.trials, trial.pivots, trial.cost, trial.slack, self.gap),
        )
        return trial
