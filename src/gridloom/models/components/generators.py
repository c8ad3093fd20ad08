"""Plants whose output is limited by their capacity and the weather."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridloom.models.components.frame import Amount, Component, System, by_step
from gridloom.solving.compile.arrays import SKIP


class Plants(Component):
    """What all generators share. `profile` is the output that a MW can give, by unit and step."""

    def __init__(self, system: System, table: str, given: str = "") -> None:
        """Capacity is in the column `given`, or else is chosen between min_mw and max_mw."""
        super().__init__(system, table)
        has_profiles = "profile" in self.table
        self.profile = system.case.profiles(table, "profile") if has_profiles else np.ones(self.shape)
        self.capacity: Any = self[given] if given else self.size("capacity", self.least_mw(), self["max_mw"])
        self.available = self.per_step(lambda g, t: self.profile[g, t] * self.capacity[g])
        self.sizes = [("power", "MW", self.capacity)]

    def least_mw(self) -> np.ndarray:
        return self["min_mw"]

    def produce(self, output: Any, kind: str) -> None:
        self.output = self.supply = output
        self.hourly["generation"] = {"output_mw": output}
        self.asset = kind, output, self.capacity

    def emit(self, amount: Amount, t_per_mwh: ArrayLike) -> None:
        rate = np.broadcast_to(t_per_mwh, self.shape[:1])
        self.emissions = self.per_step(lambda g, t: rate[g] * amount[g, t])


class Generators(Plants):
    """0 ≤ G ≤ profile·X"""

    def __init__(self, system: System, table: str, kind: str) -> None:
        super().__init__(system, table)
        # Where the size is given, the limit is a bound, which costs the solver less than a row.
        given = self.capacity.low == self.capacity.high
        most = np.where(given[:, None], self.profile * by_step(self.capacity.low), np.inf)
        output = self.flow("output", high=most)
        self.produce(output, kind)

        @self.each_step
        def availability(g: int, t: int) -> Any:
            """Output stays within what capacity and weather allow."""
            return SKIP if given[g] else output[g, t] <= self.available[g, t]

        if "profile" in self.table:
            # A plant without a profile that stands idle is not curtailed.
            varies = (self.table["profile"] != "").to_numpy()
            self.hourly["generation"]["curtailment_mw"] = self.per_step(
                lambda g, t: varies[g] * np.maximum(self.available[g, t] - output[g, t], 0)
            )
