"""The rows of `capacities`, each as a linear function of the design's variables."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.core as pyo

from gridloom.models.components.frame import Component, System
from gridloom.solving.compile.arrays import Variable
from gridloom.solving.compile.linear import Columns, Linear
from gridloom.solving.program import Program
from gridloom.solving.solution import Solution

Cell = tuple[str, int]  # a variable's name, and a position in it


class Size(NamedTuple):
    part: Component
    u: int
    quantity: str
    unit: str
    terms: dict[Cell, float]
    constant: float
    direct: bool  # it is a variable itself, and does not just follow from one
    chosen: bool  # its bounds leave a choice

    @property
    def asset(self) -> str:
        return self.part.names[self.u]

    def value(self, solution: Solution) -> float:
        values = solution.values
        return self.constant + sum(
            factor * values[name].flat[at] for (name, at), factor in self.terms.items()
        )

    def columns(self, program: Program) -> dict[int, float]:
        return {program.columns[name].start + at: factor for (name, at), factor in self.terms.items()}


def sizes_of(system: System) -> list[Size]:
    model, stand_ins = system.model, defaultdict[str, Any](lambda: None)
    cells: list[Cell] = []
    free: list[bool] = []
    for variable in model.component_objects(pyo.Var):
        if isinstance(variable, Variable) and not is_by_step(system, variable):
            numbers = len(cells) + np.arange(variable.low.size).reshape(variable.shape)
            stand_ins[variable.name] = Columns(numbers)
            cells += [(variable.name, at) for at in range(numbers.size)]
            free += (variable.low < variable.high).ravel().tolist()

    def size(part: Component, u: int, quantity: str, unit: str, amount: Any) -> Size:
        linear, factors = Linear([]) + amount[u], defaultdict[int, float](float)
        for number, factor in linear.terms:
            factors[int(number)] += float(factor)
        terms = {cells[number]: factor for number, factor in factors.items() if factor}
        chosen = any(free[number] and factor for number, factor in factors.items())
        direct = list(terms.values()) == [1] and not linear.constant
        return Size(part, u, quantity, unit, terms, float(linear.constant), direct, chosen)

    model.stand_in(stand_ins)
    sizes = [
        size(part, u, *stated)
        for part in system.components
        for u in range(len(part.names))
        for stated in part.sizes
        if not (stated[0] in part.unsized and part.unsized[stated[0]][u])
    ]
    model.stand_in(None)
    return sizes


def design_of(system: System, solution: Solution) -> pd.DataFrame:
    rows = [(size.asset, size.quantity, size.value(solution), size.unit) for size in sizes_of(system)]
    return pd.DataFrame(rows, columns=["asset", "quantity", "value", "unit"])


def is_by_step(system: System, component: Any) -> bool:
    return component.is_indexed() and list(component.index_set().subsets())[-1] is system.model.steps
