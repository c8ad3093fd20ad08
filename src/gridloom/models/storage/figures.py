"""The report of `storage`."""

import numpy as np

from gridloom.models.common.wording import listed
from gridloom.models.storage import system
from gridloom.reports.blocks import (
    BOUGHT,
    CURTAILED,
    DEMAND,
    SOLD,
    Bars,
    Column,
    DayMap,
    Duration,
    Key,
    Lines,
    Metric,
    Report,
    Section,
    Stack,
    Table,
)
from gridloom.reports.numbers import noise, quantity
from gridloom.reports.outcome import Outcome
from gridloom.reports.standard import (
    asset_maps,
    built,
    capacity_bars,
    cost_bars,
    cost_summary,
    marked,
    price_section,
    steady_first,
)

PER_MWH = "currency/MWh"
HEADLINES = (
    Metric("cost_per_mwh", "Cost of demand", PER_MWH),
    Metric("clean_share", "Clean share", "%"),
    Metric("marginal_cost_per_point", "One more point", "currency"),
    Metric("storage_power_mw", "Storage power", "MW"),
    Metric("storage_energy_mwh", "Storage energy", "MWh"),
    Metric("curtailment_mwh", "Curtailed", "MWh"),
)
NET_LOAD = Key("Net load", "#8c5a2b")
IMPORTS, EXPORTS = Key("Imports", BOUGHT.color), Key("Exports", SOLD.color)
# More balancing units than this are drawn as one fleet.
UNITS_SHOWN = 3

Groups = dict[str, str]


def describe(outcome: Outcome) -> Report:
    groups = _groups(outcome)
    sections = [
        _plan(outcome, groups),
        Section("Costs", [cost_bars(outcome, groups), cost_summary(outcome)]),
        _clean_share(outcome, groups),
        _operation(outcome, groups),
        _prices(outcome),
    ]
    return Report(_lead(outcome, groups), HEADLINES, sections, curve="storage_energy_mwh", groups=groups)


def _groups(outcome: Outcome) -> Groups:
    sites, units = outcome.case.tables["sites"], outcome.case.tables["balancing"]["name"]
    groups = dict(zip(sites["name"], sites["technology"], strict=True))
    fleet = "balancing units"
    if len(units) > UNITS_SHOWN and fleet not in set(outcome.tables["assets"]["asset"]):
        groups |= dict.fromkeys(units, fleet)
    return groups


def _lead(outcome: Outcome, groups: Groups) -> str:
    metrics, sizes = outcome.metrics, built(outcome, groups=groups)
    lead = f"The plan has {listed(sizes, 8)}." if sizes else "Nothing needs to be built."
    if metrics["storage_energy_mwh"] > noise():
        lead += f" Its storage holds {quantity(metrics['storage_energy_mwh'], 'MWh')}."
    if metrics["cost_per_mwh"] is not None:
        lead += (
            f" Its clean share is {quantity(metrics['clean_share'], '%')}, at a cost of "
            f"{quantity(metrics['cost_per_mwh'], PER_MWH)} of demand."
        )
    return lead


def _plan(outcome: Outcome, groups: Groups) -> Section:
    stores = outcome.tables["storage_sizes"]
    columns = [
        Column("asset", "Technology"),
        Column("power_mw", "Discharge power", "MW"),
        Column("charge_power_mw", "Charge power", "MW"),
        Column("energy_mwh", "Energy", "MWh"),
        Column("duration_hours", "Duration", "h"),
        Column("cycles", "Full cycles"),
    ]
    return Section(
        "What to build",
        [
            capacity_bars(outcome, "Capacity", groups=groups),
            capacity_bars(outcome, "Storage energy", "energy"),
            Table("Storage", stores, columns, table="storage_sizes") if len(stores) else None,
            _chosen(outcome, "sites", "Sites"),
            _chosen(outcome, "balancing", "Balancing units"),
        ],
    )


