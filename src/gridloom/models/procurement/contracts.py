"""The terms of the contracts on offer, as arrays in the order of their tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case

# A size is a whole number of units if it is this near to one.
UNIT_ROUNDING = 1e-9


@dataclass(frozen=True)
class SizesOnOffer:
    """For the generators, and then the batteries. An offer is signed at 0, or from `least` to `most` MW."""

    least: np.ndarray  # above `most` if the terms leave no size above 0
    most: np.ndarray
    unit: np.ndarray  # 0: any size
    group: np.ndarray
    required: np.ndarray  # by its min_mw
    decided: np.ndarray  # signing it is a choice of its own, beside its size


def of_offers(case: Case, column: str, kind: type = float) -> np.ndarray:
    """A column of `generators`, and then of `storage`."""
    return np.concatenate([case.tables[name][column].to_numpy(kind) for name in ("generators", "storage")])


def sizes_on_offer(case: Case) -> SizesOnOffer:
    low, most, smallest = (of_offers(case, name) for name in ("min_mw", "max_mw", "min_build_mw"))
    whole, group = of_offers(case, "all_or_nothing", bool), of_offers(case, "variant_group", object)
    unit = np.nan_to_num(of_offers(case, "unit_mw"))
    least, step = np.where(whole, most, np.maximum(low, smallest)), np.where(unit > 0, unit, 1.0)
    least = np.where(unit > 0, step * np.ceil(least / step - UNIT_ROUNDING).clip(min=1), least)
    most = np.where(unit > 0, step * np.floor(most / step + UNIT_ROUNDING), most)
    return SizesOnOffer(least, most, unit, group, low > 0, whole | (smallest > 0) | (group != ""))


def is_net(case: Case) -> bool:
    return bool(case.parameters["cost_view"] == "net")


def has_premium(case: Case) -> np.ndarray:
    """By zone."""
    return (case.tables["zones"]["grid_premium"] != "").to_numpy()


def excess_limits(case: Case) -> list[str]:
    """The names of those that are set."""
    return [name for name in ("max_annual_excess", "max_hourly_excess") if np.isfinite(case.parameters[name])]


def counted_grid_share(case: Case) -> np.ndarray:
    """The share of grid power that counts against the hourly goal, by zone and step."""
    return 1 - case.parameters["count_grid_clean"] * case.profiles("zones", "grid_clean_share", blank=0)


def adequacy_need(case: Case) -> np.ndarray:
    """(1 + ra_margin)·peak demand, by zone and month."""
    starts = np.flatnonzero(np.diff(case.time.months, prepend=-1))
    peak = np.maximum.reduceat(case.profiles("zones", "demand"), starts, axis=1)
    return (1 + case.parameters["ra_margin"]) * peak


def may_curtail(case: Case) -> np.ndarray:
    """By generator and step."""
    allowed = case.tables["generators"]["curtailable"].to_numpy(bool)
    return allowed[:, None] & (case.profiles("generators", "node_price") <= 0)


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
    """capacity_price + w·Δ·Σ_t (ppa_price + zone price − node_price)·profile, as the contracts cost."""
    units = case.tables["generators"]
    price = units["ppa_price_per_mwh"].to_numpy()[:, None] + congestion_prices(case)
    running = (price * case.profiles("generators", "profile")).sum(axis=1) * case.time.weighted_hours
    return units["capacity_price_per_mw_year"].to_numpy() + running


def storage_energy_prices(case: Case) -> np.ndarray:
    """Of d − c: a hybrid's metered output is paid at its generator's price, unless it has its own."""
    plant = plant_of(case)
    metered = (plant >= 0) & case.tables["storage"]["discharge_price_per_mwh"].isna().to_numpy()
    return np.where(metered, case.tables["generators"]["ppa_price_per_mwh"].to_numpy()[plant], 0.0)


def power_limits(case: Case) -> tuple[list[float], list[float]]:
    """The most that each battery could charge and discharge in any portfolio. It may be infinite.

    Valid for any data: a hybrid charges at most what its plant can give, and discharges at most what the
    plant's least output leaves of the connection. Where the plant may be curtailed, that output is 0.
    """
    plants, profile = case.rows("generators"), case.profiles("generators", "profile")
    least_output = np.where(may_curtail(case), 0, profile)
    charge, discharge = [], []
    for unit, g in zip(case.rows("storage"), plant_of(case), strict=True):
        most_in, most_out = _share(unit.charge_ratio, unit.max_mw), unit.max_mw
        if g >= 0:
            most_in = min(most_in, _share(profile[g].max(), plants[g].max_mw))
            most_out = min(most_out, _share(1 - least_output[g].min(), plants[g].max_mw))
        charge.append(most_in)
        discharge.append(most_out)
    return charge, discharge


def _share(fraction: float, limit: float) -> float:
    """Nothing of no limit is nothing, not NaN."""
    return float(fraction * limit) if fraction > 0 else 0.0
