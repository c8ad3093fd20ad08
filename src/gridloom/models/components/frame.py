"""The Pyomo frame that every formulation fills in.

Assets are indexed by their row in the table, and steps by position. Names never enter the model, so
no name can break it.
"""

from typing import Any

import pyomo.environ as pyo

from gridloom.inputs.dataset.case import TimeAxis

Block = Any  # Pyomo creates attributes at run time


def new_model(time: TimeAxis) -> Block:
    """An empty model. Features append to `costs`, and to `supply`: functions of the step, in MW."""
    model = pyo.ConcreteModel()
    model.steps = pyo.Set(initialize=range(len(time)))
    model.costs = []
    model.supply = []
    return model


def new_block(model: Block, name: str, units: int) -> Block:
    """A block for one feature, whose set `units` numbers the rows of its table."""
    block = pyo.Block()
    model.add_component(name, block)
    block.units = pyo.Set(initialize=range(units))
    return block


def add_balance(model: Block, demand_mw: list[float]) -> None:
    @model.Constraint(model.steps)
    def balance(model: Block, t: int) -> Any:
        """Supply equals demand. Its dual is the price."""
        return sum(term(t) for term in model.supply) == demand_mw[t]


def add_objective(model: Block) -> None:
    model.cost = pyo.Objective(expr=sum(model.costs))
