"""The report of `storage`."""

import numpy as np

from gridloom.models.common.wording import listed
from gridloom.models.components import figures as shared
from gridloom.models.components.zone_figures import technologies, zone_sections
from gridloom.models.storage import given
from gridloom.reports.blocks import (
    BOUGHT,
    CURTAILED,
    DEMAND,
    SOLD,
    UNSERVED,
    Bars,
    DayMap,
    Duration,
    Field,
    Key,
    Metric,
    Report,
    Rows,
    Section,
)
from gridloom.reports.numbers import noise, quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import (
    built,
    capacity_bars,
    marginal_cost,
    price_section,
)

PER_MWH = "currency/MWh"
HEADLINES = (
    shared.COST_PER_MWH,
    Metric("clean_share", "Clean share", "%"),
    Metric("marginal_cost_per_point", "Cost of a point", "currency"),
    Metric("storage_power_mw", "Storage power", "MW"),
    Metric("storage_energy_mwh", "Storage energy", "MWh"),
    shared.CURTAILMENT,
)
NET_LOAD = Key("Net load", "#8c5a2b")
IMPORTS, EXPORTS = Key("Imports", BOUGHT.color), Key("Exports", SOLD.color)
# More balancing units than this are drawn as one fleet.
UNITS_SHOWN = 3

Groups = dict[str, str]


def describe(solved: SolvedCase) -> Report:
    groups = _groups(solved)
    sections = [
        _plan(solved, groups),
        *zone_sections(solved, groups),
        shared.cost_section(solved, groups),
        _clean_share(solved, groups),
        _operation(solved, groups),
        _prices(solved),
    ]
    return Report(_lead(solved, groups), HEADLINES, sections, curve="storage_energy_mwh", groups=groups)


def _groups(solved: SolvedCase) -> Groups:
    units = solved.case.tables["balancing"].query("technology == ''")["name"]
    groups = technologies(solved) | {pool.name: pool.technology for pool in given.pools(solved.case)}
    fleet = "balancing units"
    if len(units) > UNITS_SHOWN and fleet not in set(solved.tables["assets"]["asset"]):
        groups |= dict.fromkeys(units, fleet)
    return groups


def _lead(solved: SolvedCase, groups: Groups) -> str:
    metrics, sizes = solved.metrics, built(solved, groups=groups)
    lead = f"The plan has {listed(sizes, 8)}." if sizes else "Nothing needs to be built."
    if metrics["storage_energy_mwh"] > noise():
        lead += f" Its storage holds {quantity(metrics['storage_energy_mwh'], 'MWh')}."
    if metrics["clean_share"] is not None:
        lead += f" Its clean share is {quantity(metrics['clean_share'], '%')}."
    lead += f" {shared.system_cost(solved)}"
    if (unserved := metrics.get("unserved_mwh") or 0) > 1e-6 * metrics["demand_mwh"]:
        lead += f" It leaves {quantity(unserved / metrics['demand_mwh'], '%')} of demand unserved."
    return lead


def _plan(solved: SolvedCase, groups: Groups) -> Section:
    stores = solved.tables["storage_sizes"]
    columns = [
        Field("asset", "Technology"),
        Field("power_mw", "Discharge power", "MW"),
        Field("charge_power_mw", "Charge power", "MW"),
        Field("energy_mwh", "Energy", "MWh"),
        Field("duration_hours", "Duration", "h"),
        Field("cycles", "Full cycles"),
    ]
    return Section(
        "What to build",
        [
            capacity_bars(solved, "Capacity", groups=groups),
            capacity_bars(solved, "Storage energy", "energy", groups),
            Rows("Storage", stores, columns, table="storage_sizes") if len(stores) else None,
            _chosen(solved, "sites", "Sites"),
            _chosen(solved, "balancing", "Balancing units"),
        ],
    )


def _chosen(solved: SolvedCase, table: str, title: str) -> Rows | None:
    """The rows of an input table that get any capacity, largest output first."""
    offered = solved.case.tables[table].set_index("name")["max_mw"]
    frame = shared.sized_assets(solved)
    frame = frame[frame["asset"].isin(offered.index)]
    frame = frame.assign(offered=frame["asset"].map(offered).replace(np.inf, np.nan))
    frame = frame[frame["power"] > noise(frame["power"].max())]
    if frame.empty:
        return None
    columns = [
        Field("asset", "Name"),
        *([Field("kind", "Technology")] if table == "sites" else []),
        Field("power", "Capacity", "MW"),
        Field("offered", "Limit", "MW"),
        *shared.OUTPUT,
        *shared.MONEY,
    ]
    frame = frame.sort_values("energy_mwh", ascending=False)
    note = f"The plan uses {len(frame):,} of the {len(offered):,} on offer."
    return shared.asset_rows(title, frame, columns, note)


def _clean_share(solved: SolvedCase, groups: Groups) -> Section:
    metrics, target = solved.metrics, solved.case.parameters["clean_share"]
    point, premium = metrics["marginal_cost_per_point"], metrics["clean_premium_per_mwh"]
    text = (
        f"The target is {quantity(target, '%')} of demand and storage losses. "
        "Balancing units and imports count against it."
    )
    side = metrics.get("marginal_cost_side")
    text += " " + marginal_cost(point, side, "one more percentage point", "one point less")
    if point:
        text += f" That is {quantity(premium, PER_MWH)} made clean."
    assets = solved.tables["assets"]
    sources = assets[
        ~assets["kind"].isin(["storage", "line"])
        & ((assets["kind"] != "trade") | (assets["asset"] != "exports"))
    ]
    sources = (
        sources.groupby(sources["asset"].map(lambda name: groups.get(name, name)), sort=False)["energy_mwh"]
        .sum()
        .to_dict()
    )
    return Section("Clean share", [text, Bars("Supply by source", sources, unit="MWh", table="assets")])


def _operation(solved: SolvedCase, groups: Groups) -> Section:
    demand, net_load, imports, exports = (
        solved.summed("balance", f"{name}_mw") for name in ("demand", "net_load", "import", "export")
    )
    discharge = solved.series("storage", "discharge_mw", groups=groups)
    duration = Duration(
        "Duration curves",
        {DEMAND: demand, NET_LOAD: net_load, **discharge, IMPORTS: imports, EXPORTS: exports},
        unit="MW",
        table=shared.HOURLY,
        note="Net load is demand less available solar and wind, nuclear, hydro and other renewables.",
    )
    above = {IMPORTS: imports, CURTAILED: solved.summed("generation", "curtailment_mw")}
    if "unserved_mw" in solved.tables["balance"]:
        above = {UNSERVED: solved.summed("balance", "unserved_mw")} | above
    traded = DayMap("Net imports by hour and day", imports - exports, unit="MW", table="balance")
    return Section(
        "Operation", [*shared.operation(solved, above, {EXPORTS: exports}, groups, duration), traded]
    )


def _prices(solved: SolvedCase) -> Section:
    return price_section(
        solved,
        "A step's price is what one more MWh of clean supply in it would save. "
        "The few steps that set the need for capacity carry the cost of that capacity.",
    )
