"""A solution of `storage` as tables and headline figures."""

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.results import Tabulation, horizon_warnings, ratio, ratios, step_table
from gridloom.models.components.frame import solved
from gridloom.models.components.tables import asset_tables, demand_metrics, hourly_table, storage_overlap
from gridloom.models.storage.formulation import LEAST_LOSSES, Deployment, SizedStores
from gridloom.solving.solution import Solution

# A site or store below this share of peak demand is the solver's rounding, and does not count as built.
NEGLIGIBLE = 1e-9


def tabulate(case: Case, solution: Solution) -> Tabulation:
    system, time = Deployment(case).given(solution), case.time
    sites, stores, demand, price = (
        system.sites,
        system.stores,
        system.balance.demand,
        system.balance.price(solution),
    )
    imports, exports = (solved(way.power) if way else 0 * demand for way in (system.imports, system.exports))
    existing = [system.must_take, *([system.hydro] if system.hydro else [])]
    offered = solved(sites.offered)
    # The sites of a technology share its curtailment in proportion to what each could give.
    taken = np.nan_to_num(ratios(solved(sites.taken), offered))[sites.pool_of]
    sites.asset = sites.table["technology"], solved(sites.available) * taken, sites.capacity

    tables = asset_tables(system, lambda part: price[part.zone])
    tables["storage_sizes"] = _storage_sizes(stores, NEGLIGIBLE * demand.max())
    tables["balance"] = step_table(
        time,
        demand_mw=demand[0],
        net_load_mw=demand[0]
        - offered.sum(axis=0)
        - sum(solved(part.output).sum(axis=0) for part in existing),
        import_mw=imports[0],
        export_mw=exports[0],
        price_per_mwh=price[0],
    )
    tables["generation"] = hourly_table("generation", [sites.pool, *existing, system.balancing])
    tables["storage"] = hourly_table("storage", [stores])
    overlap, warnings = storage_overlap(stores)

    def mwh(power: np.ndarray) -> float:
        return float(time.total(power).sum())

    losses = mwh(solved(stores.charge) - solved(stores.discharge))
    not_clean = mwh(solved(system.balancing.output)) + mwh(imports)
    premium = solution.slope(system.clean_share.name, 1).times(1 / time.weighted_hours)
    counted = mwh(demand) + (
        mwh(solution.values[LEAST_LOSSES][None]) if LEAST_LOSSES in solution.values else losses
    )
    peaks = solved(sites.capacity) * np.maximum(sites.profile.max(axis=1), 1)
    metrics = {
        **demand_metrics(system, demand, price, solution.objective or 0.0),
        "clean_share": ratio(mwh(demand) + losses - not_clean, mwh(demand) + losses),
        # The share multiplies demand and losses alike, so both are in the derivative.
        "marginal_cost_per_point": premium.value[0] * counted / 100,
        "marginal_cost_side": premium.side[0],
        "clean_premium_per_mwh": premium.value[0],
        "sites_built": int((peaks > NEGLIGIBLE * demand.max()).sum()),
        "storage_power_mw": solved(stores.power).sum(),
        "storage_energy_mwh": solved(stores.energy).sum(),
        "storage_losses_mwh": losses,
        "storage_overlap_mwh": overlap,
        "curtailment_mwh": mwh(tables["generation"]["curtailment_mw"].to_numpy()),
        "import_mwh": mwh(imports),
        "export_mwh": mwh(exports),
    }
    return Tabulation(tables, metrics, horizon_warnings(time) + warnings)


def _storage_sizes(stores: SizedStores, least_mw: float) -> pd.DataFrame:
    power, energy = solved(stores.power), solved(stores.energy)
    built = power > least_mw
    return pd.DataFrame(
        {
            "asset": stores.table["name"],
            "power_mw": power,
            "charge_power_mw": solved(stores.charge_power),
            "energy_mwh": energy,
            "duration_hours": ratios(energy * stores["round_trip_efficiency"] ** 0.5, power * built),
            "cycles": ratios(stores.system.time.total(solved(stores.discharge)), energy * built),
        }
    )
