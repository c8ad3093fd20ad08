"""Solve a program whose trade follows net load, without branching on thousands of indicators.

The hull of the net-load rule is nearly exact once the sites' capacities are known. So the search splits
their ranges: each box gives a bound from its relaxation, and a solution by rounding that.

The lowest of the boxes' bounds is valid as long as the boxes cover all capacities that have a solution, and
each one's cuts hold for all capacities in it. Halves share their face, and only infeasible boxes are dropped.
"""

import heapq
import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from gridloom.models.storage.cuts import with_trade_cuts
from gridloom.models.storage.formulation import Deployment
from gridloom.solving.methods.chains import solve_chained
from gridloom.solving.methods.disjunctions import Disjunctions, rounded
from gridloom.solving.methods.lazy import Search
from gridloom.solving.methods.whole import with_prices
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, log, solver_log
from gridloom.solving.scaling import Scaling

# The share of the time left that one relaxation may take, so that it can still be rounded.
RELAXATION_SHARE = 0.6
# Splitting stops once this many splits in a row have together closed less than this share of the gap.
PATIENCE, PROGRESS = 6, 0.15


def solve_linear(system: Deployment, program: Program, run: Run) -> Outcome:
    return solve_chained(system.hydro.budget.name if system.hydro else "", program, run)


@dataclass(order=True)
class Subproblem:
    """A range for each site's capacity, and what its relaxation gave."""

    bound: float
    low: np.ndarray = field(compare=False)
    high: np.ndarray = field(compare=False)
    x: np.ndarray | None = field(compare=False, default=None)


def solve_with_trade(
    system: Deployment, search: Search, program: Program, run: Run, start: np.ndarray | None = None
) -> Outcome:
    assert system.net_load
    indicators = np.zeros_like(program.integer)
    indicators[program.columns[system.net_load.importing.name].indices] = True
    if not (program.integer & indicators).any():
        return solve_linear(system, program, run)
    sites = program.columns[system.sites.capacity.name]
    best, boxes = (
        Outcome("no_solution"),
        [Subproblem(-math.inf, sites.of(program.lower), sites.of(program.upper))],
    )
    if not (program.integer & ~indicators).any():
        best, boxes = _split(system, Disjunctions(program, indicators), boxes[0], run)
        if best.settled or not run.remaining:
            return best
        log.info("Splitting the sites' ranges did not reach the gap; searching over the net-load indicators.")
        start = best.x
    best = best.or_better(_search(system, search, program, boxes, run, start), run)
    return replace(best, method="direct", fallback="The net-load indicators had to be searched by branching.")


def _split(
    system: Deployment, binaries: Disjunctions, root: Subproblem, run: Run
) -> tuple[Outcome, list[Subproblem]]:
    """The best solution, and boxes that hold every cheaper one."""
    program = binaries.program
    best, fresh = Outcome("no_solution"), [root]
    boxes: list[Subproblem] = []
    bounds: list[float] = []
    while True:
        for box in fresh:
            part = run.part(run.remaining * RELAXATION_SHARE, run.gap / 4)
            relaxed = _relaxation(system, _within(system, program, box), part)
            if relaxed.status != "infeasible":
                heapq.heappush(boxes, Subproblem(max(box.bound, relaxed.bound), box.low, box.high, relaxed.x))
        if not boxes:
            return (relaxed if best.x is None else best), [root]
        lowest = boxes[0]
        best = best.judged(run, lowest.bound)
        if not best.settled and lowest.x is not None:
            best = best.or_better(
                rounded(
                    binaries, lowest.x, run, partial(solve_linear, system), partial(with_trade_cuts, system)
                ),
                run,
            )
        solver_log.debug(
            "%d boxes of capacities: cost %.9g, bound %.9g", len(boxes), best.objective, best.bound
        )
        run.progress(best.objective, best.bound)
        bounds.append(best.bound)
        stalled = len(bounds) > PATIENCE and (
            bounds[-1] - bounds[-1 - PATIENCE] <= PROGRESS * (best.objective - bounds[-1 - PATIENCE])
        )
        fresh = [] if best.settled or stalled or not run.remaining else _halves(system, program, lowest)
        if not fresh:
            return best, [box for box in boxes if box.bound <= best.objective] or [lowest]
        heapq.heappop(boxes)


def _relaxation(system: Deployment, program: Program, run: Run) -> Outcome:
    hull = with_trade_cuts(system, program)
    # As a fraction, the indicator would be the one quantity that is not of the size of a flow.
    unit = np.where(hull.integer, 1 / (system.balance.demand.max() or 1), 1.0)
    scaling = Scaling(np.ones(len(hull.row_lower)), unit, 1.0)
    outcome = scaling.undo(solve_linear(system, scaling.apply(hull.relaxed()), run))
    return replace(outcome, x=None if outcome.x is None else outcome.x[: len(program.cost)], y=None)


def _halves(system: Deployment, program: Program, box: Subproblem) -> list[Subproblem]:
    """Split where the relaxation is furthest, in MW, from a corner. At a corner, splitting gains nothing."""
    if box.x is None:
        return []
    size = program.columns[system.sites.capacity.name].of(box.x)
    inside = np.minimum(size - box.low, box.high - size) * system.sites.profile.mean(axis=1)
    site = int(inside.argmax())
    if inside[site] <= 1e-5 * system.balance.demand.max():
        return []
    at = np.arange(len(size)) == site
    return [replace(box, high=np.where(at, size, box.high)), replace(box, low=np.where(at, size, box.low))]


def _within(system: Deployment, program: Program, box: Subproblem) -> Program:
    sites = program.columns[system.sites.capacity.name].indices
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[sites], upper[sites] = box.low, box.high
    return replace(program, lower=lower, upper=upper)


def _search(
    system: Deployment,
    search: Search,
    program: Program,
    boxes: list[Subproblem],
    run: Run,
    start: np.ndarray | None,
) -> Outcome:
    """Branch and bound within a box around these and the start, outside of which nothing is cheaper.

    Its bound holds for the whole program, since the boxes left out have bounds above the start's cost.
    """
    assert system.net_load
    corners = [corner for box in boxes for corner in (box.low, box.high)]
    if start is not None:
        corners.append(program.columns[system.sites.capacity.name].of(start))
        start = np.r_[start, np.maximum(-program.columns[system.net_load.power.name].of(start)[0], 0)]
    around = _within(system, program, Subproblem(-math.inf, np.min(corners, axis=0), np.max(corners, axis=0)))
    inner = replace(run.part(run.remaining * 0.9), shows_progress=run.shows_progress)
    found = search(with_trade_cuts(system, around), inner, start)
    if found.x is None:
        return found
    # The cuts repeat the balance in part, and would take a part of its dual.
    return with_prices(program, replace(found, x=found.x[: len(program.cost)], y=None), run)
