"""One series on the time axis, and its gaps."""

from dataclasses import dataclass, replace

import numpy as np

from gridloom.inputs.dataset.case import TimeAxis
from gridloom.inputs.dataset.contents import Series, SeriesFile
from gridloom.inputs.dataset.conversion import Converted
from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.dataset.evenness import fill_advice
from gridloom.inputs.dataset.timeline import Placement
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.names import and_more

_AT_AN_END = (
    "Supply the values, or set parameters.trim_series to leave these steps out: nothing is interpolated at "
    "either end of a series."
)


@dataclass(frozen=True)
class Track:
    """A series as the case will have it. Without a time axis, its values are in the order of their rows."""

    values: np.ndarray
    origin: Place
    file: SeriesFile | None = None  # None: a constant
    placed: Placement | None = None
    time: TimeAxis | None = None
    converted: Converted | None = None
    flag: bool = False

    def position(self, step: int) -> int:
        """That of the step's row in the file, or -1."""
        return step if self.placed is None else int(self.placed.at[step])

    def place(self, step: int | None) -> Place:
        if step is None or self.file is None:
            return self.origin
        place = self.origin._replace(label=self.time.label(step) if self.time else "")
        if (at := self.position(step)) < 0:
            return place
        return place._replace(file=self.file.place(at).file, row=int(self.file.rows[at]))

    def message(self, step: int, text: str, count: int = 1) -> str:
        """About one of `count` values with the same fault."""
        return f"{self.place(step)}: {text}{and_more(count - 1, 'in this column') if self.file else ''}"


def mended(draft: Draft, track: Track, series: Series, fill_hours: float) -> Track:
    """Interpolate the gaps that the user allows, and report all others."""
    errors, values = draft.errors, track.values.copy()
    bad = np.flatnonzero(np.isinf(values)).tolist()
    if len(bad):
        described = int(np.argmax(np.isinf(series.values)))
        first = next((step for step in bad if track.position(step) == described), None)
        fault = "it is not a number." if first is None else series.fault
        errors.add(track.message(bad[0] if first is None else first, fault, len(bad)), "unreadable series")
    edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False))
    values[bad] = np.nan
    refused, filled = [], []
    for start, end in edges.reshape(-1, 2).tolist():
        hours = (end - start) * track.time.step_hours if track.time else None
        inner = start > 0 and end < len(values)
        if not inner and hours:
            refused.append((start, _AT_AN_END))
        elif hours is None or hours > fill_hours + 1e-9:
            refused.append((start, fill_advice(hours) if hours else "Supply the value."))
        elif track.flag and values[start - 1] != values[end]:
            refused.append((start, "Supply the value: it lies between a yes and a no."))
        else:
            values[start:end] = np.linspace(values[start - 1], values[end], end - start + 2)[1:-1]
            filled += [step for step in range(start, end) if track.position(step) >= 0]
    # Without an axis, a blank may be the hour that the clocks skip, and the fault of the times comes first.
    for count, (step, advice) in enumerate(refused[: 3 if track.time else 0], 1):
        message = track.message(step, f"it is blank. {advice}", len(refused) - 2 if count == 3 else 1)
        errors.add(message, ("blank series", track.origin.file))
    if filled:
        draft.warnings.add(track.message(filled[0], "it is blank, and was interpolated.", len(filled)))
    return replace(track, values=values)
