"""From a point near the end of the path to an exact solution at a vertex.

The path ends amid all optimal solutions, where a battery may charge and discharge at once and nothing is
exactly zero. But it shows which limits bind. Those fix most variables, and the simplex chooses the rest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridloom.solving.methods.interior import proof
from gridloom.solving.methods.interior.ordering import extremes
from gridloom.solving.methods.interior.path import CentralPath
from gridloom.solving.methods.interior.vertex import vertex, vertex_from
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, solver_log

# Further than this from its end, the path does not show which limits bind.
NEAR_GAP = 1e-6
# A limit is taken to bind if its multiplier is this many times its slack.
CERTAINTY = 1e3
# The weight of a binding limit in the projection. A random move, so projected, shifts variables in a tie by
# about 1, and others by about the inverse of this.
HELD, TIED = 1e10, 1e-6
# A cost on every flow, in scaled units, so that ties do not end in losses that serve nothing.
THRIFT = 1e-5


def at_vertex(program: Program, path: CentralPath, best: Outcome, run: Run) -> Outcome:
    """`best` with a vertex in place of its point, if one as good is found in time."""
    for x in _vertices(program, path, best, run.part()) if run.remaining else ():
        if x is not None and program.breach(x) <= 10 * proof.TOLERANCE:
            cost = program.objective(x)
            # No relative gap closes on an optimum of zero.
            exact = cost - best.bound <= proof.TOLERANCE
            found = replace(best, objective=cost, x=x).judged(run, cost if exact else -math.inf)
            if found.status == "optimal":
                return found
            best = found if cost < best.objective else best
        if not run.remaining:
            break
    return best


def _vertices(program: Program, path: CentralPath, best: Outcome, run: Run) -> Iterator[np.ndarray | None]:
    """Of parts of the program that should hold an optimum, the quickest to solve first."""
    if path.relative_gap < NEAR_GAP:
        binding = (abs(path.z) > CERTAINTY * abs(path.s)) & (abs(path.s) < 1e-6)
        face = _face(program, path, binding)
        yield _among_ties(face, path, binding, run)
        yield vertex(face, run)
        yield vertex(_face(program, path, binding & (abs(path.s) < 1e-10)), run)
    if best.x is not None:
        yield vertex(program.fixed(program.design, best.x), run)


def _among_ties(face: Program, path: CentralPath, binding: np.ndarray, run: Run) -> np.ndarray | None:
    """Project onto the face, as in Ye's finite termination, and hold all that cannot move on it."""
    form, newton = path.form, path.newton
    w = np.where(binding, HELD, 1.0)
    newton.factor(w, np.ones(len(path.x))[path.unbounded], np.full(len(form.b), 1e-4 / HELD))
    x = path.x
    for _ in range(2):
        onto_bounds = np.where(binding, -HELD * form.slacks(x), 0.0)
        x = x + newton.solve(np.zeros(len(x)), form.row_residual(form.b, x), onto_bounds)[0]
    x = np.clip(x[form.places], face.lower, face.upper)
    probe = np.random.default_rng(0).normal(size=len(path.x))
    tied = abs(newton.solve(probe, np.zeros(len(form.b)), np.zeros(len(w)))[0][form.places]) > TIED
    # A capacity that costs nothing may be of any size on the path, so the simplex chooses it.
    tied &= (face.lower < face.upper) & ~(face.design & (face.cost != 0))
    frugal = replace(face, cost=face.cost + THRIFT * _flows(face))
    found = vertex_from(frugal.restricted(tied, x), x[tied], run)
    if found is None:
        return None
    x[tied] = found
    solver_log.debug("Crossover: %d variables were tied, and rows hold to %.1e", tied.sum(), face.breach(x))
    return x


def _flows(program: Program) -> np.ndarray:
    """The operating variables other than levels, which are linked both to the step before and to the next."""
    first, last = extremes(program.matrix, program.step)
    links = np.bincount(program.matrix[last - first == 1].indices, minlength=len(program.cost))
    return ~program.design & (program.lower >= 0) & (links < 2)


def _face(program: Program, path: CentralPath, binding: np.ndarray) -> Program:
    form, width = path.form, len(program.cost)
    low, high = np.r_[program.lower, program.row_lower], np.r_[program.upper, program.row_upper]
    side = np.bincount(form.owners[binding], (form.sign * form.factors)[binding], len(low))
    lower, upper = low.copy(), high.copy()
    lower[side < 0], upper[side > 0] = high[side < 0], low[side > 0]
    return replace(
        program, lower=lower[:width], upper=upper[:width], row_lower=lower[width:], row_upper=upper[width:]
    )
