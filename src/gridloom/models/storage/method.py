"""How `storage` is solved: the general methods, helped by inequalities that only this model knows."""

from functools import partial

from gridloom.inputs.dataset.case import Case
from gridloom.models.storage import system
from gridloom.models.storage.cuts import with_storage_cuts
from gridloom.models.storage.formulation import build
from gridloom.models.storage.trade import solve_linear, solve_with_trade
from gridloom.solving.entry import build_program, solution_of, solve_formulation
from gridloom.solving.methods.lazy import Search, solve_lazily
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution


def solve(case: Case, run: Run) -> Solution:
    if run.method == "direct" or run.name != "highs":
        return solve_formulation(partial(build, case), run)
    program = build_program(partial(build, case), run)
    return solution_of(program, solve_built(case, program, run))


def solve_built(case: Case, program: Program, run: Run, search: Search = solve_whole) -> Outcome:
    """`search` is the last resort: branch and bound, from a start."""
    tighten = partial(with_storage_cuts, case)
    if not system.follows_net_load(case):
        return solve_lazily(program, run, solve_linear, tighten, search)
    with_trade = partial(solve_with_trade, case, search)
    return solve_lazily(program, run, with_trade, tighten, with_trade)
