"""From the times in a file to seconds in UTC, and from those to the times of a case."""

from collections.abc import Iterator
from datetime import UTC, timedelta, timezone, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import TimeAxis
from gridloom.inputs.dataset.contents import SeriesFile
from gridloom.inputs.values.zones import find_zone, standard_offset

HOUR = 3600
_NO_SUCH_TIME = np.iinfo(np.int64).min


class SkippedTimeError(InputError):
    """A file has a time that its zone's clocks skip."""


class RowTimes(NamedTuple):
    """A file's rows in the order of time."""

    at: np.ndarray  # their positions in the file
    starts: np.ndarray
    lengths: np.ndarray
    zone: tzinfo | None = None  # in which times without offsets were read

    @property
    def span(self) -> tuple[int, int]:
        return int(self.starts[0]), int(self.starts[-1] + self.lengths[-1])

    @property
    def faults(self) -> int:
        return int((np.diff(self.starts) != self.lengths[:-1]).sum())


class CaseClock(NamedTuple):
    dated: bool
    zone: tzinfo | None = None
    aware: bool = False  # the case's times carry the zone

    def stamps(self, seconds: np.ndarray) -> pd.Index:
        if not self.dated:
            return pd.Index(seconds / HOUR if (seconds % HOUR).any() else seconds // HOUR)
        stamps = pd.DatetimeIndex(seconds.astype("datetime64[s]")).as_unit("us")
        if self.zone is None:
            return stamps
        stamps = stamps.tz_localize(UTC).tz_convert(self.zone)
        return stamps if self.aware else stamps.tz_localize(None)

    def label(self, second: int) -> str:
        return TimeAxis(self.stamps(np.array([second], np.int64)), 1).label(0)


def fixed(seconds: float) -> tzinfo:
    return timezone(timedelta(seconds=int(seconds)))


def ahead(zone: tzinfo | None, seconds: np.ndarray) -> np.ndarray:
    """The zone's offsets from UTC at these moments."""
    if zone is None or isinstance(zone, timezone):
        return np.full(len(seconds), int(zone.utcoffset(None).total_seconds()) if zone else 0)
    return CaseClock(True, zone).stamps(seconds).to_numpy().astype("datetime64[s]").astype(np.int64) - seconds


def row_times(file: SeriesFile, zone: tzinfo | None) -> RowTimes:
    """`zone` is that of files which state none. Of the ways to read a file, the most even one is right."""
    if not file.dated:
        return _ordered(file, _hour_seconds(file.stamps), None)
    written = file.stamps.astype(np.int64)
    if file.offsets is not None:
        return _ordered(file, written - file.offsets, None)
    if zone is None and not file.zones:
        return _ordered(file, written, None)
    found, errors = [], []
    for candidate in _zones(file, zone):
        for wall, elapsed in _conventions(file, written):
            try:
                found.append(_ordered(file, _localised(file, wall, elapsed, candidate), candidate))
            except InputError as error:
                errors.append(error)
            if found and not found[-1].faults:
                return found[-1]
    if not found:
        raise errors[0]
    return min(found, key=lambda times: times.faults)


def _zones(file: SeriesFile, zone: tzinfo | None) -> list[tzinfo]:
    zones = [find_zone(name) for name in file.zones] or [zone or UTC]
    year = pd.Timestamp(file.stamps[0]).year
    winter = standard_offset(zones[0], year)
    if file.typical:  # its months are of different years, so its clock cannot change
        return [fixed(winter)]
    if file.zones and zone and isinstance(zones[0], timezone) and standard_offset(zone, year) == winter:
        zones.append(zone)  # as in "(UTC+01:00) Amsterdam, Berlin"
    return [*zones, fixed(winter)] if file.publisher else zones


def _conventions(file: SeriesFile, written: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray | int]]:
    """Each stamp as a time on the wall, and the seconds that have passed since then."""
    yield written, 0
    if file.ends:  # the hour from 01:00 is called 02:00, even where the clocks then show 03:00
        step = _usual_step(np.diff(np.sort(written)))
        yield written - step, step
    if file.counted is not None:
        elapsed = np.nan_to_num(file.counted).astype(np.int64)
        yield written - elapsed, elapsed


