"""A Pyomo model becomes a sparse matrix."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from gridloom.errors import SolverError
from gridloom.solving.compile.arrays import SKIP, ArrayModel, Rule, Variable
from gridloom.solving.compile.linear import Columns, Linear
from gridloom.solving.compile.marks import DESIGN, LAZY, POLICY, mark_of
from gridloom.solving.compile.terms import Terms
from gridloom.solving.program import Family, Program

Numbered = list[tuple[Any, Family]]


def compile_model(model: Any) -> Program:
    """Every index of every component gets a column or a row; a skipped constraint is a free, empty row."""
    variables, constraints = _number(model, pyo.Var), _number(model, pyo.Constraint)
    matrix = _Gathered(_count(constraints), _count(variables))
    matrix.read_members(model, variables, constraints)
    if isinstance(model, ArrayModel):
        model.stand_in({variable.name: Columns(family.indices) for variable, family in variables})
        matrix.read_rules(model, constraints)
        model.stand_in(None)
    program = Program(
        matrix.cost,
        matrix.offset,
        matrix.assembled(),
        matrix.lower,
        matrix.upper,
        **_columns(variables),
        columns={component.name: family for component, family in variables},
        rows={component.name: family for component, family in constraints},
    )
    _refuse_nan(program)
    for amend in model.amendments if isinstance(model, ArrayModel) else ():
        program = amend(program)
    return program


class _Gathered:
    """The costs and the rows, as they are gathered."""

    def __init__(self, height: int, width: int) -> None:
        self.cost, self.offset = np.zeros(width), 0.0
        self.lower, self.upper = np.full(height, -math.inf), np.full(height, math.inf)
        self.entries: list[tuple[np.ndarray, ...]] = []

    def read_members(self, model: Any, variables: Numbered, constraints: Numbered) -> None:
        """Row by row: whatever exists as Pyomo expressions."""
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or objectives[0].sense != pyo.minimize:
            raise SolverError("A model must have exactly one objective, and minimise it.")
        column_of = {id(member): column for column, member in _members(variables)}
        costs, terms = Terms(column_of), Terms(column_of)
        self.offset += costs.add(objectives[0].expr, 1.0)
        self.cost += np.bincount(costs.columns, costs.coefficients, len(self.cost))
        rows, ends = [], [0]
        for row, constraint in _members(constraints):
            if constraint.active:
                self.lower[row], self.upper[row] = terms.add_constraint(constraint)
                rows.append(row)
                ends.append(len(terms.columns))
        rows_by_entry = np.repeat(np.array(rows, dtype=int), np.diff(ends))
        self.entries.append((rows_by_entry, np.array(terms.columns), np.array(terms.coefficients)))

    def read_rules(self, model: ArrayModel, constraints: Numbered) -> None:
        """Each rule once for all steps."""
        for cost_rule in model.cost_rules:
            cost = Linear([]) + cost_rule()
            self.offset += float(cost.constant)
            for _, columns, factors in cost.entries(0):
                np.add.at(self.cost, columns, factors)
        steps = np.arange(len(model.steps))
        for rule, family in constraints:
            if not isinstance(rule, Rule) or len(rule):
                continue
            rows = family.indices
            for index in np.ndindex(rows.shape[:-1] if family.over_steps else rows.shape):
                relation = rule.relation(*index, steps) if family.over_steps else rule.relation(*index)
                if relation is not SKIP:
                    (low, body, high), at = relation, rows[index]
                    self.lower[at], self.upper[at] = low - body.constant, high - body.constant
                    self.entries += body.entries(at)

    def assembled(self) -> sparse.csr_array:
        rows, columns, factors = map(np.concatenate, zip(*self.entries, strict=True))
        positions = rows.astype(np.int32), columns.astype(np.int32)
        matrix = sparse.csr_array((factors, positions), shape=(len(self.lower), len(self.cost)))
        matrix.eliminate_zeros()
        return matrix


def _number(model: Any, kind: Any) -> Numbered:
    numbered: Numbered = []
    start = 0
    for component in model.component_objects(kind, active=True):
        parts = list(component.index_set().subsets()) if component.is_indexed() else []
        shape = tuple(len(part) for part in parts)
        over_steps = bool(parts) and parts[-1] is getattr(model, "steps", None)
        numbered.append((component, Family(start, shape, over_steps, mark_of(component) == POLICY)))
        start += math.prod(shape)
    return numbered


def _count(numbered: Numbered) -> int:
    return sum(math.prod(family.shape) for _, family in numbered)


def _members(numbered: Numbered) -> Iterator[tuple[int, Any]]:
    for component, family in numbered:
        if len(component):  # Pyomo would walk all its indices to find that it has no member
            yield from zip(_positions(component, family), component.values(), strict=True)


def _positions(component: Any, family: Family) -> Sequence[int]:
    """Where the component's members stand, in the order of its `values()`."""
    if len(component) in (0, math.prod(family.shape)):
        return range(family.start, family.start + len(component))
    return [at for at, key in enumerate(component.index_set(), family.start) if key in component]


def _columns(variables: Numbered) -> dict[str, Any]:
    width = _count(variables)
    lower, upper, step = np.zeros(width), np.zeros(width), np.full(width, -1, dtype=np.int32)
    integer, design, lazy = np.zeros((3, width), dtype=bool)
    for component, family in variables:
        at = family.indices
        design[at], lazy[at] = mark_of(component) == DESIGN, mark_of(component) == LAZY
        if family.over_steps:
            step[at] = np.arange(family.shape[-1])
        if isinstance(component, Variable):
            lower[at], upper[at], integer[at] = component.low, component.high, component.integer
    for column, member in _members(variables):
        low, high = (member.value, member.value) if member.fixed else member.bounds
        lower[column], upper[column] = -math.inf if low is None else low, math.inf if high is None else high
        integer[column] = member.is_integer()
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
