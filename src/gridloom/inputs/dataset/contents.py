"""A data set: what a source holds, typed but not yet judged, and where each value came from.

Blanks stay blank and unreadable cells keep their fault, because a scenario's `set` may still mend them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.values.cells import Cell, Place, Row


class UnitHint(NamedTuple):
    """A text that may state a series' unit."""

    text: str
    where: str
    general: bool = False  # it is about the file, and gives way to what is said of the column
    told: bool = False  # by the user, in the table `series`


@dataclass(frozen=True)
class Series:
    """One column of numbers: NaN for a blank, infinity for an unreadable cell."""

    values: np.ndarray
    header: str
    hints: tuple[UnitHint, ...] = ()
    fault: str = ""  # what is wrong with the first unreadable cell


@dataclass(frozen=True)
class SeriesFile:
    """The series of one file, in the order of its rows.

    `stamps` holds the times as written: datetime64[s] on the file's own clock, or a float hour numbered
    from 1. `offsets` holds the seconds ahead of UTC, if the file states them.
    """

    file: str
    rows: np.ndarray
    time_header: str
    stamps: np.ndarray
    series: dict[str, Series]
    offsets: np.ndarray | None = None
    zone: str = ""  # the IANA zone that a data frame or a Parquet file carries
    zones: tuple[str, ...] = ()  # without offsets: what its clock may be, the likeliest first
    publisher: str = ""  # whose layout shows that zone
    zone_doubt: str = ""  # a line that names a zone, but may not mean that of the rows
    edge: str = ""  # "start" or "end", if anything shows which of them the stamps name
    counted: np.ndarray | None = None  # the part of each stamp that may be seconds passed since midnight
    typical: bool = False  # a typical year, which fits any other
    filters: list[str] = field(default_factory=list)  # with several rows to a time: those that leave one
    parts: list[str] = field(default_factory=list)  # if several files were joined end to end
    part_of: np.ndarray | None = None  # and which of them each row is from
    pointer: dict[str, str] = field(default_factory=dict)  # the cells of `series` that lead to this file
    named: bool = False  # its series are rows of the table `series`
    claimed: bool = False  # these are the other columns of such a file

    @property
    def dated(self) -> bool:
        return self.stamps.dtype.kind == "M"

    @property
    def ends(self) -> bool:
        return self.edge == "end"

    def place(self, at: int) -> Place:
        file = self.file if self.part_of is None else self.parts[self.part_of[at]]
        return Place(file, int(self.rows[at]), column=self.time_header)

    def take(self, at: np.ndarray) -> "SeriesFile":
        arrays: Any = {name: value[at] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(
            self, series={n: replace(s, values=s.values[at]) for n, s in self.series.items()}, **arrays
        )


class Offer(NamedTuple):
    """Columns that a row of `series` could name, and the cells that lead to their file."""

    pointer: dict[str, str]
    headers: list[str]
    filters: list[str]


@dataclass
class Dataset:
    """Tables, parameters and series under their native names. A row may leave out any column.

    `problems` are faults that no override can mend, and `unreadable` names the tables that they cost us.
    They wait here so that `make_case` can report them together with all others.
    """

    tables: dict[str, list[Row]] = field(default_factory=dict)
    parameters: dict[str, Cell] = field(default_factory=dict)
    series: list[SeriesFile] = field(default_factory=list)
    horizon: dict[str, float] = field(default_factory=dict)  # start, hours, step_hours
    colors: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)
    origins: dict[str, str] = field(default_factory=dict)  # the file of each table, rows or no rows
    source: str = ""
    folder: str = "."  # from which a parameter names a file
    offers: list[Offer] = field(default_factory=list)
    series_headers: list[str] = field(default_factory=list)  # of the table `series`, as advice must match it
    series_separator: str = ","

    def refuse(self, table: str, *problems: str) -> None:
        self.problems += problems
        self.unreadable.append(table)

    @contextmanager
    def deferring(self, table: str) -> Iterator[None]:
        """A faulty file does not hide the faults of the others."""
        try:
            yield
        except InputError as error:
            self.refuse(table, *error.problems)

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """Work that the data set's cases share."""
        return {}
