"""One series on the time axis, and its gaps."""

from dataclasses import dataclass, replace

import numpy as np

from gridloom.inputs.dataset.case import TimeAxis
from gridloom.inputs.dataset.contents import Place, Series, SeriesFile
from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.dataset.timeline import fill_advice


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


def mended(draft: Draft, track: Track, file: SeriesFile, series: Series, fill_hours: float) -> Track:
    """Interpolate the gaps that the user allows, and report all others."""
    errors, values = draft.errors, track.values.copy()
    assert track.rows is not None
    bad = np.isinf(values)
    if bad.any():
        first = int(np.argmax(track.rows == file.rows[np.argmax(np.isinf(series.values))]))
        errors.add(f"{track.place(first)}: {series.fault}{and_more(int(bad.sum()) - 1)}", "unreadable series")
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
        more = and_more(len(refused) - 3) if count == 3 else ""
        errors.add(f"{track.place(step)}: it is blank. {advice}{more}", ("blank series", file.file))
    if filled:
        message = f"{track.place(filled[0])}: it is blank, and was interpolated.{and_more(len(filled) - 1)}"
        draft.warnings.add(message)
    return replace(track, values=values)


def on_axis(values: np.ndarray, steps: np.ndarray, length: int, blank: float) -> np.ndarray:
    spread = np.full(length, blank, values.dtype)
    spread[steps] = values
    return spread


def and_more(count: int) -> str:
    return f" The same goes for {count:,} more in this column." if count > 0 else ""
