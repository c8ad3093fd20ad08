"""Solve a long linear program with a few design variables, from coarse steps down to the real ones."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gridloom.solving.benders.operation import Basis
from gridloom.solving.benders.search import Search, Stalled
from gridloom.solving.coarse import coarsened
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import EXACT_GAP, Run, log, solver_log
from gridloom.solving.scaling import TYPICAL_COST, TYPICAL_QUANTITY, scaling_of
from gridloom.solving.solution import Status
from gridloom.solving.whole import solve_whole

# Up to this many steps, the whole program solves as fast as a search.
FEW_STEPS = 500
COARSE_GAP = 1e-3
# The share of the time limit that the coarse solves may take.
COARSE_SHARE = 0.3
# Total slack above this, in scaled units, is far beyond what the solver's tolerances could explain.
SURELY_INFEASIBLE = 1e-4


@dataclass(frozen=True)
class Start:
    design: np.ndarray
    basis: Basis | None = None
    suspicion: Status | None = None  # how the likeness ended, if without a solution


def applies(program: Program) -> bool:
    return bool(program.design.any()) and not program.integer.any() and program.step_count > FEW_STEPS


def solve_by_design(program: Program, run: Run) -> Outcome:
    """Short of the gap, it returns the best that it has."""
    scaling = scaling_of(program)
    scaled = scaling.apply(program)
    start = _coarse_start(scaled, run.part(run.remaining * COARSE_SHARE))
    return scaling.undo(_solve_scaled(scaled, run, start, 1 / scaling.cost))


def _coarse_start(program: Program, run: Run, merge: int = 4) -> Start:
    """Solve a likeness of the program with merged steps, itself started in the same way."""
    likeness = coarsened(program, merge)
    coarse = likeness.program
    if coarse.step_count <= FEW_STEPS:
        outcome = solve_whole(coarse, run)
        if outcome.x is None:
            return Start(np.zeros(program.design.sum()), suspicion=outcome.status)
        start = Start(outcome.x[coarse.design])
    else:
        start = _coarse_start(coarse, run, 6)
        if start.suspicion:
            return start
    solver_log.debug("Searching designs on %d merged steps", coarse.step_count)
    try:
        search = Search(coarse, run, start.design, _first_penalty(program), start.basis)
        gap = max(COARSE_GAP, run.gap)
        while (
            coarse.step_count > FEW_STEPS
            and search.gap_with_slack > gap
            and search.trials < _patience(program) / 4
        ):
            search.step(gap)
        search.operation.evaluate(search.best.design)
    except Stalled:
        return Start(start.design)
    return Start(search.best.design, search.operation.basis().spread(likeness))


def _solve_scaled(program: Program, run: Run, start: Start, cost_unit: float) -> Outcome:
    design = start.design
    search = None
    try:
        if start.suspicion == "unbounded" and _has_ray(program, run):
            return Outcome("infeasible" if _feasible_design(program, run, design) is None else "unbounded")
        if start.suspicion == "infeasible":
            found = _feasible_design(program, run, design)
            if found is None:
                return Outcome("infeasible")
            design = found
        solver_log.debug("Searching designs at full resolution")
        search = Search(program, run, design, _first_penalty(program), start.basis)
        ending = _close_gap(search, program, run, cost_unit)
        if ending:
            return ending
        _polish(search, run)
    except Stalled as reason:
        if run.remaining and not (search and run.closed(search.cost, search.bound)):
            log.info("The search over designs stalled: %s.", reason)
    if search is None:
        return Outcome("no_solution")
    if search.feasible is None:
        return Outcome("no_solution", bound=search.bound)
    y = search.master.duals(search.operation.design_rows)
    return Outcome("feasible", search.cost, search.bound, search.feasible.x, y).judged(run)


def _close_gap(search: Search, program: Program, run: Run, cost_unit: float) -> Outcome | None:
    """Returns an outcome only if the program turns out to have no optimum."""
    suspicious_penalty = search.operation.penalty * 16
    while not run.closed(search.cost, search.bound):
        if search.trials > _patience(program):
            raise Stalled(f"the gap is still open after {search.trials} designs")
        if search.feasible is None and search.operation.penalty >= suspicious_penalty:
            if _feasible_design(program, run, search.best.design) is None:
                return Outcome("infeasible")
            suspicious_penalty = math.inf
        if search.trials == 50 and search.feasible and search.bound == -math.inf and _has_ray(program, run):
            return Outcome("unbounded")
        search.step(max(run.gap, EXACT_GAP))
        run.progress(search.cost * cost_unit, search.bound * cost_unit)
    return None


def _polish(search: Search, run: Run) -> None:
    """Near the optimum trials are cheap, and a few more often make design and prices exact."""
    if run.gap > 1e-4:
        return
    trials, pivots = search.trials + 25, search.pivots * 1.2
    while search.gap > EXACT_GAP and search.trials < trials and search.pivots <= pivots:
        search.step(EXACT_GAP, bold=True)


def _feasible_design(program: Program, run: Run, start: np.ndarray) -> np.ndarray | None:
    """Minimise slack alone. None means that its bound is positive, which proves that no design works."""
    solver_log.debug("Searching for any feasible design")
    search = Search(replace(program, cost=np.zeros(len(program.cost)), offset=0.0), run, start, 1.0)
    while search.feasible is None:
        if search.bound > SURELY_INFEASIBLE:
            return None
        if search.trials > _patience(program):
            raise Stalled("feasibility could not be decided")
        search.step_to_zero()
    return search.feasible.design


def _has_ray(program: Program, run: Run) -> bool:
    """Whether some growth of the design can be repeated for ever, and lowers the cost each time."""
    cone = program.directions()
    cone = replace(
        cone,
        lower=np.where(cone.design, np.maximum(cone.lower, -TYPICAL_QUANTITY), cone.lower),
        upper=np.where(cone.design, np.minimum(cone.upper, TYPICAL_QUANTITY), cone.upper),
    )
    search = Search(cone, run, cone.upper[cone.design], _first_penalty(program))
    clear_gain = -1e-6 * TYPICAL_QUANTITY * _first_penalty(program)
    while search.cost > clear_gain > search.bound and search.trials < _patience(program):
        search.step(0.1)
    return search.cost <= clear_gain


def _first_penalty(program: Program) -> float:
    """A unit of slack should cost more than a unit of anything that could replace it."""
    return 2 * max(float(abs(program.cost).max()), TYPICAL_COST)


def _patience(program: Program) -> int:
    return 200 + 5 * int(program.design.sum())