def _chosen(outcome: Outcome, table: str, title: str) -> Table | None:
    """The rows of an input table that get any capacity, largest output first."""
    offered = outcome.case.tables[table].set_index("name")["max_mw"]
    frame = outcome.tables["assets"]
    frame = frame[frame["asset"].isin(offered.index)]
    frame = frame.assign(
        power=frame["asset"].map(outcome.totals("capacities", "value", quantity="power")),
        offered=frame["asset"].map(offered).replace(np.inf, np.nan),
    )
    frame = frame[frame["power"] > noise(frame["power"].max())]
    if frame.empty:
        return None
    columns = [
        Column("asset", "Name"),
        *([Column("kind", "Technology")] if table == "sites" else []),
        Column("power", "Capacity", "MW"),
        Column("offered", "Limit", "MW"),
        Column("energy_mwh", "Output", "MWh"),
        Column("capacity_factor", "Capacity factor", "%"),
        Column("cost", "Cost", "currency"),
        Column("revenue", "Market revenue", "currency"),
    ]
    frame = frame.sort_values("energy_mwh", ascending=False)
    note = f"The plan uses {len(frame):,} of the {len(offered):,} on offer."
    return Table(title, frame, columns, table=("capacities", "assets"), note=note)


def _clean_share(outcome: Outcome, groups: Groups) -> Section:
    metrics, target = outcome.metrics, outcome.case.parameters["clean_share"]
    point, premium = metrics["marginal_cost_per_point"], metrics["clean_premium_per_mwh"]
    text = (
        f"The target is {quantity(target, '%')} of demand and storage losses. "
        "Balancing units and imports count against it."
    )
    if point is not None and target < 1:
        text += (
            f" At the margin, one more percentage point adds {quantity(point, 'currency')} to the cost, "
            f"or {quantity(premium, PER_MWH)} made clean."
            if premium > noise()
            else " It does not bind: a slightly higher target would cost nothing."
        )
    assets = outcome.tables["assets"]
    passed_on = {*assets["asset"][assets["kind"] == "storage"]}
    if system.trades(outcome.case, "export"):
        passed_on.add("exports")
    supply = outcome.totals("assets", "energy_mwh", groups=groups)
    sources = {name: energy for name, energy in supply.items() if name not in passed_on}
    return Section("Clean share", [text, Bars("Supply by source", sources, unit="MWh", table="assets")])


def _operation(outcome: Outcome, groups: Groups) -> Section:
    output = outcome.series("generation", "output_mw", groups=groups)
    curtailed = outcome.summed("generation", "curtailment_mw")
    charge, discharge, levels = (
        outcome.series("storage", column) for column in ("charge_mw", "discharge_mw", "level_mwh")
    )
    demand, net_load, imports, exports = (
        outcome.column("balance", f"{name}_mw") for name in ("demand", "net_load", "import", "export")
    )
    hourly = ("generation", "storage", "balance")
    return Section(
        "Operation",
        [
            Stack(
                "Dispatch",
                above={**steady_first(output), **discharge, IMPORTS: imports, CURTAILED: curtailed},
                below={**marked(charge, "charging"), EXPORTS: exports},
                lines={DEMAND: demand},
                unit="MW",
                table=hourly,
            ),
            Lines("Stored energy", levels, levels=True, unit="MWh", table="storage"),
            Duration(
                "Duration curves",
                {DEMAND: demand, NET_LOAD: net_load, **discharge, IMPORTS: imports, EXPORTS: exports},
                unit="MW",
                table=hourly,
                note="Net load is demand less available solar and wind, nuclear, hydro and other renewables.",
            ),
            asset_maps(output, levels),
            DayMap("Net imports by hour and day", imports - exports, unit="MW", table="balance"),
        ],
    )


def _prices(outcome: Outcome) -> Section:
    return price_section(
        outcome,
        "A step's price is what one more MWh of clean supply in it would save. "
        "The few steps that set the need for capacity carry the cost of that capacity.",
    )
