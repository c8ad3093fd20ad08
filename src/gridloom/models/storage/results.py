"""A solution of `storage` as tables and headline figures."""

from collections.abc import Iterator
from dataclasses import dataclass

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
from gridloom.models.storage import system
from gridloom.solving.solution import Solution

# A site or store below this share of peak demand is the solver's rounding, and does not count as built.
NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Flows:
    """The schedule, in MW by step."""

    available: np.ndarray  # by technology
    used: np.ndarray  # by technology
    own: dict[str, np.ndarray]  # nuclear, hydro and other renewables
    imports: np.ndarray
    exports: np.ndarray
    price: np.ndarray


def tabulate(case: Case, solution: Solution) -> Tabulation:
    time, values, demand = case.time, solution.values, case.series["demand_mw"].to_numpy()
    flows = _flows(case, solution)
    costs = cost_table(_costs(case, solution, flows))
    stores = _storage_sizes(case, solution)
    sources = [*system.technologies(case), *flows.own, *case.tables["balancing"]["name"]]
    output = np.vstack([flows.used, *flows.own.values(), values["balancing.output"]])
    curtailment = np.zeros_like(output)
    curtailment[: len(flows.used)] = np.maximum(flows.available - flows.used, 0)
    overlap, warnings = storage_overlap(time, values["storage.charge"], values["storage.discharge"])

    def mwh(power: np.ndarray) -> float:
        return float(power.sum() * time.weighted_hours)

    losses = mwh(values["storage.charge"] - values["storage.discharge"])
    not_clean = mwh(values["balancing.output"]) + mwh(flows.imports)
    premium = solution.slope("clean_share").times(1 / time.weighted_hours)
    counted = mwh(demand) + (mwh(values["least_losses"]) if "least_losses" in values else losses)
    return Tabulation(
        {
            "costs": costs,
            "capacities": capacity_table(_capacities(case, solution)),
            "assets": _assets(case, solution, flows, costs),
            "storage_sizes": stores,
            "balance": step_table(
                time,
                demand_mw=demand,
                net_load_mw=demand - flows.available.sum(axis=0) - sum(flows.own.values()),
                import_mw=flows.imports,
                export_mw=flows.exports,
                price_per_mwh=flows.price,
            ),
            "generation": asset_step_table(time, sources, output_mw=output, curtailment_mw=curtailment),
            "storage": asset_step_table(
                time,
                case.tables["storage"]["name"],
                charge_mw=values["storage.charge"],
                discharge_mw=values["storage.discharge"],
                level_mwh=values["storage.level"],
            ),
        },
        {
            "demand_mwh": mwh(demand),
            "cost_per_mwh": ratio(costs["cost"].sum(), mwh(demand)),
            "mean_price_per_mwh": ratio(flows.price @ demand, demand.sum()),
            "clean_share": ratio(mwh(demand) + losses - not_clean, mwh(demand) + losses),
            # The share multiplies demand and losses alike, so both are in the derivative.
            "marginal_cost_per_point": float(premium.value) * counted / 100,
            "marginal_cost_side": premium.side.item(),
            "clean_premium_per_mwh": float(premium.value),
            "sites_built": int(_sites_built(case, solution).sum()),
            "storage_power_mw": float(stores["power_mw"].sum()),
            "storage_energy_mwh": float(stores["energy_mwh"].sum()),
            "storage_losses_mwh": losses,
            "storage_overlap_mwh": overlap,
            "curtailment_mwh": mwh(curtailment),
            "import_mwh": mwh(flows.imports),
            "export_mwh": mwh(flows.exports),
        },
        horizon_warnings(time) + warnings,
    )


def _flows(case: Case, solution: Solution) -> Flows:
    values, steps = solution.values, len(case.time)
    of_technology = np.array([case.tables["sites"]["technology"] == k for k in system.technologies(case)])
    return Flows(
        (of_technology * values["sites.capacity"]) @ case.profiles("sites", "profile"),
        values["sites.output"],
        system.must_take(case) | ({"hydro": values["hydro.output"]} if system.has_budget(case) else {}),
        values.get("imports", np.zeros(steps)),
        values.get("exports", np.zeros(steps)),
        solution.dual("balance", steps) / case.time.weighted_hours,
    )


def _sites_built(case: Case, solution: Solution) -> np.ndarray:
    peak = solution.values["sites.capacity"] * np.maximum(case.profiles("sites", "profile").max(axis=1), 1)
    return peak > NEGLIGIBLE * case.series["demand_mw"].max()


