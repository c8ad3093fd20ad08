"""Assets that the optimum cannot tell apart."""

from collections import defaultdict

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Schema, Table
from gridloom.models.common.wording import listed

# These say how much there may be of an asset, and not what a unit of it is worth.
SIZES = {"min_mw", "max_mw", "min_mwh", "max_mwh", "existing_mw", "existing_mwh", "capacity_mw"}
MOST_NAMED = 3


def tie_warnings(case: Case, schema: Schema, tables: dict[str, pd.DataFrame]) -> list[str]:
    """Where twins are used and have room, any other split between them costs the same."""
    found = [
        (names, what)
        for table in schema.tables
        for names in (_twins(case, schema, table) if table.assets else ())
        if (what := _arbitrary(case.tables[table.name].set_index("name").loc[names], tables))
    ]
    warnings = [
        f"{listed(names)} are interchangeable: they have the same costs and properties. Their total {what} "
        "is a result, but how it is split between them is arbitrary."
        for names, what in found[:MOST_NAMED]
    ]
    if others := [names[0] for names, _ in found[MOST_NAMED:]]:
        warnings.append(f"So is the split between each of these and its twins: {listed(others)}.")
    return warnings


def _arbitrary(twins: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> str:
    """What the twins could trade with one another, if anything."""
    sizes = tables["capacities"][tables["capacities"]["asset"].isin(twins.index)]
    if "assets" in tables and not twins.columns.isin(["max_mw", "max_mwh"]).any():  # their sizes are given
        assets = tables["assets"]
        used = assets[assets["asset"].isin(twins.index) & (assets["kind"] != "renewable")]["energy_mwh"]
        return "output" * bool(used.sum() > 0)
    unit, row = ("mwh", "last") if "max_mwh" in twins else ("mw", "first")
    standing = twins.get(f"existing_{unit}", 0.0) * (1 - twins.get("can_retire", 0))
    ends = np.maximum(twins.get(f"min_{unit}", 0.0), standing), twins.get(f"max_{unit}", np.inf)
    total = sizes.groupby("asset")["value"].agg(row).sum()
    return "capacity" * (not np.isclose(total, [np.sum(end) for end in ends]).any())


def _twins(case: Case, schema: Schema, table: Table) -> list[list[str]]:
    """Rows that other tables name, as a hybrid's battery does its generator, may differ by that."""
    if len(case.tables[table.name]) < 2:
        return []
    named = {
        name
        for other in schema.tables
        for column in other.columns
        if column.refers_to == table.name
        for name in case.tables[other.name][column.name]
    }
    if "limits" in case.tables:  # which know an asset without a technology by its name
        named |= set(case.tables["limits"]["technology"])
    columns = [column for column in table.columns[1:] if column.name not in SIZES]
    groups = defaultdict(list)
    for row in case.tables[table.name].to_dict("records"):
        cells = ((column, row[column.name]) for column in columns)
        traits = tuple(case.series[v].to_numpy().tobytes() if c.series and v else repr(v) for c, v in cells)
        if row.get("all_or_nothing"):  # then its size is what it is worth
            traits += (row["max_mw"],)
        if row["name"] not in named:
            groups[traits].append(row["name"])
    return [names for names in groups.values() if len(names) > 1]
