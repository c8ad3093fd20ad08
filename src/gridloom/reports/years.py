"""How a design fares from year to year, and which design fares how in which year."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridloom.reports.blocks import (
    BOUGHT,
    DEMAND,
    UNSERVED,
    Bars,
    Block,
    Choice,
    Event,
    Field,
    Key,
    Rows,
    Section,
)
from gridloom.reports.charts.studies import draw_cross
from gridloom.reports.entry import Compared, grouped
from gridloom.reports.numbers import noise, quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import marked, steady_first
from gridloom.reports.words import counted

FIELDS = (
    Field("cost", "Cost", "currency"),
    Field("unserved_mwh", "Unserved", "MWh"),
    Field("loss_of_load_hours", "Hours with lost load", "h"),
    Field("peak_shortfall_mw", "Peak shortfall", "MW"),
    Field("emissions_t", "Emissions", "t"),
    Field("clean_share", "Clean share", "%"),
    Field("hourly_share", "Clean, hour by hour", "%"),
    Field("annual_share", "Clean, over the year", "%"),
)
# Shortfalls less than a day apart are one event. It is drawn with the days around it, up to a month in all.
APART_HOURS, AROUND_HOURS, MOST_HOURS = 24, 48, 744


def years_section(solved: SolvedCase, groups: Any = None) -> Section | None:
    if "years" not in solved.tables:
        return None
    table = solved.tables["years"].astype({"year": str})
    fields = [field for field in FIELDS if field.name in table]
    blocks: list[Block] = []
    if len(table) > 1:
        cheap, dear = (table.loc[at] for at in (table["cost"].idxmin(), table["cost"].idxmax()))
        short = int((table["unserved_mwh"] > 0).sum())
        blocks.append(
            f"A year costs from {quantity(cheap['cost'], 'currency')} in {cheap['year']} to "
            f"{quantity(dear['cost'], 'currency')} in {dear['year']}. "
            + (f"Demand goes unserved in {short} of {len(table)} years. " if short else "")
            + "The other figures of this page are those of the mean year."
        )
        for field in fields:
            if field.name in ("cost", "unserved_mwh", "emissions_t", "clean_share", "hourly_share"):
                color = UNSERVED.color if field.name == "unserved_mwh" else "#3d6f9e"
                bars = {Key(field.label, color): table.set_index("year")[field.name].to_dict()}
                blocks.append(Bars(f"{field.label} by year", bars, True, unit=field.unit, table="years"))
    rows = Rows("Each year", table, [Field("year", "Year"), *fields], table="years")
    return Section("Years", [*blocks, _worst_event(solved, groups), rows])


def _worst_event(solved: SolvedCase, groups: Any) -> Event | None:
    """The run of steps with the most demand unserved or, for a buyer, taken from the grid."""
    time, balance = solved.case.time, solved.tables["balance"]
    key, column = (BOUGHT, "grid_mw") if "grid_mw" in balance else (UNSERVED, "unserved_mw")
    demand = solved.summed("balance", "demand_mw")
    short = solved.summed("balance", column) if column in balance else 0 * demand
    if len(steps := np.flatnonzero(short > noise(demand.max()))):
        apart = (np.diff(steps) * time.step_hours > APART_HOURS) | (np.diff(time.year[steps]) > 0)
        if key is BOUGHT:  # which is drawn on nearly every day
            apart |= np.diff(steps) > 1
        event = max(np.split(steps, np.flatnonzero(apart) + 1), key=lambda run: short[run].sum())
        note = (
            f"From {time.label(int(event[0]))}, {quantity(short[event].sum() * time.step_hours, 'MWh')} is "
            f"{key.label.lower()} in {counted(len(event) * time.step_hours, 'hour')}, "
            f"and up to {quantity(short[event].max(), 'MW')} at once."
        )
    elif "price_per_mwh" in balance and (prices := solved.summed("balance", "price_per_mwh")).any():
        event = np.array([prices.argmax()])
        note = f"All demand is served. Power is dearest at {time.label(int(event[0]))}."
    else:
        return None
    around, half = (int(np.ceil(hours / time.step_hours)) for hours in (AROUND_HOURS, MOST_HOURS / 2))
    peak, year = event[short[event].argmax()], time.spans[time.year[event[0]]]
    shown = slice(
        max(event[0] - around, peak - half, year.start), min(event[-1] + around + 1, peak + half, year.stop)
    )
    output = solved.series("generation", "output_mw", groups=groups)
    charge, discharge = (
        solved.series("storage", name, groups=groups) for name in ("charge_mw", "discharge_mw")
    )
    imports = {BOUGHT: solved.summed("balance", "import_mw")} if "import_mw" in balance else {}
    return Event(
        "The worst event",
        {**steady_first(output), **discharge, **imports, key: short},
        marked(charge, "charging"),
        {DEMAND: demand},
        shown,
        unit="MW",
        table=("generation", "storage", "balance"),
        note=note,
    )


def years_digest(solved: SolvedCase) -> dict[str, list[Any]] | None:
    table = solved.tables.get("years")
    return None if table is None else table.dropna(axis=1).to_dict("list")


def designs_by_year(cases: Sequence[Compared]) -> list[Block]:
    """For a sweep over designs: a map of each design against each year that it was tested on."""
    if "design" not in cases[0].swept:
        return []
    shared = cases[0].swept["design"].partition("--")[0] + "--"

    def held(case: Compared) -> str:
        return ", ".join(f"{path} {v}" for path, v in case.swept.items() if path not in ("design", "years"))

    def maps(own: list[Compared]) -> list[Block]:
        charts = {}
        for field in FIELDS:
            cells = {
                (case.swept["design"].removeprefix(shared).removeprefix("years_"), str(year)): (
                    value,
                    case.link,
                )
                for case in own
                if field.name in (years := case.digested("years") or {})
                for year, value in zip(years["year"], years[field.name], strict=True)
            }
            charts[field.label] = [draw_cross(field, cells)]
        return [Choice("Figure", charts)]

    slices = grouped(cases, held)
    return (
        maps(list(cases)) if len(slices) == 1 else [Choice("With", {k: maps(v) for k, v in slices.items()})]
    )
