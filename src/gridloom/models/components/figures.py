"""The report blocks of the components, from the tables that they write."""

from collections.abc import Mapping, Sequence

import pandas as pd

from gridloom.reports.blocks import (
    DEMAND,
    Block,
    Duration,
    Field,
    Lines,
    Metric,
    Rows,
    Section,
    Series,
    Stack,
)
from gridloom.reports.numbers import quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import asset_maps, cost_bars, cost_phrase, cost_summary, marked, steady_first

COST_PER_MWH = Metric("cost_per_mwh", "Cost of demand", "currency/MWh")
EMISSIONS = Metric("emissions_t", "Emissions", "t")
CURTAILMENT = Metric("curtailment_mwh", "Curtailed", "MWh")
SHORTAGE = Metric("unserved_mwh", "Unserved", "MWh")

OUTPUT = Field("energy_mwh", "Output", "MWh"), Field("capacity_factor", "Capacity factor", "%")
MONEY = Field("cost", "Cost", "currency"), Field("revenue", "Market revenue", "currency")
HOURLY = ("generation", "storage", "balance")


def system_cost(solved: SolvedCase) -> str:
    each = solved.metrics["cost_per_mwh"]
    per_mwh = "" if each is None else f", or {quantity(each, COST_PER_MWH.unit)} of demand"
    return f"The system costs {cost_phrase(solved, solved.summary['objective'])}{per_mwh}."


def sized_assets(solved: SolvedCase) -> pd.DataFrame:
    """The table `assets`, with the columns `power` and `energy`."""
    assets = solved.tables["assets"]
    sizes = {kind: solved.totals("capacities", "value", quantity=kind) for kind in ("power", "energy")}
    return assets.assign(**{kind: assets["asset"].map(values) for kind, values in sizes.items()})


def asset_rows(title: str, assets: pd.DataFrame, fields: Sequence[Field], note: str = "") -> Rows:
    return Rows(title, assets, fields, table=("capacities", "assets"), note=note)


def cost_section(solved: SolvedCase, groups: Mapping[str, str] | None = None) -> Section:
    return Section("Costs", [cost_bars(solved, groups), cost_summary(solved)])


def operation(
    solved: SolvedCase,
    above: Series,
    below: Series,
    groups: Mapping[str, str] | None = None,
    duration: Duration | None = None,
    tables: tuple[str, ...] = HOURLY,
) -> list[Block]:
    """Generators and stores over time. `above` and `below` are the model's own sources and sinks."""
    output, demand = (
        solved.series("generation", "output_mw", groups=groups),
        solved.summed("balance", "demand_mw"),
    )
    charge, discharge, levels = (
        solved.series("storage", column, groups=groups)
        for column in ("charge_mw", "discharge_mw", "level_mwh")
    )
    return [
        Stack(
            "Dispatch",
            above={**steady_first(output), **discharge, **above},
            below={**marked(charge, "charging"), **below},
            lines={DEMAND: demand},
            unit="MW",
            table=tables,
        ),
        Lines("Stored energy", levels, levels=True, unit="MWh", table="storage"),
        duration
        or Duration("Duration curves", {DEMAND: demand, **output, **discharge}, unit="MW", table=tables),
        asset_maps(output, levels),
    ]
