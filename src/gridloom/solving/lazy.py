"""Binaries that rarely bind: solve without them, and enforce them only where the solution breaks them.

Each model solved on the way has fewer constraints than the full one, so its bound holds for the full
one. Only a solution that keeps every constraint is ever returned.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, log, solver_log
from gridloom.solving.whole import solve_whole

Method = Callable[[Program, Run], Outcome]

# A breach below this share of the typical flow is the solver's rounding.
ROUNDING = 1e-9
# The share of the time limit that each relaxed solve leaves for mending its solution.
MENDING_SHARE = 0.1


class Binaries:
    """The lazy columns of a program, and the rows that hold them."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.columns = np.flatnonzero(program.lazy)
        entries = program.matrix[:, self.columns].tocoo()
        self.rows, self.owner, self.factor = entries.row, entries.col, entries.data
        self.others = program.matrix[self.rows]

    def only(self, enforced: np.ndarray) -> Program:
        """The program with just these binaries, as ordinary ones."""
        program = self.program
        lifted = np.zeros(len(program.row_lower), dtype=bool)
        lifted[self.rows[~enforced[self.owner]]] = True
        unused = np.zeros_like(program.lazy)
        unused[self.columns[~enforced]] = True
        return replace(program.lifted(lifted).fixed(unused, program.lower), lazy=np.zeros_like(unused))

    def complete(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`x` with each binary on the side that suits it best, and the binaries that suit neither."""
        x = x.copy()
        x[self.columns] = 0
        activity = self.others @ x
        low, high = self.program.row_lower[self.rows], self.program.row_upper[self.rows]
        breach = np.zeros((2, len(self.columns)))
        for side in (0, 1):
            value = activity + side * self.factor
            np.maximum.at(breach[side], self.owner, np.maximum(low - value, value - high))
        x[self.columns] = breach[1] < breach[0]
        return x, breach.min(axis=0) > ROUNDING * abs(activity).max(initial=0)


def solve_lazily(program: Program, run: Run, solve: Method) -> Outcome:
    """`solve` is the method for the program without its lazy binaries."""
    binaries = Binaries(program)
    enforced = np.zeros(len(binaries.columns), dtype=bool)
    best = Outcome("no_solution")
    rounds = 0
    while not best.settled and run.remaining:
        # The inner solve shows progress while it is the long part, though its cost may yet be mended.
        inner = replace(run.part(run.remaining * (1 - MENDING_SHARE)), shows_progress=run.shows_progress)
        if rounds:
            relaxed = solve_whole(
                binaries.only(enforced), inner.part(gap=run.gap * 0.9), _start(binaries, best, enforced)
            )
        else:
            relaxed = solve(binaries.only(enforced), inner)
        if relaxed.status == "unbounded":  # perhaps only for want of the binaries
            return solve_whole(program, run)
        if relaxed.x is None:
            return best.or_better(relaxed, run)
        x, broken = binaries.complete(relaxed.x)
        if not broken.any():
            return best.or_better(replace(relaxed, x=x), run)

        solver_log.debug("%d of %d lazy binaries are broken", broken.sum(), len(broken))
        best = best.judged(run, relaxed.bound)
        best = best.or_better(_mend_in_place(binaries, replace(relaxed, x=x), broken, run), run)
        if not best.settled:
            best = best.or_better(_keep_sides(program, x, run, solve), run)
        run.progress(best.objective, best.bound)
        if not (broken & ~enforced).any():  # they are enforced, and only the solver's tolerance is left
            enforced[:] = True
            return best if best.settled else best.or_better(solve_whole(program, run, best.x), run)
        rounds += 1
        enforced |= broken if rounds < 3 else _whole_units(binaries, broken)
        if not best.settled and run.remaining:
            log.info(
                "Storage would charge and discharge at once; forbidding that in %d places.", enforced.sum()
            )
    return best


def _start(binaries: Binaries, best: Outcome, enforced: np.ndarray) -> np.ndarray | None:
    if best.x is None:
        return None
    start = best.x.copy()
    start[binaries.columns[~enforced]] = 0
    return start


def _mend_in_place(binaries: Binaries, relaxed: Outcome, broken: np.ndarray, run: Run) -> Outcome:
    """Solve only the broken steps again. That suffices where wasting energy was merely free."""
    program, x = binaries.program, relaxed.x
    assert x is not None
    free = np.isin(program.step, program.step[binaries.columns[broken]]) & (program.step >= 0)
    free &= ~program.integer | program.lazy
    part = program.restricted(free, x)
    mended = solve_whole(part, run.part(gap=run.gap / 100), nodes=1)
    if mended.x is None:
        return Outcome("no_solution")
    x = x.copy()
    x[free] = mended.x
    # A dual solution prices any solution that is within the gap of it.
    y = relaxed.y if run.closed(mended.objective, relaxed.bound) else None
    return Outcome("feasible", program.objective(x), x=x, y=y)


def _keep_sides(program: Program, x: np.ndarray, run: Run, solve: Method) -> Outcome:
    """Hold every integer where `x` has it, and solve for all else."""
    outcome = solve(program.fixed(program.integer, np.round(x)), run.part(gap=run.gap / 10))
    return (
        Outcome("no_solution") if outcome.x is None else replace(outcome, status="feasible", bound=-math.inf)
    )


def _whole_units(binaries: Binaries, broken: np.ndarray) -> np.ndarray:
    """Waste that is forbidden in one step moves to the next, so forbid it in all steps of the unit."""
    unit = binaries.columns - np.maximum(binaries.program.step[binaries.columns], 0)
    return np.isin(unit, unit[broken])
