"""A folder, a workbook or a mapping of data frames becomes a data set."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from gridloom.errors import InputError
from gridloom.inputs import native
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.files import sources
from gridloom.inputs.files.columns import Grid, grid_of, read_grid
from gridloom.inputs.files.frames import frame_sheet
from gridloom.inputs.files.workbooks import sheet_names
from gridloom.inputs.importers import importer_for
from gridloom.inputs.schema.declare import Schema, Table
from gridloom.inputs.schema.rules import faults_of
from gridloom.inputs.schema.standard import COLORS, HORIZON, SERIES_ALIASES, parameters_of
from gridloom.inputs.series import TIME_HEADERS, read_series
from gridloom.inputs.values.names import is_notes, key, listed, misspelling_of, nearest

_PROSE = ("readme", "notes", "license", "licence", "sources")


class _Entry(NamedTuple):
    """A file, a sheet or a data frame that may hold a table."""

    name: str
    file: str
    read: Callable[[Iterable[str]], Grid]
    in_folder: bool = False  # of series, where there may be several


def read_dataset(source: str | Path | Mapping[str, Any], schema: Schema) -> Dataset:
    """Raises InputError if the source as a whole is unusable. Lesser faults wait for `make_case`."""
    if isinstance(source, Mapping):
        dataset = _read_native([_frame(str(name), frame) for name, frame in source.items()], schema)
        dataset.source = "the data frames"
        return dataset
    path = Path(source)
    try:
        dataset = _read_path(path, schema)
    except OSError as error:
        raise InputError(f"{error.filename or path}: it cannot be opened: {error.strerror}.") from None
    dataset.source = str(source)
    dataset.files = [str(file) for file in sources.source_files(path)]
    return dataset


def _read_path(path: Path, schema: Schema) -> Dataset:
    if not path.exists():
        beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = f" Did you mean {path.with_name(near)}?" if (near := nearest(path.name, beside)) else ""
        raise InputError(f"{path}: there is no such folder or workbook.{hint}")
    if importer := importer_for(path):
        if importer.model != schema.model:
            raise InputError(
                f"{path}: this is {importer.layout}, which is input for the model {importer.model}, "
                f"not {schema.model}. Write `model: {importer.model}`."
            )
        return importer.read(path)
    if path.is_dir():
        dataset = _read_native(_folder(path, schema), schema)
        _judge_foreign(path, schema, dataset)
        return dataset
    if path.suffix.lower() not in sources.WORKBOOK:
        remedy = "Save it as xlsx." if path.suffix.lower() in sources.UNSUPPORTED else "Name its folder."
        raise InputError(f"{path}: `inputs` must be a folder of tables or an xlsx workbook. {remedy}")
    return _read_native(_workbook(path), schema)


def _frame(name: str, frame: Any) -> _Entry:
    file = f"data frame {name}"
    return _Entry(name, file, lambda headers: grid_of(frame_sheet(frame, file), headers))


def _workbook(path: Path) -> list[_Entry]:
    return [
        _Entry(name, f"{path.name}, sheet {name}", partial(read_grid, path, sheet=name))
        for name in sheet_names(path)
    ]


def _folder(path: Path, schema: Schema) -> list[_Entry]:
    files = sources.data_files(path)
    entries = [_Entry(file.stem, file.name, partial(read_grid, file)) for file in files]
    books = [file for file in files if file.suffix.lower() in sources.WORKBOOK]
    if len(books) == 1 and not any(
        _squeezed(file.stem) == _squeezed(t.name) for file in files for t in schema.tables
    ):
        at = files.index(books[0])
        if _squeezed(books[0].stem) not in ("timeseries", "parameters"):
            entries[at : at + 1] = _workbook(books[0])
    for folder in sources.subfolders(path, "timeseries"):
        for file in sources.data_files(folder):
            name = f"{folder.name}/{file.name}"
            if key(file.stem) not in _PROSE:
                entries.append(_Entry("timeseries", name, partial(read_grid, file, file=name), True))
    return entries


def _squeezed(name: str) -> str:
    return key(name).replace("_", "")


def _read_native(entries: list[_Entry], schema: Schema) -> Dataset:
    dataset = Dataset()
    tables = {table.name: table for table in schema.tables}
    names = [*tables, "parameters", "timeseries", "horizon", "colors"]
    found = {name: [entry for entry in entries if _squeezed(entry.name) == _squeezed(name)] for name in names}
    grids = []
    for name, holders in found.items():
        if len(holders) > 1 and not all(entry.in_folder for entry in holders):
            files = listed(entry.file for entry in holders)
            dataset.problems.append(f"{files}: each of these holds the table {name}. Keep one.")
            dataset.unreadable.append(name)
            continue
        for entry in holders:
            dataset.origins[name] = entry.file
            with _deferring(name, dataset):
                grids.append((name, entry.read(_headers(name, tables.get(name), schema))))
    decimals = [grid.decimals for _, grid in grids]
    for name, grid in grids:
        grid.decimals.neighbours = decimals
        with _deferring(name, dataset):
            _take(name, grid, tables.get(name), schema, dataset)
        dataset.warnings += grid.warnings
    decimals.clear()  # the cycle would keep every file's text in memory until a collection
    used = {entry.file for holders in found.values() for entry in holders}
    absent = [name for name in names[:-2] if not found[name]]
    _judge_unused([entry for entry in entries if entry.file not in used], absent, dataset)
    return dataset


@contextmanager
def _deferring(table: str, dataset: Dataset) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        dataset.problems += error.problems
        dataset.unreadable.append(table)


def _headers(name: str, table: Table | None, schema: Schema) -> Iterable[str]:
    if name == "timeseries":
        names = [column.name for column in schema.series]
        return [*TIME_HEADERS, *names, *(alias for name in names for alias in SERIES_ALIASES.get(name, ()))]
    if name in ("parameters", "horizon"):
        return native.PARAMETER_HEADERS
    return [column.name for column in (table or COLORS).columns]


def _take(name: str, grid: Grid, table: Table | None, schema: Schema, dataset: Dataset) -> None:
    if table is not None:
        dataset.tables[name] = native.read_table(grid, table, dataset)
    elif name == "timeseries":
        dataset.series.append(read_series(grid))
    elif name == "parameters":
        dataset.parameters = native.read_parameters(grid, parameters_of(schema), dataset)
    elif name == "horizon":
        columns = {column.name: column for column in HORIZON}
        for setting, cell in native.read_parameters(grid, columns, dataset).items():
            faults = [cell.fault] if cell.fault else faults_of(columns[setting], cell.value)
            dataset.problems += [f"{cell.place}: {fault}" for fault in faults]
            if cell.value is not None and not faults:
                dataset.horizon[setting] = cell.value
    else:
        grid.require("name", "color")
        dataset.colors = {a: b for a, b in zip(grid.texts("name"), grid.texts("color"), strict=True) if b}


def _judge_foreign(path: Path, schema: Schema, dataset: Dataset) -> None:
    """An optional table in a format that we do not read must not pass for an absent one."""
    names = {_squeezed(name): name for name in ("parameters", "timeseries", *(t.name for t in schema.tables))}
    folders = sources.subfolders(path, "timeseries")
    for file in sources.foreign_files(path):
        name = names.get(_squeezed(file.name.partition(".")[0]))
        if name and file not in folders and name not in (*dataset.origins, *dataset.unreadable):
            dataset.problems.append(
                f"{file.name}: it cannot be read. Save the table as CSV, xlsx or Parquet."
            )
            dataset.unreadable.append(name)
    for folder in folders:
        ignored = [file.name for file in sources.foreign_files(folder) if key(file.stem) not in _PROSE]
        if ignored:
            dataset.warnings.append(
                f"{folder.name}: these are not CSV, xlsx or Parquet, and are ignored: {listed(ignored)}."
            )


def _judge_unused(entries: list[_Entry], absent: list[str], dataset: Dataset) -> None:
    ignored = []
    for entry in entries:
        if meant := misspelling_of(entry.name, absent):
            dataset.problems.append(f"{entry.file}: {native.misspelt('', meant, 'table')}")
            dataset.unreadable.append(meant)
        elif not is_notes(entry.name) and key(entry.name) not in _PROSE:
            ignored.append(entry.file)
    if ignored:
        dataset.warnings.append(f"These are no tables of the model, and are ignored: {listed(ignored)}.")
