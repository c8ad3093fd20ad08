"""A page's long series, each stored once and compactly, and its time axis. charts.js unpacks them."""

import base64
import math
import zlib
from typing import Any

import numpy as np

# With its text and tables, a page then stays under 5 MB.
BUDGET_BYTES = 3_500_000
HOUR_MS = 3_600_000
MEAN_HOURS = (0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 24)


class SeriesStore:
    def __init__(self) -> None:
        self._places: dict[tuple[bytes, bool], int] = {}

    def add(self, values: np.ndarray, per_step: bool = True) -> dict[str, int]:
        """What stands in a figure in place of the values."""
        key = (np.asarray(values, dtype="<f4").tobytes(), per_step)
        return {"series": self._places.setdefault(key, len(self._places))}

    def packed(self, time: Any) -> tuple[dict[str, Any], float | None]:
        """The page's data, and the hours that it had to be averaged over to fit the budget, if any."""
        if time is None:
            return {"series": []}, None
        merged = 1
        while True:
            starts = np.arange(0, len(time), merged)
            series = [
                _encoded(_means(np.frombuffer(raw, "<f4"), starts) if per_step else np.frombuffer(raw, "<f4"))
                for raw, per_step in self._places
            ]
            size = sum(map(len, series))
            if size <= BUDGET_BYTES or merged >= len(time):
                hours = merged * time.step_hours
                return {"series": series, "time": _axis(time, starts, hours)}, hours if merged > 1 else None
            merged = _round_count(math.ceil(merged * size / BUDGET_BYTES), time.step_hours)


def _round_count(least: int, step_hours: float) -> int:
    """At least so many steps, and a whole part of a day if possible."""
    counts = (hours / step_hours for hours in MEAN_HOURS)
    return next((round(n) for n in counts if round(n) >= least and math.isclose(n, round(n))), least)


def _means(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    if len(starts) == len(values):
        return values
    return np.add.reduceat(values, starts, dtype=float) / np.diff(starts, append=len(values))


def _encoded(values: np.ndarray) -> str:
    """The top three bytes of each float32, nearly five digits, with like bytes together for deflate."""
    rounded = (values.astype("<f4").view("<u4") + 0x80).astype("<u4")
    planes = rounded.view(np.uint8).reshape(-1, 4).T[1:]
    return base64.b64encode(zlib.compress(planes.tobytes(), 1)).decode()


def _axis(time: Any, starts: np.ndarray, step_hours: float) -> dict[str, Any]:
    """The edges of the steps in milliseconds of the local clock, as runs of equal lengths."""
    if time.dated:
        edges = time.stamps.tz_localize(None).as_unit("ms").asi8.astype(float)
    else:
        edges = (time.stamps.to_numpy(dtype=float) - 1) * HOUR_MS
    edges = np.append(edges, edges[-1] + time.step_hours * HOUR_MS)
    # When the clocks go back, the repeated steps squeeze in before the next hour, so that none is lost.
    new = np.flatnonzero(np.r_[True, edges[1:] > np.maximum.accumulate(edges)[:-1]])
    if new[-1] != len(time):
        edges[-1], new = edges[new[-1]] + time.step_hours * HOUR_MS, np.append(new, len(time))
    edges = np.interp(np.append(starts, len(time)), new, edges[new]).round()
    lengths = np.diff(edges)
    changes = np.flatnonzero(np.r_[True, lengths[1:] != lengths[:-1]])
    zone = getattr(time.stamps, "tz", None)
    return {
        "dated": time.dated,
        "zone": "" if zone is None else str(zone),
        "start": edges[0],
        "step": step_hours * HOUR_MS,
        "runs": np.c_[np.diff(changes, append=len(lengths)), lengths[changes]].tolist(),
    }
