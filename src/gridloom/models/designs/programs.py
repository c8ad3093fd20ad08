"""Changes to a compiled program, which keep its columns and rows where they are."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from gridloom.inputs.dataset.case import Case
from gridloom.solving.program import Family, Program
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution

Solve = Callable[[Case, Run], Solution]


def with_row(program: Program, name: str, row: sparse.csr_array, low: float, high: float) -> Program:
    return replace(
        program,
        matrix=sparse.vstack([program.matrix, row], format="csr"),
        row_lower=np.r_[program.row_lower, low],
        row_upper=np.r_[program.row_upper, high],
        rows=program.rows | {name: Family(len(program.row_lower), (1,))},
    )


def without_slopes(program: Program) -> Program:
    """Marginal costs can take further solves, and mean nothing under another objective."""
    return replace(program, rows={name: replace(rows, policy=False) for name, rows in program.rows.items()})


def x_of(program: Program, solution: Solution) -> np.ndarray:
    return np.concatenate([solution.values[name].ravel() for name in program.columns])
