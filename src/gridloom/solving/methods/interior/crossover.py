"""From a point near the end of the path to an exact solution at a vertex.

The path ends amid all optimal solutions, where a battery may charge and discharge at once and nothing is
exactly zero. But it shows which limits bind. With those held, little is left, and the simplex finishes it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.interior import proof
from gridloom.solving.methods.interior.path import CentralPath
from gridloom.solving.methods.interior.presolve import presolved
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run

# Further than this from its end, the path does not show which limits bind.
NEAR_GAP = 1e-6
# A limit is taken to bind if its multiplier is this many times its slack.
CERTAINTY = 1e3


def at_vertex(program: Program, path: CentralPath, best: Outcome, run: Run) -> Outcome:
    """`best` with a vertex in place of its point, if one as good is found in time."""
    for face in _faces(program, path, best):
        if not run.remaining:
            break
        x = _vertex(face, run.part())
        if x is None:
            continue
        cost = program.objective(x)
        # No relative gap closes on an optimum of zero.
        exact = cost - best.bound <= proof.TOLERANCE
        found = replace(best, objective=cost, x=x).judged(run, cost if exact else -math.inf)
        if found.status == "optimal":
            return found
        best = found if cost < best.objective else best
    return best


def _vertex(face: Program, run: Run) -> np.ndarray | None:
    # HiGHS would find these reductions too, but takes several times as long over them.
    smaller = presolved(face, rounds=2)
    if smaller is None:
        return Highs(face, run, solver="simplex").solve().x
    x = Highs(smaller.program, run, solver="simplex").solve().x
    return None if x is None else smaller.values(x)


def _faces(program: Program, path: CentralPath, best: Outcome) -> Iterator[Program]:
    """Parts of the program that should hold an optimum, the quickest to solve first."""
    if path.relative_gap < NEAR_GAP:
        face = _binding(program, path, 1e-6)
        # A capacity that costs nothing may be of any size on the path, so the simplex chooses it.
        yield face.fixed(face.design & (face.lower < face.upper) & (face.cost != 0), path.x[path.form.places])
        yield face
        yield _binding(program, path, 1e-10)
    if best.x is not None:
        yield program.fixed(program.design, best.x)


def _binding(program: Program, path: CentralPath, slack: float) -> Program:
    form, width = path.form, len(program.cost)
    binds = (abs(path.z) > CERTAINTY * abs(path.s)) & (abs(path.s) < slack)
    low, high = np.r_[program.lower, program.row_lower], np.r_[program.upper, program.row_upper]
    side = np.bincount(form.owners[binds], (form.sign * form.factors)[binds], len(low))
    lower, upper = low.copy(), high.copy()
    lower[side < 0], upper[side > 0] = high[side < 0], low[side > 0]
    return replace(
        program, lower=lower[:width], upper=upper[:width], row_lower=lower[width:], row_upper=upper[width:]
    )
