"""Sections of blocks become one HTML page."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from gridloom.reports import LIBRARY
from gridloom.reports.blocks import (
    Bars,
    Block,
    Choice,
    DayMap,
    Duration,
    Event,
    Lines,
    MonthMap,
    Network,
    Roster,
    Rows,
    Section,
    Spans,
    Stack,
)
from gridloom.reports.charts.bars import draw_bars
from gridloom.reports.charts.figure import Canvas, Figure, text
from gridloom.reports.charts.maps import draw_day_map, draw_month_map, draw_roster
from gridloom.reports.charts.network import draw_network
from gridloom.reports.charts.over_time import draw_duration, draw_lines, draw_stack
from gridloom.reports.charts.studies import draw_event, draw_spans
from gridloom.reports.tables import tabulated

TEMPLATES = Path(__file__).parent / "templates"
MOST_OPTIONS = 40
DRAW: dict[type, Callable[[Any, Canvas], Figure | None]] = {
    Bars: draw_bars,
    Stack: draw_stack,
    Event: draw_event,
    Spans: draw_spans,
    Lines: draw_lines,
    Duration: draw_duration,
    DayMap: draw_day_map,
    Roster: draw_roster,
    MonthMap: draw_month_map,
    Network: draw_network,
    Figure: lambda figure, canvas: figure,
}
OVER_TIME = ("stack", "steps", "levels", "roster")

# What templates/blocks.html shows. Its `kind` says which.
Node = dict[str, Any]

_environment = Environment(
    loader=FileSystemLoader(TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.globals["inline"] = cache(lambda name: Markup((TEMPLATES / name).read_text("utf-8")))
# Compiled on import, so that the jobs of a run share the work.
for _name in ("base.html", "blocks.html", "report.html"):
    _environment.get_template(_name)


class Page:
    """`source` turns a block's `table` into the text and the address of a link; "" is no address."""

    def __init__(
        self, canvas: Canvas, source: Callable[[str], tuple[str, str]], most_rows: int | None = None
    ) -> None:
        self._canvas, self._source, self._most_rows = canvas, source, most_rows
        self._figures: list[dict[str, Any]] = []

    def sections(self, sections: Iterable[Section]) -> list[Node]:
        laid_out = ((section.title, self.nodes(section.blocks)) for section in sections)
        return [{"title": title, "nodes": nodes} for title, nodes in laid_out if nodes]

    def nodes(self, blocks: Sequence[Block]) -> list[Node]:
        """Narrow blocks stand in pairs. One that is left over takes the whole row."""
        nodes = [node for block in blocks for node in self._nodes(block)]
        for wide, run in groupby(nodes, key=lambda node: node["wide"]):
            if not wide and len(narrow := list(run)) % 2:
                narrow[-1]["alone"] = True
        return nodes

    def render(self, template: str, root: str, week_of: int | None = None, **context: Any) -> str:
        """`root` is the way from the page to results_dir."""
        data, mean_hours = self._canvas.store.packed(self._canvas.time)
        if week_of is not None:
            data["time"]["focus"] = week_of * self._canvas.time.step_hours
        source = json.dumps(data | {"figures": self._figures}, separators=(",", ":"), allow_nan=False)
        return _environment.get_template(template).render(
            # No name can end the script element that holds it.
            data=Markup(source.replace("<", "\\u003c")),
            library=root + LIBRARY if self._figures else "",
            mean_hours=mean_hours,
            **context,
        )

    def _nodes(self, block: Block) -> list[Node]:
        if not block:
            return []
        if isinstance(block, str):
            return [{"kind": "text", "text": block, "wide": True}]
        if isinstance(block, Choice):
            return self._choice(block)
        if isinstance(block, Rows):
            return self._table(block)
        figure = DRAW[type(block)](block, self._canvas)
        if figure is None:
            return []
        self._figures.append(
            {"title": text(figure.title), "kind": figure.kind, "data": figure.data, "layout": figure.layout}
        )
        node = {"kind": "figure", "number": len(self._figures) - 1, "over_time": figure.kind in OVER_TIME}
        return [
            node | {"wide": figure.wide, "height": figure.layout.get("height", 320)} | self._caption(figure)
        ]

    def _choice(self, choice: Choice) -> list[Node]:
        options: list[tuple[str, list[Node]]] = []
        waiting = list(choice.options.items())
        while waiting and len(options) < MOST_OPTIONS:
            name, blocks = waiting.pop(0)
            if nodes := self.nodes(blocks):
                options.append((name, nodes))
        if not options:
            return []
        # A menu of single charts sits in the chart's own corner.
        single = all(len(nodes) == 1 and nodes[0]["kind"] == "figure" for _, nodes in options)
        wide = not single or any(nodes[0]["wide"] for _, nodes in options)
        node = {"kind": "choice", "label": choice.label, "options": options, "left_out": len(waiting)}
        return [node | {"single": single, "wide": wide}]

    def _table(self, table: Rows) -> list[Node]:
        headings, rows = tabulated(table, self._most_rows)
        if not rows:
            return []
        width = sum(max(len(cell.text) for cell in column) + 6 for column in zip(*rows, strict=True))
        node = {"kind": "table", "headings": headings, "rows": rows, "left_out": len(table.frame) - len(rows)}
        return [node | {"wide": len(headings) > 4 or width > 70} | self._caption(table)]

    def _caption(self, block: Figure | Rows) -> Node:
        names = [block.table] if isinstance(block.table, str) else block.table
        return {"title": block.title, "note": block.note, "sources": [self._source(name) for name in names]}
