"""A solution of `procurement` as tables and headline figures."""

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.results import Tabulation, asset_step_table, horizon_warnings, ratio, ratios
from gridloom.models.components.frame import solved
from gridloom.models.components.tables import asset_tables, hourly_tables, storage_overlap
from gridloom.models.procurement import contracts
from gridloom.models.procurement.accounting import Flows, cost_figures, energy_figures
from gridloom.models.procurement.break_even import passed_over
from gridloom.models.procurement.formulation import Portfolio
from gridloom.models.procurement.settling import adequacy_shortfall, flows_of, paid_curtailment
from gridloom.solving.solution import Slope, Solution

CATEGORIES = ("capacity", "energy", "congestion", "arbitrage")
ZONE_CATEGORIES = ("premium", "adequacy", "load")
POINT = 0.01


def tabulate(case: Case, solution: Solution) -> Tabulation:
    system = Portfolio(case).given(solution)
    flows, tables = flows_of(system), _asset_tables(system)
    months = _months(system, flows)
    zones, metrics = _figures(case, flows, _sums(system, flows, tables, months))
    by_zone, in_all = _marginal_cost(system, solution)
    zones["marginal_cost_per_point"] = by_zone.value
    zones["marginal_cost_side"] = pd.array(by_zone.side, dtype="string")
    policy = {"marginal_cost_per_point": float(in_all.value), "marginal_cost_side": in_all.side.item()}
    metrics["storage_overlap_mwh"], warnings = storage_overlap(system.stores)
    tables |= {
        "zones": zones,
        "months": months,
        "passed_over": passed_over(system, solution),
        "uncovered": _uncovered(case, flows),
        "balance": _balance(case, flows),
        **hourly_tables(system),
    }
    advice = " A hybrid also saves its PPA price on what it wastes." * any(
        contracts.storage_energy_prices(case) > 0
    )
    if limits := contracts.excess_limits(case):
        advice += f" Wasting energy is also a way to meet {' and '.join(limits)}."
    warnings = [f"{warning}{advice} Set exclusive_storage to forbid it." for warning in warnings]
    return Tabulation(tables, metrics | policy, horizon_warnings(case.time) + warnings)


def _asset_tables(system: Portfolio) -> dict[str, pd.DataFrame]:
    generators, stores = system.generators, system.stores
    tables = asset_tables(system, lambda part: system.case.profiles(part.block.name, "node_price"))
    costs, assets = tables["costs"], tables["assets"]
    unpriced = stores.table["discharge_price_per_mwh"].isna()
    alone = stores.table["name"][(stores.table["paired_with"] == "") & unpriced]
    tables["costs"] = costs[~costs["asset"].isin(alone) | (costs["category"] != "energy")].reset_index(
        drop=True
    )
    drawn = system.time.total(solved(stores.discharge)) / stores["round_trip_efficiency"] ** 0.5
    credit = np.r_[generators["ra_credit"], stores["ra_credit"]]
    payments = costs[costs["category"].isin(["capacity", "energy"])].groupby("asset")["cost"].sum()
    assets.insert(2, "zone", [*generators.table["zone"], *stores.table["zone"]])
    assets.insert(
        5, "cycles", np.r_[np.full(len(generators.names), np.nan), ratios(drawn, solved(stores.energy))]
    )
    assets.insert(6, "adequacy_mw", credit * np.r_[solved(generators.capacity), solved(stores.power)])
    assets.insert(8, "payment", assets["asset"].map(payments))
    none = np.zeros(len(stores.names))
    assets["cost"] += np.r_[generators["ppa_price_per_mwh"] * paid_curtailment(system), none]
    assets["curtailed_mwh"] = np.r_[system.time.total(solved(generators.curtailed)), none]
    return tables


def _months(system: Portfolio, flows: Flows) -> pd.DataFrame:
    case, time, parameters = system.case, system.time, system.case.parameters
    starts = np.flatnonzero(np.diff(time.months, prepend=-1))
    zones = case.tables["zones"]["name"]
    demand, grid = (np.add.reduceat(power, starts, axis=1).ravel() for power in (flows.demand, flows.grid))
    peak = np.maximum.reduceat(flows.demand, starts, axis=1).ravel()
    shortfall = adequacy_shortfall(system).ravel()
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
    system: Portfolio, flows: Flows, tables: dict[str, pd.DataFrame], months: pd.DataFrame
) -> pd.DataFrame:
    """The figures that add up over zones, with a row per zone."""
    case, costs, assets = system.case, tables["costs"], tables["assets"]
    hours = case.time.weighted_hours
    names = case.tables["zones"]["name"]

    def by_zone(rows: pd.DataFrame, column: str) -> np.ndarray:
        return rows.groupby("zone")[column].sum().reindex(names, fill_value=0.0).to_numpy()

    # A zone may bear an asset's name, so it is the category that tells which is meant.
    home = costs["asset"].map(assets.set_index("asset")["zone"])
    costs = costs.assign(zone=home.mask(costs["category"].isin(ZONE_CATEGORIES), costs["asset"]))
    unclean = (1 - case.profiles("zones", "grid_clean_share", blank=np.nan)) * flows.grid
    return pd.DataFrame(
        {
            **{f"{name}_cost": by_zone(costs[costs["category"] == name], "cost") for name in CATEGORIES},
            "load_cost": (case.profiles("zones", "price") * (flows.demand + flows.shift)).sum(axis=1) * hours,
            "generation_revenue": by_zone(assets[assets["kind"] == "generator"], "revenue"),
            "adequacy_cost": by_zone(months, "adequacy_cost"),
            "emissions_t": (case.profiles("zones", "grid_co2", blank=0) * flows.grid).sum(axis=1) * hours,
            "premium_cost": by_zone(costs[costs["category"] == "premium"], "cost"),
            "curtailed_mwh": by_zone(assets, "curtailed_mwh"),
            "paid_curtailment_mwh": system.generators.by_zone(paid_curtailment(system)),
            "objective": by_zone(costs, "cost"),
            "unclean_mwh": unclean.sum(axis=1) * hours,
        }
    )


def _figures(case: Case, flows: Flows, sums: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, float | None]]:
    """The same figures for each zone, and for all together."""

    def figures(flows: Flows, row: pd.Series) -> dict[str, float | None]:
        energy, parts = energy_figures(flows, case.time.weighted_hours), row.to_dict()
        objective, unclean, demand = (
            parts.pop("objective"),
            parts.pop("unclean_mwh"),
            energy["demand_mwh"] or 0.0,
        )
        score = None if np.isnan(unclean) else ratio(demand - unclean, demand)
        return {**cost_figures(parts, objective, demand), **energy, **parts, "cfe_score": score}

    zones = pd.DataFrame([figures(flows.of_zone(z), row) for z, row in sums.iterrows()], dtype=float)
    zones.insert(0, "zone", case.tables["zones"]["name"])
    return zones, figures(flows, sums.sum(skipna=False))


def _marginal_cost(system: Portfolio, solution: Solution) -> tuple[Slope, Slope]:
    """The objective's slope in the target, per percentage point: for each zone, and in all."""
    point = POINT * system.demand.sum(axis=1)
    if system.case.parameters["goal"] == "hourly":
        by_zone = slope = solution.slope(system.goal.name, len(point)).times(point)
    else:
        by_zone = Slope(*np.full((2, len(point)), np.nan))
        slope = solution.slope(system.goal.name, 1).times(point.sum())
    # Zones share no asset, so their slopes add up.
    return by_zone, Slope(slope.tighter.sum(), slope.looser.sum())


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
