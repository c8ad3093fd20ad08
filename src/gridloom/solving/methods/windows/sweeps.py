"""Solve a program whose binaries are tied over many steps, as by minimum times and the costs of starts.

Its relaxation is too large to solve whole, so overlapping windows sweep over the horizon. Each visit
1. solves the window's relaxation, with cuts, at the prices that the other rows have. Its duals become the
   prices of its own rows, which raises the bound (see ledger.py);
2. holds the other steps at the best solution, and rounds the window. So the solution stays whole throughout.
Later sweeps shift the seams, and search harder where most of the gap lies. What is then still open goes to
the search of search.py, whose bounds see the integers.

Windows that are far apart are visited at once. Which ones depends on the horizon, and not on the threads.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise, zip_longest

import numpy as np

from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.windows.cuts import Cuts
from gridloom.solving.methods.windows.decomposition import search_of
from gridloom.solving.methods.windows.ledger import Excerpt, Ledger
from gridloom.solving.methods.windows.operation import solve_held
from gridloom.solving.methods.windows.relaxation import cut, with_cuts
from gridloom.solving.methods.windows.rounding import EFFORTS, rounded
from gridloom.solving.methods.windows.split import windows_of
from gridloom.solving.program import Outcome, Program, Unsuited
from gridloom.solving.run import Run, checked_bound
from gridloom.solving.scaling import scaling_of
from gridloom.solving.threads import each

LENGTH_HOURS, OVERLAP_HOURS = 48, 16
# A chain of windows starts without prices before it, which loses a little. So chains are few and long.
MOST_CHAINS, LEAST_CHAIN = 12, 4
# A window is searched if its relaxation leaves more than this share of its part of the gap.
WINDOW_GAP = 0.6
WORTHWHILE = 0.02
# Windy days need exact edge weights. Once there is a basis, they cost more to set up than they save.
DEVEX, STEEPEST_EDGE = 1, 2


def solve_in_sweeps(
    program: Program,
    states: np.ndarray,
    guesses: Iterable[np.ndarray],
    implied: np.ndarray,
    step_hours: float,
    run: Run,
) -> Outcome:
    """`states` has the columns, by unit and step, that decide the others. `guesses` have all integers.

    The rows of the mask `implied` follow from the others. They serve cuts, and get no price in the answer.
    """
    per_step = len(program.cost) / program.step_count
    if (program.step < 0).any() or np.diff(program.matrix.indptr).max() > 20 * per_step + 1000:
        raise Unsuited("A variable or a constraint spans many steps, so time cannot be cut into windows.")
    scaling = scaling_of(program, by_switches=True)
    sweeps = Sweeps(scaling.apply(program), states, implied, step_hours, run, 1 / scaling.cost)
    best = sweeps.solve(guesses)
    if best.x is not None and not sweeps.closed and sweeps.inner.remaining and len(sweeps.windows(0)) > 1:
        onward = replace(run, proven=best.bound / scaling.cost)
        closer = search_of(sweeps.plain, *sweeps.ledger.tightened(), onward, sweeps.inner, scaling)
        closer.best, closer.solve_held = best, solve_held
        closer.close_gap()
        best = replace(closer.best, bound=max(best.bound, closer.bound))
    return replace(scaling.undo(best).judged(run), method="windows")


class Sweeps:
    def __init__(
        self,
        program: Program,
        states: np.ndarray,
        implied: np.ndarray,
        step_hours: float,
        run: Run,
        unit: float,
    ) -> None:
        self.ledger, self.plain = Ledger(program), program.lifted(implied)
        self.states, self.run, self.unit = states, run, unit
        self.inner = replace(run.part(), threads=1)
        self.length, self.overlap = (max(round(h / step_hours), 4) for h in (LENGTH_HOURS, OVERLAP_HOURS))
        self.pricing_s, self.is_infeasible = 0.0, False

    @property
    def closed(self) -> bool:
        return self.run.closed(self.ledger.objective, self.ledger.bound)

    def solve(self, guesses: Iterable[np.ndarray]) -> Outcome:
        ledger, started = self.ledger, self.run.elapsed
        best = next((found for found in map(self._priced, guesses) if found.y is not None), None)
        best = best or Outcome("no_solution")
        self._value_stores(best)
        if math.isfinite(self.run.time_limit):
            self.inner = replace(self.run.searching(4 * self.pricing_s), threads=1)
        for effort in range(len(EFFORTS)):
            self._sweep(effort)
            if self.is_infeasible:
                return Outcome("infeasible")
            if math.isinf(ledger.objective):
                break
            if math.isinf(self.inner.time_limit):
                self.inner = replace(self.run.searching(self.run.elapsed - started), threads=1)
            # Solving the whole frees the levels at the seams, which matters most after the first sweep.
            last = self.closed or not self.inner.remaining or effort == len(EFFORTS) - 1
            if ledger.objective < best.objective and (last or not effort):
                best = self._priced(ledger.x)
                if best.y is None or best.objective > ledger.objective + 1e-6 * abs(ledger.objective):
                    best = Outcome("feasible", ledger.objective, x=ledger.x.copy())
            if last or (not effort and self.closed):
                break
        size = abs(ledger.program.cost) @ abs(np.nan_to_num(ledger.x))
        return replace(best, bound=checked_bound(best.objective, ledger.bound, max(size, 1.0)))

    def _priced(self, x: np.ndarray) -> Outcome:
        """The best operation of the whole horizon with these integers, and its duals."""
        ledger, started, program = self.ledger, self.run.elapsed, self.plain
        if ((x < program.lower - 0.5) | (x > program.upper + 0.5))[program.integer].any():
            return Outcome("no_solution")
        found = solve_held(program.fixed(program.integer, x.round()), self.run.finishing())
        if found.x is None:
            return Outcome("no_solution")
        if found.objective <= ledger.objective:
            ledger.x = found.x.copy()
        self.pricing_s = self.run.elapsed - started
        self._report()
        return found

    def _value_stores(self, first: Outcome) -> None:
        """No window sees what a level is worth weeks later, so the first solution lends its prices."""
        program = self.ledger.program
        if first.y is not None and len(self.windows(0)) > 1:
            carried = (program.row_lower == program.row_upper) & (abs(program.matrix) @ program.integer == 0)
            self.ledger.y = np.where(carried & self.ledger.links_steps, first.y, 0.0)
            self.ledger.settle()

    def _report(self) -> None:
        self.run.progress(self.ledger.objective * self.unit, self.ledger.bound * self.unit)

    def windows(self, effort: int) -> list[range]:
        """They overlap, and those of each sweep lie across the seams of the last."""
        count = self.ledger.program.step_count
        if count <= self.length + 2 * self.overlap:
            return [range(count)]
        starts = [window.start for window in windows_of(count, self.length)]
        starts = [0, *(start + effort * self.length // 2 % self.length for start in starts[1:])]
        return [
            range(a, min(b + self.overlap, count)) for a, b in zip(starts, [*starts[1:], count], strict=True)
        ]

    def _sweep(self, effort: int) -> None:
        ledger, windows = self.ledger, self.windows(effort)
        if effort:
            gaps = ledger.gaps()
            allowed = WINDOW_GAP * self.run.gap * abs(ledger.objective) / len(gaps)
            worst = {window: gaps[window].mean() for window in windows}
            windows = sorted((w for w in windows if worst[w] > allowed), key=lambda w: -worst[w])
            batches = _apart(windows, self.length)
        else:
            # Without a solution, a window needs the one before it.
            count = (
                min(len(windows) // LEAST_CHAIN, MOST_CHAINS) // 2 * 2 if ledger.objective < math.inf else 1
            )
            chains = [
                windows[c.start : c.stop] for c in windows_of(len(windows), len(windows) / max(count, 1))
            ]
            for before, chain in pairwise(chains):
                before[-1] = range(before[-1].start, chain[0].start + 2 * self.overlap)
            batches = [[window for window in batch if window] for batch in zip_longest(*chains)]
        for batch in batches:
            if self.closed or self.is_infeasible or not self.inner.remaining:
                return
            self._visit_all(batch, effort)
            # A dead end: take back more and more of what came before.
            while len(batch) == 1 and np.isnan(ledger.x[self.states[0, batch[0]]]).any():
                if not batch[0].start or self.is_infeasible or not self.inner.remaining:
                    return
                batch = [range(max(batch[0].start - len(batch[0]), 0), batch[0].stop)]
                self._visit_all(batch, len(EFFORTS) - 1)

    def _visit_all(self, windows: list[range], effort: int) -> None:
        ledger = self.ledger
        answers = list(
            each(lambda window: self._visit(window, effort), windows, min(self.run.threads, len(windows)))
        )
        for excerpt, priced, cuts, found in answers:
            # A window's rows are some of the program's, so if they cannot be met, neither can it.
            self.is_infeasible |= priced.status == "infeasible" and math.isinf(ledger.objective)
            if priced.y is not None:
                ledger.enter_prices(excerpt, priced.y, cuts)
            if found.x is not None:
                ledger.enter_solution(excerpt, found.x)
        ledger.settle()
        self._report()

    def _visit(self, window: range, effort: int) -> tuple[Excerpt, Outcome, Cuts, Outcome]:
        """The relaxation at the other rows' prices, the cuts that it has, and a solution."""
        excerpt, run = self.ledger.excerpt(window), self.inner
        program, known = excerpt.program, self.ledger.x[excerpt.columns]
        solver = Highs(program.relaxed(), run, quiet=True, simplex_dual_edge_weight_strategy=STEEPEST_EDGE)
        priced = solver.solve()
        solver.set_options(simplex_dual_edge_weight_strategy=DEVEX)
        priced, cuts = cut(solver, program, priced, run, WORTHWHILE)
        if priced.y is None:
            return excerpt, priced, cuts, Outcome("no_solution")

        held = ~excerpt.own & ~np.isnan(known)
        tight = with_cuts(program, cuts).fixed(held, known)
        tight, relaxed = replace(tight, integer=tight.integer & excerpt.own), priced
        if held.any():
            solver.set_bounds(np.flatnonzero(held), known[held], known[held])
            relaxed = solver.solve()
        if relaxed.x is None or relaxed.y is None:
            return excerpt, priced, cuts, Outcome("no_solution")
        best = Outcome("no_solution")
        if not np.isnan(known).any():
            best = Outcome("feasible", tight.objective(known), x=known)
        states = np.searchsorted(excerpt.columns, self.states[:, window])
        share = len(window) / self.states.shape[1]
        own_cost = program.cost[excerpt.own] @ relaxed.x[excerpt.own] + share * self.plain.offset
        allowed = run.gap * abs(own_cost) * (1 if share == 1 else WINDOW_GAP)
        found = rounded(solver, tight, states, relaxed, best, effort, allowed, run)
        return excerpt, priced, cuts, found


def _apart(windows: list[range], distance: int) -> list[list[range]]:
    """In batches whose windows keep this distance, with the first windows in the first batches."""
    batches: list[list[range]] = []
    for window in windows:
        for batch in batches:
            far = all(max(w.start - window.stop, window.start - w.stop) >= distance for w in batch)
            if far and len(batch) < MOST_CHAINS:
                batch.append(window)
                break
        else:
            batches.append([window])
    return batches
