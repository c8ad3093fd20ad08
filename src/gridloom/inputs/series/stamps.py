"""The time of each row of a grid, in all the forms that files give it."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import SeriesFile
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.series.cells import clock_times, dates_in, fail, numbers_in
from gridloom.inputs.series.days import TimeOfDay, counting_column, time_of_day
from gridloom.inputs.series.roles import TIME_HEADERS, TimeColumns, edge_of, is_numeric, role_of, time_columns
from gridloom.inputs.series.statements import Statements
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.dates import DAY, Dates, day_starts, in_year
from gridloom.inputs.values.names import clipped, key, listed, suggest
from gridloom.inputs.values.zones import find_zone, offset_seconds

# A typical year that no other file dates is put in the first of these, or with a 29 February in the second.
TYPICAL_YEARS = (2023, 2024)


def read_stamps(grid: Grid, said: Statements, time: str, edge: str) -> tuple[SeriesFile, set[str]]:
    """The file without its series, and the headers that give the time."""
    found = time_columns(grid)
    used = {*found.dated, *found.clocks, *found.counts.get("zone", ())}
    used |= {header for headers in found.counts.values() for header in headers if key(header) in TIME_HEADERS}
    if time:
        _prefer(grid, found, time)
    if found.dated:
        header, dates, ended = _best_dates(grid, said, found)
        edge = edge or "end" * ended
    elif (
        found.first("month", "year") and found.first("day", "day of year") and not _numbers_hours(grid, found)
    ):
        header, dates = _calendar(grid, found, used)
    else:
        header, hours = _numbered_hours(grid, found)
        return SeriesFile(grid.file, grid.rows, header, hours, {}), used | {header}
    file = _timed(grid, said, found, header, dates, edge, used)
    yearless = not found.dated and not found.first("year")
    return _as_typical(file, yearless), used


def _prefer(grid: Grid, found: TimeColumns, time: str) -> None:
    header = time if time in grid.columns else grid.find(time)
    if header is None:
        raise InputError(
            f"{grid.file}: it has no column {clipped(time)} of times. {suggest(time, grid.headers)}"
        )
    if header in found.clocks:
        found.clocks = [header]
    elif role_of(header) in ("hour", "period") and header not in found.dated:
        found.clocks, found.counts = [], {role_of(header): [header]}
        found.dated = [h for h in found.dated if ":" not in grid.columns[h][0].as_py()] or found.dated
    else:
        found.dated = [header]


def _best_dates(grid: Grid, said: Statements, found: TimeColumns) -> tuple[str, Dates, bool]:
    """Of several columns, the one that tells most rows apart. One in UTC gives local times their offsets.

    Also gives whether a column of hours shows that the times end their steps.
    """
    headers = found.dated
    read, errors, order = {}, [], said.publisher.order if said.publisher else ""
    for header in headers[:8]:
        try:
            read[header] = _with_stated_utc(dates_in(grid, header, order), said.zones(header))
        except InputError as error:
            if header == headers[0] and key(header) in TIME_HEADERS and key(header) != "date":
                raise
            errors.append(error)
    if errors and not any(np.ptp(dates.clock) for dates in read.values()):
        raise errors[0]
    if len(read) > 1:
        counts = {header: len(np.unique(dates.days + dates.clock)) for header, dates in read.items()}
        read = {header: read[header] for header in read if counts[header] + 1 >= 0.7 * max(counts.values())}
    best, dates = next(iter(read.items()))
    certain = [header for header in read if not np.isnan(read[header].offsets).any()]
    if certain and best not in certain:
        other = next((header for header in certain if edge_of(header) == edge_of(best)), certain[0])
        ahead = dates.days + dates.clock - (read[other].days + read[other].clock - read[other].offsets)
        alike = said.ends(best) == said.ends(other) and np.ptp(ahead) <= 3600 and not (ahead % 900).any()
        fits = alike and np.abs(ahead).max() <= 14 * 3600
        best, dates = (best, dates._replace(offsets=ahead)) if fits else (other, read[other])
    elif not certain and not edge_of(best) and key(best) not in TIME_HEADERS:
        rivals = [
            h
            for h in read
            if not edge_of(h) and (read[h].days + read[h].clock != dates.days + dates.clock).any()
        ]
        if rivals:
            grid.warnings.append(
                f"{grid.file}: the times are taken from {clipped(best)}, and not from {listed(rivals)}. "
                "To choose, name the column under `time` in the table series."
            )
    if dates.doubt:
        grid.warnings.append(f"{Place(grid.file, column=best)}: {dates.doubt}")
    return best, dates, _are_hours_ending(grid, found, read)


def _are_hours_ending(grid: Grid, found: TimeColumns, read: dict[str, Dates]) -> bool:
    """As hour 1 beside 01:00 and hour 24 beside midnight show."""
    hour = found.first("hour")
    if not hour or not is_numeric(grid, hour) or any(edge_of(header) for header in read):
        return False
    hours = np.nan_to_num(grid.numbers(hour)[0], nan=1, posinf=1)  # as for 02X
    matched = any((dates.clock == hours % 24 * 3600).mean() > 0.9 for dates in read.values())
    return bool(matched and hours.min() == 1 and hours.max() >= 24 and hours[0] != 24)


def _with_stated_utc(dates: Dates, zones: tuple[str, ...]) -> Dates:
    """A file that says that it is in UTC speaks for cells that state no offset."""
    if zones == ("UTC",) and np.isnan(dates.offsets).all():
        return dates._replace(offsets=np.zeros(len(dates.days)))
    return dates


def _numbers_hours(grid: Grid, found: TimeColumns) -> bool:
    """Beside a month and a day, the hours may count through the whole year."""
    hour = found.first("hour")
    return bool(
        hour and not found.first("year") and is_numeric(grid, hour) and numbers_in(grid, hour).max() > 25
    )


def _calendar(grid: Grid, found: TimeColumns, used: set[str]) -> tuple[str, Dates]:
    year, month, day = found.first("year"), found.first("month"), str(found.first("day", "day of year"))
    used |= {header for header in (year, month, day) if header}
    numbers = numbers_in(grid, day)
    years = numbers_in(grid, year) if year else np.full(len(grid), TYPICAL_YEARS[1])
    if month and role_of(day) == "day":
        days = day_starts(years, numbers_in(grid, month), numbers)
    elif year and (role_of(day) != "day" or numbers.max() > 31):
        days = day_starts(years, np.ones(len(grid)), np.ones(len(grid))) + (numbers - 1) * DAY
        days[(numbers < 1) | (numbers > 366) | (numbers % 1 > 0)] = np.nan
    else:
        raise InputError(
            f"{grid.file}: the column {day} is no date without {'month' if year else 'year'}. Add it."
        )
    if np.isnan(days).any():
        fail(grid, day, np.isnan(days), "is not a day of this row's month and year.")
    return day, Dates(days, np.zeros(len(grid)), np.full(len(grid), np.nan))


def _numbered_hours(grid: Grid, found: TimeColumns) -> tuple[str, np.ndarray]:
    named = [
        header for header in (found.first("time"), found.first("hour")) if header and is_numeric(grid, header)
    ]
    if not named:
        if hour := found.first("hour"):
            dates_in(grid, hour)  # names the cell that is neither a number nor a date
        raise InputError(
            f"{grid.file}: no column gives the time. Begin with a column time (as in 2030-01-31 13:00), "
            "a column hour (1, 2, 3, ...), or the columns year, month, day and hour."
        )
    header, hours = named[0], numbers_in(grid, named[0])
    if (outside := (hours < 0) | (hours > 1e8)).any():
        fail(grid, header, outside, "is not the number of an hour. They are numbered from 1.")
    distinct = np.unique(hours)
    # Numbers under `time` could be minutes or seconds, unless they simply count.
    if role_of(header) == "time" and len(distinct) > 1 and np.diff(distinct).min() != 1:
        remedy = "Write it as 2030-01-31 13:00 or, if these are hours, call the column hour."
        fail(grid, header, hours == hours[0], f"is not a date and time. {remedy}")
    if (day := found.first("day")) and hours.max() < 26 and len(distinct) < len(hours):
        raise InputError(
            f"{grid.file}: the columns {day} and {header} are no date without year and month. Add them."
        )
    return header, hours + 1 if hours.min() == 0 else hours


def _timed(
    grid: Grid, said: Statements, found: TimeColumns, day: str, dates: Dates, edge: str, used: set[str]
) -> SeriesFile:
    header, within = day, TimeOfDay(dates.clock)
    daily = not np.ptp(dates.clock) and not (found.dated and _one_row_a_day(day, dates))
    if daily and found.clocks:
        header, timed = found.clocks[0], clock_times(grid, found.clocks[0])
        within = TimeOfDay(timed.clock)
        dates = dates if np.isnan(timed.offsets).all() else dates._replace(offsets=timed.offsets)
    elif daily and not dates.clock.any():
        header = found.first("hour", "time", "period") or counting_column(grid, dates.days, used) or day
        if key(header) not in TIME_HEADERS and 1 < len(grid) == len(np.unique(dates.days)):
            header = day  # with one row to a day, SP is a series and no settlement period
        if header != day:
            within = time_of_day(grid, header, found, dates.days, edge, used)
    used.add(header)
    ends = within.ends
    if ends is None:
        ends = edge == "end" if edge else _says_ends(said, header, day, within)
    starts = within.ends is False or "start" in (edge, edge_of(header), edge_of(day))
    clock = _late_midnights(grid, header, dates.days, within.clock, ends)
    stamps = (dates.days + clock).astype(np.int64).astype("datetime64[s]")
    file = SeriesFile(
        grid.file, grid.rows, header, stamps, {}, zone=grid.zone, edge="end" if ends else "start" * starts
    )
    return _with_clock(
        grid, said, found, replace(file, counted=clock if within.counted else None), day, dates.offsets
    )


def _one_row_a_day(header: str, dates: Dates) -> bool:
    """Then a column `hour` beside a column `time` is not its time of day."""
    return role_of(header) == "time" and 1 < len(dates.days) == len(np.unique(dates.days))


def _says_ends(said: Statements, header: str, day: str, within: TimeOfDay) -> bool:
    """As the file says, or as a time of 24:00 shows."""
    late = (within.clock == DAY).any() and not (within.clock == 0).any()
    return bool(late or (said.ends(header if edge_of(header) else day) and within.clock.any()))


def _late_midnights(grid: Grid, header: str, days: np.ndarray, clock: np.ndarray, ends: bool) -> np.ndarray:
    """Spreadsheets show 24:00 as 00:00. Sorted, each day's last value would become its first."""
    late = np.append(False, (clock[1:] == 0) & (clock[:-1] >= DAY / 2) & (np.diff(days) == 0))
    mended = clock + late * DAY
    if not (late.any() and late.sum() == (clock == 0).sum() and (np.diff(days + mended) >= -3600).all()):
        return clock
    if not ends:
        remedy = (
            "If it is the end of that day, write 24:00, or `end` under `stamps` in the table series. "
            "If it is the beginning, sort the rows."
        )
        fail(grid, header, late, f"is the midnight that begins a day, but is that day's last row. {remedy}")
    return mended


