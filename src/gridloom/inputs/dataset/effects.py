"""A model's check for inputs that the rest of a case leaves without any effect."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Column, Finding
from gridloom.inputs.values.names import and_more


def no_effect(
    table: str, declared: Iterable[Column], names: str, when: Callable[[Case], Any], reason: str
) -> Callable[[Case], Iterator[Finding]]:
    """Warns of each column in `names` that says more than a blank would, `when` it does not count.

    `table` may be "parameters" or "timeseries". `when` gives one truth, or one for each row of the table.
    """
    by_name = {column.name: column for column in declared}
    columns = [by_name[name] for name in names.split()]

    def check(case: Case) -> Iterator[Finding]:
        holder: Any = {**case.tables, "parameters": case.parameters, "timeseries": case.series}[table]
        for column in (column for column in columns if len(holder) and column.name in holder):
            values = np.atleast_1d(np.asarray(holder[column.name]))
            given = ~pd.isna(values) & (values != column.default) & (values != "")
            if given.any() and len(rows := np.flatnonzero(given & np.asarray(when(case)))):
                row = int(rows[0]) if table in case.tables else None
                more = "" if row is None else and_more(len(rows) - 1, "in this column")
                yield Finding(table, row, column.name, f"it has no effect, as {reason}{more}", warning=True)

    return check
