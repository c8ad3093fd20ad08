"""From a point near the end of the path to an exact solution at a vertex.

The path ends amid all optimal solutions, where a battery may charge and discharge at once and nothing is
exactly zero. But it shows which limits bind. Those fix most variables, and the simplex chooses the rest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.interior import proof
from gridloom.solving.methods.interior.path import CentralPath
from gridloom.solving.methods.interior.presolve import presolved
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, solver_log
from gridloom.solving.threads import each

# Further than this from its end, the path does not show which limits bind.
NEAR_GAP = 1e-6
# A limit is taken to bind if its multiplier is this many times its slack.
CERTAINTY = 1e3
# The weight of a binding limit in the projection. A random move, so projected, shifts variables in a tie by
# about 1, and others by about the inverse of this.
HELD, TIED = 1e10, 1e-6
# HiGHS's search for dependent equations is slow here, and where it stops depends on the clock.
NO_DEPENDENT_EQUATIONS = 1 << 10
# The simplex's time grows faster than the size, so what is independent is solved in parts of about this.
PART_COLUMNS = 20_000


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
        yield _simplex(face, run)
        yield _simplex(_face(program, path, binding & (abs(path.s) < 1e-10)), run)
    if best.x is not None:
        yield _simplex(program.fixed(program.design, best.x), run)


def _among_ties(face: Program, path: CentralPath, binding: np.ndarray, run: Run) -> np.ndarray | None:
    """Project onto the face, as in Ye's finite termination, and hold all that cannot move on it."""
    form, newton = path.form, path.newton
    w = np.where(binding, HELD, 1.0)
    newton.factor(w, np.ones(len(path.x))[path.unbounded], np.full(len(form.b), 1e-4 / HELD))
    x = path.x
    for _ in range(2):
        onto_bounds = np.where(binding, -HELD * form.slacks(x), 0.0)
        x = x + newton.solve(np.zeros(len(x)), form.b - form.matrix @ x, onto_bounds)[0]
    x = np.clip(x[form.places], face.lower, face.upper)
    probe = np.random.default_rng(0).normal(size=len(path.x))
    tied = abs(newton.solve(probe, np.zeros(len(form.b)), np.zeros(len(w)))[0][form.places]) > TIED
    # A capacity that costs nothing may be of any size on the path, so the simplex chooses it.
    tied &= (face.lower < face.upper) & ~(face.design & (face.cost != 0))
    ties = face.restricted(tied, x)
    # In moves away from x, what is left of the residuals cannot make the rest infeasible.
    start = x[tied]
    nearest = np.clip(ties.matrix @ start, ties.row_lower, ties.row_upper)
    moves = replace(
        ties,
        lower=ties.lower - start,
        upper=ties.upper - start,
        row_lower=ties.row_lower - nearest,
        row_upper=ties.row_upper - nearest,
    )
    found = _simplex(moves, run)
    if found is None:
        return None
    x[tied] = np.clip(start + found, ties.lower, ties.upper)
    solver_log.debug("Crossover: %d variables were tied, and rows hold to %.1e", tied.sum(), face.breach(x))
    return x


def _simplex(program: Program, run: Run) -> np.ndarray | None:
    # HiGHS would find these reductions too, but takes several times as long over them.
    smaller = presolved(program, rounds=1)
    rest = smaller.program if smaller else program
    x, parts = np.zeros(len(rest.cost)), list(_independent_parts(rest.matrix))

    def solve(part: tuple[np.ndarray, np.ndarray]) -> np.ndarray | None:
        piece, alone = rest.select(*part), replace(run, threads=1)
        return Highs(piece, alone, solver="simplex", presolve_rule_off=NO_DEPENDENT_EQUATIONS).solve().x

    for (_, columns), found in zip(parts, each(solve, parts, min(run.threads, len(parts))), strict=True):
        if found is None:
            return None
        x[columns] = found
    return smaller.values(x) if smaller else x


def _independent_parts(matrix: sparse.csr_array) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Rows and columns that share no entry with the others, as years do once the design is held."""
    height, width = matrix.shape
    if width <= PART_COLUMNS:
        yield np.arange(height), np.arange(width)
        return
    from scipy.sparse.csgraph import connected_components

    starts = np.r_[matrix.indptr, np.full(width, matrix.nnz)]
    graph = sparse.csr_array((np.ones(matrix.nnz), matrix.indices + height, starts), (height + width,) * 2)
    count, labels = connected_components(graph, directed=False)
    parts = (np.bincount(labels[height:], minlength=count).cumsum() // PART_COLUMNS)[labels]
    for part in np.unique(parts):
        yield np.flatnonzero(parts[:height] == part), np.flatnonzero(parts[height:] == part)


def _face(program: Program, path: CentralPath, binding: np.ndarray) -> Program:
    form, width = path.form, len(program.cost)
    low, high = np.r_[program.lower, program.row_lower], np.r_[program.upper, program.row_upper]
    side = np.bincount(form.owners[binding], (form.sign * form.factors)[binding], len(low))
    lower, upper = low.copy(), high.copy()
    lower[side < 0], upper[side > 0] = high[side < 0], low[side > 0]
    return replace(
        program, lower=lower[:width], upper=upper[:width], row_lower=lower[width:], row_upper=upper[width:]
    )
