"""Bars: single, stacked or side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridloom.reports.blocks import Bars
from gridloom.reports.charts.figure import (
    HOVER,
    Canvas,
    Figure,
    axis,
    label,
    named_ticks,
    peak,
    plain,
    text,
    visible,
    with_others,
)
from gridloom.reports.numbers import beside, scaled

MOST_BARS = 16
# More upright bars than this leave no room for totals, nor for every name.
CROWDED = 14


def draw_bars(chart: Bars, canvas: Canvas) -> Figure | None:
    split = any(isinstance(value, Mapping) for value in chart.values.values())
    given = chart.values if split else {None: chart.values}
    names = list(dict.fromkeys(name for bars in given.values() for name in bars))
    rows = {part: np.array([bars.get(name) for name in names], dtype=float) for part, bars in given.items()}
    parts = with_others(visible(rows))
    if not parts:
        return None
    values = np.array(list(parts.values()))
    if not chart.ordered:
        bars = visible(dict(zip(names, values.T, strict=True)))
        bars = with_others(dict(sorted(bars.items(), key=lambda bar: -np.nansum(bar[1]))), MOST_BARS)
        names, values = list(bars), np.array(list(bars.values())).T
    ends = values if chart.grouped else np.nansum(np.maximum(values, 0), axis=0)
    factor, unit = scaled(max(peak(ends), peak(values)), chart.unit)
    values = values * factor

    place, size = ("x", "y") if chart.ordered else ("y", "x")
    labels = [label(name) for name in names]
    common = {
        "type": "bar",
        "orientation": "v" if chart.ordered else "h",
        place: list(range(len(names))),
        "customdata": labels,
        "hovertemplate": f"%{{customdata}}: %{{{size}:{HOVER}}} {text(unit)}"
        f"<extra>{'%{fullData.name}' if split else ''}</extra>",
    }
    data = [
        {**common, size: plain(row), "name": label(part or ""), "marker": _marker(part, names, canvas)}
        for part, row in zip(parts, values, strict=True)
    ]
    layout: dict[str, Any] = {
        "barmode": "group" if chart.grouped else "relative",
        "showlegend": split and (len(parts) > 1 or len(given) > 1),
        f"{size}axis": axis(unit, showgrid=True, zeroline=True, showline=False, ticks=""),
        f"{place}axis": _places(labels, chart.ordered),
    }
    if chart.ordered:
        layout |= {"bargap": 0.4, "height": 340}
    else:
        rows_each = len(parts) if chart.grouped else 1
        layout["height"] = max(190, 90 + len(names) * max(32, 18 * rows_each) + 40 * split)
    if not chart.grouped and not (chart.ordered and len(names) > CROWDED):
        layout["annotations"] = _totals(values, ends * factor, chart.ordered)
    return Figure.of(chart, data, layout, wide=chart.ordered and len(names) > CROWDED)


def _marker(part: Any, names: list[Any], canvas: Canvas) -> dict[str, Any]:
    return {"color": list(map(canvas.palette.fill, names)) if part is None else canvas.palette.fill(part)}


def _places(labels: list[str], upright: bool) -> dict[str, Any]:
    ticks = named_ticks(labels, 2 * CROWDED if upright else None) | {"ticks": "", "showline": False}
    if not upright:
        return ticks | {"range": [len(labels) - 0.5, -0.5], "ticklabelstandoff": 6}
    # A lone bar is not to fill the whole chart.
    spare = max(3 - len(labels), 0) / 2
    return ticks | {"range": [-0.5 - spare, len(labels) - 0.5 + spare]}


def _totals(values: np.ndarray, ends: np.ndarray, upright: bool) -> list[dict[str, Any]]:
    """Each bar's net sum, at its end."""
    place, size, anchor = ("x", "y", "bottom") if upright else ("y", "x", "left")
    sums = np.nansum(values, axis=0)
    return [
        {
            place: int(bar),
            size: float(ends[bar]),
            f"{size}anchor": anchor,
            "text": beside(sums[bar], peak(sums)),
        }
        for bar in np.flatnonzero(np.isfinite(values).any(axis=0))
    ]
