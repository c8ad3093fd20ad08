"""Charts whose points are whole cases. An unsolved case is marked, never drawn as zero or bridged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridloom.reports.blocks import Bars, Block, Key, Metric
from gridloom.reports.charts.bars import draw_bars
from gridloom.reports.charts.figure import Canvas, Figure, axis, label, named_ticks, peak, plain, text
from gridloom.reports.charts.maps import heatmap
from gridloom.reports.colors import Palette, category_color, shade
from gridloom.reports.entry import Compared, grouped
from gridloom.reports.numbers import number, scaled
from gridloom.reports.words import capacity_title, spoken

SUMMARY, CAPACITIES, COSTS, YEARS = "summary", "capacities", "costs", "years"
ALARM = "#b2182b"
CROSS = {"symbol": "x-thin", "size": 10, "line": {"width": 2.5, "color": ALARM}, "color": ALARM}
MOST_IN_LEGEND = 12
MOST_LABELLED_CELLS = 120


@dataclass(frozen=True)
class Dimension:
    """A swept parameter: its values in order, as `labels` and, if all are numbers, as `numbers`."""

    name: str
    title: str
    labels: list[str]
    numbers: list[float] | None
    places: Mapping[str, int]

    def place(self, case: Compared) -> int:
        return self.places[case.name]

    def position(self, case: Compared) -> float:
        return self.numbers[self.place(case)] if self.numbers else self.place(case)

    def ticks(self) -> dict[str, Any]:
        """An axis with the values equally spaced."""
        ticks = named_ticks([label(name) for name in self.labels], most=20)
        return axis(self.title, range=[-0.5, len(self.labels) - 0.5], **ticks)


def curve(metric: Metric, x: Dimension, other: Dimension | None, cases: Sequence[Compared]) -> Figure:
    """A line for each value of `other`."""
    factor, unit = scaled(peak([case.value(metric) for case in cases]), metric.unit)
    lines = grouped(sorted(cases, key=x.place), lambda case: other.place(case) if other else 0)
    data: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "mode": "lines+markers" if x.numbers else "markers",
            "name": label(other.labels[place]) if other else "",
            "showlegend": other is not None and place % -(-len(lines) // MOST_IN_LEGEND) == 0,
            "x": [x.position(case) for case in line],
            "y": plain(np.array([case.value(metric) for case in line], dtype=float) * factor),
            "line": {"color": shade(place, len(lines)), "width": 2},
            "marker": {"size": 8, "symbol": ["circle-open" if _early(case) else "circle" for case in line]},
            **_pointing_at(line, f"%{{y:,.6~r}} {text(unit)}"),
        }
        for place, line in sorted(lines.items())
    ]
    layout: dict[str, Any] = {
        "xaxis": axis(x.title) if x.numbers else x.ticks(),
        "yaxis": axis(unit or metric.label),
        "legend": {"title": {"text": text(other.name) if other else "", "font": {"size": 12}}},
        "showlegend": True,
    }
    if unsolved := [case for case in cases if not case.solved]:
        # They have no value, so they get a strip of their own along the top.
        data.append(_crosses(unsolved, [x.position(case) for case in unsolved], [0] * len(unsolved)))
        data[-1]["yaxis"] = "y2"
        layout["yaxis"]["domain"] = [0, 0.9]
        layout["yaxis2"] = {"domain": [0.92, 1], "visible": False}
    note = "Open circles stopped early." if any(map(_early, cases)) else ""
    return Figure(metric.label, data, layout, unit=metric.unit, table=SUMMARY, note=note)


def case_map(metric: Metric, x: Dimension, y: Dimension, cases: Sequence[Compared]) -> Figure | None:
    values = np.full((len(y.labels), len(x.labels)), np.nan)
    names, links = (np.full(values.shape, "", dtype=object) for _ in range(2))
    for case in cases:
        cell = y.place(case), x.place(case)
        values[cell], names[cell], links[cell] = case.value(metric), text(case.title), case.link
    if not np.isfinite(values).any():
        return None
    factor, unit = scaled(peak(values), metric.unit)
    trace = heatmap(values, unit, signed=False) | {
        "z": plain(values * factor),
        "hovertext": names.tolist(),
        "customdata": links.tolist(),
        "hovertemplate": f"%{{hovertext}}<br>%{{z:,.6~r}} {text(unit)}<extra></extra>",
        "meta": "links",
        "xgap": 2,
        "ygap": 2,
    }
    if values.size <= MOST_LABELLED_CELLS:
        shown = [["" if np.isnan(value) else number(value) for value in row] for row in values * factor]
        trace |= {"text": shown, "texttemplate": "%{text}", "textfont": {"size": 12}}
    data = [trace]
    if unsolved := [case for case in cases if not case.solved]:
        data.append(_crosses(unsolved, list(map(x.place, unsolved)), list(map(y.place, unsolved))))
    layout = {"xaxis": x.ticks(), "yaxis": y.ticks(), "showlegend": bool(unsolved)}
    title = f"{metric.label}, by both parameters"
    return Figure(title, data, layout, wide=len(x.labels) > 8, unit=metric.unit, table=SUMMARY)


def side_by_side(
    cases: Mapping[str, Compared], kin: Sequence[Compared], x: Dimension | None = None
) -> list[Block]:
    """Stacked bars of the cases' capacities and costs. Colours are those of the `kin`'s own reports."""
    stacks: dict[tuple[str, str], dict[str, dict[str, float]]] = {}
    for name, case in cases.items():
        for capacity in case.digested("capacities") or ():
            parts = stacks.setdefault((capacity["quantity"], capacity["unit"]), {})
            for asset, value in capacity["values"].items():
                parts.setdefault(asset, {})[name] = value
    categories = dict.fromkeys(category for case in kin for category in case.digested("costs") or ())
    costs = {
        Key(spoken(category), category_color(place)): {
            name: (case.digested("costs") or {}).get(category) for name, case in cases.items()
        }
        for place, category in enumerate(categories)
    }
    charts: list[tuple[str, Mapping[Any, Mapping[str, Any]], str, Any]] = [
        *((capacity_title(kind), parts, unit, CAPACITIES) for (kind, unit), parts in stacks.items()),
        ("Cost by category", costs, "currency", COSTS),
    ]
    canvas = Canvas(_palette(kin))
    figures: list[Block] = []
    for title, stack, unit, table in charts:
        filled = {part: {name: bars.get(name) for name in cases} for part, bars in stack.items()}
        if figure := draw_bars(Bars(title, filled, ordered=True, unit=unit, table=table), canvas):
            figure.layout["showlegend"] = True
            figure.layout["xaxis"] |= axis(x.title) if x else {}
            if unsolved := {i: case for i, case in enumerate(cases.values()) if not case.solved}:
                figure.data.append(_crosses(list(unsolved.values()), list(unsolved), [0] * len(unsolved)))
            figures.append(figure)
    return figures


def _palette(kin: Sequence[Compared]) -> Palette:
    """Where cases of different data sets gave one colour to two assets, the later asset gets another."""
    colors: dict[str, str] = {}
    for own in {str(own): own for case in kin if (own := case.digested("colors"))}.values():
        taken = {color for name, color in colors.items() if own.get(name) != color}
        colors = {name: color for name, color in own.items() if color not in taken} | colors
    return Palette(own=colors)


def _early(case: Compared) -> bool:
    return case.summary["status"] == "feasible"


def _pointing_at(cases: Sequence[Compared], value: str = "") -> dict[str, Any]:
    """Hovering names the case, and charts.js opens its report on a click."""
    return {
        "hovertext": [f"{text(case.title)}<br>{case.status.label}" for case in cases],
        "hovertemplate": f"%{{hovertext}}<br>{value}<extra></extra>",
        "customdata": [case.link for case in cases],
        "meta": "links",
    }


def _crosses(cases: Sequence[Compared], x: list[Any], y: list[Any]) -> dict[str, Any]:
    statuses = " or ".join(dict.fromkeys(case.status.label.lower() for case in cases))
    return {
        "type": "scatter",
        "mode": "markers",
        "name": statuses.capitalize(),
        "x": x,
        "y": y,
        "marker": CROSS,
        "cliponaxis": False,
        **_pointing_at(cases),
    }
