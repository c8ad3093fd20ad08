"""The report of `procurement`, for a buyer who must defend the portfolio."""

from typing import Any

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
from gridloom.reports.standard import built, capacity_bars, cost_bars, cost_phrase, marginal_cost

PER_MWH = "currency/MWh"
HEADLINES = (
    Metric("total_cost_per_mwh", "Total cost of energy", PER_MWH),
    Metric("hourly_share", "Clean, hour by hour", "%"),
    Metric("cfe_score", "Clean-energy score", "%"),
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
    ("premium_cost", "Premium on grid power", 1),
    ("adequacy_cost", "Resource adequacy still to buy", 1),
    ("total_cost", "Total cost of energy", 1),
)

# How a price in the table `passed_over` was found.
BASES = {
    "trial": "",
    "resized": "only if other contracts change in size",
    "margin": "for its first MW",
    "impossible": "at no price: it would break the target or a limit",
    "unknown": "not found in the time allowed",
}


def describe(solved: SolvedCase) -> Report:
    sections = [_portfolio, _passed_over, _costs, _target, clean_shares, uncovered_hours, operation]
    return Report(
        _lead(solved),
        HEADLINES,
        [section(solved) for section in sections],
        curve="total_cost_per_mwh",
        cost="Cost" if solved.case.parameters["cost_view"] == "net" else "Contract cost",
    )


def _lead(solved: SolvedCase) -> str:
    metrics = solved.metrics
    lead = f"Sign {listed(built(solved)) or 'nothing'}."
    if metrics["demand_mwh"]:
        lead += (
            f" That matches {quantity(metrics['hourly_share'], '%')} of load hour by hour and "
            f"{quantity(metrics['annual_share'], '%')} over the year, at a net cost of "
            f"{quantity(metrics['total_cost_per_mwh'], PER_MWH)}. With the market settled, the energy "
            f"costs {cost_phrase(solved, metrics['total_cost'])} in all."
        )
    if metrics.get("cfe_score") is not None:
        score, own = metrics["cfe_score"], metrics["hourly_share"]
        lead += (
            f" The clean-energy score is {quantity(score, '%')}: the grid's clean share adds "
            f"{quantity(score - own, '%')} of load."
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
        curtailed=assets["curtailed_mwh"].where(assets["curtailed_mwh"] > 1e-6),
        terms=[_terms(unit) for name in ("generators", "storage") for unit in solved.case.rows(name)],
    )
    columns = [
        Field("asset", "Contract"),
        *([Field("zone", "Zone")] if len(solved.tables["zones"]) > 1 else []),
        Field("power", "Sign", "MW"),
        Field("offered", "On offer", "MW"),
        Field("terms", "Terms"),
        Field("energy", "Storage", "MWh"),
        Field("energy_mwh", "Delivers", "MWh"),
        Field("curtailed", "Curtailed", "MWh"),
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
                frame[~frame["asset"].isin(solved.tables["passed_over"]["asset"])].sort_values(
                    "power", ascending=False, kind="stable"
                ),
                columns,
                note="Price and market value are per MWh delivered; a battery's value is net of charging.",
            ),
        ],
    )


def _terms(unit: Any) -> str:
    terms = (
        unit.all_or_nothing and "all or nothing",
        unit.min_build_mw > 0 and f"at least {unit.min_build_mw:g} MW",
        unit.unit_mw > 0 and f"units of {unit.unit_mw:g} MW",
        unit.variant_group and f"a variant of {unit.variant_group}",
    )
    return "; ".join(filter(None, terms))


