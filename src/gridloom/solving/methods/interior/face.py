"""From a point near the end of the path to an exact solution at a corner.

The path ends amid all optimal solutions, where a battery may charge and discharge at once and nothing is
exactly zero. But it shows which limits bind. With those held, little is left, and the simplex finishes it.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridloom.solving.methods.interior.path import Path
from gridloom.solving.program import Program

# A limit is taken to bind if its price is this many times its room.
CERTAINTY = 1e3


def faces(path: Path) -> Iterator[Program]:
    """Parts of the program that should hold an optimum, the quickest to solve first."""
    x = path.point.x
    face = _binding(path, 1e-6)
    # A capacity that costs nothing may be of any size on the path, so the simplex chooses it.
    yield face.fixed(face.design & (face.lower < face.upper) & (face.cost != 0), x)
    yield face
    yield _binding(path, 1e-10)


def _binding(path: Path, room: float) -> Program:
    program, point, width = path.program, path.point, path.width
    side = path.sides.T @ ((point.price > CERTAINTY * point.room) & (point.room < room))
    low = np.concatenate([program.lower, program.row_lower])
    high = np.concatenate([program.upper, program.row_upper])
    lower, upper = np.where(side < 0, high, low), np.where(side > 0, low, high)
    return replace(
        program, lower=lower[:width], upper=upper[:width], row_lower=lower[width:], row_upper=upper[width:]
    )
