"""What follows from the data alone, before anything is built. The audit works all of it out again."""

import numpy as np

from gridloom.inputs.dataset.case import Case

TECHNOLOGIES = ("solar", "wind")
BUDGET_HOURS = {"daily_budget": 24, "monthly_budget": 730}
DIRECTIONS = ("import", "export")


def technologies(case: Case) -> list[str]:
    """Those that have a site."""
    return [name for name in TECHNOLOGIES if name in set(case.tables["sites"]["technology"])]


def has_budget(case: Case) -> bool:
    return case.parameters["hydro_mode"] in BUDGET_HOURS


def trades(case: Case, direction: str) -> bool:
    return case.parameters[f"{direction}_mode"] != "none"


def follows_net_load(case: Case, *directions: str) -> bool:
    """Whether any of these directions, by default either one, depends on the sign of net load."""
    return any(case.parameters[f"{name}_mode"] == "net_load" for name in directions or DIRECTIONS)


def must_take(case: Case) -> dict[str, np.ndarray]:
    """The output that cannot be changed, by source. Sources that give nothing are left out."""
    sources = ["nuclear", "other_renewables", *([] if has_budget(case) else ["hydro"])]
    output = {
        name: case.parameters[f"{name}_factor"] * case.series[f"{name}_mw"].to_numpy() for name in sources
    }
    return {name: series for name, series in output.items() if series.any()}


def residual_demand(case: Case) -> np.ndarray:
    return case.series["demand_mw"].to_numpy() - sum(must_take(case).values())


def hydro_blocks(case: Case) -> np.ndarray:
    """Each step's budget block, numbered from 0. A step belongs to the block in which it starts."""
    starts = np.arange(len(case.time)) * case.time.step_hours
    blocks = np.floor(starts / BUDGET_HOURS[case.parameters["hydro_mode"]] + 1e-9)
    return np.unique(blocks, return_inverse=True)[1]


def hydro_budgets(case: Case) -> np.ndarray:
    """Each block's sum of hydro_mw. As published, hydro_factor does not apply."""
    return np.bincount(hydro_blocks(case), case.series["hydro_mw"].to_numpy())


def hydro_limits(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """The least and most output of each step. With no hydro_max_mw, the most is the whole budget."""
    factor = case.parameters["hydro_factor"]
    low = factor * case.series["hydro_min_mw"].to_numpy()
    if "hydro_max_mw" in case.series:
        return low, factor * case.series["hydro_max_mw"].to_numpy()
    return low, np.maximum(low, hydro_budgets(case)[hydro_blocks(case)])


def hydro_range(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """What dispatchable hydro can give in each step, if the rest of its block keeps to its limits."""
    if not has_budget(case):
        return np.zeros(len(case.time)), np.zeros(len(case.time))
    low, high = hydro_limits(case)
    blocks, budgets = hydro_blocks(case), hydro_budgets(case)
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
