"""The frame that every formulation fills: a system, made of components.

A component states its variables and equations, and what it costs, supplies and emits. The objective, the
balance and the result tables are all made from those statements. Assets are indexed by their row in the
table, and steps by position. Names never enter the Pyomo model, so no name can break it.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.network import zone_names
from gridloom.solving.compile.arrays import SKIP, ArrayModel, Rule, Variable, new_block
from gridloom.solving.compile.marks import mark_design, mark_policy
from gridloom.solving.entry import build_program, solve_formulation
from gridloom.solving.program import Program
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution

Term = Callable[..., Any]
NO_TABLE = pd.DataFrame()


@dataclass(frozen=True)
class Formula:
    """An expression in variables for each unit, or for each unit and step."""

    shape: tuple[int, ...]
    term: Term

    def __getitem__(self, index: Any) -> Any:
        return self.term(*index) if isinstance(index, tuple) else self.term(index)


# By unit, or by unit and step. An array is an amount that the data fix.
Amount = Variable | Formula | np.ndarray


def solved(amount: Amount) -> np.ndarray:
    """Its values, once the system has been given a solution."""
    if not isinstance(amount, Formula):
        return amount.stand_in if isinstance(amount, Variable) else amount
    values, steps = np.empty(amount.shape), [np.arange(count) for count in amount.shape[1:]]
    for u in range(len(values)):
        values[u] = amount.term(u, *steps)
    return values


class System:
    def __init__(self, case: Case) -> None:
        self.case, self.time = case, case.time
        self.model = ArrayModel(len(case.time))
        self.model.amendments += [partial(case.amend, self)] if case.amend else []
        self.components: list[Component] = []
        self.periods: dict[str, int] = {}  # variables by unit and month or year: how many a year has
        self.zones = zone_names(case) or [""]

    def total(self, power: Term) -> Any:
        """w·Δ·Σ_t power(t)"""
        return self.time.weighted_hours * self.model.sum_over(power)

    def sum_of(self, amount: Amount) -> Any:
        """Over all its units and steps, unweighted."""
        return self.model.sum_over(lambda t: sum(amount[u, t] for u in range(amount.shape[0])))

    def program(self, run: Run) -> Program:
        return build_program(lambda: self.model, run)

    def solve(self, run: Run) -> Solution:
        """By the general methods."""
        return solve_formulation(lambda: self.model, run)

    def given(self, solution: Solution) -> Self:
        """With each variable standing for a copy of its values."""
        self.model.stand_in({name: values.copy() for name, values in solution.values.items()})
        return self


class Component:
    """The units of the input table `name`, or those `named`, with a Pyomo block of their own."""

    def __init__(
        self, system: System, name: str, named: Iterable[str] | None = None, zone: ArrayLike = 0
    ) -> None:
        self.system, self.table = system, system.case.tables[name] if named is None else NO_TABLE
        self.names = list(self.table["name"] if named is None else named)
        if "zone" in self.table and system.zones != [""]:
            zone = pd.Index(system.zones).get_indexer(self.table["zone"])
        self.zone = np.broadcast_to(zone, len(self.names))
        self.shape = len(self.names), len(system.time)
        self.block = new_block(system.model, name, len(self.names))
        self._columns: dict[str, np.ndarray] = {}
        system.components.append(self)

        self.supply: Amount | None = None  # what each unit adds to its zone's balance, in MW
        self.emissions: Amount | None = None  # in t per hour
        self.payments: list[tuple[str, Amount, np.ndarray]] = []  # a category, an amount, and its rate
        self.sizes: list[tuple[str, str, Amount]] = []  # the table `capacities`: quantity, unit, value
        self.existing: dict[str, np.ndarray] = {}  # by quantity, what stands before the plan
        self.built: dict[str, Amount] = {}  # by quantity, where that is not all beyond what stands
        self.unsized: dict[str, np.ndarray] = {}  # by quantity, the units that have no such size
        self.technology = self.names
        if "technology" in self.table:
            self.technology = [
                kind or unit for kind, unit in zip(self.table["technology"], self.names, strict=True)
            ]
        self.hourly: dict[str, dict[str, Amount]] = {}  # result tables, and their columns
        self.asset: tuple[ArrayLike, Amount, Amount] | None = None  # the table `assets`: kind, output, power

    def __getitem__(self, column: str) -> np.ndarray:
        """A numeric column of the input table."""
        if column not in self._columns:
            self._columns[column] = self.table[column].to_numpy(dtype=float)
        return self._columns[column]

    def size(
        self, name: str, low: ArrayLike = 0.0, high: ArrayLike = math.inf, integer: bool = False
    ) -> Variable:
        """A variable of the design, for each unit."""
        variable = self._added(name, Variable(self.block.units, low=low, high=high, integer=integer))
        mark_design(variable)
        return variable

    def flow(
        self, name: str, low: ArrayLike = 0.0, high: ArrayLike = math.inf, binary: bool = False
    ) -> Variable:
        """A variable for each unit and step."""
        sets = self.block.units, self.system.model.steps
        return self._added(name, Variable(*sets, low=by_step(low), high=by_step(high), binary=binary))

    def per_unit(self, term: Term) -> Formula:
        return Formula(self.shape[:1], term)

    def per_step(self, term: Term) -> Formula:
        return Formula(self.shape, term)

    def each_unit(self, relation: Term, name: str = "") -> Rule:
        """A decorator that makes a constraint."""
        return self._added(name or relation.__name__, Rule(relation, self.block.units))

    def policy(self, relation: Term, base: ArrayLike | None = None, yearly: bool = True) -> Rule:
        """As `each_unit`, for caps and targets, whose marginal costs the solution then has.

        With caps_every_year, each year must keep it as if all were like that year. For a share, `base` is
        what it is a share of, by step or by unit and step.
        """
        model, spans = self.system.model, self.system.time.spans

        def in_year(u: int, year: int) -> Any:
            weight, sums = float(len(spans)), model.sums
            if base is not None and (whole := np.broadcast_to(base, self.shape)[u])[spans[year]].any():
                weight = float(whole.sum() / whole[spans[year]].sum())
            model.period = np.arange(spans[year].start, spans[year].stop), weight
            row = relation(u)
            model.period = None
            return SKIP if year and model.sums == sums else row  # a limit on sizes is the same in all years

        if yearly and self.system.case.caps_every_year:
            rule = self._added(relation.__name__, Rule(in_year, self.block.units, range(len(spans))))
        else:
            rule = self.each_unit(relation)
        mark_policy(rule)
        return rule

    def each_step(self, relation: Term, name: str = "") -> Rule:
        """A decorator that makes a constraint. Rule says how `t` may be used."""
        return self._added(
            name or relation.__name__, Rule(relation, self.block.units, self.system.model.steps)
        )

    def pay(self, amount: Amount, **rates: ArrayLike) -> None:
        """By category: a yearly rate for a size, or a rate per hour for a flow."""
        hourly = len(amount.shape) > 1
        spread = [np.broadcast_to(by_step(r) if hourly else r, amount.shape) for r in rates.values()]
        self.payments += [(category, amount, rate) for category, rate in zip(rates, spread, strict=True)]

        def cost(u: int) -> Any:
            rate = np.sum([part[u] for part in spread], axis=0)
            return self.system.total(lambda t: rate[t] * amount[u, t]) if hourly else rate * amount[u]

        self.system.model.cost_rules += [partial(cost, u) for u in range(amount.shape[0])]

    def earnings(self, prices: Callable[["Component"], np.ndarray]) -> np.ndarray:
        """What each unit's supply earns in a year."""
        sold = self.asset[1] if self.supply is None and self.asset else self.supply
        assert sold is not None
        return self.system.time.total(solved(sold) * prices(self))

    def by_zone(self, amount: Amount) -> np.ndarray:
        """Its solved values, summed over the units of each zone."""
        return (np.arange(len(self.system.zones))[:, None] == self.zone) @ solved(amount)

    def among(self, flags: Mapping[str, np.ndarray], *variables: Any) -> list[str]:
        """The units for which any of these variables is flagged, in any step."""
        found = [
            flags[part.name].reshape(len(self.names), -1 if self.names else 0).any(axis=1)
            for part in variables
        ]
        return [self.names[u] for u in np.flatnonzero(np.any(found, axis=0))]

    def _added(self, name: str, part: Any) -> Any:
        self.block.add_component(name, part)
        return part


def by_step(values: ArrayLike) -> np.ndarray:
    """A value per unit stands upright, so that it spreads over the steps."""
    values = np.asarray(values, dtype=float)
    return values[:, None] if values.ndim == 1 else values
