"""How each series was understood, so that a user can see a misread before it costs anything."""

from functools import cache

import numpy as np

from gridloom.inputs.dataset.case import TimeAxis, Understood
from gridloom.inputs.dataset.conversion import duration
from gridloom.inputs.dataset.tracks import Track


def understood(tracks: dict[str, Track], time: TimeAxis) -> list[Understood]:
    """Of the series that come from files, over all their steps."""
    hours = np.asarray(time.stamps.hour if time.dated else (time.stamps - 1) % 24, np.int64)
    counts = np.bincount(hours, minlength=24)
    absent, counts = np.where(counts, 0, np.inf), np.maximum(counts, 1)
    label = cache(time.label)
    rows = []
    for name, track in tracks.items():
        if track.file is None or track.placed is None or track.converted is None:
            continue
        sums = np.bincount(hours, track.values, 24)
        least, most = float(track.values.min()), float(track.values.max())
        peak = (sums / counts - absent).argmax()
        condition = track.file.pointer.get("filter")
        rows.append(
            Understood(
                series=name,
                file=track.origin.file,
                column=f"{track.origin.column}, where {condition}" if condition else track.origin.column,
                unit=track.converted.unit,
                conversion=track.origin.note,
                step=duration(track.placed.hours) + (", by its end" if track.file.ends else ""),
                zone=_zone(track.placed.clock, time),
                first=label(0),
                last=label(max(len(time) - round(track.placed.hours[-1] / time.step_hours), 0)),
                least=least,
                mean=float(sums.sum() / len(time)),
                most=most,
                peak=f"{peak:02}:00" if least < most and track.placed.hours.max() < 24 else "",
            )
        )
    return rows


def _zone(own: str, time: TimeAxis) -> str:
    shown = str(getattr(time.stamps, "tz", None) or "")
    return f"{own}, shown in {shown}" if shown and own.partition(" (")[0] != shown else own
