"""A Pyomo model becomes a sparse matrix."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from gridloom.errors import SolverError
from gridloom.solving.marks import DESIGN, LAZY, mark_of
from gridloom.solving.program import Family, Program


def compile_model(model: Any) -> Program:
    """Every index of every component gets a column or a row; a skipped constraint is a free, empty row."""
    form = LinearStandardFormCompiler().write(
        model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=pyo.minimize
    )
    columns, column_of = _number(model, pyo.Var)
    rows, row_of = _number(model, pyo.Constraint)
    width, height = _count(columns), _count(rows)

    column = np.fromiter((column_of[id(variable)] for variable in form.columns), np.int32)
    row = np.fromiter((row_of[id(entry.constraint)] for entry in form.rows), np.int32)
    sense = np.fromiter((entry.bound_type for entry in form.rows), np.int8)
    limit = np.asarray(form.rhs, dtype=float)
    row_lower, row_upper = np.full(height, -np.inf), np.full(height, np.inf)
    row_lower[row[sense <= 0]] = limit[sense <= 0]
    row_upper[row[sense >= 0]] = limit[sense >= 0]

    # A range comes as two rows with the same entries.
    first = np.zeros(len(row), dtype=bool)
    first[np.unique(row, return_index=True)[1]] = True
    entries = form.A.tocoo()
    keep = first[entries.row] & (entries.data != 0)
    matrix = sparse.csr_array(
        (entries.data[keep].astype(float), (row[entries.row[keep]], column[entries.col[keep]])),
        shape=(height, width),
    )
    cost = np.zeros(width)
    cost[column] = form.c.toarray()[0]
    program = Program(
        cost,
        float(form.c_offset[0]),
        matrix,
        row_lower,
        row_upper,
        columns=columns,
        rows=rows,
        **_describe_columns(model, columns, column_of),
    )
    _refuse_nan(program)
    return program


def _number(model: Any, kind: Any) -> tuple[dict[str, Family], dict[int, int]]:
    families: dict[str, Family] = {}
    position: dict[int, int] = {}
    start = 0
    for component in model.component_objects(kind, active=True):
        index = component.index_set()
        parts = list(index.subsets()) if component.is_indexed() else []
        shape = tuple(len(part) for part in parts)
        size = math.prod(shape)
        if len(component) == size:
            position.update(zip(map(id, component.values()), range(start, start + size), strict=True))
        else:
            position.update(
                (id(component[key]), at) for at, key in enumerate(index, start) if key in component
            )
        families[component.name] = Family(start, shape, bool(parts) and parts[-1] is getattr(model, "steps", None))
        start += size
    return families, position


def _count(families: dict[str, Family]) -> int:
    return sum(math.prod(family.shape) for family in families.values())


def _describe_columns(model: Any, columns: dict[str, Family], column_of: dict[int, int]) -> dict[str, Any]:
    width = _count(columns)
    lower, upper, step = np.zeros(width), np.zeros(width), np.full(width, -1, dtype=np.int32)
    integer, design, lazy = np.zeros((3, width), dtype=bool)
    for component in model.component_objects(pyo.Var, active=True):
        members = list(component.values())
        if not members:
            continue
        at = np.fromiter((column_of[id(member)] for member in members), np.int64)
        bounds = [(member.value, member.value) if member.fixed else member.bounds for member in members]
        lower[at] = [-math.inf if low is None else low for low, _ in bounds]
        upper[at] = [math.inf if high is None else high for _, high in bounds]
        domains = {id(member.domain) for member in members}
        integer[at] = members[0].is_integer() if len(domains) == 1 else [m.is_integer() for m in members]
        design[at], lazy[at] = mark_of(component) == DESIGN, mark_of(component) == LAZY
        family = columns[component.name]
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
