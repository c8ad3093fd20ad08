"""The report of `dispatch`."""

from gridloom.reports.blocks import (
    CURTAILED,
    DEMAND,
    UNSERVED,
    Bars,
    Block,
    Column,
    Duration,
    Key,
    Lines,
    Metric,
    Report,
    Section,
    Stack,
    Table,
)
from gridloom.reports.numbers import quantity
from gridloom.reports.outcome import Outcome
from gridloom.reports.standard import (
    asset_maps,
    capacity_bars,
    cost_bars,
    cost_summary,
    marked,
    price_section,
    steady_first,
)

HEADLINES = (
    Metric("cost_per_mwh", "Cost of demand", "currency/MWh"),
    Metric("emissions_t", "Emissions", "t"),
    Metric("excess_mwh", "Excess", "MWh"),
    Metric("unserved_mwh", "Unserved", "MWh"),
)
EXCESS = Key("Excess", CURTAILED.color)
# More generators than this cannot be told apart in a chart over time, and are summed by carrier.
MOST_UNITS = 8
# Each map holds a value per step, so a large fleet's would outweigh the rest of the page.
HOURLY = ("generation", "storage", "water", "balance")

Groups = dict[str, str]


def describe(outcome: Outcome) -> Report:
    groups = _groups(outcome)
    sections = [
        _fleet(outcome),
        Section("Costs", [cost_bars(outcome), cost_summary(outcome)]),
        _operation(outcome, groups),
        _water(outcome),
        _prices(outcome),
    ]
    return Report(_lead(outcome), HEADLINES, sections, curve="emissions_t", groups=groups)


def _groups(outcome: Outcome) -> Groups:
    """A unit with a colour of its own stays itself. So do all, if a carrier has another asset's name."""
    units = outcome.case.rows("generators")
    groups = {unit.name: unit.carrier for unit in units if unit.name not in outcome.case.colors}
    others = set(outcome.tables["capacities"]["asset"]) - groups.keys()
    return groups if len(units) > MOST_UNITS and others.isdisjoint(groups.values()) else {}


def _lead(outcome: Outcome) -> str:
    metrics, output = outcome.metrics, outcome.totals("assets", "energy_mwh", kind="generator")
    assets = outcome.tables["assets"]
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


def _fleet(outcome: Outcome) -> Section:
    assets = outcome.tables["assets"].sort_values("energy_mwh", ascending=False, kind="stable")
    power = assets["asset"].map(outcome.totals("capacities", "value", quantity="power"))
    columns = [
        Column("asset", "Asset"),
        Column("power", "Power", "MW"),
        Column("energy_mwh", "Output", "MWh"),
        Column("capacity_factor", "Capacity factor", "%"),
        Column("running_hours", "Running", "h"),
        Column("starts", "Starts", digits=1),
        Column("fuel_mwh", "Fuel", "MWh"),
        Column("emissions_t", "Emissions", "t"),
        Column("cost", "Cost", "currency"),
    ]
    return Section(
        "What runs",
        [
            Bars("Output", outcome.totals("assets", "energy_mwh"), unit="MWh", table="assets"),
            capacity_bars(outcome, "Capacity"),
            Table("Assets", assets.assign(power=power), columns, table=("capacities", "assets")),
        ],
    )


def _operation(outcome: Outcome, groups: Groups) -> Section:
    output = outcome.series("generation", "output_mw", groups=groups)
    discharge = outcome.series("storage", "discharge_mw")
    levels = outcome.series("storage", "level_mwh")
    demand = outcome.column("balance", "demand_mw")
    committed: Block = None
    if outcome.case.parameters["commitment"]:
        on = outcome.series("commitment", "on", groups=groups)
        committed = Stack("Generators that are on", steady_first(on), unit="units", table="commitment")
    return Section(
        "Operation",
        [
            Stack(
                "Dispatch",
                above={
                    **steady_first(output),
                    **discharge,
                    UNSERVED: outcome.column("balance", "unserved_mw"),
                },
                below={
                    **marked(outcome.series("storage", "charge_mw"), "charging"),
                    **outcome.series("water", "power_mw"),
                    EXCESS: outcome.column("balance", "excess_mw"),
                },
                lines={DEMAND: demand},
                unit="MW",
                table=HOURLY,
            ),
            committed,
            Lines("Stored energy", levels, levels=True, unit="MWh", table="storage"),
            Duration("Duration curves", {DEMAND: demand, **output, **discharge}, unit="MW", table=HOURLY),
            asset_maps(output, levels),
        ],
    )


def _water(outcome: Outcome) -> Section:
    if outcome.tables["water"].empty:
        return Section("Water", [])
    demand, unserved = (outcome.summed("water", f"{flow}_m3_per_hour") for flow in ("demand", "unserved"))
    production = outcome.series("water", "production_m3_per_hour")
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
            Lines("Stored water", outcome.series("water", "level_m3"), levels=True, unit="m³", table="water"),
        ],
    )


def _prices(outcome: Outcome) -> Section:
    meaning = "A step's price is what one more MWh of demand in it would add to the total cost."
    if outcome.case.parameters["commitment"]:
        meaning += (
            " The same generators stay on, so it does not cover their no-load fuel, and it can jump to the "
            "cost of shortage where they are all at their limits."
        )
    return price_section(outcome, meaning)
