"""`exclusive_storage`: a battery charges or discharges in a step, never both."""

from typing import Any

import numpy as np

from gridloom.models.components.stores import Stores
from gridloom.models.procurement import contracts
from gridloom.models.procurement.plants import Contracted
from gridloom.solving.compile.arrays import SKIP


def add_exclusive_storage(stores: Stores, generators: Contracted) -> None:
    """The binaries state the rule. The other rows follow from it, and spare the search most of its work.

    Each is valid because it holds both where d = 0 and where c = 0, for any sizes and any data.
    """
    case, charge, discharge, level = stores.system.case, stores.charge, stores.discharge, stores.level
    stores.forbid_overlap(*map(np.array, contracts.power_limits(case)))
    hours, one_way, ratio = (
        case.time.step_hours,
        stores["round_trip_efficiency"] ** 0.5,
        stores["charge_ratio"],
    )
    plant, profile = contracts.plant_of(case).tolist(), np.minimum(generators.profile, 1)

    @stores.each_step
    def shared_power(s: int, t: int) -> Any:
        """c/charge_ratio + d ≤ B"""
        return charge[s, t] + ratio[s] * discharge[s, t] <= ratio[s] * stores.power[s]

    @stores.each_step
    def drawn_was_there(s: int, t: int) -> Any:
        """S + Δ·d/√η ≤ E: while it discharges, that is what self-discharge left of the level before."""
        return level[s, t] + hours / one_way[s] * discharge[s, t] <= stores.energy[s]

    @stores.each_step
    def stored_stays(s: int, t: int) -> Any:
        """Δ·√η·c ≤ S, as self-discharge acts only on the level before."""
        return hours * one_way[s] * charge[s, t] <= level[s, t]

    @stores.each_step
    def shared_plant(s: int, t: int) -> Any:
        """c/p + (d − K)/(1 − p) ≤ B of its generator, with p = min(profile, 1).

        Valid as c ≤ p·B and d ≤ (1 − p)·B + K for any curtailment K ≥ 0. At p = 1 it says only d ≤ K.
        """
        if plant[s] < 0:
            return SKIP
        g, p = plant[s], profile[plant[s], t]
        beyond = discharge[s, t] - generators.curtailed[g, t]
        return (1 - p) * charge[s, t] + p * beyond <= p * (1 - p) * generators.capacity[g]
