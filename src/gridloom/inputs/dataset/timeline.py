"""One axis of equal steps for all the files of series."""

from dataclasses import dataclass
from datetime import timezone, tzinfo
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import TimeAxis
from gridloom.inputs.dataset.clocks import (
    HOUR,
    CaseClock,
    RowTimes,
    SkippedTimeError,
    ahead,
    fixed,
    row_times,
)
from gridloom.inputs.dataset.contents import SeriesFile
from gridloom.inputs.dataset.evenness import Evenness, Pointing, standard_time_advice
from gridloom.inputs.dataset.messages import Messages
from gridloom.inputs.files import limits
from gridloom.inputs.values.dates import DAY, in_year
from gridloom.inputs.values.zones import find_zone, offset_name, standard_offset


class Placement(NamedTuple):
    """How one file lies on the axis."""

    at: np.ndarray  # for each step, the position of its row in the file, or -1
    hours: np.ndarray  # for each step, how long that row lasts; one number if all last the same
    clock: str
    in_order: bool  # its rows are the steps


@dataclass(frozen=True)
class Timeline:
    """Where files differ in their steps, the axis has steps that divide them all."""

    time: TimeAxis
    files: list[SeriesFile]
    placements: list[Placement]
    warnings: list[str]

    @cached_property
    def steps(self) -> dict[float, str]:
        """Each length of step, and the first file that has it."""
        pairs = zip(self.files[::-1], self.placements[::-1], strict=True)
        found = {hours: file.file for file, placed in pairs for hours in np.unique(placed.hours).tolist()}
        return dict(sorted(found.items()))


