"""The report of `procurement`, for a buyer who must defend the portfolio."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gridloom.models.common.wording import listed
from gridloom.reports.blocks import (
    BOUGHT,
    DEMAND,
    PRICE,
    Bars,
    Block,
    Choice,
    Column,
    DayMap,
    Duration,
    Key,
    Lines,
    Metric,
    MonthMap,
    Report,
    Section,
    Stack,
    Table,
)
from gridloom.reports.numbers import quantity
from gridloom.reports.outcome import Outcome
from gridloom.reports.standard import built, capacity_bars, cost_bars, marked

PER_MWH = "currency/MWh"
SHIFTED = Key("Demand after shifting", "#7b3294")
HEADLINES = (
    Metric("total_cost_per_mwh", "Total cost of energy", PER_MWH),
    Metric("hourly_share", "Clean, hour by hour", "%"),
    Metric("annual_share", "Clean, over the year", "%"),
    Metric("marginal_cost_per_point", "One more point of target", "currency"),
    Metric("uncovered_hours", "Hours with grid power", "h"),
)
# A metric, its label, and its sign in the total cost of energy.
BILL = (
    ("capacity_cost", "Capacity payments", 1),
    ("energy_cost", "Energy payments", 1),
    ("load_cost", "Load bought at the zone's price", 1),
    ("generation_revenue", "Generation sold at its node", -1),
    ("arbitrage_cost", "Batteries' purchases less sales", 1),
    ("adequacy_cost", "Resource adequacy still to buy", 1),
    ("total_cost", "Total cost of energy", 1),
)
SHARES = (
    ("hourly_share", "Hourly, by grid power", "1 − grid power / demand"),
    ("hourly_share_matched", "Hourly, by matched generation", "Matched supply / (demand + charge)"),
    ("annual_share", "Annual, storage as supply", "(Generation + discharge − charge) / demand"),
    ("annual_share_storage_ignored", "Annual, storage ignored", "Generation / demand"),
    (
        "annual_share_storage_as_both",
        "Annual, storage as both",
        "(Generation + discharge) / (demand + charge)",
    ),
    (
        "annual_share_storage_as_demand",
        "Annual, storage as demand",
        "Generation / (demand + charge − discharge)",
    ),
)
EXCESS = (
    ("excess_annual_certificates_mwh", "Excess annual certificates", "Generation − demand − charge"),
    ("excess_hourly_certificates_mwh", "Excess hourly certificates", "Generation − matched supply"),
    ("surplus_mwh", "Physical surplus", "Supply beyond load, step by step"),
)


def describe(outcome: Outcome) -> Report:
    sections = [_portfolio, _costs, _target, _shares, _uncovered, _operation]
    return Report(
        _lead(outcome), HEADLINES, [section(outcome) for section in sections], curve="total_cost_per_mwh"
    )


def _lead(outcome: Outcome) -> str:
    metrics = outcome.metrics
    lead = f"Sign {listed(built(outcome)) or 'nothing'}."
    if metrics["demand_mwh"]:
        lead += (
            f" That matches {quantity(metrics['hourly_share'], '%')} of load hour by hour and "
            f"{quantity(metrics['annual_share'], '%')} over the year, at a total cost of "
            f"{quantity(metrics['total_cost_per_mwh'], PER_MWH)}."
        )
    return lead


def _per_zone(outcome: Outcome, blocks: Callable[[str], list[Block]]) -> list[Block]:
    zones = list(outcome.tables["zones"]["zone"])
    return blocks(zones[0]) if len(zones) == 1 else [Choice("Zone", {zone: blocks(zone) for zone in zones})]


def _portfolio(outcome: Outcome) -> Section:
    assets = outcome.tables["assets"]
    offered = pd.concat([outcome.case.tables[name][["name", "max_mw"]] for name in ("generators", "storage")])
    delivered = assets["energy_mwh"].where(assets["energy_mwh"] > 1e-6)
    frame = assets.assign(
        power=assets["asset"].map(outcome.totals("capacities", "value", quantity="power")),
        storage=assets["asset"].map(outcome.totals("capacities", "value", quantity="energy")),
        offered=offered["max_mw"].replace(np.inf, np.nan).to_numpy(),
        price=assets["payment"] / delivered,
        value=assets["revenue"] / delivered,
    )
    columns = [
        Column("asset", "Contract"),
        *([Column("zone", "Zone")] if len(outcome.tables["zones"]) > 1 else []),
        Column("power", "Sign", "MW"),
        Column("offered", "On offer", "MW"),
        Column("storage", "Storage", "MWh"),
        Column("energy_mwh", "Delivers", "MWh"),
        Column("payment", "Payment", "currency"),
        Column("price", "Price", PER_MWH),
        Column("value", "Market value", PER_MWH),
    ]
    return Section(
        "What to sign",
        [
            capacity_bars(outcome, "Contracted capacity"),
            Table(
                "Contracts",
                frame.sort_values("power", ascending=False, kind="stable"),
                columns,
                table=("capacities", "assets"),
                note="Price and market value are per MWh delivered. A battery's value is net of its charging.",
            ),
        ],
    )


def _costs(outcome: Outcome) -> Section:
    metrics, zones = outcome.metrics, outcome.tables["zones"]
    bill = pd.DataFrame(
        [(label, sign * metrics[name]) for name, label, sign in BILL], columns=["item", "cost"]
    )
    bill["per_mwh"] = bill["cost"] / (metrics["demand_mwh"] or np.nan)
    by_zone = [
        Column("zone", "Zone"),
        Column("demand_mwh", "Demand", "MWh"),
        Column("total_cost", "Total cost", "currency"),
        Column("total_cost_per_mwh", "Per MWh", PER_MWH),
        Column("hourly_share", "Hourly share", "%"),
        Column("annual_share", "Annual share", "%"),
        Column("marginal_cost_per_point", "One more point", "currency"),
        Column("emissions_t", "Emissions", "t"),
    ]
    comparison = None
    if metrics["demand_mwh"]:
        comparison = (
            f"With the market settled and resource adequacy bought, energy costs "
            f"{quantity(metrics['total_cost_per_mwh'], PER_MWH)}. The load alone, at the zone's price and "
            f"before adequacy, costs {quantity(metrics['load_cost'] / metrics['demand_mwh'], PER_MWH)}."
        )
    return Section(
        "What it costs",
        [
            comparison,
            Table(
                "Total cost of energy",
                bill,
                [
                    Column("item", "Item"),
                    Column("cost", "Cost", "currency"),
                    Column("per_mwh", "Per MWh of demand", PER_MWH),
                ],
                table="zones",
            ),
            Table("Zones", zones, by_zone, table="zones") if len(zones) > 1 else None,
            "The portfolio is chosen for the least contract cost, which is the cost at the top of this page: "
            "capacity and energy payments, congestion, and the batteries' trading. It gives no credit for "
            "selling surplus or for adequacy, and charges nothing for grid power.",
            cost_bars(outcome),
        ],
    )


def _target(outcome: Outcome) -> Section:
    metrics, parameters = outcome.metrics, outcome.case.parameters
    target = f"The {parameters['goal']} target is {quantity(parameters['target'], '%')}."
    slope = metrics["marginal_cost_per_point"]
    if parameters["goal"] == "hourly" and parameters["target"] == 1:
        text = "It cannot go higher."
    elif slope is None:
        text = "The solver gave no marginal cost for it."
    elif slope <= 1e-9 * abs(outcome.summary["objective"]):
        text = "It does not bind: the cheapest portfolio meets it anyway, so a slightly higher one costs nothing."
    else:
        text = (
            f"At the margin, one more percentage point adds {quantity(slope, 'currency')} to the contract "
            f"cost, or {quantity(slope / metrics['demand_mwh'], PER_MWH)} of demand. Each further point costs "
            "at least as much as the one before, where the contracts on offer can reach it at all. "
            "A sweep over parameters.target draws the whole curve."
        )
    return Section("One more point of target", [f"{target} {text}"])


def _shares(outcome: Outcome) -> Section:
    def definitions(title: str, rows: tuple[tuple[str, str, str], ...], unit: str, note: str = "") -> Table:
        frame = pd.DataFrame(rows, columns=["metric", "label", "rule"])
        frame["value"] = frame["metric"].map(outcome.metrics).astype(float)
        columns = [Column("label", "Figure"), Column("rule", "Definition"), Column("value", "Value", unit)]
        return Table(title, frame, columns, table="zones", note=note)

    def month_map(zone: str) -> list[Block]:
        load = sum(
            outcome.column("balance", f"{name}_mw", zone=zone) for name in ("demand", "charge", "shift")
        )
        return [
            MonthMap(
                "Clean share by month and hour",
                np.maximum(load - outcome.column("balance", "grid_mw", zone=zone), 0),
                over=np.asarray(load),
                unit="%",
                table="balance",
                note="The share of load, battery charging included, that the contracts match.",
            )
        ]

    return Section(
        "How clean it is",
        [
            *_per_zone(outcome, month_map),
            definitions("Clean share, by each way of counting", SHARES, "%"),
            definitions(
                "Excess",
                EXCESS,
                "MWh",
                "The hourly figure counts stored energy as matched twice, and can be negative.",
            ),
        ],
    )


def _uncovered(outcome: Outcome) -> Section:
    metrics, runs = outcome.metrics, outcome.tables["uncovered"]
    title = "The hours that remain uncovered"
    if runs.empty:
        return Section(title, ["The contracts cover every step. No grid power is needed."])
    text = (
        f"Grid power is needed in {quantity(metrics['uncovered_hours'], 'hours')}, "
        f"{quantity(metrics['grid_mwh'], 'MWh')} in all, and up to {quantity(runs['peak_grid_mw'].max(), 'MW')}."
    )
    known = outcome.case.tables["zones"]["grid_co2"] != ""
    if known.any():
        text += f" It emits {quantity(metrics['emissions_t'], 't')}{'' if known.all() else ' in the zones that have a grid_co2'}."

    def when(zone: str) -> list[Block]:
        grid = outcome.column("balance", "grid_mw", zone=zone)
        months = outcome.totals("months", "grid_mwh", by="month", zone=zone)
        return [
            DayMap("Grid power by hour and day", grid, unit="MW", table="balance"),
            Bars("Grid power by month", {BOUGHT: months}, ordered=True, unit="MWh", table="months"),
            Duration("Duration of grid power", {BOUGHT: grid}, unit="MW", table="balance"),
        ]

    worst = runs.nlargest(10, "grid_mwh")
    columns = [
        Column("start", "From"),
        Column("zone", "Zone"),
        Column("hours", "Length", "h"),
        Column("grid_mwh", "Grid energy", "MWh"),
        Column("peak_grid_mw", "Peak", "MW"),
    ]
    worst = worst.assign(start=worst["start"].dt.strftime("%Y-%m-%d %H:%M"))
    return Section(
        title, [text, *_per_zone(outcome, when), Table("The largest gaps", worst, columns, table="uncovered")]
    )


def _operation(outcome: Outcome) -> Section:
    zone_of = outcome.tables["assets"].set_index("asset")["zone"]
    output = outcome.series("generation", "output_mw")
    charge, discharge, level = (
        outcome.series("storage", column) for column in ("charge_mw", "discharge_mw", "level_mwh")
    )

    def charts(zone: str) -> list[Block]:
        def here(series: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
            return {name: values for name, values in series.items() if zone_of[name] == zone}

        demand, shift, grid, price = (
            outcome.column("balance", column, zone=zone)
            for column in ("demand_mw", "shift_mw", "grid_mw", "zone_price_per_mwh")
        )
        steady_first = dict(
            sorted(here(output).items(), key=lambda item: item[1].std() / (item[1].mean() or 1))
        )
        return [
            Stack(
                "Supply and load",
                above={**steady_first, **here(discharge), BOUGHT: grid},
                below=marked(here(charge), "charging"),
                lines={DEMAND: demand, **({SHIFTED: demand + shift} if shift.any() else {})},
                unit="MW",
                table=("generation", "storage", "balance"),
                note="Supply beyond demand and charging is surplus, which is sold.",
            ),
            Lines("Stored energy", here(level), unit="MWh", table="storage"),
            Lines("The zone's price", {PRICE: price}, unit=PER_MWH, table="balance"),
        ]

    return Section("Hour by hour", _per_zone(outcome, charts))
