"""Dates and times as text, read a whole column at a time."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloom.inputs.values.zones import offset_seconds

DAY = 86_400
_YEARS = range(1700, 2251)
_COMPACT = r"^((?:19|2[01])\d\d)(\d\d)(\d\d)"
_PATTERN = (
    r"(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
    r"(?P<a>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/. ]+(?P<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+"
    r"(?P<c>\d{1,4})\.?"
    r"(?:(?:t|[ ,_]+)(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:\.\d+)?))?)?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>[a-z]{1,4}|(?:utc|gmt)?[+-]\d\d?(?::?[0-5]\d)?)?)?$"
)
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATED = re.compile(
    rf"(?i)(?:[a-z]{{3,9}},? +)??(?:\d{{1,4}}|{_MONTH})(?:st|nd|rd|th)?[-/. 年]+(?:\d\d?|{_MONTH})"
    r"(?:st|nd|rd|th)?[-/., 月]+\d{1,4}(?![\d,])|(?:19|2[01])\d{6}[T :_]\d\d"
)
COMPACT = re.compile(r"(?:19|2[01])\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d\d){0,3}")


class Dates(NamedTuple):
    """Seconds, with NaN where a cell cannot be read or states no offset."""

    days: np.ndarray  # from 1970 to the day's beginning
    clock: np.ndarray  # into the day; 24:00 stays 24:00
    offsets: np.ndarray
    doubt: str = ""  # another order of day, month and year would be valid too


class AmbiguousDatesError(ValueError):
    """Day-first and month-first fit equally well."""


def day_starts(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Seconds from 1970, or NaN where there is no such day."""
    valid = np.isin(month, range(1, 13)) & np.isin(day, range(1, 32)) & np.isin(year, _YEARS)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    return np.where(valid & (days.astype("datetime64[M]") == months), days.astype(np.int64) * DAY, np.nan)


def in_year(moments: np.ndarray, year: int) -> np.ndarray:
    """The same days and times in another year, as seconds from 1970. NaN for a 29 February that it lacks."""
    months, days = moments.astype("datetime64[M]"), moments.astype("datetime64[D]")
    day = (days - months).astype(np.int64) + 1
    clock = (moments - days).astype("timedelta64[s]").astype(np.int64)
    return day_starts(np.full(len(day), year), months.astype(np.int64) % 12 + 1, day) + clock


def looks_dated(text: str) -> bool:
    return _DATED.match(text) is not None


def _beginnings(column: pa.Array) -> pa.Array:
    """Of spans such as 13:00 - 14:00. Without spaces, an end that hardly changes is an offset from UTC."""
    first = column[0].as_py()
    if len(re.findall(r"[-–/]|to|bis", first.partition(":")[2] or first[10:])) == 0:
        return column
    column = pc.replace_substring_regex(
        column, r"(:\d\d[^/]*?)(?: +(?:[-–]|to|bis) .*\d:\d\d|/\d{4}-).*$", r"\1"
    )
    ends = pc.extract_regex(column, r" \d\d?(?::\d\d)? *[-–] *(?P<end>\d\d?(?::\d\d)?)$").flatten()[0]
    if len(pc.unique(ends.drop_null())) > 2:
        return pc.replace_substring_regex(column, r" *[-–] *\d\d?(?::\d\d)?$", "")
    return column


def parse_dates(column: pa.Array, header: str = "") -> Dates:
    """A header such as "Date (MM/DD/YYYY)" settles an order that the cells leave open."""
    if plain := _plain_iso(column):
        return plain
    column = pc.replace_substring_regex(column, r"[\x{a0}\x{202f}]", " ")
    column = _beginnings(column)
    if pc.any(pc.match_substring_regex(column, r"[(年]|DST")).as_py():
        for written, usual in (
            (r" *\(([A-Z]{3,4})\)$", r" \1"),
            (r" *DST$", ""),
            ("[年月]", "-"),
            ("日 *", " "),
        ):
            column = pc.utf8_rtrim_whitespace(pc.replace_substring_regex(column, written, usual))
    if pc.any(pc.match_substring_regex(column, _COMPACT)).as_py():
        for clock, written in (
            (r"(\d\d)(\d\d)(\d\d)", r"\4:\5:\6"),
            (r"(\d\d)(\d\d)", r"\4:\5"),
            (r"(\d\d)", r"\4"),
        ):
            column = pc.replace_substring_regex(column, f"{_COMPACT}[T :_]?{clock}", rf"\1-\2-\3 {written}")
        column = pc.replace_substring_regex(column, _COMPACT, r"\1-\2-\3")
    parts = pc.extract_regex(column, _PATTERN)
    fields = {
        field.name: values.fill_null("") for field, values in zip(parts.type, parts.flatten(), strict=True)
    }

    def each(name: str, read: Callable[[str], float]) -> np.ndarray:
        encoded = fields[name].dictionary_encode()
        values = [read(text.lower()) for text in encoded.dictionary.to_pylist()]
        return np.array(values, float)[encoded.indices.to_numpy()]

    hour, minute, second = (
        each(name, lambda text: float(text or 0)) for name in ("hour", "minute", "second")
    )
    half = each("half", lambda text: {"a": 0, "p": 12}.get(text[:1], np.nan))
    hour = np.where(np.isnan(half), hour, np.where(hour <= 12, hour % 12 + half, np.nan))
    clock = hour * 3600 + minute * 60 + second
    offsets = each("zone", offset_seconds)
    clock[(minute >= 60) | (second >= 60) | (np.round(clock) > DAY) | np.isinf(offsets)] = np.nan
    a, b, c = (each(name, lambda text: float(text) if text.isdigit() else -_month(text)) for name in "abc")
    dotted = pc.match_substring_regex(column, r"^\d+\. ?\d+\.").to_numpy(zero_copy_only=False)
    if (order := re.search(r"(?i)\b(?:(mm)\Wdd|dd\Wmm)\Wyyyy", header)) and not np.isnan(
        days := day_starts(c, *((a, b) if order[1] else (b, a)))
    ).any():
        return Dates(*_rounded(days, clock), offsets)
    days, doubt = _days(a, b, c, bool(dotted.all()), bool(np.round(clock).any()))
    return Dates(*_rounded(days, clock), offsets, doubt)


