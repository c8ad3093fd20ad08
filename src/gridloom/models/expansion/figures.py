"""The report of `expansion`."""

import math

from gridloom.models.common.wording import listed
from gridloom.models.components import figures as shared
from gridloom.reports.blocks import (
    CURTAILED,
    UNSERVED,
    Bars,
    Field,
    Report,
    Section,
)
from gridloom.reports.numbers import quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import (
    built,
    capacity_bars,
    marginal_cost,
    price_section,
)

HEADLINES = (shared.COST_PER_MWH, shared.EMISSIONS, shared.CURTAILMENT, shared.SHORTAGE)


def describe(solved: SolvedCase) -> Report:
    missing = {
        UNSERVED: solved.column("balance", "unserved_mw"),
        CURTAILED: solved.summed("generation", "curtailment_mw"),
    }
    operation = Section("Operation", shared.operation(solved, missing, {}))
    sections = [_plan(solved), shared.cost_section(solved), operation, _prices(solved), *_cap(solved)]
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
    sizes = Field("asset", "Asset"), Field("power", "Power", "MW"), Field("energy", "Storage", "MWh")
    fields = [*sizes, *shared.OUTPUT, Field("emissions_t", "Emissions", "t"), *shared.MONEY]
    return Section(
        "What to build",
        [
            capacity_bars(solved, "Capacity"),
            Bars("Output", solved.totals("assets", "energy_mwh"), unit="MWh", table="assets"),
            shared.asset_rows("Assets", shared.sized_assets(solved), fields),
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
