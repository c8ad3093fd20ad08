"""The part of the data that a scenario solves, and in which steps."""

import math
from typing import NamedTuple

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import TimeAxis


class Window(NamedTuple):
    """In the data's steps: from `first`, up to `end`, with `merged` of them to one of the case's."""

    first: int
    end: int
    merged: int

    def axis(self, time: TimeAxis, annualise: bool) -> TimeAxis:
        return TimeAxis(
            time.stamps[self.first : self.end : self.merged], time.step_hours * self.merged, annualise
        )

    def of(self, values: np.ndarray, flag: bool) -> np.ndarray:
        """Averages. A flag, such as the grid being there, holds for a step only if it holds throughout."""
        part = values[self.first : self.end]
        if self.merged == 1:
            return part
        return (
            part.reshape(-1, self.merged).min(axis=1) if flag else part.reshape(-1, self.merged).mean(axis=1)
        )


def window(
    time: TimeAxis, start: float = 0, hours: float | None = None, step_hours: float | None = None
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
    return Window(first, end, merged)