def _rounded(days: np.ndarray, clock: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """To whole seconds. A spreadsheet's fill handle may add milliseconds to each step, 44 s in a year."""
    moves = np.diff(days + clock)
    whole = np.round(moves / 60) * 60
    if not ((clock % 1 > 0).any() and (np.abs(moves - whole) < 0.05).all()):
        return days, np.round(clock)
    seconds = np.round(days[0] + clock[0]) + np.append(0, np.cumsum(whole))
    return seconds - seconds % DAY, seconds % DAY


def _plain_iso(column: pa.Array) -> Dates | None:
    """The commonest form, which Arrow reads many times faster."""
    try:
        stamps = column.cast(pa.timestamp("s")).to_numpy()
    except pa.ArrowInvalid:
        return None
    known = (stamps >= np.datetime64(str(_YEARS.start))) & (stamps < np.datetime64(str(_YEARS.stop)))
    seconds = np.where(known, stamps.astype(np.int64), np.nan)
    return Dates(seconds - seconds % DAY, seconds % DAY, np.full(len(column), np.nan))


def _month(text: str) -> float:
    months = (n for n, name in enumerate(_MONTH_NAMES.split(), 1) if text and name.startswith(text))
    return next(months, np.nan)


def _days(a: np.ndarray, b: np.ndarray, c: np.ndarray, dotted: bool, timed: bool) -> tuple[np.ndarray, str]:
    """Settle the order of day and month from the whole column. A month given by name is negative."""

    def year(digits: np.ndarray) -> np.ndarray:
        return np.where(digits < 70, digits + 2000, np.where(digits < 100, digits + 1900, digits))

    iso = day_starts(a, abs(b), c)
    orders = [day_starts(year(c), abs(b), a), day_starts(year(c), abs(a), b), day_starts(year(a), abs(b), c)]
    orders = [np.where(a > 31, np.where(a > 99, iso, orders[2]), days) for days in orders]

    def misfit(days: np.ndarray) -> tuple[int, float]:
        """Steps are equal, so the right order has the days side by side, and the wrong one months apart."""
        known = days[~np.isnan(days)]
        return len(days) - len(known), float(np.ptp(known)) if len(known) else 0.0

    day_first, month_first, year_first = orders
    best = min(orders, key=misfit)
    both_valid = not np.isnan(day_first + month_first).any()
    tied = best is day_first and misfit(day_first) == misfit(month_first) and not dotted
    maybe_monthly = not timed and ((a == 1).all() or (b == 1).all())
    if both_valid and (tied or maybe_monthly) and (day_first != month_first).any():
        at = int(np.argmax(day_first != month_first))
        one, other = _day(day_first[at]), _day(month_first[at])
        raise AmbiguousDatesError(
            at,
            f"could be {one} or {other}, and no other row shows which. Write dates year first, like these.",
        )
    rivals = [month_first if best is day_first else day_first] if both_valid else []
    if dotted and best is day_first:
        rivals = []  # nobody writes the month first with dots
    elif not dotted and (b > 0).all() and misfit(year_first) == misfit(best) and not np.isnan(best).any():
        rivals.append(year_first)
    for rival in (rival for rival in rivals if (rival != best).any()):
        read, other = (f"{_day(days.min())} to {_day(days.max())}" for days in (best, rival))
        return best, f"the dates are read as {read}. If they are {other}, write them year first, like these."
    return best, ""


def _day(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s"))[:10]
