"""What a user's function added, as plain data, and how that joins a system."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from gridloom.models.components.frame import System
from gridloom.solving.compile.marks import mark_design

# The tables of the user's own variables: those with one value, and those with one per step.
VARIABLES, SERIES = "extra_variables", "extra_series"
CATEGORY = "extra"

Built = TypeVar("Built", bound=System)


class Symbol(NamedTuple):
    """Where results give a value, or a value per step. In `capacities`, `column` is the quantity."""

    table: str
    name: str
    column: str = "value"
    lower: float = -np.inf
    upper: float = np.inf
    integer: bool = False

    @property
    def per_step(self) -> bool:
        return self.table not in ("capacities", VARIABLES)


class Sums(NamedTuple):
    """Linear expressions in the symbols' values, laid end to end. For constraints, each has limits."""

    rows: np.ndarray
    columns: np.ndarray
    factors: np.ndarray
    lower: np.ndarray  # of a cost: its constant
    upper: np.ndarray


@dataclass
class Addition:
    symbols: list[Symbol] = field(default_factory=list)
    constraints: dict[str, Sums] = field(default_factory=dict)
    costs: dict[str, Sums] = field(default_factory=dict)

    def key(self, place: int) -> str:
        """The name of a symbol's variable, or of a constraint, in the Pyomo model."""
        return f"extra_{place}"

    def variables(self) -> dict[str, Symbol]:
        """The user's own, by their name in the Pyomo model."""
        return {self.key(at): s for at, s in enumerate(self.symbols) if s.table in (VARIABLES, SERIES)}

    def rows(self) -> dict[str, str]:
        """The user's name for each constraint of the Pyomo model."""
        return {self.key(len(self.symbols) + at): name for at, name in enumerate(self.constraints)}

    def join(self, system: System) -> None:
        model, offered, cells = system.model, amounts_of(system), []
        for place, symbol in enumerate(self.symbols):
            if symbol[:3] in offered:
                amount, u = offered[symbol[:3]]
                cells += [amount[u, t] for t in model.steps] if symbol.per_step else [amount[u]]
                continue
            domain = pyo.Integers if symbol.integer else pyo.Reals
            own = pyo.Var(model.steps if symbol.per_step else [0], within=domain, bounds=symbol[3:5])
            model.add_component(self.key(place), own)
            if not symbol.per_step:
                mark_design(own)
            cells += own.values()
        for key, name in self.rows().items():
            sums = self.constraints[name]
            rows = pyo.Constraint(range(len(sums.lower)))
            model.add_component(key, rows)
            for row, body in enumerate(_expressions(sums, cells)):
                rows[row] = float(sums.lower[row]), body, float(sums.upper[row])
        for sums in self.costs.values():
            model.cost.expr += _expressions(sums, cells)[0] + float(sums.lower[0])


def joined(system: Built, addition: Addition | None) -> Built:
    if addition:
        addition.join(system)
    return system


def amounts_of(system: System) -> dict[tuple[str, ...], tuple[Any, int]]:
    """What a user may refer to, by table, asset and column: an amount, and the unit's place in it."""
    offered: dict[tuple[str, ...], tuple[Any, int]] = {}
    for part in system.components:
        found = [("capacities", quantity, amount) for quantity, _, amount in part.sizes]
        found += [(table, *column) for table, columns in part.hourly.items() for column in columns.items()]
        for table, column, amount in found:
            offered |= {(table, name, column): (amount, u) for u, name in enumerate(part.names)}
    return offered


def _expressions(sums: Sums, cells: list[Any]) -> list[Any]:
    # An empty expression, as the model's own amounts may all be constants.
    bodies = [LinearExpression([]) for _ in sums.lower]
    for row, column, factor in zip(*(part.tolist() for part in sums[:3]), strict=True):
        bodies[row] += factor * cells[column]
    return bodies
