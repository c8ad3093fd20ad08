"""How a case of `dispatch` is solved, and what the user is told if the gap stays open."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gridloom.models.common.wording import rounded_up
from gridloom.models.components.frame import Component, solved
from gridloom.models.components.tables import paid
from gridloom.models.dispatch.formulation import Dispatch
from gridloom.models.dispatch.guess import first_schedule
from gridloom.solving.entry import solution_of
from gridloom.solving.methods.auto import finished
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.methods.windows.sweeps import solve_in_sweeps
from gridloom.solving.program import Unsuited
from gridloom.solving.run import Run, relative_gap
from gridloom.solving.solution import Solution

# The capacity that a first schedule keeps on beyond what is needed. The next is tried if one fails.
MARGINS = (0.02, 0.15)


def solve_dispatch(system: Dispatch, run: Run) -> Solution:
    fleet, state = system.generators, system.generators.state
    if run.name != "highs" or not state.switching.names:
        return _tidied(system, system.solve(run), run)
    tied = state.linked.names or fleet.holders.names
    with run.interruptible():
        fast = tied and run.method != "direct" and "solver" not in run.options
        solution = _tidied(system, _in_sweeps(system, run) if fast else system.solve(run), run)
    return replace(solution, warnings=[*solution.warnings, *_advice(solution, run)])


def _in_sweeps(system: Dispatch, run: Run) -> Solution:
    state, covers = system.generators.state, add_covers(system)
    program = system.program(run)
    implied = np.zeros(len(program.row_lower), dtype=bool)
    for rule in covers:
        implied[program.rows[rule.name].indices] = True
    states, plain = program.columns[state.decided.name].indices, program.lifted(implied)
    guesses = (first_schedule(system, program, margin) for margin in MARGINS)
    try:
        fast = solve_in_sweeps(program, states, guesses, implied, system.time.step_hours, run)
    except Unsuited as reason:
        return solution_of(plain, replace(solve_whole(plain, run), fallback=str(reason)), run)
    return solution_of(plain, finished(plain, fast, run), run)


def add_covers(system: Dispatch) -> list[Any]:
    """Rows that follow from the others. They speak of binaries, so rounding them gives deep cuts."""
    fleet, reserve, cover = system.generators, system.reserve, Component(system, "cover", [""])
    needed = system.net_demand.sum(axis=0) + reserve.required.sum(axis=0)

    @cover.each_step
    def capacity(_: int, t: int) -> Any:
        """The sum of all balances and the reserve, with each unit and renewable at its most.

        Valid because lines, water plants and excess only take power from the system as a whole.
        """
        most = sum(unit.least * fleet.on[u, t] + fleet.room(u, t) for u, unit in enumerate(fleet.units))
        others = system.sum_at(system.stores.discharge, t) + system.sum_at(system.shortage.power, t)
        return system.sum_at(reserve.unserved, t) + most + others >= needed[t]

    @cover.each_step
    def headroom(_: int, t: int) -> Any:
        """The reserve, with each unit at its minimum. Valid as q ≥ 0."""
        rooms = sum(fleet.room(u, t) for u in fleet.holders.owner)
        return system.sum_at(reserve.unserved, t) + rooms >= reserve.required[:, t].sum(axis=0)

    return [capacity, headroom]


def _tidied(system: Dispatch, solution: Solution, run: Run) -> Solution:
    """A solver that stops early, or finds fuel free, may burn or pay more than its schedule needs."""
    fleet = system.generators
    if solution.objective is None or len(fleet.pieces.names) + len(fleet.state.coldness.names) == len(
        fleet.names
    ):
        return solution
    system.given(solution)
    before = sum(cost.sum() for _, cost in paid(fleet))
    fleet.tidy()
    objective = solution.objective + float(sum(cost.sum() for _, cost in paid(fleet)) - before)
    values = solution.values | {part.name: solved(part) for part in (fleet.piece, fleet.state.cold)}
    system.model.stand_in(None)
    if math.isclose(objective, solution.objective, rel_tol=1e-9):
        return replace(solution, values=values)
    reached = solution.bound is not None and run.closed(objective, solution.bound)
    return replace(
        solution, values=values, objective=objective, status="optimal" if reached else solution.status
    )


def _advice(solution: Solution, run: Run) -> Iterator[str]:
    if solution.status != "feasible" or solution.objective is None or solution.bound is None:
        return
    gap = relative_gap(solution.objective, solution.bound)
    if run.standing.interrupted:
        cause = "was interrupted"
    else:
        cause = (
            "reached its time_limit"
            if math.isfinite(run.time_limit)
            else "no longer closed the gap in good time"
        )
    longer = (
        f"set `solver.time_limit` to {rounded_up(4 * max(run.elapsed, 15), 1):.0f} or more to search longer"
    )
    accept = f"set `solver.gap` to {rounded_up(gap, 2):g} to accept such a schedule, or " if gap < 1 else ""
    advice = accept + longer
    yield f"The search {cause}, at a gap of {gap:.3%} where {run.gap:.3%} was asked for. S{advice[1:]}."
