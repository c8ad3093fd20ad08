"""Stacked areas, lines and duration curves. charts.js adds the times, as the reader zooms."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gridloom.reports.blocks import Duration, Lines, Stack
from gridloom.reports.charts.figure import (
    HOVER,
    MOST_SERIES,
    Canvas,
    Figure,
    axis,
    label,
    largest_few,
    peak,
    visible,
    with_others,
    without_spikes,
)
from gridloom.reports.numbers import number, quantity, scaled

DASHES = ("solid", "dot", "dash", "dashdot")
DURATION_POINTS = 400
TRACE = {"type": "scatter", "mode": "lines", "hovertemplate": f"%{{y:{HOVER}}}"}


def draw_stack(chart: Stack, canvas: Canvas) -> Figure | None:
    everything = (*chart.above.values(), *chart.below.values(), *chart.lines.values())
    largest = max(map(peak, everything), default=0)
    above, below = (with_others(visible(side, largest)) for side in (chart.above, chart.below))
    lines = visible(chart.lines, largest)
    if not (above or below or lines):
        return None
    factor, unit = scaled(max(largest, peak(sum(above.values()))), chart.unit)
    data: list[dict[str, Any]] = [
        {
            **TRACE,
            "name": label(key),
            "y": canvas.store.add(values * factor),
            "stackgroup": side,
            "fillcolor": canvas.palette.fill(key),
            "line": {"width": 0, "color": canvas.palette.fill(key)},
        }
        for side, series in (("above", above), ("below", below))
        for key, values in series.items()
    ]
    data += [line | {"y": canvas.store.add(values * factor)} for line, values in _lines(lines, canvas)]
    layout = {"yaxis": axis(unit, zeroline=True), "height": 400, "showlegend": True}
    return Figure.of(chart, data, layout, kind="stack", wide=True)


def draw_lines(chart: Lines, canvas: Canvas) -> Figure | None:
    series, cut = _shown(chart.series)
    if not series:
        return None
    factor, unit = scaled(max(map(peak, series.values())), chart.unit)
    data = [line | {"y": canvas.store.add(values * factor)} for line, values in _lines(series, canvas, 1.2)]
    scale, clipped = _scale(series, chart.unit)
    layout = {"yaxis": axis(unit, **scale), "height": 280, "showlegend": True}
    notes = (cut, clipped, "Zoom in to see it." if clipped else "")
    return Figure.of(chart, data, layout, *notes, kind="levels" if chart.levels else "steps", wide=True)


def draw_duration(chart: Duration, canvas: Canvas) -> Figure | None:
    series, cut = _shown(chart.series)
    if not series:
        return None
    factor, unit = scaled(max(map(peak, series.values())), chart.unit)
    steps = len(canvas.time)
    ranks = _ranks(steps)
    hours = canvas.store.add(np.append(ranks, steps) * canvas.time.step_hours, per_step=False)
    data = []
    for line, values in _lines(series, canvas, 2):
        falling = -np.sort(-values)[np.append(ranks, steps - 1)]
        line["line"]["shape"] = "hv" if len(ranks) == steps else "linear"
        data.append(line | {"x": hours, "y": canvas.store.add(falling * factor, per_step=False)})
    scale, clipped = _scale(series, chart.unit)
    layout = {
        "xaxis": axis("Hours at or above the value", hoverformat=",.6~r"),
        "yaxis": axis(unit, **(scale or {"rangemode": "tozero"})),
        "hovermode": "x unified",
        "showlegend": len(series) > 1 or len(chart.series) > 1,
    }
    return Figure.of(chart, data, layout, cut, clipped)


def _ranks(steps: int) -> np.ndarray:
    """Points of a sorted series, closest at its two ends, where it bends most."""
    if steps <= DURATION_POINTS:
        return np.arange(steps)
    shares = (1 - np.cos(np.linspace(0, np.pi, DURATION_POINTS))) / 2
    return np.unique((shares * (steps - 1)).round().astype(int))


def _shown(given: Mapping[Any, np.ndarray]) -> tuple[dict[Any, np.ndarray], str]:
    series = visible(given)
    if len(series) <= MOST_SERIES:
        return series, ""
    return largest_few(series, MOST_SERIES), f"The {MOST_SERIES} largest of {number(len(series))} are drawn."


def _lines(
    series: Mapping[Any, np.ndarray], canvas: Canvas, width: float = 1.5
) -> Iterator[tuple[dict[str, Any], np.ndarray]]:
    """Lines that share a colour differ in their dashes."""
    uses: Counter[str] = Counter()
    for key, values in series.items():
        color = canvas.palette.of(key)
        style = {"color": color, "width": width, "dash": DASHES[uses[color] % len(DASHES)]}
        uses[color] += 1
        yield {**TRACE, "name": label(key), "line": style}, values


def _scale(series: Mapping[Any, np.ndarray], unit: str) -> tuple[dict[str, Any], str]:
    values = np.concatenate(list(series.values()))
    top = without_spikes(values, unit)
    if top is None:
        return {}, ""
    bottom = min(float(np.nanmin(values)), 0.0)
    note = f"The highest value, {quantity(np.nanmax(values), unit)}, is off the scale."
    return {"range": [bottom - 0.03 * (top - bottom), top]}, note