def join(
    files: list[SeriesFile], zone: tzinfo | None, fill: float, trim: list[np.ndarray], pointing: Pointing
) -> Timeline:
    """Raises InputError for repeats, gaps, uneven steps, and files that do not agree.

    `trim`, if given, has for each file the rows that hold all needed values. The axis is then what all cover.
    """
    errors, warnings = Messages(), Messages()
    clock, all_times = _read_clocks(files, zone, pointing, warnings)
    for index, filled in enumerate(trim):
        all_times[index] = _without_blank_ends(files[index], all_times[index], filled, warnings)
    evenness = Evenness(clock, fill, pointing, errors, warnings)
    all_times = [evenness.judged(file, times) for file, times in zip(files, all_times, strict=True)]
    pairs = list(zip(files, all_times, strict=True))
    # A typical year fits any year, so the other files say which.
    anchors = [(file, times) for file, times in pairs if not file.typical] or pairs[:1]
    start, end = _common_span(anchors, clock, bool(trim), errors, warnings)
    if errors:
        raise InputError(errors.lines())
    offsets = [times.starts[0] - start for _, times in pairs]
    step = int(np.gcd.reduce(np.concatenate([offsets, *(np.unique(times.lengths) for _, times in pairs)])))
    limits.check_shape(files[0].file, (end - start) // step, sum(len(file.series) for file in files))
    moments = np.arange(start, end, step)
    time = TimeAxis(clock.stamps(moments), step / HOUR)
    placements = []
    for file, times in pairs:
        own = _in_typical_year(file, times, moments, time, warnings) if file.typical else moments
        row = np.searchsorted(times.starts, own, "right") - 1
        at = np.where((row >= 0) & (own < times.starts[row] + times.lengths[row]), times.at[row], -1)
        hours = times.lengths[row if np.ptp(times.lengths) else slice(1)] / HOUR
        in_order = np.array_equal(at, np.arange(len(file.rows)))
        placements.append(Placement(at, hours, _clock_name(file, times), in_order))
    return Timeline(time, files, placements, warnings.lines())


def _without_blank_ends(
    file: SeriesFile, times: RowTimes, filled: np.ndarray, warnings: Messages
) -> RowTimes:
    kept = np.flatnonzero(filled[times.at])
    part = slice(kept[0], kept[-1] + 1) if len(kept) else slice(None)
    if blank := len(times.at) - len(times.at[part]):
        warnings.add(f"{file.file}: {blank:,} rows at its ends are blank, and are left out.")
    return RowTimes(times.at[part], times.starts[part], times.lengths[part], times.zone)


def _read_clocks(
    files: list[SeriesFile], zone: tzinfo | None, pointing: Pointing, warnings: Messages
) -> tuple[CaseClock, list[RowTimes]]:
    def read(file: SeriesFile, zone: tzinfo | None) -> RowTimes:
        try:
            return row_times(file, zone)
        except SkippedTimeError as error:
            local = find_zone(file.zones[0]) if file.zones else zone
            assert local is not None
            winter = standard_offset(local, pd.Timestamp(file.stamps[0]).year)
            raise InputError(f"{error} {standard_time_advice(file, winter, pointing)}") from None

    dated, numbered = ([file.file for file in files if file.dated == kind] for kind in (True, False))
    if dated and numbered:
        raise InputError(
            f"{numbered[0]}: it numbers its hours, but {dated[0]} has dates. Use one form in all."
        )
    if zone or numbered:
        return CaseClock(not numbered, zone, aware=True), [read(file, zone) for file in files]
    certain = [file for file in files if file.offsets is not None]
    silent = [file for file in files if file.offsets is None and not file.zones]
    if certain and silent:
        raise InputError(
            f"{silent[0].file}: its times have no offset from UTC, but {certain[0].file} is in "
            f"{_offsets_name(certain[0])}. Set parameters.timezone to the zone that they are in, or to UTC."
        )
    zoned = {at: read(file, None) for at, file in enumerate(files) if file.offsets is None and file.zones}
    for at, times in list(zoned.items())[:1]:
        zone = times.zone
        for file in silent:
            warnings.add(
                f"{file.file}: its times state no zone, and are taken to be in {zone}, which is that of "
                f"{files[at].file}. If they are not, set parameters.timezone to the zone that they are in."
            )
    all_times = [zoned.get(at) or read(file, zone) for at, file in enumerate(files)]
    return _inferred_clock(files, all_times, warnings), all_times


def _inferred_clock(files: list[SeriesFile], all_times: list[RowTimes], warnings: Messages) -> CaseClock:
    """Without parameters.timezone, times stay as written if all have one offset."""
    if carried := next((file.zone for file in files if file.zone not in ("", "UTC")), None):
        return CaseClock(True, find_zone(carried), aware=True)
    offsets = [
        ahead(times.zone, times.starts[:: 1 if times.zone else len(times.at)])
        if file.offsets is None
        else file.offsets
        for file, times in zip(files, all_times, strict=True)
    ]
    first = int(offsets[0].min())
    if all((each == first).all() for each in offsets):
        return CaseClock(True, fixed(first) if first else None)
    if local := next((t.zone for t in all_times if t.zone and not isinstance(t.zone, timezone)), None):
        return CaseClock(True, local, aware=True)
    warnings.add(
        f"{files[0].file}: the offsets from UTC differ, so days, months and results are in {fixed(first)}. "
        "Set parameters.timezone to have them in local time."
    )
    return CaseClock(True, fixed(first), aware=True)


def _offsets_name(file: SeriesFile) -> str:
    assert file.offsets is not None
    return file.zone or " and ".join(offset_name(offset) for offset in np.unique(file.offsets)[:3].tolist())


def _clock_name(file: SeriesFile, times: RowTimes) -> str:
    if file.offsets is not None:
        return _offsets_name(file)
    return f"{times.zone} ({file.publisher})" if file.publisher else str(times.zone or "")


def _common_span(
    anchors: list[tuple[SeriesFile, RowTimes]],
    clock: CaseClock,
    trim: bool,
    errors: Messages,
    warnings: Messages,
) -> tuple[int, int]:
    def covered(times: RowTimes) -> str:
        return f"{clock.label(times.starts[0])} to {clock.label(times.starts[-1])}"

    start, end = max(times.span[0] for _, times in anchors), min(times.span[1] for _, times in anchors)
    first, expected = anchors[0]
    for file, times in anchors:
        if trim and start < end and times.span != (start, end):
            lost = (times.span[1] - times.span[0] - (end - start)) / HOUR
            warnings.add(
                f"{file.file}: {lost:g} of its hours are left out, as another file lacks them.", "trim"
            )
        elif times.span != expected.span and not (trim and start < end):
            text = f"{file.file}: it covers {covered(times)}, but {first.file} covers {covered(expected)}."
            clocks = [_clock_name(*pair) for pair in ((file, times), anchors[0])]
            if clocks[0] != clocks[1]:
                text += (
                    f" {file.file} is in {clocks[0]} and {first.file} in {clocks[1]}; both are shown in "
                    f"{clock.zone or 'UTC'}."
                )
            text += " They cover different hours, and all series must cover the same period."
            if start < end:
                hours = (end - start) / HOUR
                text += f" To use only the {hours:g} hours that all have, set parameters.trim_series to true."
            errors.add(text, "period")
    return start, end


def _in_typical_year(
    file: SeriesFile, times: RowTimes, moments: np.ndarray, time: TimeAxis, warnings: Messages
) -> np.ndarray:
    """The moments of the same day and time in the file's own year. Without a 29 February, the 28th."""
    offset = int(ahead(times.zone, times.starts[:1])[0] if file.offsets is None else file.offsets[0])
    year = pd.Timestamp(times.starts[0] + offset, unit="s").year
    wall = (moments + offset).astype("datetime64[s]")
    own = in_year(wall, year)
    own = (
        np.where(np.isnan(own), in_year(wall - np.timedelta64(DAY, "s"), year), own).astype(np.int64) - offset
    )
    if ((own < times.span[0]) | (own >= times.span[1])).any():
        raise InputError(
            f"{file.file}: it is part of a typical year, and lacks some of the days from {time.label(0)} to "
            f"{time.label(len(time) - 1)}. All series must cover the same period."
        )
    warnings.add(
        f"{file.file}, {file.time_header}: it is a typical year, whose months are of different years or of "
        f"none. Each row is used for its day and time from {time.label(0)} to {time.label(len(time) - 1)}."
    )
    return own
