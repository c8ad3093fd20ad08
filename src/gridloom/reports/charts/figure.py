"""A drawn chart, and what all kinds of chart need: safe text, axes, and the page they share."""

import html
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gridloom.reports.blocks import Chart, Key
from gridloom.reports.charts.store import SeriesStore
from gridloom.reports.colors import Palette
from gridloom.reports.numbers import noise

MOST_SERIES = 12
LONGEST_LABEL = 36
OTHERS = "#b8b8b8"
HOVER = ",.4~r"
NOT_IN_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Figure(Chart):
    """`data` and `layout` are plotly's. `kind` tells charts.js what remains to be done in the browser."""

    data: list[dict[str, Any]]
    layout: dict[str, Any]
    kind: str = "plain"
    wide: bool = False

    @classmethod
    def of(
        cls, chart: Chart, data: list[dict[str, Any]], layout: dict[str, Any], *notes: str, **keys: Any
    ) -> "Figure":
        note = " ".join(filter(None, (chart.note, *notes)))
        return cls(chart.title, data, layout, unit=chart.unit, table=chart.table, note=note, **keys)


@dataclass(frozen=True)
class Canvas:
    """What the charts of a page share. `time` is the case's TimeAxis; a comparison has none."""

    palette: Palette
    time: Any = None
    store: SeriesStore = field(default_factory=SeriesStore)


def text(words: object) -> str:
    """plotly reads some HTML in every string, and decodes these three entities."""
    return html.escape(NOT_IN_XML.sub(" ", str(words)), quote=False)


def label(key: Key | str) -> str:
    """A long name loses its middle, since names tend to differ at one end."""
    name = key.label if isinstance(key, Key) else str(key)
    half = LONGEST_LABEL // 2
    return text(name if len(name) <= LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}")


def axis(title: str, **keys: Any) -> dict[str, Any]:
    return {"title": {"text": text(title)}, **keys}


def named_ticks(labels: list[str], most: int | None = None) -> dict[str, Any]:
    """Names stand at positions 0, 1, 2…, so that plotly never takes one for a number or a date."""
    every = -(-len(labels) // most) if most else 1
    ticks = {"tickvals": list(range(0, len(labels), every)), "ticktext": labels[::every]}
    # plotly would hide a name that reaches past the chart's edge.
    return ticks | {"showgrid": False, "zeroline": False, "ticklabeloverflow": "allow"}


def plain(values: Any) -> list[Any]:
    """Nested lists for JSON, to seven digits, with None for what is not a number."""
    array = np.asarray(values, dtype=float)
    if array.ndim > 1:
        return [plain(row) for row in array]
    return [float(f"{value:.7g}") if value - value == 0 else None for value in array.tolist()]


def peak(values: Any) -> float:
    sizes = np.abs(np.asarray(values, dtype=float))
    return float(sizes[np.isfinite(sizes)].max(initial=0))


def visible(series: Mapping[Any, Any], largest: float = 0.0) -> dict[Any, np.ndarray]:
    """Without the series that are zero throughout."""
    peaks = {key: peak(values) for key, values in series.items()}
    least = noise(max([largest, *peaks.values()]))
    return {key: np.asarray(values, dtype=float) for key, values in series.items() if peaks[key] > least}


def largest_few(series: Mapping[Any, np.ndarray], most: int) -> dict[Any, np.ndarray]:
    """In their given order. What is not an asset, such as unserved demand, stays however small it is."""

    def rank(key: Any) -> tuple[bool, float]:
        return not isinstance(key, Key) or key.like is not None, -float(np.nansum(np.abs(series[key])))

    kept = set(sorted(series, key=rank)[:most])
    return {key: values for key, values in series.items() if key in kept}


def with_others(series: Mapping[Any, np.ndarray], most: int = MOST_SERIES) -> dict[Any, np.ndarray]:
    """The largest series, and the sum of the rest."""
    if len(series) <= most:
        return dict(series)
    kept = largest_few(series, most - 1)
    rest = [values for key, values in series.items() if key not in kept]
    return {**kept, Key(f"{len(rest)} others", OTHERS): np.nansum(rest, axis=0)}


def without_spikes(values: np.ndarray, unit: str) -> float | None:
    """Where to end the scale of a price whose few scarcity hours would flatten all the others."""
    known = values[np.isfinite(values)]
    if not unit.startswith("currency/") or not len(known):
        return None
    usual = float(np.quantile(known, 0.98, method="lower"))
    return 1.5 * usual if usual > noise() and known.max() > 5 * usual else None
