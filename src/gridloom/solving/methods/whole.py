"""Solve a program in one piece."""

from dataclasses import replace

import numpy as np

from gridloom.solving.backends.highs import Highs
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import PRICING_SHARE, Run, solver_log
from gridloom.solving.scaling import scaling_of

# A verdict of "infeasible" is checked for so many times as long as it took, and at least for so many seconds.
DOUBT_TIMES, LEAST_DOUBT_S = 2, 2.0


def solve_whole(
    program: Program, run: Run, start: np.ndarray | None = None, nodes: int = 0, seconds: float = np.inf
) -> Outcome:
    """`nodes` limits a branch-and-bound search in a way that, unlike time, gives the same answer twice."""
    scaling = scaling_of(program)
    scaled, began = scaling.apply(program), run.elapsed
    solver = Highs(scaled, run)
    solver.cost_unit = 1 / scaling.cost
    if solver.is_mip:
        if nodes:
            solver.set_options(mip_max_nodes=nodes)
        if start is not None:
            solver.start_from(start / scaling.column)
        outcome = solver.solve(min(seconds, run.remaining * (1 - PRICING_SHARE)))
    else:
        outcome = _solve_linear(solver, run)
    if outcome.status == "infeasible":
        doubt = max(DOUBT_TIMES * (run.elapsed - began), LEAST_DOUBT_S)
        outcome = _without_presolve(scaled, run.part(), doubt)
    outcome = scaling.undo(outcome)
    return with_prices(program, outcome, run) if solver.is_mip else outcome


def _without_presolve(program: Program, run: Run, seconds: float) -> Outcome:
    """Presolve calls some feasible programs infeasible, if coefficients are as small as its tolerances."""
    found = Highs(program, run, presolve="off").solve(seconds)
    if found.x is None:
        return Outcome("infeasible")
    if not program.integer.any():
        return found
    # A search errs on such numbers too, so only the relaxation's bound is taken.
    relaxed = Highs(program.relaxed(), run, presolve="off").solve()
    return replace(found, bound=relaxed.bound).judged(run)


def _solve_linear(solver: Highs, run: Run) -> Outcome:
    """The simplex may give up, as it often does when a yearly target is out of reach."""
    outcome = solver.solve()
    if outcome.settled or not run.remaining or run.options:
        return outcome
    solver_log.debug("The simplex gave up; trying HiGHS's interior-point method")
    solver.forget_basis()
    solver.set_options(solver="ipx")
    return outcome.or_better(solver.solve(), run)


def with_prices(program: Program, outcome: Outcome, run: Run) -> Outcome:
    """Fix the integers and solve again. That gives duals, and removes what nearly whole values let leak."""
    if outcome.x is None:
        return outcome
    priced = solve_whole(program.fixed(program.integer, np.round(outcome.x)), run.finishing())
    if priced.y is None:
        return outcome
    return replace(priced, bound=outcome.bound).judged(run)
