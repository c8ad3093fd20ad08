"""Surplus can be curtailed or burnt in a battery's losses at the same cost. Results give curtailment."""

import numpy as np

from gridloom.models.components.frame import solved
from gridloom.models.expansion.formulation import Expansion


def curtail_overlap(system: Expansion) -> None:
    """The same levels, cost and emissions, with overlap only where no free output is left to curtail."""
    generators, stores = system.generators, system.stores
    output, charge, discharge = map(solved, (generators.output, stores.charge, stores.discharge))
    running = generators.table[["fuel_cost_per_mwh", "variable_om_per_mwh", "co2_t_per_mwh_fuel"]]
    free = (running == 0).all(axis=1).to_numpy()
    offered = output[free].sum(axis=0)
    left = offered
    for s, efficiency in enumerate(stores["round_trip_efficiency"]):
        # Charging x less and discharging η·x less keeps the level, and spares (1 − η)·x of supply.
        less = np.minimum(charge[s], discharge[s] / efficiency)
        if efficiency < 1:
            less = np.minimum(less, left / (1 - efficiency))
        charge[s] -= less
        discharge[s] = np.maximum(discharge[s] - efficiency * less, 0)
        left = np.maximum(left - (1 - efficiency) * less, 0)
    output[free] *= np.divide(left, offered, out=np.ones_like(left), where=offered > 0)
