"""A solution of `expansion` as tables and headline figures."""

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.results import Tabulation, horizon_warnings
from gridloom.models.components.frame import solved
from gridloom.models.components.tables import (
    asset_tables,
    balance_table,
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
    lines, demand, price = system.lines, system.balance.demand, system.balance.price(solution)
    unserved = np.zeros(demand.shape)
    if system.lost_load:
        unserved = solved(system.lost_load.power)
    if (
        case.parameters["lost_load_cost_per_mwh"] is not None
        and case.parameters["max_unserved_share"] is None
    ):
        # Where all demand is shed the dual can be higher, but one more MWh would only be shed too.
        price = np.minimum(price, case.parameters["lost_load_cost_per_mwh"])

    tables = asset_tables(system, lambda part: price[part.zone])
    tables["assets"].insert(4, "emissions_t", emissions_t(system))
    tables["balance"] = balance_table(
        system, lines, demand_mw=demand, unserved_mw=unserved, price_per_mwh=price
    )
    line_tables, line_metrics, line_warnings = lines.report(tables["assets"])
    tables |= hourly_tables(system) | line_tables
    policies = {policy.name: policy.outcome(solution) for policy in system.policies}
    if policies:
        tables["policies"] = pd.DataFrame(policies.values()).astype({"marginal_cost_side": "string"})
    overlap, warnings = storage_overlap(system.stores)
    cap = policies.get("co2_cap_t", {})
    metrics = {
        **demand_metrics(system, demand, price, solution.objective or 0.0),
        "emissions_t": float(tables["assets"]["emissions_t"].sum()),
        "co2_marginal_cost_per_t": cap.get("marginal_cost", 0.0),
        "co2_marginal_cost_side": cap.get("marginal_cost_side"),
        "curtailment_mwh": float(time.total(tables["generation"]["curtailment_mw"].to_numpy())),
        "unserved_mwh": float(time.total(unserved).sum()),
        "storage_overlap_mwh": overlap,
        **line_metrics,
    }
    for name in (name for name in ("clean_share", "reserve_margin") if name in policies):
        metrics[name] = policies[name]["value"]
        metrics[f"{name}_marginal_cost_per_point"] = policies[name]["marginal_cost"]
    return Tabulation(tables, metrics, horizon_warnings(time) + warnings + line_warnings)
