"""The linear program that is left once the integers are held, over a long horizon."""

from dataclasses import replace

import numpy as np

from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.windows.relaxation import relax
from gridloom.solving.methods.windows.split import row_steps
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run

FEASIBLE = 1e-7
ROUNDS = 3


def solve_held(program: Program, run: Run) -> Outcome:
    """Most rows have become limits on one column. Without them it is small, and its windows join quickly.

    Such a row gets no dual. Rows with a lower side stay, as those are the ones whose prices are reported.
    """
    small, x = program, np.zeros(len(program.cost))
    rows, columns = np.arange(len(program.row_lower)), np.arange(len(x))
    for _ in range(ROUNDS):
        free = small.lower < small.upper
        x[columns[~free]] = small.lower[~free]
        shift, matrix = small.matrix @ np.where(free, 0.0, small.lower), small.matrix[:, free]
        low, high, counts = small.row_lower - shift, small.row_upper - shift, np.diff(matrix.indptr)
        single = (counts == 1) & np.isinf(low)
        at, factor = (part[matrix.indptr[:-1][single]] for part in (matrix.indices, matrix.data))
        lower, upper, limit = small.lower[free], small.upper[free], high[single] / factor
        np.maximum.at(lower, at[factor < 0], limit[factor < 0])
        np.minimum.at(upper, at[factor > 0], limit[factor > 0])
        if (np.maximum(low, -high)[counts == 0] > FEASIBLE).any() or (lower > upper + FEASIBLE).any():
            return Outcome("infeasible")
        kept = (counts > 0) & ~single & (np.isfinite(low) | np.isfinite(high))
        rows, columns, no = rows[kept], columns[free], np.zeros(len(lower), dtype=bool)
        limits = low[kept], high[kept], lower, np.maximum(upper, lower)
        small = Program(small.cost[free], 0.0, matrix[kept], *limits, no, no, no, small.step[free])
    row_step = row_steps(small) if len(rows) else None
    found = Outcome("no_solution") if row_step is None else relax(small, row_step, run)[1]
    if found.y is None and found.status != "infeasible":
        found = Highs(small, replace(run, threads=1), quiet=True).solve()
    if found.x is None or found.y is None:
        return Outcome("no_solution")
    y = np.zeros(len(program.row_lower))
    x[columns], y[rows] = found.x, found.y
    return Outcome("optimal", program.objective(x), program.objective(x), x, y)
