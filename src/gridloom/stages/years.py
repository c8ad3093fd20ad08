"""The table `years`, and its audit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit
from gridloom.models.base import Model
from gridloom.models.designs.years import each_year
from gridloom.models.extra.addition import CATEGORY, Addition
from gridloom.models.extra.results import added_cost_by_year
from gridloom.solving.solution import Solution

Tables = dict[str, pd.DataFrame]
SHARES = ("clean_share", "hourly_share", "annual_share")
# A shortfall below this share of peak demand is the solver's rounding.
NOISE = 1e-7


def years_table(
    model: Model, case: Case, solution: Solution, tables: Tables, addition: Addition | None
) -> pd.DataFrame:
    """Each year is tabulated as if it were the only one."""
    time, rows = case.time, []
    parts, missing = each_year(model.build(case.in_years(0, 1)), case, solution), _shortfall(case, tables)
    for year, steps, part in zip(time.years, time.spans, parts, strict=True):
        alone = model.tabulate(*part)
        metrics, short = alone.metrics, missing[steps]
        row = {
            "year": year,
            "cost": alone.tables["costs"]["cost"].sum(),
            "emissions_t": metrics.get("emissions_t"),
            "unserved_mwh": short.sum() * time.step_hours,
            "loss_of_load_hours": np.count_nonzero(short) * time.step_hours,
            "peak_shortfall_mw": short.max(),
        }
        rows.append(row | {name: metrics[name] for name in SHARES if name in metrics})
    table = pd.DataFrame(rows, dtype=float).astype({"year": int})
    return (
        table.assign(cost=table["cost"] + added_cost_by_year(addition, tables, time)) if addition else table
    )


def audit_years(audit: Audit, model: Model, case: Case, tables: Tables, addition: Addition | None) -> None:
    """Each year's cost is recomputed from its rows of the hourly tables, and their mean is the objective."""
    written = tables["years"].set_index("year")["cost"].reindex(case.time.years).to_numpy()
    size = tables["costs"]["cost"].abs().sum()
    audit.equal("mean of the years", written.mean(), audit.objective, size)
    if len(written) > 1:
        costs = np.array([model.audit(*year).objective for year in _each_year(case, tables)])
        added = added_cost_by_year(addition, tables, case.time) if addition else 0
        audit.equal("cost by year", written, costs + added, size)


def _each_year(case: Case, tables: Tables) -> Iterator[tuple[Case, Tables]]:
    own = tables | {"costs": tables["costs"][tables["costs"]["category"] != CATEGORY]}
    rows = {
        name: table.groupby(table["time"].dt.year).indices for name, table in own.items() if "time" in table
    }
    for number, year in enumerate(case.time.years):
        hourly = {name: own[name].take(at.get(year, [])) for name, at in rows.items()}
        yield case.in_years(number, number + 1), own | hourly


def _shortfall(case: Case, tables: Tables) -> np.ndarray:
    """By step, in all zones together."""
    balance, steps = tables["balance"], len(case.time)
    if "unserved_mw" not in balance:
        return np.zeros(steps)
    short, demand = (
        balance[name].to_numpy().reshape(-1, steps).sum(axis=0) for name in ("unserved_mw", "demand_mw")
    )
    return np.where(short > NOISE * demand.max(), short, 0.0)
