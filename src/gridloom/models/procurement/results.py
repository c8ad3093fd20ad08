"""A solution of `procurement` as tables and headline figures."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.results import (
    Tabulation,
    asset_step_table,
    capacity_table,
    cost_table,
    horizon_warnings,
    ratios,
    storage_overlap,
)
from gridloom.models.procurement import contracts
from gridloom.models.procurement.accounting import Flows, cost_figures, energy_figures, least_shift
from gridloom.solving.solution import Slope, Solution

CATEGORIES = ("capacity", "energy", "congestion", "arbitrage")
POINT = 0.01


def tabulate(case: Case, solution: Solution) -> Tabulation:
    time, values = case.time, solution.values
    output = case.profiles("generators", "profile") * values["generators.capacity"][:, None]
    charge, discharge = values["storage.charge"], values["storage.discharge"]
    flows = _flows(case, output, charge, discharge)
    costs = cost_table(_costs(case, solution, output))
    assets = _assets(case, solution, output, costs)
    months = _months(case, flows, assets)
    zones, metrics = _figures(case, flows, _sums(case, flows, costs, assets, months))
    by_zone, in_all = _marginal_cost(case, solution)
    zones["marginal_cost_per_point"] = by_zone.value
    zones["marginal_cost_side"] = pd.array(by_zone.side, dtype="string")
    policy = {"marginal_cost_per_point": float(in_all.value), "marginal_cost_side": in_all.side.item()}
    metrics["storage_overlap_mwh"], warnings = storage_overlap(time, charge, discharge)
    tables = {
        "costs": costs,
        "capacities": capacity_table(_capacities(case, solution)),
        "assets": assets,
        "zones": zones,
        "months": months,
        "uncovered": _uncovered(case, flows),
        "balance": _balance(case, flows),
        "generation": asset_step_table(time, case.tables["generators"]["name"], output_mw=output),
        "storage": asset_step_table(
            time,
            case.tables["storage"]["name"],
            charge_mw=charge,
            discharge_mw=discharge,
            level_mwh=values["storage.level"],
        ),
    }
    advice = " A hybrid also saves its PPA price on what it wastes." * any(contracts.plant_of(case) >= 0)
    warnings = [f"{warning}{advice} Set exclusive_storage to forbid it." for warning in warnings]
    return Tabulation(tables, metrics | policy, horizon_warnings(time) + warnings)


def _flows(case: Case, output: np.ndarray, charge: np.ndarray, discharge: np.ndarray) -> Flows:
    demand = case.profiles("zones", "demand")

    def by_zone(table: str, power: np.ndarray) -> np.ndarray:
        return (np.arange(len(demand))[:, None] == contracts.zone_of(case, table)) @ power

    flows = Flows(
        demand,
        by_zone("generators", output),
        by_zone("storage", charge),
        by_zone("storage", discharge),
        np.zeros_like(demand),
    )
    limits, days = case.parameters["load_shift_fraction"] * demand, case.time.days
    shift = [least_shift(*zone, days) for zone in zip(flows.load - flows.supply, limits, strict=True)]
    return replace(flows, shift=np.array(shift))


def _costs(case: Case, solution: Solution, output: np.ndarray) -> Iterator[tuple[str, str, float]]:
    values, hours = solution.values, case.time.weighted_hours
    congestion = contracts.congestion_prices(case)
    for g, unit in enumerate(case.rows("generators")):
        yield unit.name, "capacity", unit.capacity_price_per_mw_year * values["generators.capacity"][g]
        yield unit.name, "energy", unit.ppa_price_per_mwh * output[g].sum() * hours
        yield unit.name, "congestion", congestion[g] @ output[g] * hours
    net = values["storage.discharge"] - values["storage.charge"]
    ppa_price, node_price = contracts.storage_energy_prices(case), case.profiles("storage", "node_price")
    for s, unit in enumerate(case.rows("storage")):
        yield unit.name, "capacity", unit.capacity_price_per_mw_year * values["storage.capacity"][s]
        if unit.paired_with:
            yield unit.name, "energy", ppa_price[s] * net[s].sum() * hours
        yield unit.name, "arbitrage", 0.0 - node_price[s] @ net[s] * hours


def _capacities(case: Case, solution: Solution) -> Iterator[tuple[str, str, float, str]]:
    for unit, power in zip(case.rows("generators"), solution.values["generators.capacity"], strict=True):
        yield unit.name, "power", power, "MW"
    for unit, power in zip(case.rows("storage"), solution.values["storage.capacity"], strict=True):
        yield unit.name, "power", power, "MW"
        yield unit.name, "energy", power * unit.duration_hours, "MWh"


def _assets(case: Case, solution: Solution, output: np.ndarray, costs: pd.DataFrame) -> pd.DataFrame:
    generators, storage = case.tables["generators"], case.tables["storage"]
    values, hours = solution.values, case.time.weighted_hours
    names = [*generators["name"], *storage["name"]]
    discharge = values["storage.discharge"]
    power = np.r_[values["generators.capacity"], values["storage.capacity"]]
    delivered = np.vstack([output, discharge])
    net = np.vstack([output, discharge - values["storage.charge"]])
    price = np.vstack([case.profiles(table, "node_price") for table in ("generators", "storage")])
    drawn = discharge.sum(axis=1) * hours / np.sqrt(storage["round_trip_efficiency"].to_numpy(float))
    cycles = ratios(drawn, values["storage.capacity"] * storage["duration_hours"].to_numpy(float))
    payments = costs[costs["category"].isin(["capacity", "energy"])]
    return pd.DataFrame(
        {
            "asset": names,
            "kind": ["generator"] * len(generators) + ["storage"] * len(storage),
            "zone": [*generators["zone"], *storage["zone"]],
            "energy_mwh": delivered.sum(axis=1) * hours,
            "capacity_factor": ratios(delivered.mean(axis=1), power),
            "cycles": np.r_[np.full(len(generators), np.nan), cycles],
            "adequacy_mw": np.r_[generators["ra_credit"], storage["ra_credit"]] * power,
            "cost": costs.groupby("asset")["cost"].sum()[names].to_numpy(),
            "payment": payments.groupby("asset")["cost"].sum()[names].to_numpy(),
            "revenue": (price * net).sum(axis=1) * hours,
        }
    )


def _months(case: Case, flows: Flows, assets: pd.DataFrame) -> pd.DataFrame:
    """Each zone needs adequacy for its own monthly peak, and counts only its own contracts."""
    time, parameters = case.time, case.parameters
    starts = np.flatnonzero(np.diff(time.months, prepend=-1))
    zones = case.tables["zones"]["name"]
    demand, grid = (np.add.reduceat(power, starts, axis=1).ravel() for power in (flows.demand, flows.grid))
    peak = np.maximum.reduceat(flows.demand, starts, axis=1).ravel()
    credit = assets.groupby("zone")["adequacy_mw"].sum().reindex(zones, fill_value=0.0).to_numpy()
    shortfall = np.maximum((1 + parameters["ra_margin"]) * peak - credit.repeat(len(starts)), 0)
    return pd.DataFrame(
        {
            "zone": zones.array.repeat(len(starts)),
            "month": list(time.stamps[starts].strftime("%Y-%m")) * len(zones),
            "demand_mwh": demand * time.weighted_hours,
            "grid_mwh": grid * time.weighted_hours,
            "hourly_share": ratios(demand - grid, demand),
            "peak_demand_mw": peak,
            "adequacy_shortfall_mw": shortfall,
            "adequacy_cost": parameters["ra_price_per_mw_month"] * shortfall * time.month_weight,
        }
    )


def _sums(
    case: Case, flows: Flows, costs: pd.DataFrame, assets: pd.DataFrame, months: pd.DataFrame
) -> pd.DataFrame:
    """The figures that add up over zones, with a row per zone."""
    hours = case.time.weighted_hours
    names = case.tables["zones"]["name"]

    def by_zone(rows: pd.DataFrame, column: str) -> np.ndarray:
        return rows.groupby("zone")[column].sum().reindex(names, fill_value=0.0).to_numpy()

    costs = costs.merge(assets[["asset", "zone"]])
    return pd.DataFrame(
        {
            **{f"{name}_cost": by_zone(costs[costs["category"] == name], "cost") for name in CATEGORIES},
            "load_cost": (case.profiles("zones", "price") * (flows.demand + flows.shift)).sum(axis=1) * hours,
            "generation_revenue": by_zone(assets[assets["kind"] == "generator"], "revenue"),
            "adequacy_cost": by_zone(months, "adequacy_cost"),
            "emissions_t": (case.profiles("zones", "grid_co2", blank=0) * flows.grid).sum(axis=1) * hours,
        }
    )


def _figures(case: Case, flows: Flows, sums: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, float | None]]:
    """The same figures for each zone, and for all together."""

    def figures(flows: Flows, row: pd.Series) -> dict[str, float | None]:
        energy, parts = energy_figures(flows, case.time.weighted_hours), row.to_dict()
        return {**cost_figures(parts, energy["demand_mwh"] or 0.0), **energy, **parts}

    zones = pd.DataFrame([figures(flows.of_zone(z), row) for z, row in sums.iterrows()], dtype=float)
    zones.insert(0, "zone", case.tables["zones"]["name"])
    return zones, figures(flows, sums.sum())


def _marginal_cost(case: Case, solution: Solution) -> tuple[Slope, Slope]:
    """The objective's slope in the target, per percentage point: for each zone, and in all."""
    point = POINT * case.profiles("zones", "demand").sum(axis=1)
    if case.parameters["goal"] == "annual":
        return Slope(*np.full((2, len(point)), np.nan)), solution.slope("annual_goal").times(point.sum())
    by_zone = solution.slope("hourly_goal", len(point)).times(point)
    # Zones share no asset, so their slopes add up.
    return by_zone, Slope(by_zone.tighter.sum(), by_zone.looser.sum())


def _balance(case: Case, flows: Flows) -> pd.DataFrame:
    return asset_step_table(
        case.time,
        case.tables["zones"]["name"],
        key="zone",
        demand_mw=flows.demand,
        shift_mw=flows.shift,
        generation_mw=flows.generation,
        charge_mw=flows.charge,
        discharge_mw=flows.discharge,
        grid_mw=flows.grid,
        surplus_mw=flows.surplus,
        zone_price_per_mwh=case.profiles("zones", "price"),
    )


def _uncovered(case: Case, flows: Flows) -> pd.DataFrame:
    """Each unbroken run of steps on grid power, as it happens: not weighted."""
    edges = np.diff(flows.uncovered.astype(int), prepend=0, append=0)
    (zones, starts), (_, ends) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    grid = flows.grid
    runs = [grid[zone, start:end] for zone, start, end in zip(zones, starts, ends, strict=True)]
    return pd.DataFrame(
        {
            "zone": case.tables["zones"]["name"].array.take(zones),
            "start": case.time.stamps.take(starts),
            "hours": (ends - starts) * float(case.time.step_hours),
            "grid_mwh": np.array([run.sum() for run in runs]) * case.time.step_hours,
            "peak_grid_mw": np.array([run.max() for run in runs]),
        }
    )
