"""The terms of the contracts on offer, as arrays in the order of their tables."""

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case


def zone_of(case: Case, table: str) -> np.ndarray:
    """Each asset's row in `zones`."""
    return pd.Index(case.tables["zones"]["name"]).get_indexer(case.tables[table]["zone"])


def plant_of(case: Case) -> np.ndarray:
    """Each battery's row in `generators`, or −1 if it stands alone."""
    return pd.Index(case.tables["generators"]["name"]).get_indexer(case.tables["storage"]["paired_with"])


def congestion_prices(case: Case) -> np.ndarray:
    """What each generator's zone pays beyond what its node earns, by step."""
    zone_price = case.profiles("zones", "price")[zone_of(case, "generators")]
    return zone_price - case.profiles("generators", "node_price")


def generator_cost_per_mw(case: Case) -> np.ndarray:
    """capacity_price + w·Δ·Σ_t (ppa_price + zone price − node_price)·profile"""
    units = case.tables["generators"]
    price = units["ppa_price_per_mwh"].to_numpy()[:, None] + congestion_prices(case)
    running = (price * case.profiles("generators", "profile")).sum(axis=1) * case.time.weighted_hours
    return units["capacity_price_per_mw_year"].to_numpy() + running


def storage_energy_prices(case: Case) -> np.ndarray:
    """A hybrid's metered output is paid at its generator's price. A stand-alone battery has none."""
    plant = plant_of(case)
    return np.where(plant >= 0, case.tables["generators"]["ppa_price_per_mwh"].to_numpy()[plant], 0.0)


def power_limits(case: Case) -> tuple[list[float], list[float]]:
    """The most that each battery could charge and discharge in any portfolio. It may be infinite."""
    plants, profile = case.rows("generators"), case.profiles("generators", "profile")
    charge, discharge = [], []
    for unit, g in zip(case.rows("storage"), plant_of(case), strict=True):
        most_in, most_out = _share(unit.charge_ratio, unit.max_mw), unit.max_mw
        if g >= 0:
            most_in = min(most_in, _share(profile[g].max(), plants[g].max_mw))
            most_out = min(most_out, _share(1 - profile[g].min(), plants[g].max_mw))
        charge.append(most_in)
        discharge.append(most_out)
    return charge, discharge


def _share(fraction: float, limit: float) -> float:
    """Nothing of no limit is nothing, not NaN."""
    return float(fraction * limit) if fraction > 0 else 0.0
