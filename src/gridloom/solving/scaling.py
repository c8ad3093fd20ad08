"""Bring a program's numbers into the range for which the solver's absolute tolerances are made.

All factors are powers of two, so scaling and unscaling lose no digits.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gridloom.solving.program import Outcome, Program

TYPICAL_QUANTITY = 128.0
TYPICAL_COST = 32.0
# Where units differ in size by many orders, the simplex fails if the largest costs more than this.
DEAREST_INTEGER = 2.0**20
# Beside numbers of 1 or more, smaller ones than this are what rounding leaves of zero, and set no scale.
RESIDUE = 1e-9


@dataclass(frozen=True)
class Scaling:
    """x = column·(scaled x), scaled row = row·(row), and scaled cost = cost·(cost)."""

    row: np.ndarray
    column: np.ndarray
    cost: float

    def apply(self, program: Program) -> Program:
        matrix = program.matrix.copy()
        matrix.data *= np.repeat(self.row, np.diff(matrix.indptr)) * self.column[matrix.indices]
        return replace(
            program,
            cost=program.cost * self.column * self.cost,
            offset=program.offset * self.cost,
            matrix=matrix,
            row_lower=program.row_lower * self.row,
            row_upper=program.row_upper * self.row,
            lower=program.lower / self.column,
            upper=program.upper / self.column,
        )

    def undo(self, outcome: Outcome) -> Outcome:
        return replace(
            outcome,
            objective=outcome.objective / self.cost,
            bound=outcome.bound / self.cost,
            x=None if outcome.x is None else outcome.x * self.column,
            y=None if outcome.y is None else outcome.y * self.row / self.cost,
            cost_size=TYPICAL_COST * TYPICAL_QUANTITY / self.cost,
        )


def scaling_of(program: Program, by_switches: bool = False) -> Scaling:
    """Integer columns keep their unit. `by_switches`: the larger flows that they switch set the others'."""
    size = abs(program.matrix)
    continuous = size @ sparse.diags_array((~program.integer).astype(float))
    # Operation sets the unit of a row. A design column then adapts to the rows, whatever its own unit.
    operation = continuous @ sparse.diags_array((~program.design).astype(float))
    largest = _largest(operation)
    largest = np.where(largest > 0, largest, _largest(continuous))
    only_integers = largest == 0
    row = 1 / _power_of_two(np.where(only_integers, _largest(size), largest))
    column = 1 / _power_of_two(_largest((sparse.diags_array(row) @ continuous).T))

    sides = np.r_[program.row_lower * row, program.row_upper * row][~np.r_[only_integers, only_integers]]
    bounds = np.r_[program.lower / column, program.upper / column][~np.r_[program.integer, program.integer]]
    quantity = _typical(sides) or _typical(bounds) or TYPICAL_QUANTITY
    if by_switches:
        switched = (_largest(size @ sparse.diags_array(program.integer * 1.0)) * row)[~only_integers]
        quantity = float(np.quantile(switched[switched > 0], 0.9)) if switched.any() else quantity
    unit = float(_power_of_two(np.array(quantity / TYPICAL_QUANTITY)))
    row = np.where(only_integers, row, row / unit)
    column = np.where(program.integer, 1.0, column * unit)

    cost = _typical(program.cost * column) or TYPICAL_COST
    cost = max(cost, abs(program.cost[program.integer]).max(initial=0) * TYPICAL_COST / DEAREST_INTEGER)
    return Scaling(row, column, float(_power_of_two(np.array(TYPICAL_COST / cost))))


def _largest(matrix: sparse.sparray) -> np.ndarray:
    if 0 in matrix.shape:
        return np.zeros(matrix.shape[0])
    return matrix.max(axis=1).toarray().ravel()


def _power_of_two(values: np.ndarray) -> np.ndarray:
    return np.exp2(np.round(np.log2(np.where(values > 0, values, 1.0))))


def _typical(values: np.ndarray) -> float:
    """The lower quartile of the sizes: huge stand-ins for "no limit" must not drown the real data."""
    sizes = abs(values[np.isfinite(values)])
    sizes = sizes[sizes > RESIDUE * min(sizes.max(initial=0), 1.0)]
    return float(np.quantile(sizes, 0.25, method="lower")) if len(sizes) else 0.0
