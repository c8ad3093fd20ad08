"""Surplus can be curtailed, or burnt in the losses of stores and lines, at the same cost. Results curtail."""

import numpy as np

from gridloom.models.components.frame import solved
from gridloom.models.expansion.checks import matching
from gridloom.models.expansion.formulation import Expansion


def curtail_overlap(system: Expansion) -> None:
    """The same levels, cost and emissions, with overlap only where no free output is left to curtail."""
    generators, stores = system.generators, system.stores
    output, charge, discharge = map(solved, (generators.output, stores.charge, stores.discharge))
    free = (generators["variable_om_per_mwh"] == 0) & (generators["co2_t_per_mwh_fuel"] == 0)
    for limit in system.case.rows("limits"):
        if limit.quantity == "output_mwh" and limit.min > 0:
            free &= ~matching(system.case, limit)
    spare = output * (free[:, None] & (generators.fuel_price == 0))
    offered = generators.by_zone(spare)
    left = offered - system.lines.unwind(offered)
    for s in np.flatnonzero(stores["variable_om_per_mwh"] == 0):
        # Charging x less and discharging η·x less keeps the level, and spares (1 − η)·x of supply.
        efficiency, zone = stores["round_trip_efficiency"][s], stores.zone[s]
        less = np.minimum(charge[s], discharge[s] / efficiency)
        if efficiency < 1:
            less = np.minimum(less, np.maximum(left[zone], 0) / (1 - efficiency))
        charge[s] -= less
        discharge[s] = np.maximum(discharge[s] - efficiency * less, 0)
        left[zone] -= (1 - efficiency) * less
    kept = np.divide(np.maximum(left, 0), offered, out=np.ones_like(left), where=offered > 0)
    output -= spare * (1 - kept[generators.zone])


def keeps_overlap(system: Expansion) -> bool:
    """Whether stores or lines would still go both ways in one step, beyond rounding."""
    curtail_overlap(system)
    pairs = (system.stores.charge, system.stores.discharge), (system.lines.forward, system.lines.reverse)
    return any(np.minimum(solved(a), solved(b)).sum() > 1e-8 * solved(a).sum() for a, b in pairs)
