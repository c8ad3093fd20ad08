"""The result tables that follow from what a solved system's components state."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridloom.models.common.results import asset_step_table, cost_table, ratio, ratios, step_table
from gridloom.models.components.frame import Component, System, solved
from gridloom.models.components.lines import Links
from gridloom.models.components.stores import Stores

SIZES = {"asset": "str", "quantity": "str", "value": float, "unit": "str", "zone": "str", "technology": "str"}
SIZES |= dict.fromkeys(("existing", "built", "retired"), float)

Prices = Callable[[Component], np.ndarray]  # what each unit earns per MWh, by step


def asset_tables(system: System, prices: Prices) -> dict[str, pd.DataFrame]:
    """In a model that can have lines, `capacities` and `assets` also give zone and technology."""
    parts, placed = system.components, "lines" in system.case.tables
    costs: dict[tuple[str, str], float] = {}
    for name, category, cost in (row for part in parts for row in _costs(part)):
        costs[name, category] = costs.get((name, category), 0.0) + cost
    sizes = pd.DataFrame([row for part in parts for row in _capacities(part)], columns=list(SIZES)).astype(
        SIZES
    )
    columns = [_assets(part, prices) for part in parts if part.asset]
    assets = pd.DataFrame({name: [cell for own in columns for cell in own[name]] for name in columns[0]})
    return {
        "costs": cost_table((*key, cost) for key, cost in costs.items()),
        "capacities": sizes if placed else sizes.iloc[:, :4],
        "assets": assets if placed else assets.iloc[:, :-2],
    }


def balance_table(system: System, links: Links, **columns: np.ndarray) -> pd.DataFrame:
    """From arrays of zones by steps. Without a table of zones it has no column for them."""
    if system.zones == [""]:
        return step_table(system.time, **{name: values[0] for name, values in columns.items()})
    arriving = sum(end.by_zone(end.supply) for end in (links, links.far_end) if end.supply)
    return asset_step_table(system.time, system.zones, "zone", **columns, net_import_mw=np.array(arriving))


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
    system = parts[0].system
    table = asset_step_table(system.time, names, "asset", **columns)
    if "lines" in system.case.tables and system.zones != [""] and name != "flows":
        zones = [zone for part in parts for zone in _zones(part)]
        table["zone"] = pd.array(zones, dtype="str").repeat(len(system.time))
    return table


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


def paid(part: Component) -> Iterator[tuple[str, np.ndarray]]:
    for category, amount, rate in part.payments:
        cost = rate * solved(amount)
        yield category, (part.system.time.total(cost) if cost.ndim > 1 else cost) + 0.0  # never −0


def _costs(part: Component) -> Iterator[tuple[str, str, float]]:
    payments = list(paid(part))
    return ((name, category, cost[u]) for u, name in enumerate(part.names) for category, cost in payments)


def _zones(part: Component) -> list[str]:
    """A line is in none."""
    return ["" if isinstance(part, Links) else part.system.zones[z] for z in part.zone]


def _capacities(part: Component) -> Iterator[tuple[Any, ...]]:
    sizes = []
    for quantity, unit, amount in part.sizes:
        value = solved(amount)
        existing = part.existing.get(quantity, value * isinstance(amount, np.ndarray))
        built = solved(part.built[quantity]) if quantity in part.built else value - existing
        retired = np.maximum(existing + built - value, 0) * (quantity in part.built)
        sizes.append(
            (quantity, unit, part.unsized.get(quantity, value < -np.inf), value, existing, built, retired)
        )
    for u, (name, zone) in enumerate(zip(part.names, _zones(part), strict=True)):
        for quantity, unit, unsized, value, *split in sizes:
            if not unsized[u]:
                yield name, quantity, value[u], unit, zone, part.technology[u], *(share[u] for share in split)


def _assets(part: Component, prices: Prices) -> dict[str, Any]:
    assert part.asset
    kind, output, power = part.asset
    delivered = solved(output)
    return {
        "asset": part.names,
        "kind": np.broadcast_to(kind, len(delivered)).tolist(),
        "energy_mwh": part.system.time.total(delivered),
        "capacity_factor": ratios(delivered.mean(axis=1), solved(power)),
        "cost": sum((cost for _, cost in paid(part)), np.zeros(len(delivered))),
        "revenue": part.earnings(prices),
        "zone": _zones(part),
        "technology": part.technology,
    }
