"""Daily sums as running totals, which keeps each row within two neighbouring steps.

A year has hundreds of such sums. As they stand, they make the interior-point method's matrix dense.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gridloom.solving.methods.auto import solve_program
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run

# Fewer sums than this cost less than a further row in every step.
MANY = 40


def solve_chained(sums: str, program: Program, run: Run) -> Outcome:
    """`sums` names a family of rows, each over variables of consecutive steps, one variable to a step."""
    if sums not in program.rows or program.rows[sums].indices.size < MANY or program.integer.any():
        return solve_program(program, run)
    height, width = program.matrix.shape
    outcome = solve_program(_chained(program, program.rows[sums].indices.ravel()), run)
    x, y = outcome.x, outcome.y
    return replace(outcome, x=None if x is None else x[:width], y=None if y is None else y[:height])


def _chained(program: Program, rows: np.ndarray) -> Program:
    """Each term but a row's last moves to a new row, total = total before + term. Duals stay as they were."""
    height, width = program.matrix.shape
    terms = program.matrix[rows].sorted_indices().tocoo()
    moved = np.flatnonzero(terms.row[:-1] == terms.row[1:])
    count = len(moved)
    home = rows[terms.row]
    home[moved] = height + np.arange(count)
    totals = width + np.arange(count)
    others = program.matrix.tocoo()
    kept = ~np.isin(others.row, rows)
    parts = (
        (others.data[kept], others.row[kept], others.col[kept]),
        (terms.data, home, terms.col),
        (-np.ones(count), home[moved], totals),
        (np.ones(count), home[moved + 1], totals),
    )
    data, row, column = map(np.concatenate, zip(*parts, strict=True))
    wider = program.with_columns(sparse.csr_array((height, count)), np.zeros(count))
    wider.lower[totals], wider.step[totals] = -np.inf, program.step[terms.col[moved]]
    return replace(
        wider,
        matrix=sparse.csr_array((data, (row, column)), shape=(height + count, width + count)),
        row_lower=np.r_[program.row_lower, np.zeros(count)],
        row_upper=np.r_[program.row_upper, np.zeros(count)],
    )
