"""Batteries, and whatever else charges, holds and discharges."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridloom.models.components.frame import Amount, Component, System, by_step
from gridloom.solving.compile.arrays import SKIP, Rule, Variable
from gridloom.solving.compile.marks import mark_lazy


class Stores(Component):
    """`charge` and `discharge` are measured at the grid, and `level` at the end of a step."""

    def __init__(self, system: System, name: str, named: Iterable[str] | None = None) -> None:
        super().__init__(system, name, named)
        self.charge, self.discharge, self.level = map(self.flow, ("charge", "discharge", "level"))
        self.net = self.supply = self.per_step(lambda s, t: self.discharge[s, t] - self.charge[s, t])
        self.hourly["storage"] = {
            "charge_mw": self.charge,
            "discharge_mw": self.discharge,
            "level_mwh": self.level,
        }

    def keep(
        self,
        inward: ArrayLike,
        outward: ArrayLike,
        self_discharge_per_hour: ArrayLike = 0.0,
        inflow_mw: np.ndarray | None = None,
    ) -> None:
        """With these efficiencies of charging and discharging. What is not taken of an inflow is spilled."""
        taken: Any = np.zeros(self.shape)
        if inflow_mw is not None and inflow_mw.any():
            taken = self.flow("inflow", high=inflow_mw)
            spilled = self.per_step(lambda s, t: inflow_mw[s, t] - taken[s, t])
            self.hourly["storage"] |= {"inflow_mw": taken, "spill_mw": spilled}
        hours, previous = self.system.time.step_hours, self.system.time.previous
        gained, given, lost = (
            np.broadcast_to(part, self.shape[:1]) for part in (inward, outward, self_discharge_per_hour)
        )

        @self.each_step
        def level_balance(s: int, t: int) -> Any:
            """S[t] = (1 − self_discharge)^Δ·S[t−1] + Δ·(η_in·c − d/η_out + i)"""
            change = hours * (gained[s] * self.charge[s, t] - self.discharge[s, t] / given[s] + taken[s, t])
            return self.level[s, t] == (1 - lost[s]) ** hours * self.level[s, previous[t]] + change

    def limit(self, charge_mw: Any, discharge_mw: Any, energy_mwh: Any, show_charge: bool) -> None:
        """c ≤ Pc, d ≤ Pd and S ≤ E. A size that is given is a bound."""
        self.charge_power, self.power, self.energy = charge_mw, discharge_mw, energy_mwh
        self.asset = "storage", self.discharge, discharge_mw
        charge_power = [("charge_power", "MW", charge_mw)] * show_charge
        self.sizes = [("power", "MW", discharge_mw), *charge_power, ("energy", "MWh", energy_mwh)]
        for flow, size in (
            (self.charge, charge_mw),
            (self.discharge, discharge_mw),
            (self.level, energy_mwh),
        ):
            self._within(flow, size)

    def _within(self, flow: Variable, size: Amount) -> None:
        if isinstance(size, np.ndarray):
            flow.high[:] = by_step(size)
        else:
            self.each_step(lambda s, t: flow[s, t] <= size[s], name=f"{flow.local_name}_limit")

    def limit_cycles(self, cycles: np.ndarray) -> Rule:
        """`cycles` is the energy that may be discharged in a year, per unit of energy capacity."""

        def cycle_limit(s: int) -> Any:
            """w·Δ·Σ d ≤ cycles·E"""
            if math.isinf(cycles[s]):
                return SKIP
            discharged = self.system.model.sum_over(lambda t: self.discharge[s, t])
            return discharged <= cycles[s] / self.system.time.weighted_hours * self.energy[s]

        return self.each_unit(cycle_limit)

    def forbid_overlap(self, charge_mw: np.ndarray, discharge_mw: np.ndarray) -> None:
        """No charging and discharging in one step. Valid if no design lets c or d exceed these limits."""
        charging = self.flow("charging", high=1, binary=True)
        mark_lazy(charging)

        @self.each_step
        def only_charge(s: int, t: int) -> Any:
            """c ≤ limit·U"""
            return self.charge[s, t] <= charge_mw[s] * charging[s, t]

        @self.each_step
        def only_discharge(s: int, t: int) -> Any:
            """d ≤ limit·(1 − U)"""
            return self.discharge[s, t] <= discharge_mw[s] * (1 - charging[s, t])