def _costs(case: Case, solution: Solution, flows: Flows) -> Iterator[tuple[str, str, float]]:
    values, hours, rate = solution.values, case.time.weighted_hours, case.parameters["discount_rate"]
    share = annuity(rate, case.parameters["renewable_lifetime_years"])
    for site, size in zip(case.rows("sites"), values["sites.capacity"], strict=True):
        yield site.name, "capital", share * site.capex_per_mw * size
        yield site.name, "transmission", share * site.transmission_capex_per_mw * size
        yield site.name, "fixed_om", site.fixed_om_per_mw_year * size
    for k, unit in enumerate(case.rows("balancing")):
        size, energy = values["balancing.capacity"][k], values["balancing.output"][k].sum() * hours
        yield unit.name, "capital", annuity(rate, unit.lifetime_years) * unit.capex_per_mw * size
        yield unit.name, "fixed_om", unit.fixed_om_per_mw_year * size
        yield unit.name, "fuel", unit.fuel_cost_per_mwh * energy
        yield unit.name, "variable_om", unit.variable_om_per_mwh * energy
    for j, unit in enumerate(case.rows("storage")):
        share, inward = annuity(rate, unit.lifetime_years), unit.charge_cost_share
        power = inward * values["storage.charge_power"][j] + (1 - inward) * values["storage.power"][j]
        capital = unit.power_capex_per_mw * power + unit.energy_capex_per_mwh * values["storage.energy"][j]
        yield unit.name, "capital", share * capital
        yield unit.name, "fixed_om", unit.fixed_om_per_mw_year * power
        yield (
            unit.name,
            "variable_om",
            unit.variable_om_per_mwh * values["storage.discharge"][j].sum() * hours,
        )
    if system.trades(case, "import"):
        yield "imports", "trade", case.series["import_price"].to_numpy() @ flows.imports * hours
    if system.trades(case, "export"):
        yield "exports", "trade", 0.0 - case.series["export_price"].to_numpy() @ flows.exports * hours


def _capacities(case: Case, solution: Solution) -> Iterator[tuple[str, str, float, str]]:
    for table in ("sites", "balancing"):
        for name, size in zip(case.tables[table]["name"], solution.values[f"{table}.capacity"], strict=True):
            yield name, "power", size, "MW"
    for j, name in enumerate(case.tables["storage"]["name"]):
        for quantity, unit in (("power", "MW"), ("charge_power", "MW"), ("energy", "MWh")):
            yield name, quantity, solution.values[f"storage.{quantity}"][j], unit


def _storage_sizes(case: Case, solution: Solution) -> pd.DataFrame:
    units, values = case.tables["storage"], solution.values
    power, energy = values["storage.power"], values["storage.energy"]
    built = power > NEGLIGIBLE * case.series["demand_mw"].max()
    discharged = values["storage.discharge"].sum(axis=1) * case.time.weighted_hours
    return pd.DataFrame(
        {
            "asset": units["name"],
            "power_mw": power,
            "charge_power_mw": values["storage.charge_power"],
            "energy_mwh": energy,
            "duration_hours": ratios(
                energy * units["round_trip_efficiency"].to_numpy() ** 0.5, power * built
            ),
            "cycles": ratios(discharged, energy * built),
        }
    )


def _assets(case: Case, solution: Solution, flows: Flows, costs: pd.DataFrame) -> pd.DataFrame:
    values, hours, sites = solution.values, case.time.weighted_hours, case.tables["sites"]
    # The sites of a technology share its curtailment in proportion to what each could give.
    taken = np.nan_to_num(ratios(flows.used, flows.available))
    technology = pd.Index(system.technologies(case)).get_indexer(sites["technology"])
    site_output = case.profiles("sites", "profile") * values["sites.capacity"][:, None] * taken[technology]
    stored = values["storage.discharge"] - values["storage.charge"]

    def rows() -> Iterator[tuple[str, str, np.ndarray, np.ndarray, float]]:
        """Name, kind, output, what it adds to supply, and capacity."""
        for i, site in enumerate(case.rows("sites")):
            yield site.name, site.technology, site_output[i], site_output[i], values["sites.capacity"][i]
        for k, name in enumerate(case.tables["balancing"]["name"]):
            output = values["balancing.output"][k]
            yield name, "balancing", output, output, values["balancing.capacity"][k]
        for j, name in enumerate(case.tables["storage"]["name"]):
            yield name, "storage", values["storage.discharge"][j], stored[j], values["storage.power"][j]
        for name, output in flows.own.items():
            yield name, "existing", output, output, 0.0
        if system.trades(case, "import"):
            yield "imports", "trade", flows.imports, flows.imports, 0.0
        if system.trades(case, "export"):
            yield "exports", "trade", flows.exports, -flows.exports, 0.0

    names, kinds, output, supply, capacity = zip(*rows(), strict=True)
    return pd.DataFrame(
        {
            "asset": names,
            "kind": kinds,
            "energy_mwh": np.sum(output, axis=1) * hours,
            "capacity_factor": ratios(np.mean(output, axis=1), np.array(capacity)),
            "cost": costs.groupby("asset")["cost"].sum().reindex(names, fill_value=0.0).to_numpy(),
            "revenue": np.array(supply) @ flows.price * hours,
        }
    )
