"""Phrases that the models' diagnoses share."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from gridloom.inputs.dataset.case import TimeAxis


def amount(value: float) -> str:
    """Four significant digits or more, and no exponent at everyday sizes."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def rounded_up(value: float, digits: int = 4) -> float:
    """For advice: a user who types the number must be on the safe side."""
    if value == 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(abs(value))) - digits + 1)
    return float(f"{math.ceil(value / unit) * unit:.{digits + 1}g}")


def rounded_down(share: float) -> float:
    """To four decimals, so that it can be typed in as a target."""
    return max(math.floor(share * 1e4 + 1e-6), 0) / 1e4


def at_limit(names: Sequence[str], column: str, most: int = 6) -> list[str]:
    """A sentence, or none if there are no names."""
    verb = "is at its" if len(names) == 1 else "are at their"
    return [f"{listed(names, most)} {verb} {column}."] if len(names) else []


def listed(names: Iterable[str], most: int = 6) -> str:
    names = list(names)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def when_and_how_much(time: TimeAxis, missing: np.ndarray, unit: str = "MW") -> str:
    """As in "in 37 hours, first at 2016-07-21 17:00, by up to 4,210 MW"."""
    steps = np.flatnonzero(missing > 0)
    hours = len(steps) * time.step_hours
    return (
        f"in {hours:,.10g} hour{'' if hours == 1 else 's'}, first at {time.label(int(steps[0]))}, "
        f"by up to {amount(missing.max())} {unit}"
    )
