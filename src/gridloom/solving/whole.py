"""Solve a program in one piece."""

from dataclasses import replace

import numpy as np

from gridloom.solving.highs import Highs
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run
from gridloom.solving.scaling import scaling_of

# The share of the time limit that a search leaves for the last solve, which gives the prices.
PRICING_SHARE = 0.05


def solve_whole(program: Program, run: Run, start: np.ndarray | None = None, nodes: int = 0) -> Outcome:
    """`nodes` limits a branch-and-bound search in a way that, unlike time, gives the same answer twice."""
    scaling = scaling_of(program)
    solver = Highs(scaling.apply(program), run)
    solver.cost_unit = 1 / scaling.cost
    if not solver.is_mip:
        return scaling.undo(solver.solve())
    if nodes:
        solver.set_options(mip_max_nodes=nodes)
    if start is not None:
        solver.start_from(start / scaling.column)
    outcome = scaling.undo(solver.solve(run.remaining * (1 - PRICING_SHARE)))
    return with_prices(program, outcome, run)


def with_prices(program: Program, outcome: Outcome, run: Run) -> Outcome:
    """Fix the integers and solve again. That gives duals, and removes what nearly whole values let leak."""
    if outcome.x is None:
        return outcome
    priced = solve_whole(program.fixed(program.integer, np.round(outcome.x)), run.part())
    if priced.y is None:
        return outcome
    return replace(priced, bound=outcome.bound).judged(run)
