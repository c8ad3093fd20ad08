"""A solution of `expansion` as tables and headline figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.finance import annuity
from gridloom.models.common.results import (
    Tabulation,
    asset_step_table,
    capacity_table,
    cost_table,
    horizon_warnings,
    ratio,
    ratios,
    step_table,
    storage_overlap,
)
from gridloom.models.expansion.overlap import without_free_overlap
from gridloom.solving.solution import Solution


def tabulate(case: Case, solution: Solution) -> Tabulation:
    solution = without_free_overlap(case, solution)
    time, values, hours = case.time, solution.values, case.time.weighted_hours
    demand = case.series["demand_mw"].to_numpy()
    output, charge, discharge = (
        values[name] for name in ("generators.output", "storage.charge", "storage.discharge")
    )
    unserved = values.get("unserved", np.zeros(len(time)))
    price = solution.dual("balance", len(time)) / hours
    if "unserved" in values:
        # Where all demand is shed the dual can be higher, but one more MWh would only be shed too.
        price = np.minimum(price, case.parameters["lost_load_cost_per_mwh"])
    available = case.profiles("generators", "profile") * values["generators.capacity"][:, None]
    curtailment = np.maximum(available - output, 0)
    # A plant without a profile that stands idle is not curtailed.
    curtailment[case.tables["generators"]["profile"] == ""] = 0

    costs = cost_table(_costs(case, solution))
    assets = _assets(case, solution, price, costs)
    overlap, warnings = storage_overlap(time, charge, discharge)
    demand_mwh = float(demand.sum() * hours)
    cap = solution.slope("emission_cap")
    return Tabulation(
        {
            "costs": costs,
            "capacities": capacity_table(_capacities(case, solution)),
            "assets": assets,
            "balance": step_table(time, demand_mw=demand, unserved_mw=unserved, price_per_mwh=price),
            "generation": asset_step_table(
                time, case.tables["generators"]["name"], output_mw=output, curtailment_mw=curtailment
            ),
            "storage": asset_step_table(
                time,
                case.tables["storage"]["name"],
                charge_mw=charge,
                discharge_mw=discharge,
                level_mwh=values["storage.level"],
            ),
        },
        {
            "demand_mwh": demand_mwh,
            "cost_per_mwh": ratio(costs["cost"].sum(), demand_mwh),
            "mean_price_per_mwh": ratio(price @ demand, demand.sum()),
            "emissions_t": float(assets["emissions_t"].sum()),
            "co2_marginal_cost_per_t": float(cap.value) if "emissions" in values else 0.0,
            "co2_marginal_cost_side": cap.side.item() if "emissions" in values else None,
            "curtailment_mwh": float(curtailment.sum() * hours),
            "unserved_mwh": float(unserved.sum() * hours),
            "storage_overlap_mwh": overlap,
        },
        horizon_warnings(time) + warnings,
    )


def _costs(case: Case, solution: Solution) -> Iterator[tuple[str, str, float]]:
    values, hours = solution.values, case.time.weighted_hours
    for unit, capacity, output in zip(
        case.rows("generators"), values["generators.capacity"], values["generators.output"], strict=True
    ):
        energy = output.sum() * hours
        fuel = energy / unit.efficiency
        yield (
            unit.name,
            "capital",
            unit.capex_per_mw * annuity(unit.discount_rate, unit.lifetime_years) * capacity,
        )
        yield unit.name, "fixed_om", unit.fixed_om_per_mw_year * capacity
        yield unit.name, "variable_om", unit.variable_om_per_mwh * energy
        yield unit.name, "fuel", unit.fuel_cost_per_mwh * fuel
        yield unit.name, "co2", case.parameters["co2_price_per_t"] * unit.co2_t_per_mwh_fuel * fuel
    for unit, size in zip(case.rows("storage"), values["storage.energy"], strict=True):
        yield (
            unit.name,
            "capital",
            unit.capex_per_mwh * annuity(unit.discount_rate, unit.lifetime_years) * size,
        )
    if "unserved" in values:
        yield (
            "demand",
            "unserved",
            case.parameters["lost_load_cost_per_mwh"] * values["unserved"].sum() * hours,
        )


def _capacities(case: Case, solution: Solution) -> Iterator[tuple[str, str, float, str]]:
    for unit, capacity in zip(case.rows("generators"), solution.values["generators.capacity"], strict=True):
        yield unit.name, "power", capacity, "MW"
    for unit, size in zip(case.rows("storage"), solution.values["storage.energy"], strict=True):
        yield unit.name, "power", size / unit.duration_hours, "MW"
        yield unit.name, "energy", size, "MWh"


def _assets(case: Case, solution: Solution, price: np.ndarray, costs: pd.DataFrame) -> pd.DataFrame:
    generators, storage = case.tables["generators"], case.tables["storage"]
    values, hours = solution.values, case.time.weighted_hours
    names = [*generators["name"], *storage["name"]]
    output = np.vstack([values["generators.output"], values["storage.discharge"]])
    net = np.vstack([values["generators.output"], values["storage.discharge"] - values["storage.charge"]])
    power = np.r_[values["generators.capacity"], values["storage.energy"] / storage["duration_hours"]]
    co2 = np.r_[generators["co2_t_per_mwh_fuel"] / generators["efficiency"], np.zeros(len(storage))]
    energy = output.sum(axis=1) * hours
    own_costs = costs[costs["category"] != "unserved"].groupby("asset")["cost"].sum()
    return pd.DataFrame(
        {
            "asset": names,
            "kind": ["generator"] * len(generators) + ["storage"] * len(storage),
            "energy_mwh": energy,
            "capacity_factor": ratios(output.mean(axis=1), power),
            "emissions_t": co2 * energy,
            "cost": own_costs[names].to_numpy(),
            "revenue": net @ price * hours,
        }
    )
