"""The report of `expansion`."""

import math

from gridloom.models.common.wording import listed
from gridloom.reports.blocks import (
    CURTAILED,
    DEMAND,
    UNSERVED,
    Bars,
    Duration,
    Field,
    Lines,
    Metric,
    Report,
    Rows,
    Section,
    Stack,
)
from gridloom.reports.numbers import quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import (
    asset_maps,
    built,
    capacity_bars,
    cost_bars,
    cost_summary,
    marginal_cost,
    marked,
    price_section,
    steady_first,
)

HEADLINES = (
    Metric("cost_per_mwh", "Cost of demand", "currency/MWh"),
    Metric("emissions_t", "Emissions", "t"),
    Metric("curtailment_mwh", "Curtailed", "MWh"),
    Metric("unserved_mwh", "Unserved", "MWh"),
)


def describe(solved: SolvedCase) -> Report:
    sections = [_plan(solved), _costs(solved), _operation(solved), _prices(solved), *_cap(solved)]
    return Report(_lead(solved), HEADLINES, sections, curve="emissions_t")


def _lead(solved: SolvedCase) -> str:
    metrics = solved.metrics
    lead = f"Build {listed(built(solved)) or 'nothing'}."
    if metrics["cost_per_mwh"] is not None:
        lead += f" The system costs {quantity(metrics['cost_per_mwh'], 'currency/MWh')} of demand."
    if metrics["unserved_mwh"] > 1e-6 * metrics["demand_mwh"]:
        lead += f" It leaves {quantity(metrics['unserved_mwh'] / metrics['demand_mwh'], '%')} unserved."
    return lead


def _plan(solved: SolvedCase) -> Section:
    assets = solved.tables["assets"]
    sizes = {
        kind: assets["asset"].map(solved.totals("capacities", "value", quantity=kind))
        for kind in ("power", "energy")
    }
    columns = [
        Field("asset", "Asset"),
        Field("power", "Power", "MW"),
        Field("energy", "Storage", "MWh"),
        Field("energy_mwh", "Output", "MWh"),
        Field("capacity_factor", "Capacity factor", "%"),
        Field("emissions_t", "Emissions", "t"),
        Field("cost", "Cost", "currency"),
        Field("revenue", "Market revenue", "currency"),
    ]
    return Section(
        "What to build",
        [
            capacity_bars(solved, "Capacity"),
            Bars("Output", solved.totals("assets", "energy_mwh"), unit="MWh", table="assets"),
            Rows("Assets", assets.assign(**sizes), columns, table=("capacities", "assets")),
        ],
    )


def _costs(solved: SolvedCase) -> Section:
    return Section("Costs", [cost_bars(solved), cost_summary(solved)])


def _operation(solved: SolvedCase) -> Section:
    output = solved.series("generation", "output_mw")
    discharge = solved.series("storage", "discharge_mw")
    demand = solved.column("balance", "demand_mw")
    curtailed = solved.summed("generation", "curtailment_mw")
    hourly = ("generation", "storage", "balance")
    levels = solved.series("storage", "level_mwh")
    return Section(
        "Operation",
        [
            Stack(
                "Dispatch",
                above={
                    **steady_first(output),
                    **discharge,
                    UNSERVED: solved.column("balance", "unserved_mw"),
                    CURTAILED: curtailed,
                },
                below=marked(solved.series("storage", "charge_mw"), "charging"),
                lines={DEMAND: demand},
                unit="MW",
                table=hourly,
            ),
            Lines("Stored energy", levels, levels=True, unit="MWh", table="storage"),
            Duration("Duration curves", {DEMAND: demand, **output, **discharge}, unit="MW", table=hourly),
            asset_maps(output, levels),
        ],
    )


def _cap(solved: SolvedCase) -> list[Section]:
    cap, metrics = solved.case.parameters["co2_cap_t"], solved.metrics
    if math.isinf(cap):
        return []
    slope, side = metrics["co2_marginal_cost_per_t"], metrics.get("co2_marginal_cost_side")
    text = marginal_cost(slope, side, "one tonne less", "one tonne more")
    return [Section("The emissions cap", [f"The cap is {quantity(cap, 't')}. {text}"])]


def _prices(solved: SolvedCase) -> Section:
    return price_section(
        solved,
        "A step's price is what one more MWh of demand in it would add to the total cost. "
        "The few steps that set the need for capacity carry the cost of that capacity.",
    )
