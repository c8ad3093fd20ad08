"""A solution of `expansion` as tables and headline figures."""

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.results import Tabulation, horizon_warnings, step_table
from gridloom.models.components.frame import solved
from gridloom.models.components.tables import (
    asset_tables,
    demand_metrics,
    emissions_t,
    hourly_tables,
    storage_overlap,
)
from gridloom.models.expansion.formulation import Expansion
from gridloom.models.expansion.overlap import curtail_overlap
from gridloom.solving.solution import Solution


def tabulate(case: Case, solution: Solution) -> Tabulation:
    system, time = Expansion(case).given(solution), case.time
    if not case.extended:
        curtail_overlap(system)
    demand, price = system.balance.demand, system.balance.price(solution)
    unserved = np.zeros(demand.shape)
    if system.lost_load:
        unserved = solved(system.lost_load.power)
        # Where all demand is shed the dual can be higher, but one more MWh would only be shed too.
        price = np.minimum(price, case.parameters["lost_load_cost_per_mwh"])

    tables = asset_tables(system, lambda part: price[part.zone])
    tables["assets"].insert(4, "emissions_t", emissions_t(system))
    tables["balance"] = step_table(time, demand_mw=demand[0], unserved_mw=unserved[0], price_per_mwh=price[0])
    tables |= hourly_tables(system)
    overlap, warnings = storage_overlap(system.stores)
    cap, capped = solution.slope(system.emission_cap.name, 1), np.isfinite(case.parameters["co2_cap_t"])
    metrics = {
        **demand_metrics(system, demand, price, solution.objective or 0.0),
        "emissions_t": float(tables["assets"]["emissions_t"].sum()),
        "co2_marginal_cost_per_t": cap.value[0] if capped else 0.0,
        "co2_marginal_cost_side": cap.side[0] if capped else None,
        "curtailment_mwh": float(time.total(tables["generation"]["curtailment_mw"].to_numpy())),
        "unserved_mwh": float(time.total(unserved).sum()),
        "storage_overlap_mwh": overlap,
    }
    return Tabulation(tables, metrics, horizon_warnings(time) + warnings)
