"""The report of `dispatch`."""

from typing import Any

import numpy as np

from gridloom.models.components import figures as shared
from gridloom.reports.blocks import (
    CURTAILED,
    DEMAND,
    UNSERVED,
    Bars,
    Field,
    Key,
    Lines,
    Metric,
    Report,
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

HEADLINES = (shared.COST_PER_MWH, shared.EMISSIONS, Metric("excess_mwh", "Excess", "MWh"), shared.SHORTAGE)
EXCESS = Key("Excess", CURTAILED.color)
# More generators than this cannot be told apart in a chart over time, and are summed by carrier.
MOST_UNITS = 8

Groups = dict[str, str]


def describe(solved: SolvedCase) -> Report:
    groups = _groups(solved)
    sections = [
        _fleet(solved),
        shared.cost_section(solved),
        _operation(solved, groups),
        _water(solved),
        _prices(solved),
    ]
    return Report(_lead(solved), HEADLINES, sections, curve="emissions_t", groups=groups)


def _groups(solved: SolvedCase) -> Groups:
    """A unit with a colour of its own stays itself. So do all, if a carrier has another asset's name."""
    units = solved.case.rows("generators")
    groups = {unit.name: unit.carrier for unit in units if unit.name not in solved.case.colors}
    others = set(solved.tables["capacities"]["asset"]) - groups.keys()
    return groups if len(units) > MOST_UNITS and others.isdisjoint(groups.values()) else {}


def _lead(solved: SolvedCase) -> str:
    metrics, output = solved.metrics, solved.totals("assets", "energy_mwh", kind="generator")
    assets = solved.tables["assets"]
    lead = f"{(assets['running_hours'] > 0).sum()} of {len(output)} generators run."
    if metrics["cost_per_mwh"] is not None:
        lead += f" Operation costs {quantity(metrics['cost_per_mwh'], 'currency/MWh')} of demand."
    if metrics["renewable_mwh"] > 0:
        share = metrics["renewable_mwh"] / (metrics["renewable_mwh"] + sum(output.values()))
        lead += f" Renewables give {quantity(share, '%')} of all generation."
    if metrics["unserved_mwh"] > 1e-6 * metrics["demand_mwh"]:
        lead += f" {quantity(metrics['unserved_mwh'], 'MWh')} of electricity goes unserved."
    if metrics["unserved_water_m3"] > 1e-3:
        lead += f" {quantity(metrics['unserved_water_m3'], 'm³')} of water goes unserved."
    return lead


def _fleet(solved: SolvedCase) -> Section:
    assets = shared.sized_assets(solved).sort_values("energy_mwh", ascending=False, kind="stable")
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
            Bars("Output", solved.totals("assets", "energy_mwh"), unit="MWh", table="assets"),
            capacity_bars(solved, "Capacity"),
            shared.asset_rows("Assets", assets, columns),
        ],
    )


def _operation(solved: SolvedCase, groups: Groups) -> Section:
    above = {UNSERVED: solved.column("balance", "unserved_mw")}
    below: dict[Any, np.ndarray] = solved.series("water", "power_mw")
    below[EXCESS] = solved.column("balance", "excess_mw")
    blocks = shared.operation(solved, above, below, groups, tables=(*shared.HOURLY, "water"))
    if solved.case.parameters["commitment"]:
        on = solved.series("commitment", "on", groups=groups)
        blocks.insert(1, Stack("Generators that are on", steady_first(on), unit="units", table="commitment"))
    return Section("Operation", blocks)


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
            " The same generators stay on, so it does not cover their no-load fuel, and it can jump to the "
            "cost of shortage where they are all at their limits."
        )
    return price_section(solved, meaning)
