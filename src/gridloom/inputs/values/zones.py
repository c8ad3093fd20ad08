"""Time zones, by the names that people and publishers give them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from gridloom.inputs.values.names import clipped, nearest

# Hours ahead of UTC. CST and IST are left out, as each names several zones.
OFFSETS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "mez": 1,
    "mesz": 2,
}
OFFSETS |= {"eet": 2, "eest": 3, "jst": 9, "awst": 8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
OFFSETS |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
# Above a column, these name a clock that changes. "CET" may also be one that does not, so both are tried.
_CLOCKS = {
    r"cet\W*cest|mez\W*mesz": ("Europe/Brussels",),
    r"cet|mez": ("Europe/Brussels", "UTC+01:00"),
    r"eet\W*eest": ("Europe/Athens",),
    r"eet": ("Europe/Athens", "UTC+02:00"),
    r"wet\W*west": ("Europe/Lisbon",),
    r"(?:gmt|utc)\W*bst|bst": ("Europe/London",),
    r"est\W*edt|ept|edt|eastern (?:prevailing )?time": ("America/New_York",),
    r"cst\W*cdt|cpt|cdt|central (?:prevailing )?time": ("America/Chicago",),
    r"mst\W*mdt|mpt|mdt|mountain (?:prevailing )?time": ("America/Denver",),
    r"pst\W*pdt|ppt|pdt|pacific (?:prevailing )?time": ("America/Los_Angeles",),
    r"est|eastern standard time": ("UTC-05:00", "America/New_York"),
    r"central standard time": ("UTC-06:00", "America/Chicago"),
    r"mst|mountain standard time": ("UTC-07:00", "America/Denver"),
    r"pst|pacific standard time": ("UTC-08:00", "America/Los_Angeles"),
    r"aest|nem time": ("UTC+10:00",),
    r"jst": ("UTC+09:00",),
}
_REGIONS = "Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Canada|Etc"
_OFFSET = r"(?:utc|gmt)(?: ?([+-] ?\d\d?(?::?[0-5]\d)?)|(?![a-z]|\W*\d))"
ZONE = rf"(?:(?:{_REGIONS})/[\w/+-]+|(?:{'|'.join(_CLOCKS)})(?![a-z])|{_OFFSET})"


def offset_name(seconds: float) -> str:
    return str(timezone(timedelta(seconds=seconds)))


def offset_seconds(text: str) -> float:
    """Of a zone after a time: NaN for none, and infinity for one that we do not know."""
    if match := re.search(r"([+-]) ?(\d\d?):?(\d\d)?$", text):
        seconds = int(match[2]) * 3600 + int(match[3] or 0) * 60
        return float("inf") if seconds > 14 * 3600 else -seconds if match[1] == "-" else seconds
    return OFFSETS.get(text, float("inf")) * 3600 if text else float("nan")


def zones_in(text: str) -> tuple[str, ...]:
    """What the first zone that `text` names may be, the likeliest first. Raises ValueError."""
    match = re.search(rf"(?<![a-z]){ZONE}", text.replace("−", "-"), re.IGNORECASE)
    if match is None:
        return ()
    for pattern, zones in _CLOCKS.items():
        if re.fullmatch(pattern, match[0], re.IGNORECASE):
            return zones
    return (str(find_zone(match[0])),)


def find_zone(name: str) -> tzinfo:
    """An IANA name, or a fixed offset such as UTC+1. Raises ValueError."""
    if re.fullmatch(r"(?i)(?:utc|gmt)? ?[+-] ?\d\d?(?::?[0-5]\d)?", name):
        if abs(seconds := offset_seconds(name)) > 14 * 3600:
            raise ValueError(f"{name} is not an offset from UTC.")
        return timezone(timedelta(seconds=seconds))
    if name.casefold() in ("utc", "gmt"):
        return UTC
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        zones = sorted(available_timezones())
    for zone in zones:
        if zone.casefold() == name.casefold().replace(" ", "_"):
            return ZoneInfo(zone)
    cities = {zone.rpartition("/")[2]: zone for zone in zones}
    near = cities.get(nearest(name.rpartition("/")[2], cities, 0.8) or "")
    hint = f"Did you mean {near}?" if near else "Write an IANA name, such as Europe/Berlin."
    raise ValueError(f"'{clipped(name)}' is not a time zone. {hint}")


def standard_offset(zone: tzinfo, year: int) -> int:
    """Seconds ahead of UTC in that zone's winter."""
    offsets = (zone.utcoffset(datetime(year, month, 15)) or timedelta() for month in (1, 7))
    return int(min(offsets).total_seconds())
