"""The part of the data that a scenario solves, and in which steps."""

import math
from collections.abc import Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import TimeAxis


class Window(NamedTuple):
    """Runs of the data's steps, one for each of the `years` if any, with `merged` to one of the case's."""

    runs: tuple[range, ...]
    merged: int
    years: tuple[int, ...] = ()

    @property
    def steps(self) -> np.ndarray:
        """The step of the data at which each of the case's starts."""
        return np.concatenate([np.arange(run.start, run.stop, self.merged) for run in self.runs])

    def axis(self, time: TimeAxis, annualise: bool, carry: bool = False) -> TimeAxis:
        starts = tuple(accumulate((len(run) // self.merged for run in self.runs[:-1]), initial=0))
        first = self.runs[0]
        stamps = time.stamps[self.steps if starts[1:] else slice(first.start, first.stop, self.merged)]
        hours = time.step_hours * self.merged
        return TimeAxis(stamps, hours, annualise, starts, self.years, carry, self.merged)

    def of(self, values: np.ndarray, flag: bool) -> np.ndarray:
        """Averages. A flag, such as the grid being there, holds for a step only if it holds throughout."""
        part = np.concatenate([values[run.start : run.stop] for run in self.runs])
        if self.merged == 1:
            return part
        return (
            part.reshape(-1, self.merged).min(axis=1) if flag else part.reshape(-1, self.merged).mean(axis=1)
        )


def window(
    time: TimeAxis,
    start: float = 0,
    hours: float | None = None,
    step_hours: float | None = None,
    years: Sequence[int] = (),
) -> Window:
    step, problems = time.step_hours, []

    def steps(name: str, length: float) -> int:
        count = min(length / step, 1e15)
        if not math.isclose(count, round(count), rel_tol=1e-9, abs_tol=1e-3) or (length and not round(count)):
            problems.append(f"horizon: {name} {length:g} is not a multiple of the data's step of {step:g} h.")
        return round(count)

    first = steps("start", start)
    end = len(time) if hours is None else first + steps("hours", hours)
    merged = 1 if step_hours is None else steps("step_hours", step_hours)
    covered = f"The data has {time.hours:g} hours, from {time.label(0)} to {time.label(len(time) - 1)}."
    if years:
        runs = _whole_years(time, years, problems, covered)
        if not problems and (odd := [year for year, run in runs.items() if len(run) % merged]):
            problems.append(
                f"horizon: the {len(runs[odd[0]]) * step:g} hours of {odd[0]} do not divide into steps of "
                f"{step_hours:g} h. Choose a step that divides a day."
            )
        if problems:
            raise InputError(problems)
        return Window(tuple(runs.values()), merged, tuple(runs))
    if first >= len(time):
        problems.append(f"horizon: start {start:g} is past the end of the data. {covered}")
    elif end > len(time):
        problems.append(
            f"horizon: {hours:g} hours from start {start:g} run past the end of the data. {covered} "
            f"Set hours to {time.hours - start:g} or less."
        )
    if not problems and (end - first) % merged:
        fitting = (end - first) // merged * merged * step
        remedy = f"Set hours to {fitting:g}, or choose another step." if fitting else "Choose a shorter step."
        problems.append(
            f"horizon: {(end - first) * step:g} hours do not divide into steps of {step_hours:g} h. {remedy}"
        )
    if problems:
        raise InputError(problems)
    return Window((range(first, end),), merged)


def _whole_years(time: TimeAxis, years: Sequence[int], problems: list[str], covered: str) -> dict[int, range]:
    """By the local calendar."""
    if not time.dated:
        problems.append("horizon: `years` needs series with dates, and these have numbered hours.")
        return {}
    local, step = time.stamps.tz_localize(None), pd.Timedelta(hours=time.step_hours)
    calendar = local.year.to_numpy()
    runs = {year: range(*np.searchsorted(calendar, [year, year + 1]).tolist()) for year in years}
    if lacking := [year for year, run in runs.items() if not run]:
        problems.append(f"horizon: `years` names {_as_ranges(lacking)}, which the data lacks. {covered}")
    problems += [
        f"horizon: the data covers {year} only in part, from {time.label(run[0])} to {time.label(run[-1])}. "
        "`years` takes whole calendar years; for a part, use start and hours."
        for year, run in runs.items()
        if run and year in ((local[run[0]] - step).year, (local[run[-1]] + step).year)
    ]
    return runs


def _as_ranges(years: Sequence[int]) -> str:
    runs = ([year for _, year in run] for _, run in groupby(enumerate(years), lambda at: at[1] - at[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
