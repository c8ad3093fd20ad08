"""The storage balance that all batteries and reservoirs obey."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from gridloom.models.components.frame import Block
from gridloom.solving.compile.marks import mark_lazy


@dataclass(frozen=True)
class Losses:
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    self_discharge_per_hour: float = 0.0

    @classmethod
    def of_round_trip(cls, efficiency: float, self_discharge_per_hour: float = 0.0) -> "Losses":
        """Each direction takes the square root of the round trip."""
        return cls(efficiency**0.5, efficiency**0.5, self_discharge_per_hour)


def add_storage_balance(block: Block, losses: Sequence[Losses], step_hours: float) -> None:
    """Give each unit `charge`, `discharge` and `level`, which is the level at the end of a step."""
    steps = block.model().steps
    count = len(steps)
    block.charge = pyo.Var(block.units, steps, within=pyo.NonNegativeReals)
    block.discharge = pyo.Var(block.units, steps, within=pyo.NonNegativeReals)
    block.level = pyo.Var(block.units, steps, within=pyo.NonNegativeReals)
    kept = [(1 - unit.self_discharge_per_hour) ** step_hours for unit in losses]
    gained = [step_hours * unit.charge_efficiency for unit in losses]
    drawn = [step_hours / unit.discharge_efficiency for unit in losses]

    @block.Constraint(block.units, steps)
    def level_balance(block: Block, s: int, t: int) -> Any:
        """S[t] = (1 − self_discharge)^Δ·S[t−1] + Δ·(η_in·c − d/η_out), cyclic."""
        return (
            block.level[s, t]
            + -kept[s] * block.level[s, (t - 1) % count]
            + -gained[s] * block.charge[s, t]
            + drawn[s] * block.discharge[s, t]
            == 0
        )


def add_exclusive(block: Block, charge_mw: Sequence[float], discharge_mw: Sequence[float]) -> None:
    """Forbid charging and discharging in one step. The limits must be finite."""
    steps = block.model().steps
    block.charging = pyo.Var(block.units, steps, within=pyo.Binary)
    mark_lazy(block.charging)

    @block.Constraint(block.units, steps)
    def only_charge(block: Block, s: int, t: int) -> Any:
        """c ≤ limit·U"""
        return block.charge[s, t] + -charge_mw[s] * block.charging[s, t] <= 0

    @block.Constraint(block.units, steps)
    def only_discharge(block: Block, s: int, t: int) -> Any:
        """d ≤ limit·(1 − U)"""
        return block.discharge[s, t] + discharge_mw[s] * block.charging[s, t] <= discharge_mw[s]
