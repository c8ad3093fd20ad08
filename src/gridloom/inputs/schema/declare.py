"""How a model declares its input. Parsing, pandera schemas and reference docs all come from this."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

REQUIRED: Any = object()
NO_LIMIT = math.inf


@dataclass(frozen=True)
class Usual:
    """The range in which real values lie. A non-zero value outside it is warned about, with `hint`.

    If `low` is above zero, the range is one of sizes, of either sign.
    """

    low: float
    high: float
    hint: str


@dataclass(frozen=True)
class Column:
    """A column of a table, a parameter, or a series.

    `default` stands for a blank cell or an absent column. With None the blank stays: NaN in a numeric
    column, "" in a text column, None as a parameter, and an absent series is left out of the case.
    """

    name: str
    meaning: str
    unit: str = ""
    kind: Literal["number", "integer", "flag", "text"] = "number"
    default: Any = REQUIRED
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None
    unlimited: bool = False  # it may be infinite, although a blank is not
    usual: Usual | None = None
    choices: tuple[str, ...] = ()
    refers_to: str | None = None  # the table whose first column holds this text
    series: Column | None = None  # the text names a column of `timeseries`, with these rules
    file: bool = False  # a parameter that names a JSON file, whose text the case then holds
    replaced_by: str | None = None  # of a series: the table whose rows, if any, name series in its place
    not_above: str | None = None  # the column of the same row that this one may not exceed


@dataclass(frozen=True)
class Table:
    """A table whose rows are picked by its first column. A required table needs at least one row."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    required: bool = True
    unique: bool = True
    assets: bool = False  # its names share the results' `asset` column with other such tables


@dataclass(frozen=True)
class Finding:
    """What a model's own check found. The inputs layer adds the user's file, row and column names.

    `row` is a position in the case's table, or a step for "timeseries". For "parameters", `column` is
    the parameter's name.
    """

    table: str
    row: int | None
    column: str | None
    message: str
    warning: bool = False


@dataclass(frozen=True)
class Schema:
    """All that a model reads. `checks` run on a `Case` whose cells are each valid."""

    model: str
    tables: tuple[Table, ...]
    parameters: tuple[Column, ...] = ()
    series: tuple[Column, ...] = ()
    needs_dates: bool = False
    checks: tuple[Callable[[Any], Iterable[Finding]], ...] = ()
