"""A small likeness of a program, with runs of steps merged. It gives starting points, never bounds."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridloom.solving.program import Family, Program


@dataclass(frozen=True)
class Likeness:
    program: Program
    row: np.ndarray  # for each row of the finer program, the row that it went into
    column: np.ndarray


def coarsened(program: Program, merge: int) -> Likeness:
    """Variables keep one value over `merge` steps, and constraints hold on average over them."""
    height, width = program.matrix.shape
    row_group, rows = _groups(program.rows, height, merge)
    column_group, columns = _groups(program.columns, width, merge)
    # Averaging would spread a missing limit over the whole run of steps.
    binding = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    row_mean, column_mean = _mean(row_group, binding), _mean(column_group, np.ones(width, dtype=bool))
    spread = sparse.csr_array((np.ones(width), (np.arange(width), column_group)))
    first = np.zeros(spread.shape[1], dtype=int)
    first[column_group[::-1]] = np.arange(width)[::-1]
    matrix = row_mean @ program.matrix @ spread
    matrix.data[abs(matrix.data) < 1e-12] = 0
    matrix.eliminate_zeros()
    empty = np.diff(row_mean.indptr) == 0
    merged = Program(
        program.cost @ spread,
        program.offset,
        matrix,
        np.where(empty, -np.inf, row_mean @ program.row_lower),
        np.where(empty, np.inf, row_mean @ program.row_upper),
        column_mean @ program.lower,
        column_mean @ program.upper,
        program.integer[first],
        program.design[first],
        program.lazy[first],
        np.where(program.step < 0, -1, program.step // merge)[first],
        columns,
        rows,
    )
    return Likeness(merged, row_group, column_group)


def _groups(families: dict[str, Family], count: int, merge: int) -> tuple[np.ndarray, dict[str, Family]]:
    leader = np.arange(count)
    for family in families.values():
        if family.over_steps:
            leader[family.indices] -= np.arange(family.shape[-1]) % merge
    leaders = np.flatnonzero(leader == np.arange(count))
    group = np.searchsorted(leaders, leader)
    merged = {
        name: Family(
            int(np.searchsorted(leaders, family.start)),
            (*family.shape[:-1], math.ceil(family.shape[-1] / merge)) if family.over_steps else family.shape,
            family.over_steps,
        )
        for name, family in families.items()
    }
    return group, merged


def _mean(group: np.ndarray, counted: np.ndarray) -> sparse.csr_array:
    members = np.flatnonzero(counted)
    sizes = np.bincount(group[members], minlength=group.max(initial=-1) + 1)
    return sparse.csr_array((1 / sizes[group[members]], (group[members], members)), (len(sizes), len(group)))
