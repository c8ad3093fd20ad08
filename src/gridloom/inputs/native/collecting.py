"""Which file, sheet or data frame holds which table."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.files import folders
from gridloom.inputs.files.grid import Grid, only
from gridloom.inputs.native.downloads import Downloads, Pointer, read_pointers
from gridloom.inputs.native.holders import (
    PROSE,
    Holder,
    folder_holders,
    frame_holders,
    holders_at,
    sheet_holders,
)
from gridloom.inputs.native.tables import PARAMETER_HEADERS, read_horizon, read_parameters, read_table
from gridloom.inputs.schema.declare import Schema, Table
from gridloom.inputs.schema.standard import COLORS, SERIES, parameters_of
from gridloom.inputs.values.names import is_notes, key, listed, misspelling_of, squeezed
from gridloom.inputs.values.units import misspelt


def read_frames(frames: Mapping[str, Any], schema: Schema) -> Dataset:
    return _read(frame_holders(frames), schema, Path())


def read_path(path: Path, schema: Schema) -> Dataset:
    if not path.is_dir():
        return _read(sheet_holders(path), schema, path.parent)
    dataset = _read(folder_holders(path, [table.name for table in schema.tables]), schema, path)
    _judge_foreign(path, schema, dataset)
    return dataset


def named_files(path: Path) -> list[Path]:
    """The files that the tables `series` and `parameters` name, whatever the model."""
    base = path if path.is_dir() else path.parent
    holders = folder_holders(path, ("parameters", "series")) if path.is_dir() else sheet_holders(path)
    files = []
    encoding = _encoding(holders)
    for holder in _called("parameters", holders):
        values = only(holder.read(PARAMETER_HEADERS, encoding=encoding)).texts("value")
        files += [base / value for value in values if value.lower().endswith(folders.ATTACHED)]
    for holder in _called("series", holders):
        for address in set(only(holder.read(_columns(SERIES), encoding=encoding)).texts("file")) - {""}:
            with suppress(ValueError):
                files += [target.path for target in holders_at(address, holders, base) if target.path]
    return sorted(files)


def _called(name: str, holders: list[Holder]) -> list[Holder]:
    return [holder for holder in holders if squeezed(holder.name) == squeezed(name)]


def _columns(table: Table) -> list[str]:
    return [column.name for column in table.columns]


def _encoding(holders: list[Holder]) -> str:
    """It is needed before any table is read, even the one that gives it."""
    for holder in _called("parameters", holders)[:1]:
        with suppress(InputError, OSError):
            if (
                folders.may_hold(holder.path, b"encoding")
                if holder.path
                else any(other.path for other in holders)
            ):
                grid = only(holder.read(PARAMETER_HEADERS, encoding="latin-1"))
                pairs = zip(grid.texts(grid.label), grid.texts("value"), strict=True)
                return next((value for name, value in pairs if key(name) == "encoding"), "")
    return ""


def _read(holders: list[Holder], schema: Schema, base: Path) -> Dataset:
    dataset, encoding = Dataset(), _encoding(holders)
    tables = {table.name: table for table in schema.tables}
    names = [*tables, "parameters", "timeseries", "horizon", "colors", "series"]
    found = {name: _called(name, holders) for name in names}
    used = {holder.address for own in found.values() for holder in own}
    absent = [name for name in names[:-3] if not found[name]]
    headers = {
        name: _columns(table) for name, table in (tables | {"colors": COLORS, "series": SERIES}).items()
    }
    grids: dict[str, Grid] = {}
    for name, own in found.items():
        if len(own) > 1 and not all(holder.in_folder for holder in own):
            files = listed(holder.file for holder in own)
            dataset.refuse(name, f"{files}: each of these holds the table {name}. Keep one.")
            own.clear()
        for holder in own:
            dataset.origins[name] = holder.file
            if name != "timeseries":
                with dataset.deferring("timeseries" if name == "series" else name):
                    grids[name] = only(holder.read(headers.get(name, PARAMETER_HEADERS), encoding=encoding))
    pointers: list[Pointer] = []
    if (grid := grids.pop("series", None)) is not None:
        with dataset.deferring("timeseries"):
            if grid.find("name", "file", "column") is None:  # it is some other table of that name
                used.remove(found["series"][0].address)
                del dataset.origins["series"]
            else:
                pointers = read_pointers(grid, dataset)
                dataset.warnings += grid.warnings
    downloads = Downloads(dataset, schema, pointers, encoding)
    downloads.open(found["timeseries"], holders, base)
    opened = [*grids.values(), *(grid for own in downloads.grids.values() for grid in own)]
    decimals = [grid.decimals for grid in opened]
    for grid in opened:
        grid.decimals.neighbours = decimals
    for name, grid in grids.items():
        with dataset.deferring(name):
            _take(name, grid, tables.get(name), schema, dataset)
        dataset.warnings += grid.warnings
    downloads.read()
    decimals.clear()  # the cycle would keep every file's text in memory until a collection
    used |= {address.partition("/")[0] for address in downloads.grids}
    strays = [holder for holder in holders if holder.address not in used]
    if pointers or not found["timeseries"]:
        downloads.offer_strays(strays)
    _judge_unused(strays, [name for name in absent if name != "timeseries" or not pointers], dataset)
    return dataset


def _take(name: str, grid: Grid, table: Table | None, schema: Schema, dataset: Dataset) -> None:
    if table is not None:
        dataset.tables[name] = read_table(grid, table, dataset)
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
        ignored = [file.name for file in folders.foreign_files(folder) if key(file.stem) not in PROSE]
        if ignored:
            dataset.warnings.append(
                f"{folder.name}: these are not CSV, xlsx or Parquet, and are ignored: {listed(ignored)}."
            )


def _judge_unused(holders: Iterable[Holder], absent: list[str], dataset: Dataset) -> None:
    ignored = []
    for holder in holders:
        if meant := misspelling_of(holder.name, absent):
            dataset.refuse(meant, f"{holder.file}: {misspelt('', meant, 'table')}")
        elif not is_notes(holder.name) and key(holder.name) not in PROSE:
            ignored.append(holder.file)
    if ignored:
        dataset.warnings.append(f"These are no tables of the model, and are ignored: {listed(ignored)}.")
