"""Which file, sheet or data frame holds which table."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.files import folders
from gridloom.inputs.files.frames import frame_sheet
from gridloom.inputs.files.grid import Grid, grid_of, read_grid
from gridloom.inputs.files.workbooks import sheet_names
from gridloom.inputs.native.tables import PARAMETER_HEADERS, read_horizon, read_parameters, read_table
from gridloom.inputs.schema.declare import Schema, Table
from gridloom.inputs.schema.standard import COLORS, SERIES_ALIASES, parameters_of
from gridloom.inputs.series.columns import read_series
from gridloom.inputs.series.stamps import TIME_HEADERS
from gridloom.inputs.values.names import is_notes, key, listed, misspelling_of, squeezed
from gridloom.inputs.values.units import misspelt

_PROSE = ("readme", "notes", "license", "licence", "sources")


class _Holder(NamedTuple):
    """A file, a sheet or a data frame that may hold a table."""

    name: str
    file: str
    read: Callable[[Iterable[str]], Grid]
    in_folder: bool = False  # of series, where there may be several


def read_frames(frames: Mapping[str, Any], schema: Schema) -> Dataset:
    def read(frame: Any, file: str, headers: Iterable[str]) -> Grid:
        return grid_of(frame_sheet(frame, file), headers)

    files = {name: f"data frame {name}" for name in frames}
    return _read([_Holder(str(n), file, partial(read, frames[n], file)) for n, file in files.items()], schema)


def read_path(path: Path, schema: Schema) -> Dataset:
    if not path.is_dir():
        return _read(_workbook(path), schema)
    dataset = _read(_folder(path, schema), schema)
    _judge_foreign(path, schema, dataset)
    return dataset


def _workbook(path: Path) -> list[_Holder]:
    return [
        _Holder(name, f"{path.name}, sheet {name}", partial(read_grid, path, sheet=name))
        for name in sheet_names(path)
    ]


def _folder(path: Path, schema: Schema) -> list[_Holder]:
    files = folders.data_files(path)
    entries = [_Holder(file.stem, file.name, partial(read_grid, file)) for file in files]
    books = [file for file in files if file.suffix.lower() in folders.WORKBOOK]
    if len(books) == 1 and not any(
        squeezed(file.stem) == squeezed(t.name) for file in files for t in schema.tables
    ):
        at = files.index(books[0])
        if squeezed(books[0].stem) not in ("timeseries", "parameters"):
            entries[at : at + 1] = _workbook(books[0])
    for folder in folders.subfolders(path, "timeseries"):
        for file in folders.data_files(folder):
            name = f"{folder.name}/{file.name}"
            if key(file.stem) not in _PROSE:
                entries.append(_Holder("timeseries", name, partial(read_grid, file, file=name), True))
    return entries


def _read(entries: list[_Holder], schema: Schema) -> Dataset:
    dataset = Dataset()
    tables = {table.name: table for table in schema.tables}
    names = [*tables, "parameters", "timeseries", "horizon", "colors"]
    found = {name: [entry for entry in entries if squeezed(entry.name) == squeezed(name)] for name in names}
    grids = []
    for name, holders in found.items():
        if len(holders) > 1 and not all(entry.in_folder for entry in holders):
            files = listed(entry.file for entry in holders)
            dataset.refuse(name, f"{files}: each of these holds the table {name}. Keep one.")
            continue
        for entry in holders:
            dataset.origins[name] = entry.file
            with dataset.deferring(name):
                grids.append((name, entry.read(_headers(name, tables.get(name), schema))))
    decimals = [grid.decimals for _, grid in grids]
    for name, grid in grids:
        grid.decimals.neighbours = decimals
        with dataset.deferring(name):
            _take(name, grid, tables.get(name), schema, dataset)
        dataset.warnings += grid.warnings
    decimals.clear()  # the cycle would keep every file's text in memory until a collection
    used = {entry.file for holders in found.values() for entry in holders}
    absent = [name for name in names[:-2] if not found[name]]
    _judge_unused([entry for entry in entries if entry.file not in used], absent, dataset)
    return dataset


def _headers(name: str, table: Table | None, schema: Schema) -> Iterable[str]:
    if name == "timeseries":
        names = [column.name for column in schema.series]
        return [*TIME_HEADERS, *names, *(alias for name in names for alias in SERIES_ALIASES.get(name, ()))]
    if name in ("parameters", "horizon"):
        return PARAMETER_HEADERS
    return [column.name for column in (table or COLORS).columns]


def _take(name: str, grid: Grid, table: Table | None, schema: Schema, dataset: Dataset) -> None:
    if table is not None:
        dataset.tables[name] = read_table(grid, table, dataset)
    elif name == "timeseries":
        dataset.series.append(read_series(grid))
    elif name == "parameters":
        dataset.parameters = read_parameters(grid, parameters_of(schema), dataset)
    elif name == "horizon":
        read_horizon(grid, dataset)
    else:
        grid.require("name", "color")
        dataset.colors = {a: b for a, b in zip(grid.texts("name"), grid.texts("color"), strict=True) if b}


def _judge_foreign(path: Path, schema: Schema, dataset: Dataset) -> None:
    """An optional table in a format that we do not read must not pass for an absent one."""
    names = {squeezed(name): name for name in ("parameters", "timeseries", *(t.name for t in schema.tables))}
    series = folders.subfolders(path, "timeseries")
    for file in folders.foreign_files(path):
        name = names.get(squeezed(file.name.partition(".")[0]))
        if name and file not in series and name not in (*dataset.origins, *dataset.unreadable):
            dataset.refuse(name, f"{file.name}: it cannot be read. Save the table as CSV, xlsx or Parquet.")
    for folder in series:
        ignored = [file.name for file in folders.foreign_files(folder) if key(file.stem) not in _PROSE]
        if ignored:
            dataset.warnings.append(
                f"{folder.name}: these are not CSV, xlsx or Parquet, and are ignored: {listed(ignored)}."
            )


def _judge_unused(entries: list[_Holder], absent: list[str], dataset: Dataset) -> None:
    ignored = []
    for entry in entries:
        if meant := misspelling_of(entry.name, absent):
            dataset.refuse(meant, f"{entry.file}: {misspelt('', meant, 'table')}")
        elif not is_notes(entry.name) and key(entry.name) not in _PROSE:
            ignored.append(entry.file)
    if ignored:
        dataset.warnings.append(f"These are no tables of the model, and are ignored: {listed(ignored)}.")
