"""Downloads that are not one row per step: a row per day, a row per time and kind, a file per month."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Series, SeriesFile
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.series.roles import CLOCK
from gridloom.inputs.values.dates import looks_dated
from gridloom.inputs.values.names import clipped, suggest

MAX_FILTERS = 1000
_NUMBERED = re.compile(r"(?i)(?:h|he|hh|hr|hour|hour ending|p|sp|period)?[ _]?(\d{1,3})")


def unfolded(grid: Grid) -> Grid:
    """A row per day with a column per step becomes a row per step, whose values are headed `value`."""
    if len(grid.columns) < 24 or not any(looks_dated(cells[0].as_py()) for cells in grid.columns.values()):
        return grid
    steps = {header: header for header in grid.headers if CLOCK.match(header)}
    role = "time"
    if len(steps) < 24:
        steps = {header: match[1] for header in grid.headers if (match := _NUMBERED.fullmatch(header))}
        numbers, role = list(map(int, steps.values())), "hour" if len(steps) < 26 else "period"
        if len(steps) not in (24, 25, 48, 50, 96, 100) or numbers[0] > 1 or (np.diff(numbers) != 1).any():
            return grid
    others = [header for header in grid.headers if header not in steps]
    # A column of times with a time of day means that the numbered columns are sites, and not hours.
    if any(
        re.search(r"(?<!\d)(?!00:00|0:00)\d\d?:\d\d(?<!:00:00)", text)
        for h in others
        for text in grid.texts(h)[:3]
    ):
        return grid
    if any(header.casefold() in ("hour", "period", "value") for header in others):
        return grid
    days, slots = np.divmod(np.arange(len(grid) * len(steps)), len(steps))
    order = slots * len(grid) + days
    values = pa.concat_arrays([grid.columns[header] for header in steps]).take(order)
    # Only the day on which the clocks go back uses the last columns, and a short day leaves more blank.
    filled = pc.binary_length(values).to_numpy() > 0
    kept = np.flatnonzero(filled | (slots < len(steps) // 24 * 23) if role != "time" else slots >= 0)
    long = grid.take(days[kept], others)
    long.columns[f"start {role}" if role in others else role] = pa.array(list(steps.values())).take(
        slots[kept]
    )
    long.columns["value"] = values.take(kept)
    long.units |= dict.fromkeys(long.columns.keys() - others, "")
    if grid.typed:
        long.typed["value"] = np.concatenate([grid.typed[header] for header in steps])[order][kept]
    return long


def filtered(grid: Grid, conditions: str) -> Grid:
    """The rows that meet all of "KIND=this & NODE=that". Raises ValueError."""
    kept = np.ones(len(grid), bool)
    for condition in re.split(r"\s*(?:;|\s&\s|\sand\s)\s*(?=[^=&;]+=)", conditions):
        name, equals, value = (part.strip(" '\"") for part in condition.replace("==", "=").partition("="))
        if not equals:
            raise ValueError(
                f"'{clipped(condition)}' is not a filter. Write COLUMN=value, with & between several."
            )
        if (header := name if name in grid.columns else grid.find(name)) is None:
            raise ValueError(f"{grid.file} has no column {clipped(name)}. {suggest(name, grid.headers)}")
        cells = grid.columns[header]
        meets = pc.equal(cells, value)
        if not pc.any(meets).as_py():
            meets = pc.equal(pc.utf8_lower(cells), value.lower())
        if not (kept & meets.to_numpy(zero_copy_only=False)).any():
            present = pc.unique(cells.filter(kept))[:MAX_FILTERS].to_pylist()
            raise ValueError(
                f"no row of {grid.file} has {header} {clipped(value)}. {suggest(value, present)}"
            )
        kept &= meets.to_numpy(zero_copy_only=False)
    return grid.take(np.flatnonzero(kept), grid.headers)


def filters_of(grid: Grid, file: SeriesFile, used: set[str]) -> list[str]:
    """If most times have several rows, the filters that leave one row for each."""
    moments = file.stamps.astype(float) - (0 if file.offsets is None else file.offsets)
    if (np.diff(moments) > 0).all():
        return []
    codes, distinct = pd.factorize(moments)
    if len(distinct) > 0.7 * len(grid):
        return []
    kinds = {}
    for header in (header for header in grid.headers if header not in used):
        encoded = grid.columns[header].dictionary_encode()
        numeric = re.fullmatch(r"[-+$€£]?[\d.,eE+-]*", encoded.dictionary[0].as_py())
        if len(encoded.dictionary) > 1 and (
            not numeric or re.search(r"(?i)id\b|code|node|meter|zone", header)
        ):
            kinds[header] = encoded.indices.to_numpy().astype(np.int64)
    chosen: list[str] = []
    while codes.max() + 1 < 0.95 * len(grid):
        splits = {header: pd.factorize(codes * (kind.max() + 1) + kind)[0] for header, kind in kinds.items()}
        best = max(splits, key=lambda header: splits[header].max(), default=None)
        if best is None or splits[best].max() == codes.max():
            return []
        codes = splits[best]
        chosen.append(best)
    firsts = np.unique(np.array([kinds[header] for header in chosen]), axis=1, return_index=True)[1]
    return sorted(
        " & ".join(f"{header}={grid.columns[header][at].as_py()}" for header in chosen)
        for at in firsts[:MAX_FILTERS]
    )


def at_own_step(file: SeriesFile) -> SeriesFile:
    """A half-hourly series in a file of quarter-hours fills every second row, and keeps only those."""
    (series,) = file.series.values()
    filled = np.flatnonzero(~np.isnan(series.values))
    strides = np.unique(np.diff(filled))
    regular = len(filled) > 2 and len(strides) == 1 and len(filled) * strides[0] == len(file.rows)
    return file.take(filled) if regular and strides[0] > 1 else file


def stacked(files: list[SeriesFile], name: str) -> SeriesFile:
    """Files of the same series, for one period after another, as one."""
    files = sorted(files, key=lambda file: file.stamps.min())
    first = files[0]
    if len(files) == 1:
        return first

    def clock(file: SeriesFile) -> tuple[object, ...]:
        return file.dated, file.offsets is None, file.zones, file.ends

    for file in (file for file in files if clock(file) != clock(first)):
        raise InputError(f"{file.file}: it gives its times in another way than {first.file}. Name only one.")
    series = {}
    for header, part in first.series.items():
        parts = [file.series[header] for file in files]
        hints = tuple(dict.fromkeys(hint for part in parts for hint in part.hints))
        fault = next((part.fault for part in parts if part.fault), "")
        series[header] = Series(np.concatenate([part.values for part in parts]), part.header, hints, fault)
    counts = [np.full(len(file.rows), np.nan) if file.counted is None else file.counted for file in files]
    return replace(
        first,
        file=name,
        rows=np.concatenate([file.rows for file in files]),
        stamps=np.concatenate([file.stamps for file in files]),
        series=series,
        offsets=None if first.offsets is None else np.concatenate([file.offsets for file in files]),
        counted=None if all(file.counted is None for file in files) else np.concatenate(counts),
        parts=[file.file for file in files],
        part_of=np.repeat(np.arange(len(files)), [len(file.rows) for file in files]),
        filters=sorted({condition for file in files for condition in file.filters}),
    )
