"""The report of `dispatch`."""

from typing import Any

import numpy as np

from gridloom.models.components import figures as shared
from gridloom.models.components.zone_figures import technologies, zone_sections
from gridloom.reports.blocks import (
    CURTAILED,
    DEMAND,
    PRICE,
    UNSERVED,
    Bars,
    Block,
    Duration,
    Field,
    Key,
    Lines,
    Metric,
    Report,
    Roster,
    Rows,
    Section,
    Stack,
)
from gridloom.reports.numbers import quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import (
    capacity_bars,
    price_section,
    steady_first,
)
from gridloom.reports.words import counted

HEADLINES = (shared.COST_PER_MWH, shared.EMISSIONS, Metric("excess_mwh", "Excess", "MWh"), shared.SHORTAGE)
EXCESS, REQUIRED = Key("Excess", CURTAILED.color), Key("Required", DEMAND.color)
# More generators than this cannot be told apart in a chart over time, and are summed by carrier.
MOST_UNITS = 8

Groups = dict[str, str]


def describe(solved: SolvedCase) -> Report:
    groups = _groups(solved)
    sections = [
        _fleet(solved),
        *zone_sections(solved, groups),
        shared.cost_section(solved, technologies(solved)),
        _operation(solved, groups),
        _commitment(solved, groups),
        _reserve(solved, groups),
        _water(solved),
        _prices(solved),
    ]
    return Report(_lead(solved), HEADLINES, sections, curve="emissions_t", groups=groups)


def _groups(solved: SolvedCase) -> Groups:
    """A unit with a colour of its own stays itself. So do all, if a carrier has another asset's name."""
    units = solved.case.rows("generators")
    if any(unit.technology for unit in units):
        return technologies(solved)
    groups = {unit.name: unit.carrier for unit in units if unit.name not in solved.case.colors}
    others = set(solved.tables["capacities"]["asset"]) - groups.keys()
    return technologies(solved) | (
        groups if len(units) > MOST_UNITS and others.isdisjoint(groups.values()) else {}
    )


def _lead(solved: SolvedCase) -> str:
    metrics, output = solved.metrics, solved.totals("assets", "energy_mwh", kind="generator")
    assets = solved.tables["assets"]
    lead = f"{(assets['running_hours'] > 0).sum()} of {len(output)} generators run."
    period = solved.period or f" over these {counted(solved.case.time.hours, 'hour')}"
    lead += f" Operation costs {quantity(solved.summary['objective'], 'currency')}{period}"
    each = metrics["cost_per_mwh"]
    lead += "." if each is None else f", or {quantity(each, 'currency/MWh')} of demand."
    if metrics["renewable_mwh"] > 0:
        share = metrics["renewable_mwh"] / (metrics["renewable_mwh"] + sum(output.values()))
        lead += f" Renewables give {quantity(share, '%')} of all generation."
    if metrics["unserved_mwh"] > 1e-6 * metrics["demand_mwh"]:
        lead += f" {quantity(metrics['unserved_mwh'], 'MWh')} of electricity goes unserved."
    if metrics.get("unserved_reserve_mwh", 0) > 1e-6 * metrics["demand_mwh"]:
        lead += f" The reserve falls short by {quantity(metrics['unserved_reserve_mwh'], 'MWh')}."
    if metrics["unserved_water_m3"] > 1e-3:
        lead += f" {quantity(metrics['unserved_water_m3'], 'm³')} of water goes unserved."
    return lead


def _fleet(solved: SolvedCase) -> Section:
    assets = shared.sized_assets(solved).sort_values("energy_mwh", ascending=False, kind="stable")
    assets, groups = assets[assets["kind"] != "line"], technologies(solved)
    output = assets.groupby("technology", sort=False)["energy_mwh"].sum().to_dict()
    columns = [
        Field("asset", "Asset"),
        Field("power", "Power", "MW"),
        *shared.OUTPUT,
        Field("running_hours", "Running", "h"),
        Field("starts", "Starts", digits=1),
        Field("fuel_mwh", "Fuel", "MWh"),
        Field("emissions_t", "Emissions", "t"),
        Field("cost", "Cost", "currency"),
    ]
    return Section(
        "What runs",
        [
            Bars("Output", output, unit="MWh", table="assets"),
            capacity_bars(solved, "Capacity", groups=groups),
            shared.asset_rows("Assets", assets, columns),
        ],
    )