def _with_clock(
    grid: Grid, said: Statements, found: TimeColumns, file: SeriesFile, day: str, offsets: np.ndarray
) -> SeriesFile:
    """The cells' offsets come first, then a column of zones, what the file says, and its publisher."""
    header = file.time_header
    zones = next(filter(None, (said.zones(header, alone=True), said.zones(day), said.zones(header))), ())
    if (column := found.first("zone")) and np.isnan(offsets).all():
        offsets, named = _zone_column(grid, column)
        zones = named or zones
    stated = ~np.isnan(offsets)
    if stated.all():
        return replace(file, offsets=offsets.astype(np.int64), counted=None)
    if stated.any() and not zones:  # with one, they only mark the hour that occurs twice
        fail(grid, header, ~stated, "has no offset from UTC, but other rows do. Give it to all or to none.")
    if len(zones) == 1 and (
        zones == ("UTC",) or (zones[0][:3] == "UTC" and re.search("(?i)utc|gmt", header + day))
    ):
        return replace(file, offsets=np.full(len(grid), int(offset_seconds(zones[0].lower()))), counted=None)
    if not np.ptp(file.stamps.astype(np.int64) % DAY):  # whole days are equal only on a clock that stays
        return file
    if not zones and said.publisher and said.publisher.zone:
        return replace(file, zones=(said.publisher.zone,), publisher=said.publisher.name)
    return replace(file, zones=zones, zone_doubt=said.doubt)


