"""`exclusive_storage`: a battery charges or discharges in a step, never both."""

import math
from typing import Any

import pyomo.environ as pyo

from gridloom.inputs.dataset.case import Case
from gridloom.models.components.frame import Block
from gridloom.models.components.stores import add_exclusive
from gridloom.models.procurement import contracts


def add_exclusive_storage(model: Block, case: Case) -> None:
    """The binaries state the rule. The other rows follow from it, and spare the search most of its work."""
    add_exclusive(model.storage, *contracts.power_limits(case))
    units, hours = case.rows("storage"), case.time.step_hours
    one_way = [math.sqrt(unit.round_trip_efficiency) for unit in units]
    plant, profile = contracts.plant_of(case).tolist(), case.profiles("generators", "profile").tolist()
    block = model.storage

    @block.Constraint(block.units, model.steps)
    def shared_power(block: Block, s: int, t: int) -> Any:
        """c/charge_ratio + d ≤ B"""
        ratio = units[s].charge_ratio
        return block.charge[s, t] + ratio * block.discharge[s, t] <= ratio * block.capacity[s]

    @block.Constraint(block.units, model.steps)
    def drawn_was_there(block: Block, s: int, t: int) -> Any:
        """S + Δ·d/√η ≤ duration·B"""
        before = block.level[s, t] + hours / one_way[s] * block.discharge[s, t]
        return before <= units[s].duration_hours * block.capacity[s]

    @block.Constraint(block.units, model.steps)
    def stored_stays(block: Block, s: int, t: int) -> Any:
        """Δ·√η·c ≤ S"""
        return hours * one_way[s] * block.charge[s, t] <= block.level[s, t]

    @block.Constraint(block.units, model.steps)
    def shared_plant(block: Block, s: int, t: int) -> Any:
        """c/profile + d/(1 − profile) ≤ B of its generator"""
        g = plant[s]
        if g < 0 or not 0 < (p := profile[g][t]) < 1:
            return pyo.Constraint.Skip
        size = model.generators.capacity[g]
        return (1 - p) * block.charge[s, t] + p * block.discharge[s, t] <= p * (1 - p) * size
