"""How `storage` is solved: the general methods, helped by inequalities that only this model knows."""

from functools import partial

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.extra.addition import Addition, joined
from gridloom.models.storage.cuts import with_storage_cuts
from gridloom.models.storage.formulation import LEAST_LOSSES, Deployment
from gridloom.models.storage.trade import solve_linear, solve_with_trade
from gridloom.solving.entry import solution_of
from gridloom.solving.methods.lazy import Search, solve_lazily
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run
from gridloom.solving.slopes import least_among_optima
from gridloom.solving.solution import Solution


def solve(case: Case, run: Run, addition: Addition | None) -> Solution:
    system = joined(Deployment(case), addition)
    program = system.program(run)
    if run.name != "highs":
        solution = system.solve(run)
    elif run.method == "direct":
        solution = solution_of(program, solve_whole(program, run), run)
    else:
        solution = solution_of(program, solve_built(system, program, run), run, partial(solve_linear, system))
    if case.parameters["clean_share"] == 1 and solution.slope(system.clean_share.name, 1).value[0] > 0:
        # A point of the share is a point of demand and losses, and at a share of 1 nothing prices the losses.
        # So the marginal cost counts those that the plan cannot avoid, and not a solver's arbitrary ones.
        losses = program.counting(system.stores.charge.name) - program.counting(system.stores.discharge.name)
        solution.values[LEAST_LOSSES] = np.array(least_among_optima(program, solution, losses, run))
    return solution


def solve_built(system: Deployment, program: Program, run: Run, search: Search = solve_whole) -> Outcome:
    """`search` is the last resort: branch and bound, from a start."""
    tighten = partial(with_storage_cuts, system)
    if not system.net_load:
        return solve_lazily(program, run, partial(solve_linear, system), tighten, search)
    with_trade = partial(solve_with_trade, system, search)
    return solve_lazily(program, run, with_trade, tighten, with_trade)
