"""A data set: what a source holds, typed but not yet judged, and where each value came from.

Blanks stay blank and unreadable cells keep their fault, because a scenario's `set` may still mend them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.values.cells import Cell, Row


@dataclass(frozen=True)
class Series:
    """One column of numbers: NaN for a blank, infinity for an unreadable cell."""

    values: np.ndarray
    header: str
    unit: str = ""  # as the file states it
    fault: str = ""  # what is wrong with the first unreadable cell


@dataclass(frozen=True)
class SeriesFile:
    """The series of one file, in the order of its rows.

    `stamps` holds each step's start as written: datetime64[s] on the file's own clock, or a float hour
    numbered from 1. `offsets` holds the seconds ahead of UTC, if the file states them.
    """

    file: str
    rows: np.ndarray
    time_header: str
    stamps: np.ndarray
    series: dict[str, Series]
    offsets: np.ndarray | None = None
    zone: str = ""  # the IANA zone that a data frame or a Parquet file carries

    @property
    def dated(self) -> bool:
        return self.stamps.dtype.kind == "M"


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
