"""Another tool's layout, written as our tables."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset, Series, SeriesFile
from gridloom.inputs.files.sheet import text_of
from gridloom.inputs.schema.declare import Schema
from gridloom.inputs.values.names import key
from gridloom.inputs.values.numbers import shown
from gridloom.inputs.values.quantities import find_units, without_unit

Lines = Iterable[Iterable[Any]]


def write_native(dataset: Dataset, schema: Schema, folder: Path) -> list[Path]:
    """CSV files that read back as the same data. `folder` must be new or empty. Returns the files."""
    if faults := [*dataset.problems, *_unreadable_cells(dataset)]:
        raise InputError(faults)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            f"{folder}: it exists and is not an empty folder. Nothing is overwritten: name a new one."
        )
    written = []
    try:
        for name, lines in _tables(dataset, schema):
            written.append(path := folder / f"{name}.csv")
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8", newline="") as stream:
                csv.writer(stream, lineterminator="\n").writerows(map(_text, line) for line in lines)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: it cannot be written: {error.strerror}.") from None
    return written


def _unreadable_cells(dataset: Dataset) -> Iterator[str]:
    """Written as blanks, they would pass for defaults."""
    for rows in (*dataset.tables.values(), [dataset.parameters]):
        yield from (f"{cell.place}: {cell.fault}" for row in rows for cell in row.values() if cell.fault)
    for file in dataset.series:
        for series in file.series.values():
            if series.fault:
                row = file.rows[np.argmax(np.isinf(series.values))]
                yield f"{file.file}, row {row}, {series.header}: {series.fault}"


def _tables(dataset: Dataset, schema: Schema) -> Iterator[tuple[str, Lines]]:
    for table in schema.tables:
        if rows := dataset.tables.get(table.name):
            names = [column.name for column in table.columns if any(column.name in row for row in rows)]
            yield table.name, [names, *([row[n].value if n in row else None for n in names] for row in rows)]
    parameters = {name: cell.value for name, cell in dataset.parameters.items()}
    for name, header, pairs in (
        ("parameters", "value", parameters),
        ("horizon", "value", dataset.horizon),
        ("colors", "color", dataset.colors),
    ):
        if pairs:
            yield name, [("name", header), *pairs.items()]
    by_time: dict[tuple[str, ...], list[SeriesFile]] = {}
    for file in dataset.series:
        by_time.setdefault(_times(file), []).append(file)
    for at, (times, files) in enumerate(by_time.items(), 1):
        series = [(_headed(name, s), s.values.tolist()) for file in files for name, s in file.series.items()]
        headers = [_time_header(files[0]), *(name for name, _ in series)]
        name = "timeseries" if len(by_time) == 1 else f"timeseries/{at}_{key(Path(files[0].file).stem)}"
        yield name, [headers, *zip(times, *(values for _, values in series), strict=True)]


def _headed(name: str, series: Series) -> str:
    """The values are written as they were, so a unit that they need goes with them."""
    units = [unit.symbol for hint in series.hints for unit in find_units(hint.text, alone=True)]
    return f"{without_unit(name) or name} ({units[0]})" if units and units[0] != "MW" else name


def _time_header(file: SeriesFile) -> str:
    return ("time ending" if file.ends else "time") if file.dated else "hour"


def _times(file: SeriesFile) -> tuple[str, ...]:
    if not file.dated:
        return tuple(map(shown, file.stamps.tolist()))
    times = [text.replace("T", " ").removesuffix(":00") for text in np.datetime_as_string(file.stamps)]
    if file.offsets is None:
        return tuple(times)
    return tuple(
        f"{time}{'-' if offset < 0 else '+'}{abs(offset) // 3600:02}:{abs(offset) // 60 % 60:02}"
        for time, offset in zip(times, file.offsets.tolist(), strict=True)
    )


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return text_of(value)
