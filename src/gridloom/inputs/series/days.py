"""The time of day, where a column beside the date gives it as a number."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloom.inputs.files.grid import Grid
from gridloom.inputs.series.cells import fail, numbers_in
from gridloom.inputs.series.roles import TimeColumns, edge_of, role_of
from gridloom.inputs.values.dates import DAY
from gridloom.inputs.values.names import key

PERIODS = (24, 48, 96, 144, 288)  # in a day


class TimeOfDay(NamedTuple):
    clock: np.ndarray  # seconds
    ends: bool | None = None  # None: the numbers do not settle it
    counted: bool = False  # some day is shorter or longer, so they may count from midnight through a change


def counting_column(grid: Grid, days: np.ndarray, used: set[str]) -> str | None:
    """Under any header, the column that numbers each day's rows from 1."""
    count = pd.Series(days).groupby(days).cumcount().to_numpy() + 1
    if _periods_a_day(count.max()):
        for header in grid.headers:
            first = grid.columns[header][0].as_py()
            if header not in used and first == "1" and np.array_equal(grid.numbers(header)[0], count):
                return header
    return None


def time_of_day(
    grid: Grid, header: str, found: TimeColumns, days: np.ndarray, edge: str, used: set[str]
) -> TimeOfDay:
    numbers, role = numbers_in(grid, header), role_of(header)
    whole = not (numbers % 1).any()
    if role == "time" and numbers.max() <= 1 and not whole:
        return TimeOfDay(np.round(numbers * DAY / 60) * 60)  # a spreadsheet's times, whose format was lost
    if role in ("time", "hour") and whole and 100 < numbers.max() <= 2400 and (numbers % 100 < 60).all():
        return TimeOfDay(numbers // 100 * 3600 + numbers % 100 * 60)
    if role not in ("time", "hour") or (
        whole and numbers.max() > 25 and _periods_a_day(len(np.unique(numbers)))
    ):
        return _periods(grid, header, numbers, days)
    if (outside := (numbers < 0) | (numbers > 25)).any():
        fail(grid, header, outside, "is not an hour of the day, 0 to 23 or 1 to 24.")
    # Hour 25 in the middle of its day is the second of the two hours before it.
    early = np.flatnonzero((numbers[1:] == 25) & (numbers[:-1] <= 3) & (np.diff(days) == 0))
    hours = numbers.copy()
    hours[early + 1] = hours[early]
    counted = hours.min() >= 1 and _has_odd_day(np.floor(hours), days, 24)
    # Only where an hour has several rows are SP and min parts of the time, and not series.
    divided = len(np.unique(days + hours)) < len(grid) / 1.5
    minute = next((h for h in found.counts.get("minute", ()) if divided or key(h) == "minute"), None)
    if divided and (period := found.first("period")) and np.ptp(parts := grid.numbers(period)[0]) > 0:
        if _periods_a_day(parts.max()):
            used.add(period)
            return _periods(grid, period, parts, days)
        if parts.min() == 1 and parts.max() in (2, 4, 6, 12):
            used.add(period)
            return TimeOfDay((hours - (hours.min() >= 1) + (parts - 1) / parts.max()) * 3600, False, counted)
    used.add(minute or header)
    return _hours(grid, header, hours, minute, edge or edge_of(header))._replace(counted=counted)


def _periods_a_day(count: float) -> int | None:
    """On the days that the clocks change, there is an hour more or less."""
    return next((periods for periods in PERIODS if 23 <= 24 * count / periods <= 25), None)


def _has_odd_day(numbers: np.ndarray, days: np.ndarray, usual: int) -> bool:
    return bool((pd.Series(numbers).groupby(days).max() != usual).any())


def _periods(grid: Grid, header: str, numbers: np.ndarray, days: np.ndarray) -> TimeOfDay:
    numbers = numbers + (numbers.min() == 0)
    if (odd := (numbers < 1) | (numbers % 1 > 0)).any():
        fail(grid, header, odd, "is not the number of a period of the day.")
    periods = 48 if "settlement" in key(header) and numbers.max() <= 50 else _periods_a_day(numbers.max())
    if periods is None:
        message = "is the day's last period, which does not show how long one is. Give a whole day, or times."
        fail(grid, header, numbers == numbers.max(), message)
    return TimeOfDay((numbers - 1) * (DAY // periods), False, _has_odd_day(numbers, days, periods))


def _hours(grid: Grid, header: str, hours: np.ndarray, minute: str | None, edge: str) -> TimeOfDay:
    """1 to 24 end their steps, and 0 to 23 begin them."""
    minutes = numbers_in(grid, minute) if minute else np.zeros(len(grid))
    if minute and ((minutes < 0) | (minutes > 60)).any():
        fail(grid, minute, (minutes < 0) | (minutes > 60), "is not a minute of the hour.")
    if hours.min() == 0 and hours.max() >= 24 and not minutes.any():
        fail(grid, header, hours >= 24, "stands in a column that also has hour 0. Use 0 to 23, or 1 to 24.")
    clock = np.round(hours * 3600 + minutes * 60)
    if hours.min() < 1 or clock.max() == DAY or edge == "start":
        return TimeOfDay(clock)
    if minutes.any() and minutes.min() > 0 and minutes.max() == 60:  # hour 1, minute 15 ends at 00:15
        return TimeOfDay(clock - 3600, True)
    if hours.max() < 24 and not edge:
        grid.warnings.append(
            f"{grid.file}, {header}: there is neither an hour 0 nor an hour 24, so hour 1 is taken to be "
            "00:00 to 01:00. If it is not, give a column time instead."
        )
    return TimeOfDay(clock - 3600, False)