def _localised(file: SeriesFile, wall: np.ndarray, elapsed: np.ndarray | int, zone: tzinfo) -> np.ndarray:
    """Of a time that occurs twice, the earlier row is the earlier moment, unless rows run backwards."""
    local, moves = pd.DatetimeIndex(wall.astype("datetime64[s]")), np.diff(wall)
    backwards = (moves < 0).sum() > (moves > 0).sum()
    earlier = ~local.duplicated(keep="last" if backwards else "first")
    moments = local.tz_localize(zone, ambiguous=earlier, nonexistent="NaT")
    skipped = np.flatnonzero(moments.isna()).tolist()
    for at in (at for at in skipped if any(np.isfinite(s.values[at]) for s in file.series.values())):
        raise SkippedTimeError(
            f"{file.place(at)}: {local[at]:%Y-%m-%d %H:%M} does not exist in {zone}, as the "
            "clocks went forward."
        )
    twice = np.flatnonzero(
        local.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna() & ~earlier
    )
    if len(twice) and ((moves > 0) if backwards else (moves < 0)).sum() > len(twice):
        raise InputError(
            f"{file.place(twice[0])}: {local[twice[0]]:%Y-%m-%d %H:%M} occurs twice as the clocks go back, "
            "and the rows are not in order, so nothing shows which came first. Sort the rows, or give the "
            "times offsets."
        )
    seconds = moments.tz_convert(None).to_numpy().astype("datetime64[s]").astype(np.int64) + elapsed
    if len(skipped) < len(seconds):
        seconds[skipped] = _NO_SUCH_TIME  # a blank row for the hour that the clocks skip
        return seconds
    raise InputError(f"{file.file}: it has no rows of data.")


def _ordered(file: SeriesFile, seconds: np.ndarray, zone: tzinfo | None) -> RowTimes:
    at = np.argsort(seconds, kind="stable")
    at = at[seconds[at] != _NO_SUCH_TIME]
    repeats = np.flatnonzero(np.diff(seconds[at]) == 0)
    if len(repeats) and (zone or file.offsets is not None):  # downloads overlap, and then say the same twice
        for series in file.series.values():
            one, other = series.values[at[repeats]], series.values[at[repeats + 1]]
            repeats = repeats[(one == other) | (np.isnan(one) & np.isnan(other))]
        at = np.delete(at, repeats + 1) if file.offsets is not None or file.parts else at
    moves = np.diff(seconds[at])
    lengths = np.full(len(at), _usual_step(moves))
    # Markets move to shorter steps on a given day, and a year's file then has both.
    runs = np.diff([0, *np.flatnonzero(np.diff(moves))[:5] + 1, len(moves)])
    if 1 < len(runs) < 4 and runs.min() >= 12 and moves.min() > 0:
        lengths = np.append(moves[0], moves) if file.ends else np.append(moves, moves[-1])
    return RowTimes(at, seconds[at] - lengths * file.ends, lengths, zone)


def _usual_step(moves: np.ndarray) -> int:
    lengths, counts = np.unique(moves[moves > 0], return_counts=True)
    return int(lengths[np.argmax(counts)]) if len(lengths) else HOUR


def _hour_seconds(hours: np.ndarray) -> np.ndarray:
    """1.17 is ten past: hours written with few decimals are put on their minute."""
    minutes = np.round(hours * 60)
    near = np.abs(hours * 60 - minutes).max() < 0.21 and len(np.unique(minutes)) == len(np.unique(hours))
    return (minutes * 60 if near else np.round(hours * HOUR)).astype(np.int64)
