"""What a model's `figures.py` builds its report from. Blocks only describe; the page draws them.

A model offers `describe(outcome) -> Report`, which is called for solved cases. The page adds status, cost,
gap, audit, warnings, inputs and provenance by itself.

Give plain text, never HTML. Give numbers as they stand in the result tables: the page rounds them and
scales large ones. Money has the unit "currency" ("currency/MWh"), and "%" shows a fraction in per cent.
A series that is zero throughout is left out, as is a chart or a section with nothing to show.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


@dataclass(frozen=True)
class Key:
    """A series that is not simply an asset, so that no user's name can collide with it.

    It has its own `color`, or else that of the asset or group which it is `like`.
    """

    label: str
    color: str = "#555555"
    like: str | None = None


DEMAND = Key("Demand", "#111111")
UNSERVED = Key("Unserved", "#b2182b")
CURTAILED = Key("Curtailed", "#d4d4d4")
BOUGHT = Key("From the grid", "#8f99a3")
SOLD = Key("To the grid", "#c3cad1")
PRICE = Key("Price", "#1f4e79")

# From an asset's or a group's name, or a Key, to a value per step.
Series = Mapping[Any, "np.ndarray"]


@dataclass(frozen=True)
class Chart:
    """`table` names the result tables that hold the numbers; `note` is a sentence under the title."""

    title: str
    _: KW_ONLY
    unit: str
    table: str | tuple[str, ...]
    note: str = ""


@dataclass(frozen=True)
class Bars(Chart):
    """A bar per name or Key, in its colour. Or stacked bars, from {part: {bar: value}}.

    Bars lie flat, largest first, and many small ones are summed. `ordered` bars (months, outages) stand
    upright in the order given. `grouped` puts the parts side by side.
    """

    values: Mapping[Any, Any]
    ordered: bool = False
    grouped: bool = False


@dataclass(frozen=True)
class Stack(Chart):
    """Areas over time: `above` zero, and `below` it (given as positive numbers), with `lines` on top."""

    above: Series
    below: Series = field(default_factory=dict)
    lines: Series = field(default_factory=dict)


@dataclass(frozen=True)
class Event(Stack):
    """Only these steps, each of them drawn however long the horizon is. Needs dates."""

    steps: slice = field(default_factory=lambda: slice(None))


@dataclass(frozen=True)
class Spans(Chart):
    """A bar per name from its least to its most, with a mark at its best: (least, best, most)."""

    spans: Mapping[Any, tuple[Any, Any, Any]]


@dataclass(frozen=True)
class Lines(Chart):
    """Values over time. All charts over time zoom together, and the reader can pick any week.

    A value holds throughout its step, unless the series are `levels`, which are those at the step's end.
    """

    series: Series
    levels: bool = False


@dataclass(frozen=True)
class Duration(Chart):
    """Each series sorted from its highest value to its lowest."""

    series: Series


@dataclass(frozen=True)
class DayMap(Chart):
    """A value per step as a map of hour by day. Left out for horizons under two days."""

    values: np.ndarray


@dataclass(frozen=True)
class Roster(Chart):
    """A row per name over time, filled where its series is 1. Of many, those that change most are drawn."""

    series: Series


@dataclass(frozen=True)
class MonthMap(Chart):
    """A map of month by hour of day: the mean of `values`, or Σ values / Σ `over`. Needs dates."""

    values: np.ndarray
    over: np.ndarray | None = None


class Spot(NamedTuple):
    """A place of a Network. Its coordinates may be NaN."""

    longitude: float
    latitude: float
    size: float
    note: str


class Link(NamedTuple):
    name: str
    start: str
    end: str
    capacity: float
    existing: float
    note: str


@dataclass(frozen=True)
class Network(Chart):
    """A diagram of places and the links between them."""

    places: Mapping[str, Spot]
    links: Sequence[Link]


@dataclass(frozen=True)
class Field:
    """A column of Rows: its name in the frame, how it is headed, and its largest number's digits."""

    name: str
    label: str
    unit: str = ""
    digits: int = 4


@dataclass(frozen=True)
class Rows:
    """A table of a frame's rows, sortable. A long one is cut short, so put the rows that matter first."""

    title: str
    frame: pd.DataFrame
    columns: Sequence[Field]
    _: KW_ONLY
    table: str | tuple[str, ...]
    note: str = ""


@dataclass(frozen=True)
class Choice:
    """A menu that shows one option's blocks at a time: a location, a zone."""

    label: str
    options: Mapping[str, Sequence[Block]]


# A str is a paragraph, and None is skipped.
Block = Chart | Rows | Choice | str | None


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Metric:
    """A key of the summary's `metrics`, and how it is shown. One without a value is left out."""

    name: str
    label: str
    unit: str = ""


@dataclass(frozen=True)
class Report:
    """`lead` is the answer in a sentence or two. The first section says what to build.

    `headlines` stand beside the cost and are the columns of the study's comparison, where the reader can
    draw each against a swept value; `curve` names the one that is drawn at first, beside the total cost.
    `groups` maps assets to what they are summed and coloured by (sites to technologies, units to carriers).
    With `week_of`, charts over time open on the week that holds this step, not on the whole horizon.
    `cost` names the objective, where a model has several.
    """

    lead: str
    headlines: Sequence[Metric]
    sections: Sequence[Section]
    curve: str | None = None
    groups: Mapping[str, str] = field(default_factory=dict)
    week_of: int | None = None
    cost: str = "Cost"