def _operation(solved: SolvedCase, groups: Groups) -> Section:
    above = {UNSERVED: solved.summed("balance", "unserved_mw")}
    below: dict[Any, np.ndarray] = solved.series("water", "power_mw")
    below[EXCESS] = solved.summed("balance", "excess_mw")
    if "curtailment_mw" in solved.tables["generation"]:
        above[CURTAILED] = solved.summed("generation", "curtailment_mw")
    return Section(
        "Operation", shared.operation(solved, above, below, groups, tables=(*shared.HOURLY, "water"))
    )


def _commitment(solved: SolvedCase, groups: Groups) -> Section:
    if not solved.case.parameters["commitment"]:
        return Section("Commitment", [])
    assets, metrics = solved.tables["assets"], solved.metrics
    units = assets[(assets["kind"] == "generator") & (assets["running_hours"] > 0)]
    on, counts = (solved.series("commitment", "on", groups=by) for by in (None, groups))
    longest = units.sort_values("running_hours", ascending=False, kind="stable")["asset"]
    fields = [
        Field("asset", "Generator"),
        Field("starts", "Starts", digits=1),
        Field("start_cost", "Cost of starts", "currency"),
        Field("cost", "Whole cost", "currency"),
        Field("revenue", "Energy revenue", "currency"),
        *[Field("reserve_revenue", "Reserve revenue", "currency")] * ("reserve" in solved.tables),
        Field("uncovered_loss", "Uncovered loss", "currency"),
    ]
    paid, loss = quantity(metrics["start_cost"], "currency"), metrics["uncovered_loss"]
    text = f"Generators start {metrics['starts']:,.0f} times, at a cost of {paid}."
    if loss is not None:
        text += f" Paid at the prices, they are left with losses of {quantity(loss, 'currency')}."
    note = (
        "The uncovered loss is a unit's cost less its revenue over the whole horizon, where that is above 0."
    )
    ranked = units.sort_values("uncovered_loss", ascending=False, kind="stable")
    blocks: list[Block] = [
        text,
        Roster("Who is on", {name: on[name] for name in longest}, unit="on or off", table="commitment"),
        Stack("Generators that are on", steady_first(counts), unit="units", table="commitment"),
        Rows("Starts, revenue and losses", ranked, fields, table="assets", note=note),
    ]
    return Section("Commitment", blocks)


def _reserve(solved: SolvedCase, groups: Groups) -> Section:
    if "reserve" not in solved.tables:
        return Section("Reserve", [])
    held: dict[Any, np.ndarray] = steady_first(solved.series("commitment", "reserve_mw", groups=groups))
    held[UNSERVED], required = (solved.column("reserve", f"{name}_mw") for name in ("unserved", "required"))
    price, unit = {PRICE: solved.column("reserve", "price_per_mwh")}, "currency/MWh"
    note = "What one more MW of reserve for an hour would add to the cost, with the same generators on."
    return Section(
        "Reserve",
        [
            Stack(
                "Spinning reserve",
                held,
                lines={REQUIRED: required},
                unit="MW",
                table=("commitment", "reserve"),
            ),
            Lines("Price of reserve", price, unit=unit, table="reserve", note=note),
            Duration("Duration curve of the reserve's price", price, unit=unit, table="reserve"),
        ],
    )


def _water(solved: SolvedCase) -> Section:
    if solved.tables["water"].empty:
        return Section("Water", [])
    demand, unserved = (solved.summed("water", f"{flow}_m3_per_hour") for flow in ("demand", "unserved"))
    production = solved.series("water", "production_m3_per_hour")
    return Section(
        "Water",
        [
            Stack(
                "Water production",
                above={**production, UNSERVED: unserved},
                lines={DEMAND: demand},
                unit="m³/h",
                table="water",
            ),
            Lines("Stored water", solved.series("water", "level_m3"), levels=True, unit="m³", table="water"),
        ],
    )


def _prices(solved: SolvedCase) -> Section:
    meaning = "A step's price is what one more MWh of demand in it would add to the total cost."
    if solved.case.parameters["commitment"]:
        meaning += (
            " The same generators stay on, so it does not cover their starts or no-load fuel, and it "
            "can jump to the cost of shortage where they are all at their limits."
        )
    return price_section(solved, meaning)
