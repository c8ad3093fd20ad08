"""The checks of `storage` that span several cells."""

from collections.abc import Iterator

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Finding
from gridloom.models.common.columns import FREE_CAPITAL, PER_KWH
from gridloom.models.common.network import by_zone, zone_names
from gridloom.models.storage import given


def trade_series(case: Case) -> Iterator[Finding]:
    for direction in given.DIRECTIONS:
        mode = f"{direction}_mode"
        missing = [
            name for name in (f"{direction}_limit_mw", f"{direction}_price") if name not in case.series
        ]
        if given.trades(case, direction) and zone_names(case):
            message = (
                "trade is for a system without zones. Give the neighbour a zone and a line, and write none."
            )
            yield Finding("parameters", None, mode, message)
        elif given.trades(case, direction) and missing:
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
    low, high, zones = by_zone(case, "hydro_min"), by_zone(case, "hydro_max", np.nan), case.tables["zones"]
    for z in range(len(low)):
        least, most = (
            zones[f"hydro_{end}"][z] if len(zones) else f"hydro_{end}_mw" for end in ("min", "max")
        )
        if np.isnan(high[z, 0]) and by_zone(case, "hydro")[z].any():
            lacking = f"hydro_max of {zones['name'][z]}" if len(zones) else most
            message = f"there is no series {lacking}, so a whole budget may be used in one step."
            yield Finding("parameters", None, "hydro_mode", message, warning=True)
        elif len(crossed := np.flatnonzero(low[z] > high[z])):
            first = int(crossed[0])
            others = f" So it is in {len(crossed) - 1:,} more steps." if len(crossed) > 1 else ""
            message = f"{low[z, first]:.10g} is above {most}, which is {high[z, first]:.10g}.{others}"
            yield Finding("timeseries", first, least, message)


def built_in_names(case: Case) -> Iterator[Finding]:
    """Results name some sources themselves, in the same column as the user's assets."""
    sites = case.tables["sites"]
    pools = {pool.name: list(sites["name"][rows]) for pool, rows in given.pools(case).items()}
    sources = [*given.must_take(case), *(given.sources(case, "hydro") if given.has_budget(case) else ())]
    taken = {source.name for source in sources}
    taken |= {f"{way}s" for way in given.DIRECTIONS if given.trades(case, way)}
    for table in ("sites", "balancing", "storage", "lines"):
        for row, name in enumerate(case.tables[table]["name"]):
            if name in taken or (name in pools and table != "sites"):
                message = f"results use the name {name} for the system's own {name}. Choose another."
                yield Finding(table, row, "name", message)
            elif pools.get(name, [name]) != [name]:
                message = (
                    f"in the results' `generation`, {name} is the sum of all {name} sites, not this one."
                )
                yield Finding(table, row, "name", message, warning=True)


def endless_cycles(case: Case) -> Iterator[Finding]:
    stores = case.tables["storage"]
    message = "over an infinite lifetime it allows no cycle in any year. Leave it blank, or give years."
    for row in np.flatnonzero(np.isinf(stores["lifetime_years"]) & np.isfinite(stores["lifetime_cycles"])):
        yield Finding("storage", int(row), "lifetime_cycles", message)


def price_units(case: Case) -> Iterator[Finding]:
    for name in ("import_price", "export_price"):
        if name in case.series and 0 < case.series[name].abs().max() < 1:
            yield Finding("timeseries", None, name, f"no price reaches 1 per MWh. {PER_KWH}", warning=True)


def idle_trade(case: Case) -> Iterator[Finding]:
    for direction in ("import", "export"):
        mode, limit = f"{direction}_mode", f"{direction}_limit_mw"
        if case.parameters[mode] == "none":
            message = f"it has no effect, as parameters.{mode} is none. Set that to free or net_load."
            for name in (name for name in (limit, f"{direction}_price") if name in case.series):
                yield Finding("timeseries", None, name, message, warning=True)
        elif limit in case.series and not case.series[limit].any():
            yield Finding("parameters", None, mode, f"it has no effect, as {limit} is 0.", warning=True)


def idle_factors(case: Case) -> Iterator[Finding]:
    for source in ("nuclear", "hydro", "other_renewables"):
        if case.parameters[f"{source}_factor"] not in (0, 1) and not by_zone(case, source).any():
            message = f"it has no effect, as {source}_mw is 0."
            yield Finding("parameters", None, f"{source}_factor", message, warning=True)


def free_capital(case: Case) -> Iterator[Finding]:
    if case.parameters["discount_rate"] == 0:
        message = f"the capital cost has no effect, as {FREE_CAPITAL}"
        if np.isinf(case.parameters["renewable_lifetime_years"]):
            yield Finding("parameters", None, "renewable_lifetime_years", message, warning=True)
        for table in ("balancing", "storage"):
            for row in np.flatnonzero(np.isinf(case.tables[table]["lifetime_years"])):
                yield Finding(table, int(row), "lifetime_years", message, warning=True)
