"""What is wrong with one file's steps: repeats, gaps, and times that may mean something else."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.clocks import HOUR, CaseClock, RowTimes, ahead
from gridloom.inputs.dataset.contents import SeriesFile
from gridloom.inputs.dataset.messages import Messages
from gridloom.inputs.values.dates import DAY
from gridloom.inputs.values.names import and_more, clipped
from gridloom.inputs.values.zones import offset_name

# Gives the rows of `series` that read a file's series with these cells, as the end of a sentence.
Pointing = Callable[[SeriesFile, dict[str, str]], str]
_CLOCK_CHANGE = (
    "If the clocks changed then, set parameters.timezone (such as Europe/Berlin), or give the times offsets."
)


def fill_advice(hours: float) -> str:
    return f"Supply the values, or set parameters.fill_gaps_hours to {hours:g} or more to interpolate."


def standard_time_advice(file: SeriesFile, offset: int, pointing: Pointing) -> str:
    rows = pointing(file, {"timezone": offset_name(offset)})
    return f"If the file is in standard time all year, {rows or 'remove parameters.timezone.'}"


@dataclass
class Evenness:
    clock: CaseClock
    fill_hours: float
    pointing: Pointing
    errors: Messages
    warnings: Messages

    def judged(self, file: SeriesFile, times: RowTimes) -> RowTimes:
        """Reports all faults, and gives the times moved onto the hour."""
        times = self._on_the_hour(file, times) if file.dated else times
        moves, lengths = np.diff(times.starts), times.lengths[:-1]
        gaps = (moves > lengths) & (moves % lengths == 0)
        fillable = moves - lengths <= self.fill_hours * HOUR + 1e-6
        for messages, where, words in (
            (self.errors, moves == 0, self._repeat),
            (self.errors, moves % lengths != 0, self._uneven),
            (self.errors, gaps & ~fillable, self._gap),
            (self.warnings, gaps & fillable, self._gap),
        ):
            found = np.flatnonzero(where)
            for at in found[:5]:
                more = and_more(len(found) - 5, "places") if at == found[:5][-1] else ""
                messages.add(f"{file.place(times.at[at + 1])}: {words(file, times, at)}{more}")
        if file.zone_doubt and not file.zones and file.offsets is None:
            rows = self.pointing(file, {"timezone": "UTC"}) if re.search("UTC|GMT", file.zone_doubt) else ""
            self.warnings.add(
                f"{file.file}: '{clipped(file.zone_doubt)}' names a time zone, but is not taken "
                "for that of the "
                f"rows. {rows and 'If they are in UTC, '}{rows or 'To give theirs, use the table series.'}"
            )
        if file.dated and not file.edge:
            self._doubt_endings(file, int(times.lengths[0]))
        return times

    def _repeat(self, file: SeriesFile, times: RowTimes, at: int) -> str:
        first, second = file.place(times.at[at]), file.place(times.at[at + 1])
        other = f"row {first.row}" if first.file == second.file else f"{first.file}, row {first.row}"
        remedy = (
            _CLOCK_CHANGE if _may_be_clock_change(file, times, at) else "Each time needs exactly one row."
        )
        return f"{self.clock.label(times.starts[at])} is also in {other}. {remedy}"

    def _uneven(self, file: SeriesFile, times: RowTimes, at: int) -> str:
        before, after = times.starts[at : at + 2]
        return (
            f"{self.clock.label(after)} comes {(after - before) / HOUR:g} h after "
            f"{self.clock.label(before)}, but the other steps last {times.lengths[at] / HOUR:g} h. Steps "
            "must be equal."
        )

    def _gap(self, file: SeriesFile, times: RowTimes, at: int) -> str:
        begin, end = times.starts[at] + times.lengths[at], times.starts[at + 1]
        hours, missing = (end - begin) / HOUR, self.clock.label(begin)
        text = f"{hours:g} h are missing before this row, from {missing}"
        filled = hours <= self.fill_hours + 1e-9
        text += ", and were interpolated." if filled else "."
        fill = "" if filled else f" {fill_advice(hours)}"
        if hours == 1 and _may_be_clock_change(file, times, at):
            return f"{text} {_CLOCK_CHANGE}{fill and ' If they did not: '}{fill.strip()}"
        if hours == 24 and "-02-29 00:00" in missing:
            return f"{text}{fill} For a year of 365 days, date the rows in a year that is not a leap year."
        offsets = ahead(times.zone, np.array([begin - HOUR, end + HOUR]))
        if hours == 1 and offsets[0] > offsets[1]:
            advice = standard_time_advice(file, int(offsets[1]), self.pointing)
            return (
                f"{text} The clocks went back then.{fill and ' If only that hour is missing:'}{fill} {advice}"
            )
        return text + fill

    def _on_the_hour(self, file: SeriesFile, times: RowTimes) -> RowTimes:
        """Weather services stamp an hour at its middle, or when their satellite saw it."""
        step, start = int(times.lengths[0]), times.starts[:1]
        written = int(file.stamps[times.at[0]].astype(np.int64)) % step
        local = int((start + ahead(self.clock.zone, start))[0]) % step
        if HOUR % step or not written or not local or np.ptp(times.starts % step):
            return times
        # 00:14 and 00:59 end their steps.
        shift = step - written if file.ends and written >= step - 60 else -written
        self.warnings.add(
            f"{file.file}, {file.time_header}: its times lie {written / 60:g} min past the beginning of "
            f"their steps. The first row is read as the step from {self.clock.label(start[0] + shift)}, and "
            "so on."
        )
        return times._replace(starts=times.starts + shift)

    def _doubt_endings(self, file: SeriesFile, step: int) -> None:
        written = file.stamps.astype(np.int64)
        if step <= HOUR and written.min() % DAY == step and written.max() % DAY == 0:
            rows = self.pointing(file, {"stamps": "end"})
            self.warnings.add(
                f"{file.file}, {file.time_header}: the times begin one step after midnight and end at "
                "midnight, as if they named the end of each step. They are read as its start. If they are "
                f"ends, {rows or 'move them back by one step.'}"
            )


def _may_be_clock_change(file: SeriesFile, times: RowTimes, at: int) -> bool:
    if not file.dated or times.zone or file.offsets is not None or times.lengths[at] > HOUR:
        return False
    moment = pd.Timestamp(times.starts[at + 1], unit="s")
    return moment.hour in (23, 0, 1, 2, 3, 4) and moment.month in (2, 3, 4, 9, 10, 11)
