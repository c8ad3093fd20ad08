"""Assets that the optimum cannot tell apart."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Schema, Table
from gridloom.models.common.wording import listed

# These say how much there may be of an asset, and not what a unit of it is worth.
SIZES = {"min_mw", "max_mw", "min_mwh", "max_mwh", "existing_mw", "existing_mwh", "capacity_mw"}


def tie_warnings(case: Case, schema: Schema, tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    """Where twins are used and have room, any other split between them costs the same."""
    size = tables["capacities"].groupby("asset")["value"].agg(["first", "last"])
    for table in (table for table in schema.tables if table.assets):
        units = case.tables[table.name].set_index("name")
        for names in _twins(case, schema, table):
            twins = units.loc[names]
            if "capacity_mw" in twins:
                ran = tables["assets"].set_index("asset")["running_hours"][names].sum() > 0
                what = "output" if ran else ""
            else:
                unit = "mwh" if "max_mwh" in twins else "mw"
                built = size["last" if unit == "mwh" else "first"][names].sum()
                ends = [np.sum(twins.get(f"min_{unit}", 0.0)), np.sum(twins.get(f"max_{unit}", np.inf))]
                what = "" if np.isclose(built, ends).any() else "capacity"
            if what:
                yield (
                    f"{listed(names)} are interchangeable: they have the same costs and properties. Their "
                    f"total {what} is a result, but how it is split between them is arbitrary."
                )


def _twins(case: Case, schema: Schema, table: Table) -> list[list[str]]:
    """Rows that other tables name, as a hybrid's battery does its generator, may differ by that."""
    named = {
        name
        for other in schema.tables
        for column in other.columns
        if column.refers_to == table.name
        for name in case.tables[other.name][column.name]
    }
    columns = [column for column in table.columns[1:] if column.name not in SIZES]
    groups = defaultdict(list)
    for row in case.tables[table.name].to_dict("records"):
        cells = ((column, row[column.name]) for column in columns)
        traits = tuple(case.series[v].to_numpy().tobytes() if c.series and v else repr(v) for c, v in cells)
        if row["name"] not in named:
            groups[traits].append(row["name"])
    return [names for names in groups.values() if len(names) > 1]
