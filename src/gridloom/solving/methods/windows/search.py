"""From a relaxation to a solution, and on to the gap asked for, window by window."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.windows.cuts import WHOLE, fractional
from gridloom.solving.methods.windows.split import Split, windows_of
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, checked_bound
from gridloom.solving.threads import each

LENGTH = 48
# The share of its part of the gap that a window's search may leave. The rest is for the seams.
WINDOW_GAP = 0.25
MOST_NODES = 200
# The gap is looked at after each such share of the windows.
BATCH = 0.1
FEASIBLE = 1e-7
# In a small program that the cuts have made tight, these cost more than they find.
LEAN: dict[str, Any] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


class Search:
    """`best` is the best solution of `program`. `bounds` holds a lower bound on the cost of each window."""

    def __init__(self, program: Program, split: Split, run: Run, inner: Run, unit: float) -> None:
        """`inner` limits the windows' searches, and `unit` turns a cost into the user's currency."""
        self.program, self.split, self.run, self.unit = program, split, run, unit
        self.inner = replace(inner, threads=1, gap=0)
        self.best, self.solve_held = Outcome("no_solution"), _in_one_piece
        self.bounds = {window: split.floor(window) for window in windows_of(program.step_count, LENGTH)}
        self.outside = split.floor_outside()
        self.gap_per_step = run.gap * abs(np.nan_to_num(self.bound, neginf=0)) / program.step_count

    @property
    def bound(self) -> float:
        return self.outside + math.fsum(self.bounds.values())

    def make_whole(self, relaxed: np.ndarray) -> None:
        x, windows = relaxed.copy(), list(self.bounds)
        for columns, values in each(lambda window: self._rounded(window, relaxed), windows, self.run.threads):
            x[columns] = values
            self._report(self.best.objective)
        self._adopt(x)

    def close_gap(self) -> None:
        while self.best.x is not None and len(self.bounds) > 1 and self._goes_on(self.best.objective):
            self._improve(self.best.x.copy())
            self._merge()

    def _goes_on(self, objective: float) -> bool:
        self._report(objective)
        return bool(self.inner.remaining) and not self.run.closed(objective, self.bound)

    def _report(self, objective: float) -> None:
        self.run.progress(objective * self.unit, self.bound * self.unit)

    def _costs(self, windows: list[range], x: np.ndarray) -> dict[range, float]:
        pieces = map(self.split.piece, windows)
        return {
            w: piece.program.objective(x[piece.columns]) for w, piece in zip(windows, pieces, strict=True)
        }

    def _solve(self, program: Program, window: range, start: np.ndarray | None = None) -> Outcome:
        if not self.inner.remaining:
            return Outcome("no_solution")
        gap = WINDOW_GAP * self.gap_per_step * len(window)
        solver = Highs(program, self.inner, quiet=True, mip_abs_gap=gap, mip_max_nodes=MOST_NODES, **LEAN)
        if start is not None:
            solver.start_from(start)
        return solver.solve()

    def _rounded(self, window: range, relaxed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A window's columns with whole values, as near to the relaxation as can be done."""
        piece = self.split.piece(window)
        program, x = piece.program, relaxed[piece.columns]
        undecided = fractional(program, x)
        if not undecided.any():
            return piece.columns, x
        x = np.where(program.integer & ~undecided, np.round(x), x)
        decided = program.integer & ~np.isin(program.step, program.step[undecided])
        seams = piece.shared & ~undecided
        for held in (seams | decided, seams, np.zeros_like(seams)):
            found = self._solve(program.fixed(held, x), window).x
            if found is not None:
                return piece.columns, found
        return piece.columns, np.where(undecided, np.ceil(x - WHOLE), x)

    def _adopt(self, x: np.ndarray) -> None:
        """Solve the whole program with these integers. That frees the seams, and gives the prices."""
        program = self.program
        x = np.where(program.integer, np.round(x), x)
        if self.run.finishing().remaining:
            found = self.solve_held(program.fixed(program.integer, x), self.run.finishing())
        else:
            found = Outcome("no_solution")
        if found.y is None and program.breach(x) <= FEASIBLE:
            found = Outcome("feasible", program.objective(x), x=x)
        if found.x is not None and found.objective < self.best.objective:
            self.best = found

    def _improve(self, x: np.ndarray) -> None:
        """Search the windows that hold more than their part of the gap, worst first, until it closes."""
        before = x.copy()
        costs = self._costs(list(self.bounds), x)
        gaps = {window: (cost - self.bounds[window]) / len(window) for window, cost in costs.items()}
        worst = sorted((w for w in gaps if gaps[w] > self.gap_per_step / 2), key=lambda w: -gaps[w])
        size = max(math.ceil(BATCH * len(gaps)), 2)
        objective = self.best.objective
        for at in range(0, len(worst), size):
            batch = worst[at : at + size]
            answers = each(lambda window: self._searched(window, before), batch, self.run.threads)
            for window, (bound, columns, values) in zip(batch, answers, strict=True):
                self.bounds[window] = max(self.bounds[window], bound)
                objective += float(self.program.cost[columns] @ (values - x[columns]))
                x[columns] = values
                self._report(objective)
            if not self._goes_on(objective):
                break
        if not np.array_equal(x, before):
            self._adopt(x)

    def _searched(self, window: range, incumbent: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The window's bound, and the best values for its own columns that fit the incumbent's seams."""
        piece = self.split.piece(window)
        program, x = piece.program, incumbent[piece.columns]
        cost, seams = program.objective(x), piece.shared
        found = priced = self._solve(program, window, x)
        if priced.x is not None and not np.allclose(priced.x[seams], x[seams], rtol=0, atol=FEASIBLE):
            promising = cost - priced.objective > WINDOW_GAP * self.gap_per_step * len(window)
            found = self._solve(program.fixed(seams, x), window, x) if promising else Outcome("no_solution")
        values = found.x if found.x is not None and found.objective < cost else x
        bound = checked_bound(cost, priced.bound, max(abs(program.cost) @ abs(x), 1.0))
        return bound, piece.columns[~seams], values[~seams]

    def _merge(self) -> None:
        """The cost of two windows is the sum of their costs, so the sum of their bounds still holds."""
        windows = list(self.bounds)
        pairs = [windows[at : at + 2] for at in range(0, len(windows), 2)]
        self.bounds = {range(p[0].start, p[-1].stop): sum(self.bounds[w] for w in p) for p in pairs}


def _in_one_piece(program: Program, run: Run) -> Outcome:
    return Highs(program, replace(run, threads=1), quiet=True).solve()
