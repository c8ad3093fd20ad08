"""The time of each row of a grid, in all the forms that files give it."""

import re
from typing import NoReturn

import numpy as np
import pyarrow.compute as pc

from gridloom.errors import InputError
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.dates import (
    DAY,
    AmbiguousDatesError,
    Dates,
    day_starts,
    offset_seconds,
    parse_dates,
)
from gridloom.inputs.values.names import and_more, clipped, key

_STAMP = ("time", "timestamp", "datetime", "date_time", "time_stamp", "timeindex", "snapshot")
_UTC = ("time_utc", "utc_time", "timestamp_utc", "utc_timestamp", "datetime_utc")
_ENDING = ("hour_ending", "he")
TIME_HEADERS = (*_STAMP, *_UTC, *_ENDING, "date", "year", "month", "day", "hour", "minute")
_HEADER_ZONE = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?: ?([+-] ?\d\d?(?::?[0-5]\d)?)|(?![a-z]|\W*\d))")
_SERIALS = (18_264, 91_311)  # 1950 and 2150, in a spreadsheet's days
_SERIAL_1970 = 25_569


def _fail(grid: Grid, header: str, bad: np.ndarray, message: str) -> NoReturn:
    at, count = int(np.argmax(bad)), int(bad.sum())
    text = clipped(grid.columns[header][at].as_py())
    what = f"'{text}' {message}" if text else "the cell is blank, but every row needs its time."
    raise InputError(
        f"{Place(grid.file, int(grid.rows[at]), column=header)}: {what}{and_more(count - 1, 'rows')}"
    )


def _numbers(grid: Grid, header: str) -> np.ndarray:
    values = grid.numbers(header)[0]
    if not np.isfinite(values).all():
        _fail(grid, header, ~np.isfinite(values), "is not a number.")
    return values


def _is_numeric(grid: Grid, header: str) -> bool:
    sample = grid.columns[header][:1000]
    return (
        pc.mean(
            pc.match_substring_regex(sample, r"^\d{0,3}(?:[.,' ]?\d{3})*(?:[.,]\d*)?$").cast("int8")
        ).as_py()
        > 0.5
    )


def _is_clock(grid: Grid, header: str) -> bool:
    return pc.match_substring_regex(grid.columns[header][:1], r"^\d\d?:\d\d")[0].as_py()


def read_stamps(grid: Grid) -> tuple[str, np.ndarray, np.ndarray | None]:
    """The header that messages name, the stamps, and their offsets from UTC."""
    stamp, date, hour = grid.find(*_STAMP, *_UTC), grid.find("date"), grid.find(*_ENDING, "hour")
    year, month, day = map(grid.find, ("year", "month", "day"))
    clock = next((header for header in (stamp, hour) if header and _is_clock(grid, header)), None)
    if stamp and stamp != clock and date and _is_numeric(grid, stamp) and not hour:
        stamp, hour = None, stamp
    if stamp and stamp != clock:
        if _is_numeric(grid, stamp) and _numbers(grid, stamp).min() < _SERIALS[0]:
            return stamp, _counted_hours(grid, stamp), None
        dates = _dates(grid, stamp)
        if not hour or dates.clock.any() or len(np.unique(dates.days)) == len(grid):
            return _finish(grid, stamp, dates, _names_ends(stamp))
    elif date:
        dates = _dates(grid, date)
    elif year and month and day:
        days = day_starts(*(_numbers(grid, header) for header in (year, month, day)))
        if np.isnan(days).any():
            _fail(grid, day, np.isnan(days), "is not a day of this row's month and year.")
        dates = Dates(days, np.zeros(len(grid)), np.full(len(grid), np.nan))
    elif hour and _is_numeric(grid, hour):
        hours = _hour_numbers(grid, hour)
        if day and hours.max() < 26 and len(np.unique(hours)) < len(hours):
            lacking = " and ".join(name for name in ("year", "month") if not grid.find(name))
            raise InputError(
                f"{grid.file}: the columns {day} and {hour} are no date without {lacking}. Add it."
            )
        return hour, hours, None
    elif hour and hour != clock:
        return _finish(grid, hour, _dates(grid, hour), _names_ends(hour))
    elif not _is_numeric(grid, grid.headers[0]) and not np.isnan(_parse(grid, grid.headers[0]).days[0]):
        return _finish(grid, grid.headers[0], _dates(grid, grid.headers[0]), _names_ends(grid.headers[0]))
    else:
        raise InputError(
            f"{grid.file}: no column gives the time. Begin with a column time (as in 2030-01-31 13:00), "
            "a column hour (1, 2, 3, ...), or the columns year, month, day and hour."
        )
    if clock:
        timed = _checked(grid, clock, _parse(grid, clock, "2000-01-01 "))
        offsets = dates.offsets if np.isnan(timed.offsets).all() else timed.offsets
        return _finish(grid, clock, Dates(dates.days, timed.clock, offsets), _names_ends(clock))
    if hour and not dates.clock.any():
        hours, ends = _hours_of_day(grid, hour)
        return _finish(grid, hour, dates._replace(clock=hours), ends)
    return _finish(grid, str(date or day), dates)


