"""The report blocks of zones and lines."""

from typing import Any

import numpy as np

from gridloom.models.common.network import zone_names
from gridloom.reports.blocks import (
    DEMAND,
    PRICE,
    Bars,
    Block,
    Choice,
    Duration,
    Field,
    Key,
    Lines,
    Link,
    Network,
    Rows,
    Section,
    Spot,
    Stack,
)
from gridloom.reports.numbers import quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import marked, steady_first

PER_MWH = "currency/MWh"
ARRIVING, LEAVING = Key("Net imports", "#8f99a3"), Key("Net exports", "#c3cad1")
# Beyond this many zones, a chart of each one's hours would cost all charts of the page their detail.
MOST_STACKS = 6


def technologies(solved: SolvedCase) -> dict[str, str]:
    """The groups of assets that charts sum."""
    rows = solved.tables["assets"]
    kinds = rows["technology"].where(rows["kind"] != "line", "lines")
    return {name: kind for name, kind in zip(rows["asset"], kinds, strict=True) if name != kind}


def zone_sections(solved: SolvedCase, groups: dict[str, str]) -> list[Section]:
    zones = zone_names(solved.case)
    if not zones:
        return []
    prices = {zone: solved.column("balance", "price_per_mwh", zone=zone) for zone in zones}
    means = {PRICE: {zone: price.mean() for zone, price in prices.items()}}

    def of_zone(zone: str) -> list[Block]:
        stack = _stack(solved, zone, groups) if len(zones) <= MOST_STACKS else None
        return [stack, Lines(f"Price in {zone}", {PRICE: prices[zone]}, unit=PER_MWH, table="balance")]

    blocks: list[Block] = [
        _mix(solved, "Capacity by zone", "capacities", "value", "MW", "quantity == 'power' and zone != ''"),
        _mix(solved, "Output by zone", "assets", "energy_mwh", "MWh", "kind != 'line'"),
        Bars("Mean price by zone", means, ordered=True, unit=PER_MWH, table="balance"),
        Duration("Price duration curves", prices, unit=PER_MWH, table="balance")
        if len(zones) <= 12
        else None,
        Choice("Zone", {zone: of_zone(zone) for zone in zones}),
    ]
    return [Section("Zones", blocks), *([_lines(solved)] if "lines" in solved.tables else [])]


def _mix(solved: SolvedCase, title: str, table: str, column: str, unit: str, rows: str) -> Bars:
    sums = solved.tables[table].query(rows).pivot_table(column, "zone", "technology", "sum", fill_value=0.0)
    sums = sums.reindex(zone_names(solved.case), fill_value=0.0)
    return Bars(title, sums.to_dict(), ordered=True, unit=unit, table=table)


def _stack(solved: SolvedCase, zone: str, groups: dict[str, str]) -> Stack:
    def here(table: str, column: str) -> dict[str, np.ndarray]:
        return solved.series(table, column, groups=groups, zone=zone)

    demand, arriving = (
        solved.column("balance", f"{name}_mw", zone=zone) for name in ("demand", "net_import")
    )
    above: dict[Any, np.ndarray] = steady_first(here("generation", "output_mw")) | here(
        "storage", "discharge_mw"
    )
    return Stack(
        f"Dispatch in {zone}",
        above | {ARRIVING: np.maximum(arriving, 0)},
        marked(here("storage", "charge_mw"), "charging") | {LEAVING: np.maximum(-arriving, 0)},
        {DEMAND: demand},
        unit="MW",
        table=("generation", "storage", "balance"),
    )


def _lines(solved: SolvedCase) -> Section:
    lines, zones = solved.tables["lines"], solved.case.tables["zones"]
    demand = {
        zone: float(solved.case.time.total(mw))
        for zone, mw in solved.series("balance", "demand_mw", by="zone").items()
    }
    lines = lines.assign(existing=solved.case.tables["lines"]["existing_mw"])
    places = {
        zone.name: Spot(
            zone.longitude, zone.latitude, demand[zone.name], f"demand {quantity(demand[zone.name], 'MWh')}"
        )
        for zone in zones.itertuples()
    }
    links = [
        Link(k.asset, k.from_zone, k.to_zone, k.power_mw, k.existing, f"full for {k.congested_hours:,.0f} h")
        for k in lines.itertuples()
    ]
    fields = [
        Field("asset", "Line"),
        Field("from_zone", "From"),
        Field("to_zone", "To"),
        Field("existing", "Existing", "MW"),
        Field("power_mw", "In all", "MW"),
        Field("forward_mwh", "Forward", "MWh"),
        Field("reverse_mwh", "Reverse", "MWh"),
        Field("congested_hours", "Full", "h"),
        Field("cost", "Cost", "currency"),
        Field("congestion_rent", "Congestion rent", "currency"),
    ]
    note = "A line's width is its capacity: grey stands, red is added, and a dotted one is not built."
    ranked = lines.sort_values("congestion_rent", ascending=False, kind="stable")
    return Section(
        "Lines",
        [
            Network("The network", places, links, unit="MW", table="lines", note=note),
            Rows("Lines", ranked, fields, table="lines"),
        ],
    )
