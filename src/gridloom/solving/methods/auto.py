"""Choose the fastest method that applies to a program, and fall back to solving it whole."""

from dataclasses import replace

from gridloom.solving.methods.branching.tree import AFTERWARDS, solve_by_branching
from gridloom.solving.methods.interior.barrier import solve_on_path
from gridloom.solving.methods.lazy import solve_lazily
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.methods.windows.decomposition import solve_in_windows
from gridloom.solving.program import Outcome, Program, Unsuited
from gridloom.solving.run import PRICING_SHARE, Run, log

# Up to this many steps and entries of the matrix, the simplex is as fast as anything.
FEW_STEPS, FEW_ENTRIES = 300, 20_000
SPOKEN = {
    "windows": "method of windows",
    "interior_point": "interior-point method",
    "design_branching": "branching on the design",
}
# With more, one search of the whole model takes gigabytes and hours, and finds nothing that windows do not.
MOST_INTEGERS = 500_000


def solve_program(program: Program, run: Run) -> Outcome:
    if run.method == "direct":
        return solve_whole(program, run)
    if program.lazy.any():
        return solve_lazily(program, run, solve_program)
    try:
        fast = _solve_fast(program, run)
    except Unsuited as reason:
        return replace(solve_whole(program, run), fallback=str(reason))
    return finished(program, fast, run)


def finished(program: Program, fast: Outcome, run: Run) -> Outcome:
    """Where a fast method has left the gap open, the whole model gets the time that remains."""
    limit = run if fast.x is None or fast.method != "windows" else run.searching()
    if fast.settled or not limit.remaining:
        return fast
    late = run.remaining / run.time_limit <= PRICING_SHARE
    if fast.x is not None and fast.method == "windows" and (late or program.integer.sum() > MOST_INTEGERS):
        return fast
    if (
        fast.method == "design_branching"
        and fast.x is not None
        and run.remaining / run.time_limit <= AFTERWARDS
    ):
        return fast
    fallback = f"The {SPOKEN[fast.method]} did not reach the gap."
    log.info("%s Solving the whole model.", fallback)
    whole = solve_whole(program, replace(run, proven=fast.bound), fast.x, seconds=limit.remaining)
    return replace(fast.or_better(whole, run), fallback=fallback)


def _solve_fast(program: Program, run: Run) -> Outcome:
    if "solver" in run.options:
        raise Unsuited("`solver.options` names one of HiGHS's own algorithms.")
    if program.integer.any() and program.design[program.integer].all() and program.step_count > FEW_STEPS:
        return replace(solve_by_branching(program, run, solve_program), method="design_branching")
    try:
        return replace(solve_in_windows(program, run), method="windows")
    except Unsuited:
        if program.integer.any():
            raise
    if program.step_count <= FEW_STEPS and program.matrix.nnz <= FEW_ENTRIES:
        raise Unsuited("The model is so small that the simplex method is as quick as any.")
    return replace(solve_on_path(program, run), method="interior_point")
