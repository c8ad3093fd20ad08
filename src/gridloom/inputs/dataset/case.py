"""A case: one scenario's data, validated, with overrides and horizon applied."""

from collections import namedtuple
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class TimeAxis:
    """Equal steps. `stamps` holds each step's start: a date, or an hour numbered from 1.

    The steps fall into years, each of which closes on itself unless they `carry` into one another. Any
    horizon counts as one year unless `year_starts` divides it.
    """

    stamps: pd.Index
    step_hours: float
    annualise: bool = False
    year_starts: tuple[int, ...] = (0,)
    years: tuple[int, ...] = ()  # the calendar years, if the horizon was given by them
    carry: bool = False
    merged: int = 1  # how many of the data's steps each step averages

    def __len__(self) -> int:
        return len(self.stamps)

    @property
    def dated(self) -> bool:
        return isinstance(self.stamps, pd.DatetimeIndex)

    @property
    def column(self) -> str:
        """The name of the first column of an hourly table."""
        return "time" if self.dated else "hour"

    @property
    def hours(self) -> float:
        return len(self) * self.step_hours

    @property
    def year(self) -> np.ndarray:
        """Each step's year, numbered from 0."""
        return np.searchsorted(self.year_starts, np.arange(len(self)), side="right") - 1

    @property
    def spans(self) -> list[slice]:
        """Each year's steps."""
        return [slice(*ends) for ends in pairwise((*self.year_starts, len(self)))]

    @property
    def hour_of_year(self) -> np.ndarray:
        """The hours from the start of each step's year to that of the step."""
        return (np.arange(len(self)) - np.take(self.year_starts, self.year)) * self.step_hours

    @property
    def cycle_starts(self) -> tuple[int, ...]:
        return (0,) if self.carry else self.year_starts

    @property
    def previous(self) -> np.ndarray:
        """The step before each step. Before a cycle's first comes its last."""
        before = np.arange(len(self)) - 1
        before[list(self.cycle_starts)] = np.r_[self.cycle_starts[1:], len(self)] - 1
        return before

    @property
    def weight(self) -> float:
        """How often a step counts against a year's fixed costs. It is the same for all steps."""
        return HOURS_PER_YEAR / self.hours if self.annualise else 1 / len(self.year_starts)

    @property
    def weighted_hours(self) -> float:
        """The hours that one step stands for in a sum over time."""
        return self.weight * self.step_hours

    def total(self, power: np.ndarray) -> np.ndarray:
        """w·Δ·Σ_t, over the last axis."""
        return power.sum(axis=-1) * self.weighted_hours

    def by_year(self, power: np.ndarray) -> np.ndarray:
        """As `total`, for each year as if it were the only one."""
        return np.add.reduceat(power, self.year_starts, axis=-1) * self.weighted_hours * len(self.year_starts)

    @property
    def days(self) -> np.ndarray:
        """Each step's local calendar day, numbered from 0. Needs dates."""
        return pd.factorize(self.stamps.tz_localize(None).normalize())[0]

    @property
    def months(self) -> np.ndarray:
        """Each step's calendar month, numbered from 0; two Januaries are two months. Needs dates."""
        return pd.factorize(self.stamps.year * 12 + self.stamps.month)[0]

    @property
    def month_weight(self) -> float:
        """How often the months touched count against a year's fixed costs."""
        return 12 / (int(self.months.max()) + 1) if self.annualise else self.weight

    def label(self, step: int) -> str:
        stamp = self.stamps[step]
        return f"{stamp:%Y-%m-%d %H:%M}" if self.dated else f"hour {stamp:.10g}"


class Understood(NamedTuple):
    """How a series was read. Times are the case's, and numbers are in the model's unit, over all the data."""

    series: str
    file: str
    column: str
    unit: str
    conversion: str
    step: str
    zone: str
    first: str
    last: str
    least: float
    mean: float
    most: float
    peak: str  # the hour at which its mean day is highest


@dataclass(frozen=True)
class Case:
    """Every declared table, column and parameter is present, with defaults filled in.

    Tables and `series` are indexed by position. An absent optional table has no rows.
    """

    tables: dict[str, pd.DataFrame]
    parameters: dict[str, Any]
    series: pd.DataFrame
    time: TimeAxis
    warnings: list[str] = field(default_factory=list)
    colors: dict[str, str] = field(default_factory=dict)
    extended: bool = False  # by a user's own constraints, which may tell equally good solutions apart
    files: dict[str, str] = field(default_factory=dict)  # the text of each file that a parameter names
    unmerged: pd.DataFrame | None = None  # `series` at the data's own steps, if step_hours merged them
    understood: list[Understood] = field(default_factory=list)
    design: pd.DataFrame | None = None  # sizes that are given: asset, quantity, value
    # Changes the program that a system of this case compiles to, for one of the solves that it takes.
    amend: Callable[[Any, Any], Any] | None = None

    @property
    def caps_every_year(self) -> bool:
        return len(self.time.years) > 1 and bool(self.parameters.get("caps_every_year"))

    def in_years(self, first: int, end: int) -> "Case":
        """The case of these of its years alone, which are numbered from 0."""
        if len(self.time.year_starts) == 1:
            return self
        time, starts = self.time, self.time.year_starts[first:end]
        steps = slice(starts[0], time.spans[first:end][-1].stop)
        time = replace(
            time,
            stamps=time.stamps[steps],
            year_starts=tuple(start - starts[0] for start in starts),
            years=time.years[first:end],
        )
        return replace(self, series=self.series.iloc[steps].reset_index(drop=True), time=time, unmerged=None)

    def rows(self, table: str) -> list[Any]:
        """A table's rows, with columns as attributes."""
        frame = self.tables[table]  # itertuples would take longer than a small case takes to solve
        return list(map(_row_type(tuple(frame.columns.tolist()))._make, frame.to_numpy(object).tolist()))

    def profiles(self, table: str, column: str, blank: float = 1.0) -> np.ndarray:
        """The series that a table's rows name in `column`, as rows by steps."""
        names = self.tables[table][column]
        values = np.full((len(names), len(self.time)), blank, dtype=float)
        for row, name in enumerate(names):
            if name:
                values[row] = self.series[name]
        return values


@cache
def _row_type(columns: tuple[str, ...]) -> Any:
    return namedtuple("Row", columns, rename=True)
