"""One column of times, read whole. A cell that cannot be read is an error that names it."""

from typing import NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloom.errors import InputError
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.series.roles import SERIALS, is_numeric
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.dates import DAY, AmbiguousDatesError, Dates, parse_dates
from gridloom.inputs.values.names import and_more, clipped

_SERIAL_1970 = 25_569
_EPOCHS = (1e8, 8e9)  # 1973 and 2223, in seconds


def fail(grid: Grid, header: str, bad: np.ndarray, message: str) -> NoReturn:
    at, count = int(np.argmax(bad)), int(bad.sum())
    text = clipped(grid.columns[header][at].as_py())
    what = f"'{text}' {message}" if text else "the cell is blank, but every row needs its time."
    place = Place(grid.file, int(grid.rows[at]), column=header)
    raise InputError(f"{place}: {what}{and_more(count - 1, 'rows')}")


def numbers_in(grid: Grid, header: str) -> np.ndarray:
    """Also as in HE01 or, for the hour that occurs twice, 02X."""
    values = grid.numbers(header)[0]
    if not np.isfinite(values).all():
        marked = pc.extract_regex(grid.columns[header], r"(?i)^(?:he? ?)?(?P<number>\d\d?) ?(?:[abx*]|dst)?$")
        values = np.where(np.isfinite(values), values, marked.flatten()[0].cast("float64").to_numpy(False))
    if not np.isfinite(values).all():
        fail(grid, header, ~np.isfinite(values), "is not a number.")
    return values


def clock_times(grid: Grid, header: str) -> Dates:
    """Times of day, or the beginnings of spans such as 00:00 - 00:15 and 00 - 01."""
    clocks = pc.replace_substring_regex(grid.columns[header], r"^(\d\d?)[AB]:", r"\1:")
    return _checked(
        grid, header, _parse(grid, header, pc.binary_join_element_wise("2000-01-01 ", clocks, ""))
    )


def dates_in(grid: Grid, header: str, order: str = "") -> Dates:
    """`order`, such as mm/dd/yyyy, holds unless the header or the cells show another."""
    dates = _parse(grid, header, grid.columns[header], order)
    unread = np.isnan(dates.days + dates.clock)
    if unread.any():
        numbers = grid.numbers(header)[0]
        for scale in (1, 1e3, 1e6, 1e9) if is_numeric(grid, header) else ():
            if (
                (numbers >= _EPOCHS[0] * scale) & (numbers < _EPOCHS[1] * scale)
            ).all() and unread.mean() > 0.3:
                seconds = np.round(numbers / scale)
                return Dates(seconds // DAY * DAY, seconds % DAY, np.zeros(len(grid)))
        # A spreadsheet's day numbers, whose format was lost.
        serial = unread & (numbers >= SERIALS[0]) & (numbers < SERIALS[1])
        seconds = np.round((numbers[serial] - _SERIAL_1970) * DAY / 60) * 60
        dates.days[serial], dates.clock[serial] = seconds // DAY * DAY, seconds % DAY
    _checked(grid, header, dates)
    _refuse_half_converted(grid, header, dates.days)
    return dates


def _parse(grid: Grid, header: str, cells: pa.Array, order: str = "") -> Dates:
    try:
        return parse_dates(cells, f"{header} {grid.units[header]} {order}")
    except AmbiguousDatesError as error:
        fail(grid, header, np.arange(len(grid)) == error.args[0], error.args[1])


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
        fail(grid, header, bad, "is not a date and time. Write it as 2030-01-31 13:00.")
    return dates
