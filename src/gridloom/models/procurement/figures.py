"""The report of `procurement`, for a buyer who must defend the portfolio."""

import numpy as np
import pandas as pd

from gridloom.models.common.wording import listed
from gridloom.models.components import figures as shared
from gridloom.models.procurement.figures_matching import clean_shares, operation, uncovered_hours
from gridloom.reports.blocks import (
    Field,
    Metric,
    Report,
    Rows,
    Section,
)
from gridloom.reports.numbers import quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import built, capacity_bars, cost_bars, marginal_cost

PER_MWH = "currency/MWh"
HEADLINES = (
    Metric("total_cost_per_mwh", "Total cost of energy", PER_MWH),
    Metric("hourly_share", "Clean, hour by hour", "%"),
    Metric("annual_share", "Clean, over the year", "%"),
    Metric("marginal_cost_per_point", "Cost of a point of target", "currency"),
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


def describe(solved: SolvedCase) -> Report:
    sections = [_portfolio, _costs, _target, clean_shares, uncovered_hours, operation]
    return Report(
        _lead(solved), HEADLINES, [section(solved) for section in sections], curve="total_cost_per_mwh"
    )


def _lead(solved: SolvedCase) -> str:
    metrics = solved.metrics
    lead = f"Sign {listed(built(solved)) or 'nothing'}."
    if metrics["demand_mwh"]:
        lead += (
            f" That matches {quantity(metrics['hourly_share'], '%')} of load hour by hour and "
            f"{quantity(metrics['annual_share'], '%')} over the year, at a total cost of "
            f"{quantity(metrics['total_cost_per_mwh'], PER_MWH)}."
        )
    return lead


def _portfolio(solved: SolvedCase) -> Section:
    assets = shared.sized_assets(solved)
    offered = pd.concat([solved.case.tables[name][["name", "max_mw"]] for name in ("generators", "storage")])
    delivered = assets["energy_mwh"].where(assets["energy_mwh"] > 1e-6)
    frame = assets.assign(
        offered=offered["max_mw"].replace(np.inf, np.nan).to_numpy(),
        price=assets["payment"] / delivered,
        value=assets["revenue"] / delivered,
    )
    columns = [
        Field("asset", "Contract"),
        *([Field("zone", "Zone")] if len(solved.tables["zones"]) > 1 else []),
        Field("power", "Sign", "MW"),
        Field("offered", "On offer", "MW"),
        Field("energy", "Storage", "MWh"),
        Field("energy_mwh", "Delivers", "MWh"),
        Field("payment", "Payment", "currency"),
        Field("price", "Price", PER_MWH),
        Field("value", "Market value", PER_MWH),
    ]
    return Section(
        "What to sign",
        [
            capacity_bars(solved, "Contracted capacity"),
            shared.asset_rows(
                "Contracts",
                frame.sort_values("power", ascending=False, kind="stable"),
                columns,
                note="Price and market value are per MWh delivered; a battery's value is net of charging.",
            ),
        ],
    )


def _costs(solved: SolvedCase) -> Section:
    metrics, zones = solved.metrics, solved.tables["zones"]
    bill = pd.DataFrame(
        [(label, sign * metrics[name]) for name, label, sign in BILL], columns=["item", "cost"]
    )
    bill["per_mwh"] = bill["cost"] / (metrics["demand_mwh"] or np.nan)
    by_zone = [
        Field("zone", "Zone"),
        Field("demand_mwh", "Demand", "MWh"),
        Field("total_cost", "Total cost", "currency"),
        Field("total_cost_per_mwh", "Per MWh", PER_MWH),
        Field("hourly_share", "Hourly share", "%"),
        Field("annual_share", "Annual share", "%"),
        Field("marginal_cost_per_point", "Cost of a point", "currency"),
        Field("emissions_t", "Emissions", "t"),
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
            Rows(
                "Total cost of energy",
                bill,
                [
                    Field("item", "Item"),
                    Field("cost", "Cost", "currency"),
                    Field("per_mwh", "Per MWh of demand", PER_MWH),
                ],
                table="zones",
            ),
            Rows("Zones", zones, by_zone, table="zones") if len(zones) > 1 else None,
            "The portfolio is chosen for the least contract cost, which is the cost at the top of this page: "
            "capacity and energy payments, congestion, and the batteries' trading. It gives no credit for "
            "selling surplus or for adequacy, and charges nothing for grid power.",
            cost_bars(solved),
        ],
    )


def _target(solved: SolvedCase) -> Section:
    metrics, parameters = solved.metrics, solved.case.parameters
    target = f"The {parameters['goal']} target is {quantity(parameters['target'], '%')}."
    slope, side = metrics["marginal_cost_per_point"], metrics.get("marginal_cost_side")
    text = marginal_cost(slope, side, "one more percentage point", "one point less")
    if slope:
        text += (
            f" That is {quantity(slope / metrics['demand_mwh'], PER_MWH)} of demand. Each point costs at "
            "least as much as the one before. A sweep over parameters.target draws the whole curve."
        )
    return Section("One more point of target", [f"{target} {text}"])
