"""Supply meets demand in each zone and step."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridloom.models.common.network import by_zone
from gridloom.models.components.frame import Component, System
from gridloom.solving.solution import Solution


class Balance(Component):
    """It takes in the `supply` of every component. With `may_exceed`, a surplus is free to go."""

    def __init__(self, system: System, demand_mw: ArrayLike | None = None, may_exceed: bool = False) -> None:
        super().__init__(system, "balance", system.zones)
        self.demand = np.broadcast_to(
            by_zone(system.case, "demand") if demand_mw is None else demand_mw, self.shape
        )

        def meet_demand(z: int, t: int) -> Any:
            supply = system.model.zero() + sum(
                part.supply[u, t]
                for part in system.components
                if part.supply is not None
                for u in np.flatnonzero(part.zone == z).tolist()
            )
            return supply >= self.demand[z, t] if may_exceed else supply == self.demand[z, t]

        self.rows = self.each_step(meet_demand)

    def price(self, solution: Solution) -> np.ndarray:
        """Per MWh, by zone and step. Blank if the solver gave no duals."""
        return solution.dual(self.rows.name, self.shape) / self.system.time.weighted_hours


class Exchange(Component):
    """Power that enters each zone from outside the system's plants, or with `sign` −1 leaves it.

    Lost load, excess, imports and exports are such flows. `payer` is their asset in `costs`.
    """

    def __init__(
        self,
        system: System,
        name: str,
        payer: str,
        low: ArrayLike = 0,
        high: ArrayLike = np.inf,
        sign: int = 1,
    ) -> None:
        super().__init__(system, name, [payer] * len(system.zones), np.arange(len(system.zones)))
        self.power = self.flow("power", low, high)
        self.supply = self.per_step(lambda z, t: sign * self.power[z, t])