def _hour_numbers(grid: Grid, header: str) -> np.ndarray:
    hours = _numbers(grid, header)
    outside = (hours < 0) | (hours > 1e8)
    if outside.any():
        _fail(grid, header, outside, "is not the number of an hour. They are numbered from 1.")
    return hours + 1 if hours.min() == 0 else hours


def _counted_hours(grid: Grid, header: str) -> np.ndarray:
    """Numbers under `time` could be minutes or seconds, unless they simply count."""
    hours = _hour_numbers(grid, header)
    if len(distinct := np.unique(hours)) > 1 and np.diff(distinct).min() != 1:
        remedy = "Write it as 2030-01-31 13:00 or, if these are hours, call the column hour."
        _fail(grid, header, hours == hours[0], f"is not a date and time. {remedy}")
    return hours


def _parse(grid: Grid, header: str, prefix: str = "") -> Dates:
    try:
        return parse_dates(pc.binary_join_element_wise(prefix, grid.columns[header], ""))
    except AmbiguousDatesError as error:
        _fail(grid, header, np.arange(len(grid)) == error.args[0], error.args[1])


def _dates(grid: Grid, header: str) -> Dates:
    dates = _parse(grid, header)
    unread = np.isnan(dates.days)
    if unread.any():  # a spreadsheet's day numbers, whose format was lost
        serials = grid.numbers(header)[0]
        serial = unread & (serials >= _SERIALS[0]) & (serials < _SERIALS[1])
        seconds = np.round((serials[serial] - _SERIAL_1970) * DAY / 60) * 60
        dates.days[serial], dates.clock[serial] = seconds // DAY * DAY, seconds % DAY
    _checked(grid, header, dates)
    _refuse_half_converted(grid, header, dates.days)
    if dates.doubt:
        grid.warnings.append(f"{Place(grid.file, column=header)}: {dates.doubt}")
    return _with_header_offset(grid, header, dates)


def _refuse_half_converted(grid: Grid, header: str, days: np.ndarray) -> None:
    """A spreadsheet in another locale takes 05/01 for 1 May, and leaves 13/01 as text.

    Over a year every day is still there once, so nothing later would notice.
    """
    if (np.diff(days) >= 0).all() or (np.diff(days) <= 0).all():
        return
    text = pc.match_substring_regex(grid.columns[header], r"^\d\d?[-/.]").to_numpy(zero_copy_only=False)
    dates = days.astype(np.int64).astype("datetime64[s]").astype("datetime64[D]")
    early = (dates - dates.astype("datetime64[M]")).astype(int) < 12
    if text.any() and early.any() and (early != text).all():
        raise InputError(
            f"{Place(grid.file, column=header)}: days up to the 12th are stored as dates and later ones as "
            "text, so a spreadsheet has probably swapped day and month. Import the original file again, "
            "with this column as text."
        )


def _checked(grid: Grid, header: str, dates: Dates) -> Dates:
    bad = np.isnan(dates.days + dates.clock)
    if bad.any():
        _fail(grid, header, bad, "is not a date and time. Write it as 2030-01-31 13:00.")
    return dates


