"""Ranges as bars, one event step by step, and designs against years."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridloom.reports.blocks import Event, Field, Spans, Stack
from gridloom.reports.charts.cases import MOST_LABELLED_CELLS, YEARS
from gridloom.reports.charts.figure import HOVER, Canvas, Figure, axis, label, named_ticks, peak, plain, text
from gridloom.reports.charts.maps import heatmap
from gridloom.reports.charts.over_time import draw_stack
from gridloom.reports.charts.store import SeriesStore
from gridloom.reports.numbers import noise, number, scaled


def draw_spans(chart: Spans, canvas: Canvas) -> Figure | None:
    least, best, most = (np.array(side, dtype=float) for side in zip(*chart.spans.values(), strict=True))
    if (top := peak([least, best, most])) <= noise():
        return None
    factor, unit = scaled(top, chart.unit)
    labels, places = [label(name) for name in chart.spans], list(range(len(best)))
    start, end = (
        np.where(np.isnan(least), best, least),
        np.where(np.isnan(most), best, most).clip(max=1.1 * top),
    )
    ends = [
        ["unknown" if np.isnan(v) else "no limit" if np.isinf(v) else number(v * factor) for v in pair]
        for pair in zip(least, most, strict=True)
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": places,
        "base": plain(start * factor),
        "x": plain((end - start) * factor),
        "marker": {"color": [canvas.palette.fill(name) for name in chart.spans]},
        "hovertext": [
            f"{name}: {low} to {high} {text(unit)}" for name, (low, high) in zip(labels, ends, strict=True)
        ],
        "hovertemplate": "%{hovertext}<extra></extra>",
        "showlegend": False,
    }
    marks = {
        "type": "scatter",
        "mode": "markers",
        "name": "Least cost",
        "y": places,
        "x": plain(best * factor),
        "marker": {
            "symbol": "diamond",
            "size": 10,
            "color": "#111111",
            "line": {"width": 1, "color": "#fff"},
        },
        "cliponaxis": False,
        "hovertemplate": f"%{{x:{HOVER}}} {text(unit)}<extra>Least cost</extra>",
    }
    layout = {
        "xaxis": axis(unit, showgrid=True, rangemode="tozero"),
        "yaxis": named_ticks(labels) | {"range": [len(labels) - 0.5, -0.5], "ticklabelstandoff": 8},
        "height": max(190, 120 + 34 * len(labels)),
        "showlegend": True,
    }
    return Figure.of(
        chart, [bars, marks], layout, "A bar that has no end is cut off." * bool(np.isinf(most).any())
    )


class _Inline(SeriesStore):
    """Keeps a short series in its figure, where a long horizon's averaging does not reach it."""

    def add(self, values: np.ndarray, per_step: bool = True) -> Any:
        return np.append(values, values[-1])


def draw_event(chart: Event, canvas: Canvas) -> Figure | None:
    sides = (chart.above, chart.below, chart.lines)
    above, below, lines = ({key: values[chart.steps] for key, values in side.items()} for side in sides)
    stack = Stack(chart.title, above, below, lines, unit=chart.unit, table=chart.table, note=chart.note)
    if (figure := draw_stack(stack, replace(canvas, store=_Inline()))) is None:
        return None
    starts = canvas.time.stamps[chart.steps].tz_localize(None)
    edges = [
        f"{edge:%Y-%m-%d %H:%M}"
        for edge in (*starts, starts[-1] + pd.Timedelta(hours=canvas.time.step_hours))
    ]
    for trace in figure.data:
        trace |= {"x": edges, "y": plain(trace["y"] * (-1 if trace.get("stackgroup") == "below" else 1))}
        trace["line"]["shape"] = "hv"
    figure.layout.update(hovermode="x unified", xaxis={"type": "date", "hoverformat": "%a %-d %b %Y, %H:%M"})
    return replace(figure, kind="plain")


def draw_cross(field: Field, cells: Mapping[tuple[str, str], tuple[float, str]]) -> Figure | None:
    """`cells` has a value and a link, by design and year."""
    designs, years = list(dict.fromkeys(design for design, _ in cells)), sorted({year for _, year in cells})
    rows = [[cells.get((design, year), (np.nan, "")) for year in years] for design in designs]
    values = np.array([[value for value, _ in row] for row in rows], dtype=float)
    if peak(values) <= noise():
        return None
    factor, unit = scaled(peak(values), field.unit)
    trace = heatmap(values, unit, signed=False) | {
        "z": plain(values * factor),
        "hovertext": [[f"Design {text(design)} in {year}" for year in years] for design in designs],
        "customdata": [[link for _, link in row] for row in rows],
        "hovertemplate": f"%{{hovertext}}<br>%{{z:,.6~r}} {text(unit)}<extra></extra>",
        "meta": "links",
        "xgap": 1,
        "ygap": 1,
    }
    if values.size <= MOST_LABELLED_CELLS:
        shown = [["" if np.isnan(value) else number(value) for value in row] for row in values * factor]
        trace |= {"text": shown, "texttemplate": "%{text}", "textfont": {"size": 12}}
    layout = {
        "xaxis": axis("Tested year", **named_ticks(years, 18)),
        "yaxis": axis("Design", autorange="reversed", **named_ticks([label(name) for name in designs], 40)),
        "height": min(max(260, 100 + 18 * len(designs)), 900),
    }
    title = f"{field.label}, by design and tested year"
    return Figure(title, [trace], layout, wide=True, unit=field.unit, table=YEARS)
