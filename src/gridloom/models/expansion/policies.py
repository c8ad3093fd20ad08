"""The cap, the clean share, the reserve margin, and the user's own `limits`."""

import math
from functools import partial
from typing import Any

import numpy as np

from gridloom.models.components.balance import Exchange
from gridloom.models.components.frame import Amount, System
from gridloom.models.components.generators import Generators
from gridloom.models.components.policies import Policy
from gridloom.models.components.stores import Stores
from gridloom.models.expansion.checks import matching

UNITS = {"power": "MW", "energy": "MWh", "output_mwh": "MWh", "emissions_t": "t"}


def add_policies(
    system: System, generators: Generators, stores: Stores, lost_load: Exchange | None, demand: np.ndarray
) -> list[Policy]:
    parameters, policies = system.case.parameters, []

    def summed(amount: Amount, weights: Any) -> Any:
        """Σ weight·amount over units, and for a flow w·Δ·Σ over steps."""
        units = np.flatnonzero(weights).tolist()
        if len(amount.shape) == 1:
            return sum(float(weights[u]) * amount[u] for u in units)
        return system.total(lambda t: sum(float(weights[u]) * amount[u, t] for u in units))

    def emitted() -> Any:
        """w·Δ·Σ co2·G / efficiency"""
        sources = [part.emissions for part in system.components if part.emissions]
        return sum(summed(source, np.ones(source.shape[0])) for source in sources)

    def not_clean() -> Any:
        """w·Δ·Σ G of the generators that are not clean, which is at most (1 − τ)·w·Δ·Σ demand"""
        return summed(generators.output, 1 - generators["clean"])

    def firm() -> Any:
        """Σ credit·X + Σ credit·Pd, which is at least (1 + m)·peak demand"""
        return summed(generators.capacity, generators["capacity_credit"]) + summed(
            stores.power, stores["capacity_credit"]
        )

    mwh = float(system.time.total(demand).sum())
    if math.isfinite(cap := parameters["co2_cap_t"]):
        policies.append(Policy(system, "co2_cap_t", "t", emitted, high=cap))
    if (share := parameters["clean_share"]) is not None:
        shown = 1, -1 / (mwh or 1)
        policies.append(
            Policy(
                system,
                "clean_share",
                "fraction",
                not_clean,
                high=(1 - share) * mwh,
                shown=shown,
                base=demand.sum(axis=0),
            )
        )
    if (margin := parameters["reserve_margin"]) is not None:
        peak = float(demand.sum(axis=0).max())
        shown = -1, 1 / (peak or 1)
        policies.append(
            Policy(system, "reserve_margin", "fraction", firm, low=(1 + margin) * peak, shown=shown)
        )
    if lost_load and (share := parameters["max_unserved_share"]) is not None:
        unserved = partial(summed, lost_load.power, np.ones(len(demand)))
        shown = 0, 1 / (mwh or 1)
        policies.append(
            Policy(
                system,
                "max_unserved_share",
                "fraction",
                unserved,
                high=share * mwh,
                shown=shown,
                yearly=False,
            )
        )

    amounts = {
        "power": generators.capacity,
        "energy": stores.energy,
        "output_mwh": generators.output,
        "emissions_t": generators.emissions,
    }
    for row in system.case.rows("limits"):
        amount = partial(summed, amounts[row.quantity], matching(system.case, row))
        low = -math.inf if math.isnan(row.min) else row.min
        policies.append(Policy(system, row.name, UNITS[row.quantity], amount, low, row.max))
    return policies
