"""Which columns of a grid have to do with time, by their headers and their first cells."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pyarrow.compute as pc

from gridloom.inputs.files.grid import Grid
from gridloom.inputs.values.dates import COMPACT, looks_dated
from gridloom.inputs.values.names import key, squeezed

STAMP = ("time", "timestamp", "datetime", "date_time", "time_stamp", "timeindex", "snapshot")
_UTC = ("time_utc", "utc_time", "timestamp_utc", "utc_timestamp", "datetime_utc")
TIME_HEADERS = (*STAMP, *_UTC, "hour_ending", "he", "date", "year", "month", "day", "hour", "minute")
CLOCK = re.compile(r"\d\d?[AB]?[:h]\d\d|\d\d\s*[-–]\s*\d\d$")
SERIALS = (18_264, 91_311)  # 1950 and 2150, in a spreadsheet's days

_STARTS = "start(?:ing)?|begin(?:ning|n)?|from|von|anfang|d[eé]but|inicio"
_ENDS = "end(?:ing|e)?|to|until|bis|fin"
_FILLERS = (
    f"{_STARTS}|{_ENDS}|of|at|the|de|number|num|nr|no|id|local|utc|gmt|[ecmp][ps]t|cet|delivery|opr|oper(?:ating)?"
    "|trad(?:e|ing)|settlement|market|data|reading|meter|mess|usage"
)
# The first that fits is a header's role.
_ROLES = {
    role: re.compile(rf"(?:{_FILLERS})*(?:{words})(?:{_FILLERS})*")
    for role, words in {
        "zone": "timezone|tz|(?:utc|gmt)offset",
        "time": "(?:interval|period)?(?:start|end)?(?:date)?time(?:stamp|index|ofday)?(?:m?s)?|snapshot"
        "|(?:unix|epoch)(?:time)?(?:stamp)?(?:m?s|seconds)?|ts|hhmm|hrmn|start|begin|from|end"
        "|(?:uhr)?zeit(?:stempel|punkt)?|horodate|时间|時刻|時間|日時",
        "date": "date|dt|yyyymmdd(?:hh(?:mm)?)?|datum|fecha|日期|日付|年月日",
        "hour": "h(?:ou)?rs?(?:of(?:the)?(?:day|year))?|he|hb|hh|stunde|heures?|hora|ora|uur|godzina",
        "period": "period[oe]?|sp|interval|half(?:hour)?|quarter(?:hour)?|ptu|isp|slot",
        "minute": "minutes?|min",
        "year": "year|yr|jahr",
        "month": "month|mo|monat",
        "day": "day|dy|tag",
        "day of year": "doy|dayof(?:the)?year",
    }.items()
}
_BOOKKEEPING = re.compile(
    r"publi|creat|updat|issue|chang|modif|version|revis|download|extract|runtime|rundate"
)


def words_of(header: str) -> str:
    """ "HourUTC" is "Hour UTC"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)


@lru_cache(maxsize=4096)
def role_of(header: str) -> str:
    name = squeezed(re.sub(r"[(\[].*?[)\]]|(?<=UTC|GMT) ?[+-][\d:]+", "", header[:60]))
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(name)), "")


def edge_of(header: str) -> str:
    """Whether a header says that its times "start" or "end" their steps."""
    name = key(words_of(header))
    glued = "(?:^|_|interval|period|hour|time|date)(?:{})(?:$|_|time|date)"
    if re.search(glued.format(f"{_STARTS}|hb"), name):
        return "start"
    return "end" if re.search(glued.format(f"{_ENDS}|he"), name) else ""


@dataclass
class TimeColumns:
    """Each list has the likeliest first."""

    dated: list[str] = field(default_factory=list)  # dates, with or without a time of day
    clocks: list[str] = field(default_factory=list)
    counts: dict[str, list[str]] = field(default_factory=dict)  # hours, periods, years and so on, by role

    def first(self, *roles: str) -> str | None:
        return next((header for role in roles for header in self.counts.get(role, [])), None)


def time_columns(grid: Grid) -> TimeColumns:
    found = TimeColumns()
    for at, header in enumerate(grid.headers):
        text, role = grid.columns[header][0].as_py(), role_of(header)
        if role == "zone":
            found.counts.setdefault(role, []).append(header)
        elif CLOCK.match(text):
            found.clocks.append(header)
        elif (
            looks_dated(text)
            or (role and looks_dated(grid.columns[header][-1].as_py()))
            or _holds_moments(grid, header, role, at == 0)
        ):
            found.dated.append(header)
        elif role:
            found.counts.setdefault(role, []).append(header)
    first = grid.headers[0]
    if not found.dated and not found.counts and re.fullmatch(r"\d{9,13}", grid.columns[first][0].as_py()):
        found.dated.append(first)  # epoch seconds
    found.dated = [h for h in found.dated if not _BOOKKEEPING.search(squeezed(h))] or found.dated
    for headers in (found.dated, found.clocks, *found.counts.values()):
        headers.sort(
            key=lambda h: (edge_of(h) == "end", not edge_of(h), key(h) not in TIME_HEADERS, not role_of(h))
        )
    return found


def _holds_moments(grid: Grid, header: str, role: str, first: bool) -> bool:
    """As numbers; or, under one of our own headers, as dates whose fault must be named."""
    if (role or first) and COMPACT.fullmatch(grid.columns[header][0].as_py()):
        return True
    if role not in ("time", "date"):
        return False
    if not is_numeric(grid, header):
        return key(header) in TIME_HEADERS
    return key(header) == "date" or bool(np.nanmin(grid.numbers(header)[0], initial=np.inf) >= SERIALS[0])


def is_numeric(grid: Grid, header: str) -> bool:
    plain = r"^\d{0,3}(?:[.,' ]?\d{3})*(?:[.,]\d*)?(?:e\+?\d+)?$"
    return pc.mean(pc.match_substring_regex(grid.columns[header][:1000], plain).cast("int8")).as_py() > 0.5
