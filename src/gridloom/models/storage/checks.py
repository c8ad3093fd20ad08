"""The checks of `storage` that span several cells."""

from collections.abc import Iterator

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Finding
from gridloom.models.storage import given


def trade_series(case: Case) -> Iterator[Finding]:
    for direction in given.DIRECTIONS:
        mode = f"{direction}_mode"
        missing = [
            name for name in (f"{direction}_limit_mw", f"{direction}_price") if name not in case.series
        ]
        if given.trades(case, direction) and missing:
            message = f"{case.parameters[mode]} needs the series {' and '.join(missing)}."
            yield Finding("parameters", None, mode, f"{message} Add what is missing, or write none.")


def site_limits(case: Case) -> Iterator[Finding]:
    if not given.follows_net_load(case):
        return
    message = "trade that follows net load needs a limit on every site. Give the most that could be built."
    for row in np.flatnonzero(np.isinf(case.tables["sites"]["max_mw"])):
        yield Finding("sites", int(row), "max_mw", message)


def hydro_budget(case: Case) -> Iterator[Finding]:
    if not given.has_budget(case):
        return
    factor = case.parameters["hydro_factor"]
    if factor != 1:
        message = (
            f"{factor:g} scales the limits of hydro, but not its budget. "
            "To change the water as well, scale timeseries.hydro_mw."
        )
        yield Finding("parameters", None, "hydro_factor", message, warning=True)
    if "hydro_max_mw" not in case.series:
        message = "there is no series hydro_max_mw, so a whole budget may be used in one step."
        yield Finding("parameters", None, "hydro_mode", message, warning=True)
        return
    low, high = case.series["hydro_min_mw"].to_numpy(), case.series["hydro_max_mw"].to_numpy()
    crossed = np.flatnonzero(low > high)
    if len(crossed):
        first = int(crossed[0])
        others = f" So it is in {len(crossed) - 1:,} more steps." if len(crossed) > 1 else ""
        message = f"{low[first]:.10g} is above hydro_max_mw, which is {high[first]:.10g}.{others}"
        yield Finding("timeseries", first, "hydro_min_mw", message)


def built_in_names(case: Case) -> Iterator[Finding]:
    """Results name some sources themselves, in the same column as the user's assets."""
    technologies, sites = given.technologies(case), case.tables["sites"]
    taken = {*given.must_take(case), *(f"{way}s" for way in given.DIRECTIONS if given.trades(case, way))}
    taken |= {"hydro"} if given.has_budget(case) else set()
    for table in ("sites", "balancing", "storage"):
        for row, name in enumerate(case.tables[table]["name"]):
            if name in taken or (name in technologies and table != "sites"):
                message = f"results use the name {name} for the system's own {name}. Choose another."
                yield Finding(table, row, "name", message)
            elif name in technologies and list(sites["name"][sites["technology"] == name]) != [name]:
                message = (
                    f"in the results' `generation`, {name} is the sum of all {name} sites, not this one."
                )
                yield Finding(table, row, "name", message, warning=True)
