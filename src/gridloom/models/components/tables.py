"""The result tables that follow from what a solved system's components state."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pandas as pd

from gridloom.models.common.results import asset_step_table, capacity_table, cost_table, ratio, ratios
from gridloom.models.components.frame import Component, System, solved
from gridloom.models.components.stores import Stores

Prices = Callable[[Component], np.ndarray]  # what each unit earns per MWh, by step


def asset_tables(system: System, prices: Prices) -> dict[str, pd.DataFrame]:
    parts = system.components
    costs = cost_table(row for part in parts for row in _costs(part))
    return {
        "costs": costs.groupby(["asset", "category"], sort=False, as_index=False)["cost"].sum(),
        "capacities": capacity_table(row for part in parts for row in _capacities(part)),
        "assets": pd.concat([_assets(part, prices) for part in parts if part.asset], ignore_index=True),
    }


def hourly_tables(system: System) -> dict[str, pd.DataFrame]:
    names = dict.fromkeys(name for part in system.components for name in part.hourly)
    return {name: hourly_table(name, system.components) for name in names}


def hourly_table(name: str, parts: Iterable[Component]) -> pd.DataFrame:
    """A column that only some of the components have is 0 for the others."""
    parts = [part for part in parts if name in part.hourly]
    columns = {
        column: np.vstack([solved(part.hourly[name].get(column, np.zeros(part.shape))) for part in parts])
        for column in dict.fromkeys(column for part in parts for column in part.hourly[name])
    }
    names = [unit for part in parts for unit in part.names]
    return asset_step_table(parts[0].system.time, names, "asset", **columns)


def emissions_t(system: System) -> np.ndarray:
    """For each row of `assets`."""
    parts = [part for part in system.components if part.asset]
    rates = [np.zeros(part.shape) if part.emissions is None else solved(part.emissions) for part in parts]
    return system.time.total(np.vstack(rates))


def demand_metrics(
    system: System, demand: np.ndarray, price: np.ndarray, cost: float
) -> dict[str, float | None]:
    demand_mwh = float(system.time.total(demand).sum())
    return {
        "demand_mwh": demand_mwh,
        "cost_per_mwh": ratio(cost, demand_mwh),
        "mean_price_per_mwh": ratio((price * demand).sum(), demand.sum()),
    }


def storage_overlap(stores: Stores) -> tuple[float, list[str]]:
    """The energy charged and discharged in the same step, and a warning if that is more than rounding."""
    charge, total = solved(stores.charge), stores.system.time.total
    overlap = float(total(np.minimum(charge, solved(stores.discharge))).sum())
    if overlap <= 1e-7 * total(charge).sum():
        return overlap, []
    return overlap, [
        f"Storage charges and discharges in the same step, {overlap:,.1f} MWh in all. "
        "This happens when wasting energy is free or pays, as at negative prices."
    ]


def _paid(part: Component) -> Iterator[tuple[str, np.ndarray]]:
    for category, amount, rate in part.payments:
        cost = rate * solved(amount)
        yield category, (part.system.time.total(cost) if cost.ndim > 1 else cost) + 0.0  # never −0


def _costs(part: Component) -> Iterator[tuple[str, str, float]]:
    paid = list(_paid(part))
    return ((name, category, cost[u]) for u, name in enumerate(part.names) for category, cost in paid)


def _capacities(part: Component) -> Iterator[tuple[str, str, float, str]]:
    sizes = [(quantity, unit, solved(amount)) for quantity, unit, amount in part.sizes]
    return ((name, kind, size[u], unit) for u, name in enumerate(part.names) for kind, unit, size in sizes)


def _assets(part: Component, prices: Prices) -> pd.DataFrame:
    assert part.asset
    total, (kind, output, power) = part.system.time.total, part.asset
    delivered = solved(output)
    sold = delivered if part.supply is None else solved(part.supply)
    return pd.DataFrame(
        {
            "asset": pd.array(part.names, dtype="str"),
            "kind": pd.array(np.broadcast_to(kind, len(delivered)).tolist(), dtype="str"),
            "energy_mwh": total(delivered),
            "capacity_factor": ratios(delivered.mean(axis=1), solved(power)),
            "cost": sum((cost for _, cost in _paid(part)), np.zeros(len(delivered))),
            "revenue": total(sold * prices(part)),
        }
    )