def _zone_column(grid: Grid, header: str) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each row's offset, as in EST and EDT; or else the one zone that all rows name."""
    encoded = pc.utf8_lower(grid.columns[header]).dictionary_encode()
    names = encoded.dictionary.to_pylist()
    central = {"cst": "-6", "cdt": "-5"} if "cdt" in names else {}
    offsets = np.array([offset_seconds(central.get(name, name)) for name in names])
    if np.isfinite(offsets).all():
        return offsets[encoded.indices.to_numpy()], ()
    try:
        zones = (str(find_zone(grid.columns[header][0].as_py())),) if len(names) == 1 else ()
    except ValueError:
        zones = ()
    return np.full(len(grid), np.nan), zones


def _as_typical(file: SeriesFile, yearless: bool) -> SeriesFile:
    """A typical year has its months in order, each from whichever year was most usual."""
    moments = file.stamps - np.timedelta64(int(file.ends), "s")
    written = moments.astype("datetime64[M]").astype(np.int64)
    months = written[np.append(True, np.diff(written) != 0)]
    if not yearless and not ((np.diff(months % 12) == 1).all() and (np.diff(months) != 1).any()):
        return file
    dated = (in_year(moments, year) for year in TYPICAL_YEARS)
    seconds = next(seconds for seconds in dated if not np.isnan(seconds).any()).astype(np.int64)
    return replace(file, stamps=(seconds + file.ends).astype("datetime64[s]"), typical=True, counted=None)
