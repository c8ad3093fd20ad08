"""What follows from the data alone, before anything is built. The audit works all of it out again.

Series are by zone and step. Trade, and so net load, exists only where there is one zone.
"""

from typing import NamedTuple

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.network import by_zone, zone_names

TECHNOLOGIES = ("solar", "wind")
BUDGET_HOURS = {"daily_budget": 24, "monthly_budget": 730}
DIRECTIONS = ("import", "export")


class Source(NamedTuple):
    """What results name themselves: all of one technology in one zone."""

    name: str
    technology: str
    zone: int


def sources(case: Case, technology: str) -> list[Source]:
    """One for each zone."""
    names = [f"{technology}_{zone}" for zone in zone_names(case)] or [technology]
    return [Source(name, technology, z) for z, name in enumerate(names)]


def pools(case: Case) -> dict[Source, list[int]]:
    """The technologies that have sites in a zone, and those sites' rows."""
    sites, zones = case.tables["sites"], zone_names(case)
    found = {
        pool: np.flatnonzero((sites["technology"] == name) & (not zones or sites["zone"] == zones[pool.zone]))
        for name in TECHNOLOGIES
        for pool in sources(case, name)
    }
    return {pool: rows.tolist() for pool, rows in found.items() if len(rows)}


def has_budget(case: Case) -> bool:
    return case.parameters["hydro_mode"] in BUDGET_HOURS


def trades(case: Case, direction: str) -> bool:
    return case.parameters[f"{direction}_mode"] != "none"


def follows_net_load(case: Case, *directions: str) -> bool:
    """Whether any of these directions, by default either one, depends on the sign of net load."""
    return any(case.parameters[f"{name}_mode"] == "net_load" for name in directions or DIRECTIONS)


def must_take(case: Case) -> dict[Source, np.ndarray]:
    """The output that cannot be changed. Sources that give nothing are left out."""
    output = {
        source: case.parameters[f"{name}_factor"] * series
        for name in ("nuclear", "other_renewables", *([] if has_budget(case) else ["hydro"]))
        for source, series in zip(sources(case, name), by_zone(case, name), strict=True)
    }
    return {source: series for source, series in output.items() if series.any()}


def residual_demand(case: Case) -> np.ndarray:
    return by_zone(case, "demand")[0] - sum(must_take(case).values())


def hydro_blocks(case: Case) -> np.ndarray:
    """Each step's budget block, numbered from 0. A step belongs to the block in which it starts."""
    blocks = np.floor(case.time.hour_of_year / BUDGET_HOURS[case.parameters["hydro_mode"]] + 1e-9)
    return np.unique(blocks + case.time.year * (blocks.max() + 1), return_inverse=True)[1]


def block_sums(case: Case, power: np.ndarray) -> np.ndarray:
    return np.array([np.bincount(hydro_blocks(case), zone) for zone in power])


def hydro_budgets(case: Case) -> np.ndarray:
    """Each block's sum of hydro. As published, hydro_factor does not apply."""
    return block_sums(case, by_zone(case, "hydro"))


def hydro_limits(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """The least and most output of each step. With no limit given, the most is the whole budget."""
    factor = case.parameters["hydro_factor"]
    low, high = factor * by_zone(case, "hydro_min"), factor * by_zone(case, "hydro_max", np.nan)
    return low, np.where(np.isnan(high), np.maximum(low, hydro_budgets(case)[:, hydro_blocks(case)]), high)


def hydro_range(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """What dispatchable hydro can give in each step, if the rest of its block keeps to its limits."""
    if not has_budget(case):
        return np.zeros(len(case.time)), np.zeros(len(case.time))
    (low,), (high,) = hydro_limits(case)
    blocks, (budgets,) = hydro_blocks(case), hydro_budgets(case)
    spare, room = (budgets - np.bincount(blocks, low))[blocks], (np.bincount(blocks, high) - budgets)[blocks]
    return np.clip(high - room, low, high), np.clip(low + spare, low, high)


def net_load_range(case: Case, min_mw: np.ndarray, max_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and most net load of each step, over these capacities and all hydro schedules."""
    profiles, residual = case.profiles("sites", "profile"), residual_demand(case)
    least_hydro, most_hydro = hydro_range(case)
    low, high = residual - max_mw @ profiles - most_hydro, residual - min_mw @ profiles - least_hydro
    # A net load of zero may take either side, and rounding must not take that choice away.
    rounding = 1e-12 * case.series["demand_mw"].max()
    return np.where(abs(low) > rounding, low, 0.0), np.where(abs(high) > rounding, high, 0.0)


def trade_limit(case: Case, direction: str) -> np.ndarray:
    """The most that can flow in each step. Imports that follow net load also stay within demand."""
    if not trades(case, direction):
        return np.zeros(len(case.time))
    limit = case.series[f"{direction}_limit_mw"].to_numpy()
    if direction == "import" and follows_net_load(case, "import"):
        return np.minimum(limit, case.series["demand_mw"].to_numpy())
    return limit
