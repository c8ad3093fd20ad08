"""Heat maps of the hour of day against the day, or against the month, and of names against time."""

from typing import Any

import numpy as np

from gridloom.reports.blocks import DayMap, MonthMap, Roster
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
    without_spikes,
)
from gridloom.reports.numbers import noise, quantity, scaled

# ColorBrewer's YlGnBu and RdBu (Cynthia Brewer), both colour-blind-safe.
RISING = ("#ffffd9", "#c7e9b4", "#41b6c4", "#225ea8", "#081d58")
TWO_SIDED = ("#b2182b", "#f4a582", "#f7f7f7", "#92c5de", "#2166ac")
MOST_ROWS = 80
HOURS = {"tickvals": [0, 6, 12, 18, 24], "range": [0, 24], "showgrid": False, "zeroline": False}


def heatmap(values: np.ndarray, unit: str, signed: bool = True) -> dict[str, Any]:
    """A trace without its cells. With `signed`, values well on both sides of zero get two hues."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    two_sided = signed and min(-low, high) > 0.2 * max(-low, high)
    colors = TWO_SIDED if two_sided else RISING
    return {
        "type": "heatmap",
        "colorscale": [[place / (len(colors) - 1), color] for place, color in enumerate(colors)],
        "colorbar": {"title": {"text": text(unit)}},
        "hoverongaps": False,
        **({"zmid": 0} if two_sided else {}),
    }


def draw_day_map(chart: DayMap, canvas: Canvas) -> Figure | None:
    values = np.asarray(chart.values, dtype=float)
    if canvas.time.hours < 48 or peak(values) <= noise():
        return None
    factor, unit = scaled(peak(values), chart.unit)
    top, note = without_spikes(values, chart.unit), ""
    day = "%{x|%a %-d %b %Y}" if canvas.time.dated else "Day %{x}"
    trace = heatmap(values, unit) | {
        "z": canvas.store.add(values * factor),
        "hovertemplate": f"{day}, %{{text}}: %{{z:{HOVER}}} {text(unit)}<extra></extra>",
    }
    if top is not None:
        trace |= heatmap(values, unit, signed=False) | {"zmin": float(np.nanmin(values)), "zmax": top}
        note = (
            f"The colours stop at {quantity(top, unit)}; the highest is {quantity(np.nanmax(values), unit)}."
        )
    layout = {"xaxis": axis("Day"), "yaxis": axis("Hour of day", **HOURS), "height": 280}
    return Figure.of(chart, [trace], layout, note, kind="days", wide=canvas.time.hours > 62 * 24)


def draw_roster(chart: Roster, canvas: Canvas) -> Figure | None:
    if not chart.series:
        return None
    busiest = set(sorted(chart.series, key=lambda key: -abs(np.diff(chart.series[key])).sum())[:MOST_ROWS])
    shown = [key for key in chart.series if key in busiest]
    trace = {
        "type": "heatmap",
        "z": [canvas.store.add(chart.series[key]) for key in shown],
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, "#f3f5f7"], [1, RISING[3]]],
        "showscale": False,
        "hovertemplate": "%{y}, %{x}<extra></extra>",
    }
    rows = named_ticks(list(map(label, shown))) | {"autorange": "reversed", "tickfont": {"size": 10}}
    cut = f"The {MOST_ROWS} that change most, of {len(chart.series):,}, are drawn." * (
        len(chart.series) > MOST_ROWS
    )
    layout = {"yaxis": rows, "height": max(200, 70 + 14 * len(shown))}
    return Figure.of(chart, [trace], layout, cut, kind="roster", wide=True)


def draw_month_map(chart: MonthMap, canvas: Canvas) -> Figure | None:
    time = canvas.time
    if not time.dated:
        return None
    # A step longer than an hour counts in each hour that it covers.
    spans = max(round(time.step_hours), 1)
    hours = (time.stamps.hour.to_numpy()[:, None] + np.arange(spans)) % 24
    months = time.months
    cells = (months[:, None] * 24 + hours).ravel()
    over = np.ones(len(time)) if chart.over is None else chart.over
    sums, bases = (
        np.bincount(cells, np.repeat(series, spans), (months.max() + 1) * 24).reshape(-1, 24)
        for series in (chart.values, over)
    )
    means = np.divide(sums, bases, out=np.full(sums.shape, np.nan), where=bases != 0)
    if not np.isfinite(means).any():
        return None
    factor, unit = scaled(peak(means), chart.unit)
    firsts = time.stamps[np.unique(months, return_index=True)[1]]
    names = [f"{first:%b}" if firsts[0].year == firsts[-1].year else f"{first:%b %Y}" for first in firsts]
    trace = heatmap(means, unit) | {
        "x": list(range(25)),
        "z": plain(means * factor),
        "customdata": [[f"{name}, {hour:02}:00" for hour in range(24)] for name in names],
        "hovertemplate": f"%{{customdata}}: %{{z:{HOVER}}} {text(unit)}<extra></extra>",
        "xgap": 1,
        "ygap": 1,
    }
    if len(names) <= 12 and chart.unit == "%":
        # Rounded down, so that 100 means wholly.
        whole = [["" if np.isnan(v) else f"{v:.0f}" for v in row] for row in np.floor(means * factor + 1e-4)]
        trace |= {"text": whole, "texttemplate": "%{text}", "textfont": {"size": 10}}
    layout = {
        "xaxis": axis("Hour of day", **HOURS | {"tickvals": list(range(0, 25, 3))}),
        "yaxis": named_ticks(names) | {"autorange": "reversed"},
        "height": min(max(200, 80 + 24 * len(names)), 900),
    }
    return Figure.of(chart, [trace], layout, wide=True)
