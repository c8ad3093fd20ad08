"""Pyomo components that are declared whole, and get their members only on demand.

A year has hundreds of thousands of variables and rows, and making a Python object of each takes longer than
the solve. So a `Rule` is written for one step `t`, but the compiler calls it with all steps as an array.
It may branch on any other index, and must take what varies over time from NumPy arrays. `expand` calls
the same rules step by step, which gives an ordinary Pyomo model.
"""

import math
from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike
from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.base.var import IndexedVar
from pyomo.core.expr import LinearExpression

from gridloom.solving.compile.linear import Linear

SKIP = pyo.Constraint.Skip


class Variable(IndexedVar):
    """`low` and `high` are its bounds, and may be changed in place."""

    def __init__(
        self,
        *sets: Any,
        low: ArrayLike = 0.0,
        high: ArrayLike = math.inf,
        binary: bool = False,
        integer: bool = False,
    ) -> None:
        self.shape, self.integer = tuple(map(len, sets)), binary or integer
        self.low, self.high = (np.broadcast_to(bound, self.shape).astype(float) for bound in (low, high))
        self.stand_in: Any = None
        super().__init__(
            *sets,
            dense=False,
            within=pyo.Binary if binary else pyo.Integers if integer else pyo.Reals,
            bounds=lambda _, *index: (float(self.low[index]), float(self.high[index])),
        )

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(index) if self.stand_in is None else self.stand_in[index]


class Rule(IndexedConstraint):
    """`relation` takes an index of each set, and returns a constraint, (low, expression, high), or SKIP."""

    def __init__(self, relation: Callable[..., Any], *sets: Any) -> None:
        super().__init__(*sets)
        self.relation = relation


class ArrayModel(pyo.ConcreteModel):
    """Ordinary Pyomo components may be added too. The objective `cost` is joined by the `cost_rules`."""

    def __init__(self, steps: int) -> None:
        super().__init__()
        self.steps = pyo.RangeSet(0, steps - 1)
        self.cost = pyo.Objective(expr=0)
        self.cost_rules: list[Callable[[], Any]] = []
        self.by_arrays = False
        self.amendments: list[Callable[[Any], Any]] = []  # to the program that it compiles to
        self.period: tuple[np.ndarray, float] | None = None  # steps that stand for all, and their weight
        self.sums = 0  # counts the sums over steps

    def sum_over(self, term: Callable[[Any], Any], steps: np.ndarray | None = None) -> Any:
        """Σ term(t), over all steps or over these."""
        self.sums += 1
        if steps is None and self.period:
            return self.period[1] * self.sum_over(term, self.period[0])
        steps = np.arange(len(self.steps)) if steps is None else steps
        if not self.by_arrays:
            return sum(term(t) for t in steps.tolist())
        each = term(steps)
        return (
            each.summed(len(steps)) if isinstance(each, Linear) else np.broadcast_to(each, len(steps)).sum()
        )

    def zero(self) -> Any:
        """The start of a sum that must be an expression even if it holds no variable."""
        return Linear([]) if self.by_arrays else LinearExpression([])

    def stand_in(self, arrays: Mapping[str, Any] | None) -> None:
        """From now on, indexing a variable indexes the array of its name. None undoes that."""
        self.by_arrays = arrays is not None
        for part in self.component_objects(pyo.Var):
            if isinstance(part, Variable):
                part.stand_in = None if arrays is None else arrays[part.name]

    def expand(self) -> None:
        """Make every member, as other solvers' interfaces need them."""
        for part in list(self.component_objects((pyo.Var, pyo.Constraint))):
            if isinstance(part, Variable):
                for index in part.index_set():
                    part[index]
            elif isinstance(part, Rule) and not len(part):
                for index in product(*part.index_set().subsets()):
                    if (relation := part.relation(*index)) is not SKIP:
                        part[index] = relation
        self.cost.expr += sum(rule() for rule in self.cost_rules)
        self.cost_rules = []


def new_block(model: ArrayModel, name: str, units: int) -> Any:
    """A block for one feature, whose set `units` numbers the rows of its table."""
    block = pyo.Block()
    model.add_component(name, block)
    block.units = pyo.RangeSet(0, units - 1)
    return block
