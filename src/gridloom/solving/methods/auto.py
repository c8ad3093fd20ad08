"""Choose the fastest method that applies to a program, and fall back to solving it whole."""

from gridloom.solving.methods.interior.barrier import solve_on_path
from gridloom.solving.methods.lazy import solve_lazily
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.methods.windows.decomposition import solve_in_windows
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, log, solver_log

# Up to this many steps, the simplex is as fast as anything.
FEW_STEPS = 300


def solve_program(program: Program, run: Run) -> Outcome:
    if run.method == "direct":
        return solve_whole(program, run)
    if program.lazy.any():
        return solve_lazily(program, run, solve_program)
    outcome = _fast_path(program, run)
    if outcome is None:
        solver_log.debug("No faster method applies; solving the whole model")
        return solve_whole(program, run)
    if outcome.settled or not run.remaining:
        return outcome
    log.info("The fast method did not reach the gap; solving the whole model.")
    return outcome.or_better(solve_whole(program, run, outcome.x), run)


def _fast_path(program: Program, run: Run) -> Outcome | None:
    # A user who names HiGHS's algorithm wants that one.
    if "solver" in run.options:
        return None
    if outcome := solve_in_windows(program, run):
        return outcome
    if not program.integer.any() and program.step_count > FEW_STEPS:
        return solve_on_path(program, run)
    return None
