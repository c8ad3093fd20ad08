"""A Rows block as cells of text, with digits and units that suit each column."""

import math
from dataclasses import dataclass
from statistics import median
from typing import Any

import pandas as pd

from gridloom.reports.blocks import Field, Rows
from gridloom.reports.charts.figure import peak
from gridloom.reports.numbers import decimals, fixed, labelled, noise, number, percent, scaled

BLANK = "–"


@dataclass(frozen=True)
class Shown:
    """A cell, sorted by `order`. A frame may hold these, for links and for text with a tone."""

    text: str
    order: float | None = None
    link: str = ""
    tone: str = ""
    hint: str = ""


@dataclass(frozen=True)
class Heading:
    label: str
    unit: str
    numeric: bool


def tabulated(table: Rows, most: int | None) -> tuple[list[Heading], list[tuple[Shown, ...]]]:
    """The first rows, without the columns that are blank in all of them."""
    headings, columns = [], []
    for column in table.columns:
        values = table.frame[column.name].iloc[:most].tolist()
        known = [value for value in values if not _blank(value)]
        if not known:
            continue
        if all(isinstance(value, int | float) and not isinstance(value, bool) for value in known):
            unit, cells = _numbers([math.nan if _blank(value) else value for value in values], column)
        else:
            unit, cells = labelled(column.unit), [as_given(value) for value in values]
        numeric = all(cell.order is not None or cell.text == BLANK for cell in cells)
        headings.append(Heading(column.label, unit, numeric))
        columns.append(cells)
    return headings, list(zip(*columns, strict=True))


def as_given(value: Any) -> Shown:
    """An input or a setting, which is not rounded."""
    if isinstance(value, Shown):
        return value
    if _blank(value):
        return Shown(BLANK)
    if isinstance(value, bool):
        return Shown("yes" if value else "no")
    if isinstance(value, int | float):
        text = "no limit" if math.isinf(value) else f"{value:z,.10g}".replace("-", "−", value < 0)
        return Shown(text, max(min(value, 1e308), -1e308))
    return Shown(f"{value:%Y-%m-%d %H:%M}" if isinstance(value, pd.Timestamp) else str(value))


def as_set(value: Any) -> Shown:
    """A value of `set` or `scale`, where null makes a cell blank."""
    return Shown("blank") if value is None else as_given(value)


def _blank(value: Any) -> bool:
    return not value if isinstance(value, str) else not isinstance(value, Shown) and bool(pd.isna(value))


def _numbers(values: list[float], column: Field) -> tuple[str, list[Shown]]:
    largest = peak(values)
    factor, unit = scaled(largest, column.unit)
    whole = all(not math.isfinite(value) or value * factor == round(value * factor) for value in values)
    least = noise(largest * factor)
    sizes = [abs(value * factor) for value in values if least < abs(value * factor) < math.inf] or [0]
    # One outlier must not take the digits of all the others.
    places = (
        0 if whole else max(decimals(max(sizes), column.digits), decimals(median(sizes), column.digits - 2))
    )

    def cell(value: float) -> Shown:
        if not math.isfinite(value):
            return as_given(value)
        if abs(value * factor) <= least:
            return Shown("0", 0)
        if column.unit == "%":
            return Shown(percent(value), value)
        small = abs(value * factor) < 10.0**-places
        return Shown(number(value * factor, 2) if small else fixed(value * factor, places), value)

    return unit, [cell(value) for value in values]
