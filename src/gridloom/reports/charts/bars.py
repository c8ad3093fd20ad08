"""Bars: single, stacked or side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridloom.reports.blocks import Bars, Key
from gridloom.reports.charts.figure import (
    HOVER,
    OTHERS,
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
from gridloom.reports.numbers import number, scaled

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
    layout = {
        "barmode": "group" if chart.grouped else "relative",
        "showlegend": split and (len(parts) > 1 or len(given) > 1),
        f"{size}axis": axis(unit, showgrid=True, zeroline=True, showline=False, ticks=""),
        f"{place}axis": _places(labels, chart.ordered),
    }
    if not chart.ordered:
        rows_each = len(parts) if chart.grouped else 1
        layout["height"] = max(190, 90 + len(names) * max(32, 18 * rows_each) + 40 * split)
    if not chart.grouped and not (chart.ordered and len(names) > CROWDED):
        layout["annotations"] = _totals(values, ends * factor, chart.ordered)
    return Figure.of(chart, data, layout, wide=chart.ordered and len(names) > CROWDED)


def _marker(part: Any, names: list[Any], canvas: Canvas) -> dict[str, Any]:
    if part is None:
        return {"color": [canvas.palette.of(name) if name else OTHERS for name in names]}
    faint = isinstance(part, Key) and part.like is not None and part.like != part.label
    return {"color": canvas.palette.of(part), "opacity": 0.6 if faint else 1}


def _places(labels: list[str], upright: bool) -> dict[str, Any]:
    ticks = named_ticks(labels) | {"ticks": "", "showline": False}
    if not upright:
        return ticks | {"range": [len(labels) - 0.5, -0.5], "ticklabelstandoff": 6}
    every = -(-len(labels) // (2 * CROWDED))
    # A lone bar is not to fill the whole chart.
    spare = max(3 - len(labels), 0) / 2
    return ticks | {
        "tickvals": ticks["tickvals"][::every],
        "ticktext": labels[::every],
        "range": [-0.5 - spare, len(labels) - 0.5 + spare],
    }


def _totals(values: np.ndarray, ends: np.ndarray, upright: bool) -> list[dict[str, Any]]:
    """Each bar's net sum, at its end."""
    place, size, anchor = ("x", "y", "bottom") if upright else ("y", "x", "left")
    return [
        {place: bar, size: float(end), f"{size}anchor": anchor, "text": number(np.nansum(column))}
        for bar, (column, end) in enumerate(zip(values.T, ends, strict=True))
        if np.isfinite(column).any()
    ]
