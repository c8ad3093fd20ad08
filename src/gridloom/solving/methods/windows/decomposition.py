"""Solve a long program whose steps are linked only to their neighbours, as by a storage level.

1. The relaxation, tightened by cuts, gives a bound, and a value and a price for every seam.
2. With the seams held at those values, each window is made whole, so the windows join into a solution.
3. While the gap is open, the windows that hold most of it are searched: with priced seams for a bound, and
   with held seams for a better solution. Then neighbours merge, which removes every other seam.

Work is limited by counts and never by the clock, so without a time limit an answer that reaches its gap
is the same every time, on any number of threads.
"""

import math
from dataclasses import replace

import numpy as np

from gridloom.solving.methods.windows.relaxation import relax
from gridloom.solving.methods.windows.search import Search
from gridloom.solving.methods.windows.split import Split, row_steps
from gridloom.solving.program import Outcome, Program, Unsuited
from gridloom.solving.run import Run
from gridloom.solving.scaling import Scaling, scaling_of

# Below these numbers of steps, the whole program is as quick.
LEAST_STEPS, LEAST_LINEAR_STEPS = 96, 2000


def solve_in_windows(program: Program, run: Run) -> Outcome:
    """An outcome that is not settled still has a valid bound."""
    has_integers = bool(program.integer.any())
    if program.step_count < (least := LEAST_STEPS if has_integers else LEAST_LINEAR_STEPS):
        raise Unsuited(f"With fewer than {least} steps, solving the model in one piece is as quick.")
    row_step = row_steps(program)
    if row_step is None:
        raise Unsuited("A variable or a constraint spans many steps, so time cannot be cut into windows.")
    scaling = scaling_of(program)
    scaled = scaling.apply(program)
    started = run.elapsed
    tightened, relaxation = relax(scaled, row_step, run)
    if relaxation.y is None:
        # Whether there is no solution, or no limit to the cost, is for the whole program to say.
        return Outcome("no_solution")
    if not has_integers:
        return scaling.undo(relaxation)
    assert relaxation.x is not None
    search = search_of(scaled, tightened, relaxation.y, run, run.searching(run.elapsed - started), scaling)
    search.make_whole(relaxation.x)
    search.close_gap()
    return scaling.undo(replace(search.best, bound=search.bound)).judged(run)


def search_of(
    program: Program, tightened: Program, duals: np.ndarray, run: Run, inner: Run, scaling: Scaling
) -> Search:
    """On the scaled `program`. `tightened` has its cuts too, and `duals` are for the rows of that."""
    row_step = row_steps(tightened, math.inf)
    assert row_step is not None
    return Search(program, Split(tightened, row_step, duals), run, inner, 1 / scaling.cost)
