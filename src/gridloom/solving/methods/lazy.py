"""Binaries that rarely bind: solve without them, and enforce them only where the solution violates them.

Each model solved on the way allows every solution of the full one, so its bound holds for the full
one. Only a solution that keeps every constraint is ever returned.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gridloom.solving.methods.disjunctions import Disjunctions, Solve, Tighten, rounded
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, log, solver_log

Search = Callable[[Program, Run, np.ndarray | None], Outcome]

# The share of the time limit that each relaxed solve leaves for mending its solution.
MENDING_SHARE = 0.15
# After this many searches, a unit that is violated anywhere gets its binaries in every step.
LOCAL_SEARCHES = 2


def solve_lazily(
    program: Program, run: Run, solve: Solve, tighten: Tighten | None = None, search: Search = solve_whole
) -> Outcome:
    """`solve` takes the program without its lazy binaries; `search` takes it with some, and a start.

    `tighten` adds rows that say without binaries a part of what the binaries say. They slow a solve,
    so they come in only once the binaries are seen to bind.
    """
    binaries = Disjunctions(program, program.lazy)
    enforced = np.zeros(len(binaries.columns), dtype=bool)

    def improved(best: Outcome, relaxed: Outcome) -> Outcome:
        if relaxed.x is None:
            return best.or_better(relaxed, run)
        x, violated = binaries.complete(relaxed.x)
        y = None if relaxed.y is None else relaxed.y[: len(program.row_lower)]
        if not violated.any():
            return best.or_better(replace(relaxed, x=x, y=y), run)
        solver_log.debug("%d of %d lazy binaries are violated", violated.sum(), len(violated))
        mended = _mend_in_place(binaries, replace(relaxed, x=x, y=y), violated, run)
        best = best.judged(run, relaxed.bound).or_better(mended, run)
        if not best.settled:
            best = best.or_better(rounded(binaries, x, run, solve, tighten or _unchanged), run)
        run.progress(best.objective, best.bound)
        return best

    # The first solve is the long part, so it shows progress, though its cost may yet be mended.
    relaxed = solve(binaries.only(enforced), replace(_inner(run, 1), shows_progress=run.shows_progress))
    if relaxed.status == "unbounded":  # perhaps only for want of the binaries
        return replace(solve_whole(program, run), fallback="Without its binaries, the model is unbounded.")
    method = "lazy_binaries" if relaxed.method == "direct" else relaxed.method
    fallback = relaxed.fallback
    best = improved(Outcome("no_solution"), relaxed)
    if best.settled or relaxed.x is None or not binaries.complete(relaxed.x)[1].any():
        return replace(best, method=method, fallback=fallback)

    tight = Disjunctions((tighten or _unchanged)(program), program.lazy)
    if tighten:
        relaxed = solve(tight.only(enforced), _inner(run, 0.1))
        best = improved(best, relaxed)
    searches = 0
    while not best.settled and relaxed.x is not None and run.remaining and not enforced.all():
        violated = binaries.complete(relaxed.x)[1]
        if not violated.any():  # so it was time that ran out
            break
        searches += 1
        more = enforced | (violated if searches <= LOCAL_SEARCHES else _whole_units(binaries, violated))
        enforced = more if (more != enforced).any() else np.ones_like(more)
        log.info(
            "Binaries bind; searching with %d of them. To stop sooner, set a time_limit or a wider gap.",
            enforced.sum(),
        )
        start = None if best.x is None else best.x.copy()
        if start is not None:
            start[binaries.columns[~enforced]] = program.lower[binaries.columns[~enforced]]
        inner = replace(_inner(run, 0.9), shows_progress=run.shows_progress)
        relaxed = search(tight.only(enforced), inner, start)
        best = improved(best, relaxed)
        method, fallback = "lazy_binaries", f"{enforced.sum():,} binaries had to be searched by branching."
    return replace(best, method=method, fallback=fallback)


def _unchanged(program: Program) -> Program:
    return program


def _inner(run: Run, share_of_gap: float) -> Run:
    return run.part(run.remaining * (1 - MENDING_SHARE), run.gap * share_of_gap)


def _mend_in_place(binaries: Disjunctions, relaxed: Outcome, violated: np.ndarray, run: Run) -> Outcome:
    """Solve only the violated steps again. That suffices where breaking the binaries gained nothing."""
    program, x = binaries.program, relaxed.x
    assert x is not None
    free = np.isin(program.step, program.step[binaries.columns[violated]]) & (program.step >= 0)
    free &= ~program.integer | program.lazy
    mended = solve_whole(program.restricted(free, x), run.part(gap=run.gap / 100), nodes=1)
    if mended.x is None:
        return Outcome("no_solution")
    x = x.copy()
    x[free] = mended.x
    x, violated = binaries.complete(x)
    if violated.any():
        return Outcome("no_solution")
    # A dual solution prices any solution that is within the gap of it.
    y = relaxed.y if run.closed(program.objective(x), relaxed.bound) else None
    return replace(relaxed, status="feasible", objective=program.objective(x), x=x, y=y)


def _whole_units(binaries: Disjunctions, violated: np.ndarray) -> np.ndarray:
    """A violation that is forbidden in one step moves to the next, so forbid it in all steps of the unit."""
    unit = binaries.columns - np.maximum(binaries.program.step[binaries.columns], 0)
    return np.isin(unit, unit[violated])
