"""Solve a long linear program: follow the central path, keep what its iterates prove, and end at a vertex."""

import math
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from gridloom.solving.methods.interior import proof
from gridloom.solving.methods.interior.crossover import at_vertex
from gridloom.solving.methods.interior.form import StandardForm, standard_form
from gridloom.solving.methods.interior.path import END_GAP, CentralPath
from gridloom.solving.methods.interior.presolve import presolved
from gridloom.solving.program import Outcome, Program, Unsuited
from gridloom.solving.run import Run, solver_log
from gridloom.solving.scaling import scaling_of

MOST_ITERATIONS = 800
# Iterations without progress that end the path: in general, and once the gap is nearly closed.
PATIENCE, LATE_PATIENCE, LATE_GAP = 25, 3, 1e-10
# Above this relative gap, a fall in the cost by this share of the gap is progress too.
FAR_GAP, FALL = 1e-3, 0.2
# While the gap is open, only every so many iterates are checked for what they prove.
CHECK_EVERY = 10
# After this share of a time limit, becoming feasible goes before becoming cheap, for so many iterations.
FEASIBLE_BY, MOST_CENTRING = 0.5, 20
# Duals below this, in scaled units, are what the path leaves of zero.
ZERO_DUAL = 1e-10


class PathRecords:
    """The best that a path has reached, by each measure of its progress."""

    def __init__(self) -> None:
        self.errors, self.cost = np.full(3, np.inf), math.inf

    def beaten_by(self, path: CentralPath) -> bool:
        errors = np.array([path.gap, path.primal_error, path.dual_error])
        better = (errors < 0.8 * self.errors) & (self.errors > (0, proof.TOLERANCE, proof.TOLERANCE / 10))
        # Long steps keep the errors high for as long as the cost has far to fall.
        fell = path.relative_gap > FAR_GAP and path.objective < self.cost - FALL * path.gap
        self.errors, self.cost = np.where(better, errors, self.errors), path.objective if fell else self.cost
        return fell or bool(better.any())


def solve_on_path(program: Program, run: Run) -> Outcome:
    """Short of the gap, this returns the best that it has."""
    # Having freed a block of this size, glibc reuses smaller ones, so temporaries cost no page faults.
    np.empty(30 << 20, dtype=np.uint8)
    scaling = scaling_of(program)
    smaller = presolved(scaling.apply(program))
    if smaller is None:
        raise Unsuited("Some limits contradict one another, which leaves no interior to search.")
    kept = np.flatnonzero(smaller.rows)
    policies = np.flatnonzero(np.isin(kept, program.policy_rows))
    # The BLAS of NumPy and that of SciPy each have threads that spin while idle, and starve one another.
    with threadpool_limits(1, "blas"), np.errstate(all="ignore"):
        outcome = _solve(smaller.program, policies, run, 1 / scaling.cost)
    outcome = replace(outcome, unique_duals=tuple(kept[row] for row in outcome.unique_duals))
    if outcome.x is not None:
        outcome = replace(outcome, x=smaller.values(outcome.x))
    if outcome.y is not None:
        outcome = replace(outcome, y=smaller.duals(np.where(abs(outcome.y) > ZERO_DUAL, outcome.y, 0.0)))
    return scaling.undo(outcome)


def _solve(program: Program, policies: np.ndarray, run: Run, cost_unit: float) -> Outcome:
    form = standard_form(program, policies, run.threads)
    solver_log.debug(
        "Interior point: a band of %d rows, %d wide", form.ordering.band_rows, form.ordering.bandwidth
    )
    no_prices = proof.repaired(program, form, np.zeros(len(form.b)), form.sign)
    best = proof.improved(Outcome("no_solution"), program, proof.idle_point(program), no_prices)
    for long_steps in (True, False):
        path = None  # frees the last one's memory
        best, path = _follow(program, form, best, run, cost_unit, long_steps)
        if best.settled or proof.gap(best) <= max(run.gap / 100, LATE_GAP) or not run.remaining:
            break
        if not path or not path.is_near:  # it took no long step
            break
    if best.x is None and best.status != "infeasible" and program.cost.any():
        # Without costs, the duals say nothing but whether there is a solution at all.
        free = replace(program, cost=0 * program.cost, offset=0.0)
        free_form = replace(form, cost=0 * form.cost, offset=0.0)
        anywhere, _ = _follow(free, free_form, Outcome("no_solution"), run.part(), cost_unit, False)
        if anywhere.status == "infeasible":
            return anywhere
        if anywhere.x is None:  # and so a ray proves nothing
            best = replace(best, status="no_solution")
    if best.status in ("infeasible", "unbounded"):
        return Outcome(best.status)
    if path and (run.needs_vertex or not best.judged(run).settled):
        unique = tuple(filter(path.has_unique_dual, policies))
        best = replace(at_vertex(program, path, best, run), unique_duals=unique)
    best = best.judged(run)
    # Duals price a solution only if their bound is close to its cost.
    return best if best.status == "optimal" else replace(best, y=None)


def _follow(
    program: Program, form: StandardForm, best: Outcome, run: Run, cost_unit: float, long_steps: bool
) -> tuple[Outcome, CentralPath | None]:
    """`best`, with any cheaper feasible point on the way, and any duals that prove a higher bound."""
    if not run.remaining:
        return best, None
    try:
        path = CentralPath(form)
    except np.linalg.LinAlgError:
        return best, None
    hurry = (1 - FEASIBLE_BY) * run.remaining if math.isfinite(run.remaining) else 0.0
    records, idle, centred = PathRecords(), 0, 0
    for iteration in range(1, MOST_ITERATIONS + 1):
        last, hurried = path.iterate, run.remaining < hurry
        centre = hurried and path.primal_error > proof.TOLERANCE and centred < MOST_CENTRING
        centred += centre
        try:
            path.advance(long_steps and not hurried, centre)
        except np.linalg.LinAlgError:
            idle = PATIENCE
        solver_log.debug(
            "%4d  cost %.10e  gap %.1e  primal error %.1e  dual error %.1e",
            *(iteration, path.objective * cost_unit, path.relative_gap, path.primal_error, path.dual_error),
        )
        idle = 0 if records.beaten_by(path) else idle + 1
        ended = idle >= PATIENCE or not run.remaining or iteration == MOST_ITERATIONS
        if ended or path.relative_gap < LATE_GAP or iteration % CHECK_EVERY == 0:
            best = _checked(best, program, path, last)
        note = f"iteration {iteration}, estimated gap {path.relative_gap:.1e}"
        run.progress(best.objective * cost_unit, best.bound * cost_unit, note)
        closed = proof.gap(best) < LATE_GAP and (path.relative_gap < END_GAP or idle >= LATE_PATIENCE)
        if ended or closed or best.settled:
            break
    return best, path


def _checked(best: Outcome, program: Program, path: CentralPath, last: tuple[np.ndarray, ...]) -> Outcome:
    """With what the iterate proves. Without an optimum, the iterates or their steps tend to a ray."""
    x, y = path.form.in_program(*path.iterate)
    best = proof.improved(best, program, x, y)
    if best.x is None or best.y is None:
        last_x, last_y = path.form.in_program(*last)
        if best.x is None and any(proof.shows_infeasible(program, ray) for ray in (y, y - last_y)):
            return Outcome("infeasible")
        if best.y is None and any(proof.is_ray(program, ray) for ray in (x, x - last_x)):
            return replace(best, status="unbounded")
    if path.dual_error > proof.TOLERANCE:
        best = proof.improved(best, program, x, proof.repaired(program, path.form, path.y, path.z))
    return best
