"""A solution of `storage` as tables and headline figures."""

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.results import Tabulation, horizon_warnings, ratio, ratios
from gridloom.models.components.frame import solved
from gridloom.models.components.tables import (
    asset_tables,
    balance_table,
    demand_metrics,
    hourly_table,
    storage_overlap,
)
from gridloom.models.storage.formulation import LEAST_LOSSES, Deployment, SizedStores
from gridloom.solving.solution import Solution

# A site or store below this share of peak demand is the solver's rounding, and does not count as built.
NEGLIGIBLE = 1e-9


def tabulate(case: Case, solution: Solution) -> Tabulation:
    system, time = Deployment(case).given(solution), case.time
    sites, stores, lines = system.sites, system.stores, system.lines
    demand, price = system.balance.demand, system.balance.price(solution)
    if not case.extended:
        _curtail_overlap(system)
    imports, exports = (solved(way.power) if way else 0 * demand for way in (system.imports, system.exports))
    unserved = solved(system.lost_load.power) if system.lost_load else 0 * demand
    existing = [system.must_take, *([system.hydro] if system.hydro else [])]
    offered = solved(sites.offered)
    # The sites of a technology share its curtailment in proportion to what each could give.
    taken = np.nan_to_num(ratios(solved(sites.taken), offered))[sites.pool_of]
    sites.asset = sites.table["technology"], solved(sites.available) * taken, sites.capacity

    tables = asset_tables(system, lambda part: price[part.zone])
    tables["storage_sizes"] = _storage_sizes(stores, NEGLIGIBLE * demand.max())
    net_load = demand - sites.pool.by_zone(offered) - sum(part.by_zone(part.output) for part in existing)
    tables["balance"] = balance_table(
        system,
        lines,
        demand_mw=demand,
        net_load_mw=net_load,
        import_mw=imports,
        export_mw=exports,
        price_per_mwh=price,
        **({"unserved_mw": unserved} if system.lost_load else {}),
    )
    tables["generation"] = hourly_table("generation", [sites.pool, *existing, system.balancing])
    line_tables, line_metrics, line_warnings = lines.report(tables["assets"])
    tables |= {
        name: hourly_table(name, [part]) for part in (stores, lines) for name in part.hourly
    } | line_tables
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
        "clean_share": ratio(mwh(demand - unserved) + losses - not_clean, mwh(demand - unserved) + losses),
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
        **line_metrics,
        **({"unserved_mwh": mwh(unserved)} if system.lost_load else {}),
    }
    return Tabulation(tables, metrics, horizon_warnings(time) + warnings + line_warnings)


def _curtail_overlap(system: Deployment) -> None:
    """Surplus can be curtailed, or burnt in the losses of lines, at the same cost. Results curtail."""
    pool, output = system.sites.pool, solved(system.sites.taken)
    offered = pool.by_zone(output)
    output *= 1 - np.nan_to_num(ratios(system.lines.unwind(offered), offered))[pool.zone]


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
