"""One series on the time axis, and its gaps."""

from dataclasses import dataclass, replace

import numpy as np

from gridloom.inputs.dataset.case import TimeAxis
from gridloom.inputs.dataset.contents import Series, SeriesFile
from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.dataset.timeline import fill_advice
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.names import and_more


@dataclass(frozen=True)
class Track:
    """A series as the case will have it. Without a time axis, its values are in the order of their rows."""

    values: np.ndarray
    origin: Place
    rows: np.ndarray | None = None  # each value's row in the file, or 0 if it has none
    time: TimeAxis | None = None
    flag: bool = False

    def place(self, step: int | None) -> Place:
        if step is None or self.rows is None:
            return self.origin
        label = self.time.label(step) if self.time else ""
        return self.origin._replace(row=int(self.rows[step]) or None, label=label)

    def message(self, step: int, text: str, count: int = 1) -> str:
        """About one of `count` values with the same fault."""
        more = and_more(count - 1, "in this column") if self.rows is not None else ""
        return f"{self.place(step)}: {text}{more}"


def mended(draft: Draft, track: Track, file: SeriesFile, series: Series, fill_hours: float) -> Track:
    """Interpolate the gaps that the user allows, and report all others."""
    errors, values = draft.errors, track.values.copy()
    assert track.rows is not None
    bad = np.isinf(values)
    if bad.any():
        first = int(np.argmax(track.rows == file.rows[np.argmax(np.isinf(series.values))]))
        errors.add(track.message(first, series.fault, int(bad.sum())), "unreadable series")
    edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False))
    values[bad] = np.nan
    refused, filled = [], []
    for start, end in edges.reshape(-1, 2).tolist():
        hours = (end - start) * track.time.step_hours if track.time else None
        inner = start > 0 and end < len(values)
        if not inner and hours:
            refused.append((start, "Supply the values: nothing is interpolated at either end of a series."))
        elif hours is None or hours > fill_hours + 1e-9:
            refused.append((start, fill_advice(hours) if hours else "Supply the value."))
        elif track.flag and values[start - 1] != values[end]:
            refused.append((start, "Supply the value: it lies between a yes and a no."))
        else:
            values[start:end] = np.linspace(values[start - 1], values[end], end - start + 2)[1:-1]
            filled += [step for step in range(start, end) if track.rows[step]]
    for count, (step, advice) in enumerate(refused[:3], 1):
        message = track.message(step, f"it is blank. {advice}", len(refused) - 2 if count == 3 else 1)
        errors.add(message, ("blank series", file.file))
    if filled:
        draft.warnings.add(track.message(filled[0], "it is blank, and was interpolated.", len(filled)))
    return replace(track, values=values)


def on_axis(values: np.ndarray, steps: np.ndarray, length: int, blank: float) -> np.ndarray:
    spread = np.full(length, blank, values.dtype)
    spread[steps] = values
    return spread
