"""From the relaxation of one window to whole states: a dive, and then a search of what the dive decided."""

import numpy as np

from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.windows.cuts import WHOLE
from gridloom.solving.methods.windows.search import LEAN
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run

# By effort: the steps around each disputed state that a search may change too, and its nodes.
EFFORTS = ((0, 30), (1, 100), (4, 300))
# The share of the undecided units that each step of a dive decides.
STRIDE = 1 / 2
# Later steps only chase a remainder from unit to unit, which a search settles better.
MOST_STRIDES = 10
# The share of a window's allowance at which its search stops.
ENOUGH = 0.8


def rounded(
    solver: Highs,
    program: Program,
    states: np.ndarray,
    relaxed: Outcome,
    best: Outcome,
    effort: int,
    allowed: float,
    run: Run,
) -> Outcome:
    """A solution no dearer than `best`. It is good enough within `allowed` of the relaxation's cost."""

    def between(others: list[Outcome], start: Outcome, effort: int) -> Outcome:
        if start.objective - relaxed.objective <= allowed:
            return start
        seen = [part.x for part in (relaxed, *others) if part.x is not None]
        return search_between(program, states, seen, start, effort, relaxed.objective + ENOUGH * allowed, run)

    if effort and best.x is not None:
        return between([best], best, effort)
    dived = dive(solver, program, states, relaxed)
    assert dived.x is not None
    whole = abs(dived.x - dived.x.round())[program.integer].max(initial=0) < 1e-9
    found = between([dived], dived if whole else Outcome("no_solution"), effort)
    if found.x is None:
        found = between([dived, best], best, max(effort, 1))
    if found.x is None:
        found = search(program, found, EFFORTS[-1][1], relaxed.objective + allowed, run)
    return found if found.objective < best.objective else best


def dive(solver: Highs, program: Program, states: np.ndarray, relaxed: Outcome) -> Outcome:
    """Round the units that are nearest to whole and solve again, so that the others make up for it.

    `solver` holds the relaxation, and `states` its columns by unit and step. The result may not be whole yet.
    """
    low, high, outcome = program.lower[states], program.upper[states], relaxed
    tried_once = np.zeros((len(states), 1), dtype=bool)
    for _ in range(MOST_STRIDES):
        assert outcome.x is not None
        on = outcome.x[states]
        apart = abs(on - on.round())
        undecided = np.flatnonzero(apart.max(axis=1) > WHOLE)
        if not len(undecided):
            break
        count = int(len(undecided) * STRIDE) + 1
        units = np.zeros((len(states), 1), dtype=bool)
        units[undecided[np.argsort(apart[undecided].max(axis=1), kind="stable")[:count]]] = True
        # A unit may at first still come on in other steps. Where rounding fails, it is rounded up.
        down = units & (on < 0.5) & ((apart > WHOLE) | tried_once)
        nearest = np.where(units & (on >= 0.5), 1.0, low), np.where(down, 0.0, high)
        upwards = np.where(units & (on > WHOLE), 1.0, low), np.where(units, program.upper[states], high)
        for limits in (nearest, upwards):
            solver.set_bounds(states.ravel(), *(limit.ravel() for limit in limits))
            if (tried := solver.solve()).y is not None:
                break
        else:
            break
        (low, high), outcome, tried_once = limits, tried, tried_once | units
    return outcome


def search_between(
    program: Program,
    states: np.ndarray,
    seen: list[np.ndarray],
    start: Outcome,
    effort: int,
    enough: float,
    run: Run,
) -> Outcome:
    """The best solution that keeps the states on which all `seen` agree, or the first that costs `enough`."""
    radius, nodes = EFFORTS[effort]
    padded = np.pad([x[states] for x in seen], ((0, 0), (0, 0), (radius, radius)), mode="edge")
    near = np.lib.stride_tricks.sliding_window_view(padded, 2 * radius + 1, axis=2)
    always, ever = near.min(axis=(0, 3)) > 1 - WHOLE, near.max(axis=(0, 3)) > WHOLE
    held, values = np.zeros(len(program.cost), dtype=bool), np.zeros(len(program.cost))
    held[states], values[states] = always == ever, always
    return search(program.fixed(held, values), start, nodes, enough, run)


def search(program: Program, start: Outcome, nodes: int, enough: float, run: Run) -> Outcome:
    solver = Highs(
        program, run.part(gap=run.gap / 4), quiet=True, objective_target=enough, mip_max_nodes=nodes, **LEAN
    )
    if start.x is not None and solver.is_mip:
        solver.start_from(start.x)
    found = solver.solve()
    return found if found.objective < start.objective else start
