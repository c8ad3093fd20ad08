"""A Pyomo model becomes a sparse matrix."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from gridloom.errors import SolverError
from gridloom.solving.compile.marks import DESIGN, LAZY, mark_of
from gridloom.solving.compile.terms import Terms
from gridloom.solving.program import Family, Program

Numbered = list[tuple[Any, Family]]


def compile_model(model: Any) -> Program:
    """Every index of every component gets a column or a row; a skipped constraint is a free, empty row."""
    variables, constraints = _number(model, pyo.Var), _number(model, pyo.Constraint)
    column_of = {
        id(member): column
        for component, family in variables
        for column, member in zip(_positions(component, family), component.values(), strict=True)
    }
    width = _count(variables)
    cost, offset = _objective(model, column_of, width)
    program = Program(
        cost,
        offset,
        *_rows(constraints, column_of, width),
        **_columns(variables),
        columns={component.name: family for component, family in variables},
        rows={component.name: family for component, family in constraints},
    )
    _refuse_nan(program)
    return program


def _number(model: Any, kind: Any) -> Numbered:
    numbered: Numbered = []
    start = 0
    for component in model.component_objects(kind, active=True):
        parts = list(component.index_set().subsets()) if component.is_indexed() else []
        shape = tuple(len(part) for part in parts)
        over_steps = bool(parts) and parts[-1] is getattr(model, "steps", None)
        numbered.append((component, Family(start, shape, over_steps)))
        start += math.prod(shape)
    return numbered


def _count(numbered: Numbered) -> int:
    return sum(math.prod(family.shape) for _, family in numbered)


def _positions(component: Any, family: Family) -> Sequence[int]:
    """Where the component's members stand, in the order of its `values()`."""
    if len(component) == math.prod(family.shape):
        return range(family.start, family.start + len(component))
    return [at for at, key in enumerate(component.index_set(), family.start) if key in component]


def _objective(model: Any, column_of: dict[int, int], width: int) -> tuple[np.ndarray, float]:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or objectives[0].sense != pyo.minimize:
        raise SolverError("A model must have exactly one objective, and minimise it.")
    terms = Terms(column_of)
    offset = terms.add(objectives[0].expr, 1.0)
    return np.bincount(terms.columns, terms.coefficients, width).astype(float), offset


def _rows(
    constraints: Numbered, column_of: dict[int, int], width: int
) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    height = _count(constraints)
    terms = Terms(column_of)
    lower, upper, ends = [-math.inf] * height, [math.inf] * height, [0] * (height + 1)
    for component, family in constraints:
        for row, constraint in zip(_positions(component, family), component.values(), strict=True):
            if constraint.active:
                lower[row], upper[row] = terms.add_constraint(constraint)
                ends[row + 1] = len(terms.columns)
    matrix = sparse.csr_array(
        (np.array(terms.coefficients), np.array(terms.columns), np.maximum.accumulate(ends, dtype=np.int32)),
        shape=(height, width),
    )
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix, np.array(lower, dtype=float), np.array(upper, dtype=float)


def _columns(variables: Numbered) -> dict[str, Any]:
    width = _count(variables)
    lower, upper, step = np.zeros(width), np.zeros(width), np.full(width, -1, dtype=np.int32)
    integer, design, lazy = np.zeros((3, width), dtype=bool)
    for component, family in variables:
        members, at = list(component.values()), np.array(_positions(component, family), dtype=int)
        if not members:
            continue
        bounds = [(member.value, member.value) if member.fixed else member.bounds for member in members]
        lower[at] = [-math.inf if low is None else low for low, _ in bounds]
        upper[at] = [math.inf if high is None else high for _, high in bounds]
        domains = {id(member.domain) for member in members}
        integer[at] = members[0].is_integer() if len(domains) == 1 else [m.is_integer() for m in members]
        design[at], lazy[at] = mark_of(component) == DESIGN, mark_of(component) == LAZY
        if family.over_steps:
            step[at] = (at - family.start) % family.shape[-1]
    return {"lower": lower, "upper": upper, "integer": integer, "design": design, "lazy": lazy, "step": step}


def _refuse_nan(program: Program) -> None:
    """HiGHS would call such a model optimal."""
    bad_rows = np.isnan(program.row_lower) | np.isnan(program.row_upper)
    bad_rows[program.matrix.tocoo().row[~np.isfinite(program.matrix.data)]] = True
    bad_columns = ~np.isfinite(program.cost) | np.isnan(program.lower) | np.isnan(program.upper)
    names = [name for name, family in program.rows.items() if family.of(bad_rows).any()]
    names += [name for name, family in program.columns.items() if family.of(bad_columns).any()]
    if not math.isfinite(program.offset):
        names.append("the objective")
    if names:
        raise SolverError(f"The model holds a NaN or an infinite coefficient, in {', '.join(names)}.")
