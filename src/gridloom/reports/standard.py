"""Blocks that read the tables which all models write alike."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridloom.reports.blocks import (
    PRICE,
    Bars,
    Choice,
    DayMap,
    Duration,
    Field,
    Key,
    Lines,
    Rows,
    Section,
    Series,
)
from gridloom.reports.colors import category_color
from gridloom.reports.numbers import noise, number, quantity, scaled
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.words import counted, spoken

Groups = Mapping[str, str] | None
MOST_MAPS = 20


def capacity_bars(solved: SolvedCase, title: str, kind: str = "power", groups: Groups = None) -> Bars | None:
    """One `quantity` of the table `capacities`."""
    capacities = solved.tables["capacities"]
    rows = capacities[capacities["quantity"] == kind]
    if rows.empty:
        return None
    values = solved.totals("capacities", "value", groups=groups, quantity=kind)
    return Bars(title, values, unit=rows["unit"].iloc[0], table="capacities")


def built(solved: SolvedCase, kind: str = "power", groups: Groups = None) -> list[str]:
    """Phrases such as "246.7 GW of solar", largest first."""
    bars = capacity_bars(solved, "", kind, groups)
    if bars is None:
        return []
    sizes = sorted(bars.values.items(), key=lambda item: -item[1])
    least = noise(sizes[0][1])
    factor, unit = scaled(sizes[0][1], bars.unit)
    return [f"{number(size * factor)} {unit} of {name}" for name, size in sizes if size > least]


def cost_phrase(solved: SolvedCase, cost: float) -> str:
    """For models that weigh operation against a year's fixed costs."""
    hours = counted(solved.case.time.hours, "hour")
    return quantity(cost, "currency") + (
        solved.period or f" (a year's fixed costs, and {hours} of operation)"
    )


def cost_bars(solved: SolvedCase, groups: Groups = None) -> Bars:
    """The table `costs`: a bar per asset or group, split by category."""
    categories = solved.tables["costs"]["category"].unique()
    parts = {
        Key(spoken(category), category_color(place)): solved.totals(
            "costs", "cost", groups=groups, category=category
        )
        for place, category in enumerate(categories)
    }
    return Bars("Cost by asset and category", parts, unit="currency", table="costs")


def cost_summary(solved: SolvedCase) -> Rows:
    """The table `costs`, summed by category."""
    frame = solved.tables["costs"].groupby("category", sort=False, as_index=False)["cost"].sum()
    frame = frame[frame["cost"].abs() > noise(frame["cost"].abs().max())]
    # Beside revenues, a share of the net cost would mislead.
    shares = frame["cost"] / frame["cost"].sum() if (frame["cost"] > 0).all() else np.nan
    return Rows(
        "Cost by category",
        frame.assign(category=frame["category"].map(spoken), share=shares),
        [Field("category", "Category"), Field("cost", "Cost", "currency"), Field("share", "Share", "%")],
        table="costs",
    )


def asset_maps(output: Series, levels: Series) -> Choice:
    """A menu of hour-by-day maps: of the largest outputs, and of each store's level."""
    largest = sorted(output.items(), key=lambda item: -item[1].sum())[:MOST_MAPS]
    maps = {
        str(name): [DayMap(f"{what} {name}, by hour and day", values, unit=unit, table=table)]
        for what, series, unit, table in (
            ("Output of", dict(largest), "MW", "generation"),
            ("Energy stored in", levels, "MWh", "storage"),
        )
        for name, values in series.items()
    }
    return Choice("Asset", maps)


def price_section(solved: SolvedCase, meaning: str) -> Section:
    price, demand = (solved.by_row("balance", name) for name in ("price_per_mwh", "demand_mw"))
    if len(price) > 1:
        meaning += " These charts give the mean over the zones, weighted by their demand."
    price = np.average(price, axis=0, weights=np.where(demand.any(axis=0), demand, 1))
    unit = "currency/MWh"
    return Section(
        "Prices",
        [
            meaning,
            Lines("Price", {PRICE: price}, unit=unit, table="balance"),
            Duration("Price duration curve", {PRICE: price}, unit=unit, table="balance"),
            DayMap("Price by hour and day", price, unit=unit, table="balance"),
        ],
    )


def steady_first(series: Series) -> dict[Any, np.ndarray]:
    """Steady plants lie at the bottom of a stack, where they do not ripple with the others."""
    return dict(sorted(series.items(), key=lambda item: item[1].std() / (abs(item[1].mean()) or 1)))


def marked(series: Series, what: str) -> dict[Key, np.ndarray]:
    """The same assets in another role and the same colours, as in "battery, charging"."""
    return {Key(f"{name}, {what}", like=name): values for name, values in series.items()}


def marginal_cost(slope: float | None, side: str | None, tighter: str, looser: str) -> str:
    """A policy's slope in words. `tighter` and `looser` name a unit's change, such as "one tonne less"."""
    if slope is None:
        return "The solver gave no marginal cost for it."
    amount = quantity(slope, "currency")
    if side == "looser":
        return f"It cannot be made tighter. At the margin, {looser} saves {amount if slope else 'nothing'}."
    if not slope:
        return f"It does not bind: at the margin, {tighter} costs nothing."
    kink = f" The cost has a kink here, so {looser} saves less." if side == "tighter" else ""
    return f"At the margin, {tighter} adds {amount} to the cost.{kink}"
