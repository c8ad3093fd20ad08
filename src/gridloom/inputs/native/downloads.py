"""A source's series: the columns of `timeseries`, and those that the table `series` names in any file."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import timezone
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.dataset.clocks import ahead
from gridloom.inputs.dataset.contents import Dataset, Offer, SeriesFile, UnitHint
from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.dataset.tables import check_tables
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.native.holders import Holder, holders_at
from gridloom.inputs.native.tables import read_table
from gridloom.inputs.schema.declare import Schema
from gridloom.inputs.schema.standard import SERIES, SERIES_ALIASES
from gridloom.inputs.series.columns import read_series
from gridloom.inputs.series.roles import TIME_HEADERS, role_of
from gridloom.inputs.series.shapes import at_own_step, filtered, stacked, unfolded
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.dates import looks_dated
from gridloom.inputs.values.names import clipped, key, suggest
from gridloom.inputs.values.numbers import readings
from gridloom.inputs.values.zones import find_zone, zones_in

_WAY = (
    "file",
    "timezone",
    "stamps",
    "filter",
    "time",
    "encoding",
)  # rows that agree in these share a reading
_MAX_STRAY_BYTES = 20_000_000


class Pointer(NamedTuple):
    """A row of the table `series`, without its blank cells."""

    cells: dict[str, str]
    places: dict[str, Place]

    @property
    def way(self) -> tuple[tuple[str, str], ...]:
        return tuple((name, self.cells[name]) for name in _WAY if name in self.cells)


def read_pointers(grid: Grid, dataset: Dataset) -> list[Pointer]:
    rows = read_table(grid, SERIES, dataset)
    dataset.series_headers = grid.headers
    dataset.series_separator = grid.decimals.dialect if len(grid.decimals.dialect) == 1 else ","
    draft = Draft(Dataset({"series": rows}, origins={"series": grid.file}), Schema("", (SERIES,)))
    values = check_tables(draft)["series"]
    if draft.errors:
        raise InputError(draft.errors.lines())
    return [
        Pointer(
            {n: texts[at] for n, texts in values.items() if texts[at]}, {n: c.place for n, c in row.items()}
        )
        for at, row in enumerate(rows)
    ]


class Downloads:
    """All files are opened before any is read, since one may show the decimal mark of another."""

    def __init__(self, dataset: Dataset, schema: Schema, pointers: list[Pointer], encoding: str) -> None:
        self.dataset, self.pointers, self.encoding = dataset, pointers, encoding
        names = [column.name for column in schema.series]
        aliases = (alias for name in names for alias in SERIES_ALIASES.get(name, ()))
        self.headers = [*TIME_HEADERS, *names, *aliases, *(pointer.cells["column"] for pointer in pointers)]
        self.grids: dict[str, list[Grid]] = {}  # by address
        self.targets: dict[str, list[str]] = {}  # the addresses that each cell `file` names
        self.own: list[str] = []  # those of `timeseries`
        self.ways: dict[int, Pointer] = {}  # for each grid that a row names, the first such row

    def open(self, own: list[Holder], holders: list[Holder], base: Path) -> None:
        for pointer in self.pointers:
            if (address := pointer.cells["file"]) not in self.targets:
                self.targets[address] = []
                try:
                    for holder in holders_at(address, holders, base):
                        self.targets[address].append(holder.address)
                        self._open(holder, pointer.cells.get("encoding", self.encoding))
                except ValueError as error:
                    self.dataset.refuse("timeseries", f"{pointer.places['file']}: {error}")
        for holder in own:
            self.own.append(holder.address)
            self._open(holder, self.encoding)

    def _open(self, holder: Holder, encoding: str) -> None:
        if holder.address not in self.grids:
            self.grids[holder.address] = []
            with self.dataset.deferring("timeseries"):
                grids = holder.read(self.headers, encoding=encoding, timed=True)
                self.grids[holder.address] = [unfolded(grid) if len(grid) else grid for grid in grids]

    def read(self) -> None:
        groups: dict[tuple[tuple[str, str], ...], list[Pointer]] = {}
        for pointer in self.pointers:
            groups.setdefault(pointer.way, []).append(pointer)
        for pointers in groups.values():
            with self.dataset.deferring("timeseries"):
                self._read_named(pointers)
        files = []
        for address in self.own:
            for grid in self.grids[address]:
                with self.dataset.deferring("timeseries"):
                    files += self._read_own(grid, address)
        with self.dataset.deferring("timeseries"):
            for file in _joined(files):
                self.dataset.series.append(file)
                numeric = [
                    name for name, series in file.series.items() if _may_be_series(name, series.values)
                ]
                self.dataset.offers.append(Offer(file.pointer, numeric, file.filters))
        self.dataset.warnings += [text for grids in self.grids.values() for g in grids for text in g.warnings]

    def _read_own(self, grid: Grid, address: str) -> list[SeriesFile]:
        """A file has one clock, so what a row says of it holds for its other columns too."""
        if (pointer := self.ways.get(id(grid))) is None:
            return [replace(read_series(grid), pointer={"file": address})]
        if "filter" in pointer.cells or "timeseries" in self.dataset.unreadable:
            return []
        return [replace(_as_told(grid, None, pointer), claimed=True)]

    def _read_named(self, pointers: list[Pointer]) -> None:
        first = pointers[0]
        addresses = self.targets[first.cells["file"]]
        grids = [grid for address in addresses for grid in self.grids[address]]
        parts: dict[tuple[str, ...], list[SeriesFile]] = {}
        for grid in grids:
            headers = {
                p.cells["name"]: h for p in pointers if (h := _header(grid, p.cells["column"])) is not None
            }
            if headers:
                self.ways.setdefault(id(grid), first)
                file = _as_told(grid, {header: header for header in headers.values()}, first)
                series = {name: file.series[header] for name, header in headers.items()}
                parts.setdefault(tuple(series), []).append(replace(file, series=series, named=True))
        found = {name for names in parts for name in names}
        for pointer in (pointer for pointer in pointers if grids and pointer.cells["name"] not in found):
            column = pointer.cells["column"]
            message = f"{grids[0].file} has no column {clipped(column)}. {suggest(column, grids[0].headers)}"
            self.dataset.refuse("timeseries", f"{pointer.places['column']}: {message}")
        units = {pointer.cells["name"]: pointer.cells.get("unit") for pointer in pointers}
        for files in parts.values():
            self._add_named(stacked(files, first.cells["file"]), units)
        if parts and ("filter" in first.cells or not set(addresses) & set(self.own)):
            self._offer(grids[0], {name: text for name, text in first.way if name != "filter"})

    def _add_named(self, file: SeriesFile, units: dict[str, str | None]) -> None:
        together = {}
        for name, series in file.series.items():
            if unit := units[name]:
                series = replace(series, hints=(UnitHint(unit, "the table series", told=True), *series.hints))
            alone = at_own_step(replace(file, series={name: series}))
            if len(alone.rows) < len(file.rows):
                self.dataset.series.append(alone)
            else:
                together[name] = series
        if together:
            self.dataset.series.append(replace(file, series=together))

    def _offer(self, grid: Grid, pointer: dict[str, str]) -> None:
        if all(offer.pointer != pointer for offer in self.dataset.offers):
            headers = [
                header
                for header, cells in grid.columns.items()
                if header
                and not role_of(header)
                and any(map(_is_number, cells[:: len(grid) // 5 + 1].to_pylist()))
            ]
            with suppress(InputError):
                filters = read_series(replace(grid, warnings=[]), {}, pointer.get("time", "")).filters
                self.dataset.offers.append(Offer(pointer, headers, filters))

    def offer_strays(self, strays: Iterable[Holder]) -> None:
        """A download that lies beside the tables may hold a series that turns out to be missing."""
        for holder in strays:
            with suppress(InputError, OSError):
                if holder.path is None or holder.path.stat().st_size < _MAX_STRAY_BYTES:
                    for grid in holder.read(self.headers, encoding=self.encoding, timed=True)[:1]:
                        if len(grid):
                            self._offer(unfolded(grid), {"file": holder.address})


def _header(grid: Grid, column: str) -> str | None:
    return column if column in grid.columns else grid.find(column)


def _is_number(text: str) -> bool:
    return bool(readings(text)) and not looks_dated(text)


def _may_be_series(header: str, values: np.ndarray) -> bool:
    sample = values[:: len(values) // 1000 + 1]
    return not role_of(header) and bool(np.isfinite(sample).any())


def _as_told(grid: Grid, headers: dict[str, str] | None, pointer: Pointer) -> SeriesFile:
    cells, column = pointer.cells, "filter"
    try:
        rows = filtered(grid, cells["filter"]) if "filter" in cells and len(grid) else grid
        file = read_series(rows, headers, cells.get("time", ""), cells.get("stamps", ""))
        file, column = replace(file, pointer=dict(pointer.way)), "timezone"
        return _in_zone(file, pointer, grid.warnings) if "timezone" in cells else file
    except ValueError as error:
        raise InputError(f"{pointer.places[column]}: {error}") from None


def _in_zone(file: SeriesFile, pointer: Pointer, warnings: list[str]) -> SeriesFile:
    """Raises ValueError."""
    name = pointer.cells["timezone"]
    try:
        zone = find_zone(name)
    except ValueError:
        if not zones_in(name):
            raise
        zone = find_zone(zones_in(name)[0])
    if file.dated and file.offsets is None:
        file = replace(file, zones=(str(zone),), publisher="")
        if isinstance(zone, timezone):
            return replace(
                file, offsets=ahead(zone, np.zeros(1, np.int64)).repeat(len(file.rows)), counted=None
            )
    elif (
        file.offsets is None
        or (ahead(zone, file.stamps.astype(np.int64) - file.offsets) != file.offsets).mean() > 0.01
    ):
        reason = "says itself that it is in UTC, or how far from it" if file.dated else "numbers its hours"
        warnings.append(f"{pointer.places['timezone']}: it has no effect, as {file.file} {reason}.")
    return file


def _joined(files: list[SeriesFile]) -> list[SeriesFile]:
    """Files with the same columns that begin at different times follow one another."""
    alike: dict[tuple[str, ...], list[SeriesFile]] = {}
    for file in files:
        alike.setdefault((key(file.time_header), *file.series), []).append(file)
    joined = []
    for group in alike.values():
        if (
            len(group) > 1
            and group[0].dated
            and len({str(file.stamps.min()) for file in group}) == len(group)
        ):
            addresses = {file.pointer["file"] for file in group}
            address = addresses.pop() if len(addresses) == 1 else f"{addresses.pop().partition('/')[0]}/*"
            group = [replace(stacked(group, address), pointer=group[0].pointer | {"file": address})]
        joined += group
    return joined
