"""One axis of equal steps for all the files of series."""

from dataclasses import dataclass, field
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import TimeAxis
from gridloom.inputs.dataset.contents import SeriesFile
from gridloom.inputs.dataset.messages import Messages
from gridloom.inputs.files import limits
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.names import and_more, clipped, nearest

HOUR = 3600
_CLOCK_CHANGE = (
    "If the clocks changed then, set parameters.timezone (such as Europe/Berlin), or give the times offsets."
)


@dataclass(frozen=True)
class Timeline:
    time: TimeAxis
    steps: list[np.ndarray]  # for each file, the step of each of its rows
    warnings: list[str] = field(default_factory=list)


def find_zone(name: str) -> ZoneInfo:
    """Raises ValueError."""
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


def fill_advice(hours: float) -> str:
    return f"Supply the values, or set parameters.fill_gaps_hours to {hours:g} or more to interpolate."


def join(files: list[SeriesFile], zone: tzinfo | None, fill_hours: float) -> Timeline:
    """Raises InputError for repeats, gaps, uneven steps, and files that do not agree."""
    _check_kinds(files, zone)
    clock = _Clock(files, zone)
    errors, warnings = Messages(), Messages(clock.warnings)
    moments, steps = [clock.seconds(file) for file in files], []
    for file, seconds in zip(files, moments, strict=True):
        steps.append(_check_steps(file, seconds, clock, fill_hours, errors, warnings))
    spans = [(int(seconds.min()), int(seconds.max())) for seconds in moments]
    first = files[0].file
    for file, step, span in zip(files, steps, spans, strict=True):
        if step != steps[0]:
            errors.add(
                f"{file.file}: its steps last {step / HOUR:g} h, but those of {first} last "
                f"{steps[0] / HOUR:g} h. All series need the same steps."
            )
        elif span != spans[0]:
            errors.add(
                f"{file.file}: it covers {' to '.join(map(clock.label, span))}, but {first} covers "
                f"{' to '.join(map(clock.label, spans[0]))}. All series must cover the same period.",
                "period",
            )
    (start, end), step = spans[0], steps[0]
    if errors:
        raise InputError(errors.lines())
    limits.check_shape(first, (end - start) // step + 1, sum(len(file.series) for file in files))
    time = TimeAxis(clock.stamps(np.arange(start, end + 1, step)), step / HOUR)
    if clock.dated and clock.zone is None and files[0].offsets is None:
        _doubt_endings(files[0], start, end, step, warnings)
    return Timeline(time, [(seconds - start) // step for seconds in moments], warnings.lines())


def _check_kinds(files: list[SeriesFile], zone: tzinfo | None) -> None:
    dated, numbered = ([file.file for file in files if file.dated == kind] for kind in (True, False))
    if dated and numbered:
        raise InputError(
            f"{numbered[0]}: it numbers its hours, but {dated[0]} has dates. Use one form in all."
        )
    stated, local = (
        [file.file for file in files if (file.offsets is None) == kind] for kind in (False, True)
    )
    if stated and local and zone is None:
        raise InputError(
            f"{local[0]}: its times have no offset from UTC, but those of {stated[0]} do. "
            "Set parameters.timezone to the zone that they are in."
        )


class _Clock:
    """Between the times in the files and seconds on one line, on which clocks never change."""

    def __init__(self, files: list[SeriesFile], zone: tzinfo | None) -> None:
        self.dated = files[0].dated
        self.warnings: list[str] = []
        self.zone = zone
        self.shift = 0
        if zone is None and files[0].offsets is not None:
            offsets = np.unique(np.concatenate([f.offsets for f in files if f.offsets is not None]))
            if files[0].zone and files[0].zone != "UTC":
                self.zone = find_zone(files[0].zone)
            elif len(offsets) == 1:
                self.shift = int(offsets[0])  # times stay as written
            else:
                self.zone = timezone(timedelta(seconds=int(files[0].offsets.min())))
                self.warnings.append(
                    f"{files[0].file}: the offsets from UTC differ, so days, months and results are in "
                    f"{self.zone}. Set parameters.timezone to have them in local time."
                )

    def seconds(self, file: SeriesFile) -> np.ndarray:
        if not self.dated:
            return _hour_seconds(file.stamps)
        written = file.stamps.astype(np.int64)
        if file.offsets is not None:
            return written - file.offsets + self.shift
        return written if self.zone is None else self._localised(file)

    def _localised(self, file: SeriesFile) -> np.ndarray:
        """Of a time that occurs twice, the earlier row is the earlier moment, unless rows run backwards."""
        local = pd.DatetimeIndex(file.stamps)
        moves = np.diff(file.stamps.astype(np.int64))
        backwards = (moves < 0).sum() > (moves > 0).sum()
        earlier = ~local.duplicated(keep="last" if backwards else "first")
        moments = local.tz_localize(self.zone, ambiguous=earlier, nonexistent="NaT")
        if moments.hasnans:
            at = int(np.argmax(moments.isna()))
            raise InputError(
                f"{_place(file, at)}: {local[at]:%Y-%m-%d %H:%M} does not exist in {self.zone}, as the "
                "clocks went forward. If the file is in standard time all year, remove parameters.timezone."
            )
        twice = np.flatnonzero(local.tz_localize(self.zone, ambiguous="NaT").isna() & ~earlier)
        shuffled = ((moves > 0) if backwards else (moves < 0)).sum() > len(twice)
        if shuffled and len(twice):
            raise InputError(
                f"{_place(file, twice[0])}: {local[twice[0]]:%Y-%m-%d %H:%M} occurs twice as the clocks go "
                "back, and the rows are not in order, so nothing shows which came first. Sort the rows, or "
                "give the times offsets."
            )
        return moments.tz_convert(None).to_numpy().astype("datetime64[s]").astype(np.int64)

    def stamps(self, seconds: np.ndarray) -> pd.Index:
        if not self.dated:
            return pd.Index(seconds / HOUR if (seconds % HOUR).any() else seconds // HOUR)
        stamps = pd.DatetimeIndex(seconds.astype("datetime64[s]")).as_unit("us")
        return stamps if self.zone is None else stamps.tz_localize(UTC).tz_convert(self.zone)

    def label(self, second: int) -> str:
        return TimeAxis(self.stamps(np.array([second], np.int64)), 1).label(0)


def _hour_seconds(hours: np.ndarray) -> np.ndarray:
    """1.17 is ten past: hours written with few decimals are put on their minute."""
    minutes = np.round(hours * 60)
    near = np.abs(hours * 60 - minutes).max() < 0.21 and len(np.unique(minutes)) == len(np.unique(hours))
    return (minutes * 60 if near else np.round(hours * HOUR)).astype(np.int64)


def _place(file: SeriesFile, at: int) -> Place:
    return Place(file.file, int(file.rows[at]), column=file.time_header)


def _check_steps(
    file: SeriesFile,
    seconds: np.ndarray,
    clock: _Clock,
    fill_hours: float,
    errors: Messages,
    warnings: Messages,
) -> int:
    """The file's step: its most common one."""
    order = np.argsort(seconds, kind="stable")
    ordered = seconds[order]
    moves = np.diff(ordered)
    lengths, counts = np.unique(moves[moves > 0], return_counts=True)
    step = int(lengths[np.argmax(counts)]) if len(lengths) else HOUR
    plain = clock.dated and clock.zone is None and file.offsets is None

    def report(to: Messages, where: np.ndarray, what: str) -> None:
        found = np.flatnonzero(where)
        for at in found[:5]:
            before, after, hours = int(ordered[at]), int(ordered[at + 1]), (moves[at] - step) / HOUR
            missing = clock.label(before + step)
            at_night = plain and step <= HOUR and _may_be_clock_change(after)
            if what == "repeat":
                text = f"{clock.label(after)} is also in row {file.rows[order[at]]}. "
                text += _CLOCK_CHANGE if at_night else "Each time needs exactly one row."
            elif what == "uneven":
                text = (
                    f"{clock.label(after)} comes {moves[at] / HOUR:g} h after {clock.label(before)}, but the "
                    f"other steps last {step / HOUR:g} h. Steps must be equal."
                )
            else:
                text = f"{hours:g} h are missing before this row, from {missing}"
                text += ", and were interpolated." if what == "filled" else f". {fill_advice(hours)}"
                if at_night and hours == 1:
                    text += f" {_CLOCK_CHANGE}"
                elif hours == 24 and "-02-29 00:00" in missing:
                    text += " For a year of 365 days, date the rows in a year that is not a leap year."
            more = and_more(len(found) - 5, "places") if at == found[:5][-1] else ""
            to.add(f"{_place(file, order[at + 1])}: {text}{more}")

    gaps = (moves > step) & (moves % step == 0)
    fillable = moves - step <= fill_hours * HOUR + 1e-6
    report(errors, moves == 0, "repeat")
    report(errors, moves % step != 0, "uneven")
    report(errors, gaps & ~fillable, "gap")
    report(warnings, gaps & fillable, "filled")
    return step


def _may_be_clock_change(second: int) -> bool:
    moment = pd.Timestamp(second, unit="s")
    return moment.hour in (23, 0, 1, 2, 3, 4) and moment.month in (2, 3, 4, 9, 10, 11)


def _doubt_endings(file: SeriesFile, start: int, end: int, step: int, warnings: Messages) -> None:
    day = 24 * HOUR
    if step <= HOUR and start % day == step and end % day == 0:
        warnings.add(
            f"{file.file}, {file.time_header}: the times begin one step after midnight and end at midnight, "
            "as if they named the end of each step. They are read as its start; if they are ends, move them "
            "back by one step."
        )