def _hours_of_day(grid: Grid, header: str) -> tuple[np.ndarray, bool]:
    """Seconds into the day, and whether they end their steps: 1 to 24 do, and 0 to 23 begin them."""
    hours = _numbers(grid, header)
    if header == grid.find(*_STAMP, *_UTC) and hours.max() <= 1 and (hours % 1 > 0).any():
        return np.round(hours * DAY / 60) * 60, False  # a spreadsheet's times, whose format was lost
    outside = (hours < 0) | (hours >= 25)
    if outside.any():
        remedy = "For a day on which the clocks change, repeat the hour and set parameters.timezone."
        _fail(grid, header, outside, f"is not an hour of the day, 0 to 23 or 1 to 24. {remedy}")
    minute = grid.find("minute")
    minutes = _numbers(grid, minute) if minute else np.zeros(len(grid))
    if minute and ((minutes < 0) | (minutes > 60)).any():
        _fail(grid, minute, (minutes < 0) | (minutes > 60), "is not a minute of the hour.")
    if hours.min() == 0 and hours.max() == 24 and not minutes.any():
        _fail(grid, header, hours == 24, "stands in a column that also has hour 0. Use 0 to 23, or 1 to 24.")
    clock = np.round(hours * 3600 + minutes * 60)
    if hours.min() < 1 or clock.max() == DAY:
        return clock, _names_ends(header)
    if hours.max() < 24 and not _names_ends(header):
        grid.warnings.append(
            f"{grid.file}, {header}: there is neither an hour 0 nor an hour 24, so hour 1 is taken to be "
            "00:00 to 01:00. If it is not, give a column time instead."
        )
    return clock - 3600, False


def _names_ends(header: str) -> bool:
    return not {"end", "ending", "he"}.isdisjoint(key(header).split("_"))


def _refuse_late_midnights(grid: Grid, header: str, dates: Dates) -> None:
    """Spreadsheets show 24:00 as 00:00. Sorted, each day's last value would become its first."""
    seconds = dates.days + dates.clock
    late = np.append(
        False, (dates.clock[1:] == 0) & (dates.clock[:-1] >= DAY / 2) & (np.diff(dates.days) == 0)
    )
    if late.any() and late.sum() == (dates.clock == 0).sum() and (np.diff(seconds + late * DAY) >= 0).all():
        remedy = (
            "If it is the end of that day, write 24:00, or hour 24. If it is the beginning, sort the rows."
        )
        _fail(grid, header, late, f"is the midnight that begins a day, but is that day's last row. {remedy}")


def _finish(
    grid: Grid, header: str, dates: Dates, ends: bool = False
) -> tuple[str, np.ndarray, np.ndarray | None]:
    """Steps that are named by their end, as a header or a time of 24:00 shows, are moved to their start."""
    _refuse_late_midnights(grid, header, dates)
    seconds = (dates.days + dates.clock).astype(np.int64)
    if (ends and dates.clock.any()) or ((dates.clock == DAY).any() and not (dates.clock == 0).any()):
        distinct = np.unique(seconds)
        seconds -= np.diff(distinct).min() if len(distinct) > 1 else 3600
    offsets = _with_header_offset(grid, header, dates).offsets
    stated = ~np.isnan(offsets)
    if stated.any() and not stated.all():
        _fail(grid, header, ~stated, "has no offset from UTC, but other rows do. Give it to all or to none.")
    return header, seconds.astype("datetime64[s]"), offsets.astype(np.int64) if stated.all() else None


def _with_header_offset(grid: Grid, header: str, dates: Dates) -> Dates:
    """A header such as "time (UTC+1)" speaks for cells that state no offset."""
    zone = _HEADER_ZONE.search(f"{header} {grid.units[header]}".replace("−", "-"))
    if zone is None or not np.isnan(dates.offsets).all():
        return dates
    offset = offset_seconds(zone[1].replace(" ", "") if zone[1] else "utc")
    if np.isinf(offset):
        raise InputError(f"{Place(grid.file, column=header)}: {zone[0]} is not an offset from UTC.")
    return dates._replace(offsets=np.full(len(grid), offset))