def _passed_over(solved: SolvedCase) -> Section:
    offers = solved.tables["passed_over"]
    if offers.empty:
        return Section("What to pass over", [])
    terms = {unit.name: _terms(unit) for name in ("generators", "storage") for unit in solved.case.rows(name)}

    def remark(row: Any) -> str:
        if row.basis == "margin" and terms[row.asset]:
            return f"{BASES['margin']}, which its terms do not offer ({terms[row.asset]})"
        return "; ".join(filter(None, [row.replaces and f"in place of {row.replaces}", BASES[row.basis]]))

    remarks = [remark(row) for row in offers.itertuples()]
    frame = offers.assign(remark=remarks, cut=offers["price"] - offers["break_even_price"]).sort_values(
        "cut", kind="stable"
    )

    def prices(title: str, column: str, unit: str) -> Rows | None:
        fields = [
            Field("asset", "Offer"),
            Field("price", "Asks", unit),
            Field("break_even_price", "Worth signing below", unit),
            Field("size_mw", "At a size of", "MW"),
            Field("remark", "Remark"),
        ]
        rows = frame[frame["priced_by"] == column]
        return Rows(title, rows, fields, table="passed_over") if len(rows) else None

    close = (frame["cut"] < 0) & (frame["basis"] != "margin")
    return Section(
        "What to pass over",
        [
            "Each price is found with the other choices held: what is signed stays signed, in as many "
            "units, and the other offers stay passed over. Only operation, and contracts that come in any "
            "size, adapt. With other choices, an offer could be worth more. A price below zero means "
            "that it is not worth having for nothing.",
            prices("Energy prices at which to think again", "ppa_price_per_mwh", PER_MWH),
            prices(
                "Capacity prices at which to think again", "capacity_price_per_mw_year", "currency/MW/year"
            ),
            f"{listed(frame['asset'][close])} could be signed as offered: the saving lies within the "
            "solver's gap. A smaller solver.gap settles it."
            if close.any()
            else None,
        ],
    )


def _objective(solved: SolvedCase) -> str:
    parameters = solved.case.parameters
    adequacy, premium = (
        parameters["optimise_adequacy"],
        (solved.case.tables["zones"]["grid_premium"] != "").any(),
    )
    if parameters["cost_view"] == "net":
        less = "" if adequacy else ", less resource adequacy, for which it gives no credit"
        return (
            "The portfolio is chosen for the least net cost, which is the cost at the top of this page: "
            f"the total cost of energy{less}."
        )
    parts = ["capacity and energy payments", "congestion", "the batteries' trading"]
    parts += ["the premium on grid power"] * bool(premium) + ["resource adequacy"] * adequacy
    return (
        "The portfolio is chosen for the least contract cost, which is the cost at the top of this page: "
        f"{listed(parts)}. It gives no credit for selling surplus{' or for adequacy' * (not adequacy)}, and "
        "does not pay the zone's price for grid power. With cost_view: net, it would weigh the market too."
    )


def _costs(solved: SolvedCase) -> Section:
    metrics, zones = solved.metrics, solved.tables["zones"]
    bill = pd.DataFrame(
        [
            (label, sign * metrics[name])
            for name, label, sign in BILL
            if metrics[name] or name != "premium_cost"
        ],
        columns=["item", "cost"],
    )
    bill["per_mwh"] = bill["cost"] / (metrics["demand_mwh"] or np.nan)
    by_zone = [
        Field("zone", "Zone"),
        Field("demand_mwh", "Demand", "MWh"),
        Field("total_cost", "Total cost", "currency"),
        Field("total_cost_per_mwh", "Per MWh", PER_MWH),
        Field("hourly_share", "Hourly share", "%"),
        Field("cfe_score", "Clean-energy score", "%"),
        Field("annual_share", "Annual share", "%"),
        Field("marginal_cost_per_point", "Cost of a point", "currency"),
        Field("emissions_t", "Emissions", "t"),
    ]
    comparison = None
    if metrics["demand_mwh"]:
        comparison = (
            "The net cost is the total cost of energy. "
            f"With the market settled and resource adequacy bought, it is "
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
            _objective(solved),
            cost_bars(solved),
        ],
    )


def _target(solved: SolvedCase) -> Section:
    metrics, parameters = solved.metrics, solved.case.parameters
    counted = ", counting the grid's clean share" * parameters["count_grid_clean"]
    target = f"The {parameters['goal']} target is {quantity(parameters['target'], '%')}{counted}."
    lumpy = any(_terms(unit) for name in ("generators", "storage") for unit in solved.case.rows(name))
    slope, side = metrics["marginal_cost_per_point"], metrics.get("marginal_cost_side")
    text = marginal_cost(slope, side, "one more percentage point", "one point less")
    if slope:
        text += f" That is {quantity(slope / metrics['demand_mwh'], PER_MWH)} of demand."
    if lumpy:
        text += (
            " This holds which offers are signed, and in how many units. With other choices, a whole point "
            "may cost more or less."
        )
    elif slope:
        text += " Each point costs at least as much as the one before."
    if slope:
        text += " A sweep over parameters.target draws the whole curve."
    return Section("One more point of target", [f"{target} {text}"])
