"""The one reader: any file, sheet or data frame becomes a grid of headed columns."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa

from gridloom.errors import InputError
from gridloom.inputs.files import folders, limits
from gridloom.inputs.files.frames import read_parquet
from gridloom.inputs.files.header import locate
from gridloom.inputs.files.sheet import Sheet
from gridloom.inputs.files.text_files import read_text
from gridloom.inputs.files.workbooks import is_text, read_sheet
from gridloom.inputs.values.cells import Cell, Place, Row
from gridloom.inputs.values.decimals import DecimalMarks, common_numbers
from gridloom.inputs.values.names import clipped, is_notes, key, listed, nearest
from gridloom.inputs.values.numbers import flag_of, parse_flag, parse_number, readings
from gridloom.inputs.values.units import split_unit


@dataclass
class Grid:
    """A table without its titles, empty rows and row of units. Columns go by the file's own headers."""

    file: str
    rows: np.ndarray  # each row's number in the file
    columns: dict[str, pa.Array]
    typed: dict[str, np.ndarray]
    units: dict[str, str]
    decimals: DecimalMarks
    warnings: list[str]
    label: str = ""  # the column that names the rows
    zone: str = ""
    around: list[list[str]] = field(default_factory=list)  # of series: the rows of text above and below
    over: dict[str, str] = field(default_factory=dict)  # and the cell just above each header

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def headers(self) -> list[str]:
        """A first column without a header has the header ""."""
        return list(self.columns)

    def find(self, *names: str) -> str | None:
        """The header that stands for the first of `names` that is there, in any letter case."""
        for name in names:
            found = self._by_key.get(key(name), [])
            if len(found) > 1:
                raise InputError(f"{self.file}: the columns {' and '.join(found)} are both {name}. Keep one.")
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> None:
        missing = [name for name in names if self.find(name) is None]
        spare = [header for header in self.headers if header not in map(self.find, names)]
        if missing:
            raise InputError(
                f"{self.file}: the column {name} is missing."
                + (f" Is it {clipped(n)}? Then rename that." if (n := nearest(name, spare, 0.8)) else "")
                for name in missing
            )

    def take(self, positions: np.ndarray, headers: list[str]) -> "Grid":
        columns = {header: self.columns[header].take(positions) for header in headers}
        typed = {header: self.typed[header][positions] for header in headers if header in self.typed}
        decimals = self.decimals
        if len(headers) < len(self.columns):
            decimals = DecimalMarks(self.file, decimals.dialect, columns, typed, self.warnings)
        units = {header: self.units[header] for header in headers}
        return replace(
            self, rows=self.rows[positions], columns=columns, typed=typed, units=units, decimals=decimals
        )

    def texts(self, name: str) -> list[str]:
        header = self._header(name)
        return [""] * len(self) if header is None else self.columns[header].to_pylist()

    def cell(self, name: str, position: int, kind: str = "number") -> Cell:
        """One cell as a "number", "integer", "flag" or "text". An absent column's cells are blank."""
        header = self._header(name)
        place = Place(self.file, int(self.rows[position]), self._labels[position], header or name)
        text = "" if header is None else self.columns[header][position].as_py()
        if header is None or kind == "text":
            return Cell(text or None, place)
        try:
            if kind == "flag":
                return Cell(parse_flag(text), place)
            stored = header in self.typed and self.typed[header][position]
            return Cell(parse_number(text, "." if stored else self.decimals.of(header)), place)
        except ValueError as error:
            return Cell(None, place, str(error))

    def cells(self, name: str, kind: str = "number") -> list[Cell]:
        if len(self) > limits.MAX_ROWS:
            raise InputError(f"{self.file}: it has {len(self):,} rows, and the limit is {limits.MAX_ROWS:,}.")
        return [self.cell(name, position, kind) for position in range(len(self))]

    def records(self, columns: Mapping[str, str | tuple[str, str]]) -> list[Row]:
        """Native rows, given each native column's header here, or (header, kind) if it is not a number."""
        cells = [
            self.cells(spec) if isinstance(spec, str) else self.cells(*spec) for spec in columns.values()
        ]
        return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]

    def numbers(self, header: str) -> tuple[np.ndarray, str]:
        """A long column at once: NaN for blanks, infinity for unreadable cells, and the first's fault."""
        column = self.columns[header]
        values = _plain_numbers(column)
        stored = self.typed.get(header, np.zeros(len(self), bool))
        if values is not None and (stored.all() or self.decimals.plain or self.decimals.of(header) == "."):
            return values, ""
        decimal = self.decimals.of(header)
        values = common_numbers(column, decimal, stored)
        rest = ~np.isfinite(values)
        flags = bool(np.isin(values[~rest], (0, 1)).all())
        values[rest], fault = _other_numbers(column.filter(rest), stored[rest], decimal, flags)
        return values, fault

    def _header(self, name: str) -> str | None:
        return name if name in self.columns else self.find(name)

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for header in self.columns:
            for spelling in {key(header), key(split_unit(header)[0])}:
                found.setdefault(spelling, []).append(header)
        return found

    @cached_property
    def _labels(self) -> list[str]:
        return self.texts(self.label)


def _plain_numbers(column: pa.Array) -> np.ndarray | None:
    try:
        values = column.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return values if np.isfinite(values).all() else None


def _other_numbers(
    column: pa.Array, stored: np.ndarray, decimal: str | None, flags: bool
) -> tuple[np.ndarray, str]:
    """Each distinct text is parsed once. With `flags`, the column's other cells allow yes and no."""
    encoded = column.dictionary_encode()
    texts = encoded.dictionary.to_pylist()
    worded = [text for text in texts if text.isalpha() and flag_of(text) is not None]
    flags = flags and bool(worded) and not any(readings(text) and flag_of(text) is None for text in texts)
    # A stored 1.234 and a typed "1.234" are the same text, but only one of them is in doubt.
    pairs, codes = np.unique(encoded.indices.to_numpy() * 2 + stored, return_inverse=True)
    parsed, faults = np.full(len(pairs), np.inf), {}
    for at, pair in enumerate(pairs.tolist()):
        text = texts[pair // 2]
        try:
            number = parse_flag(text) if flags else parse_number(text, "." if pair % 2 else decimal)
            parsed[at] = np.nan if number is None else number
        except ValueError as error:
            faults[at] = str(error)
    bad = codes[np.isinf(parsed[codes])]
    return parsed[codes], faults.get(int(bad[0]), "a series must be finite.") if len(bad) else ""


def read_grids(
    path: Path,
    headers: Iterable[str],
    sheet: str | None = None,
    file: str = "",
    encoding: str = "",
    timed: bool = False,
) -> list[Grid]:
    """The table in a file or on a sheet, or those in an archive, of which `sheet` may name one.

    `headers` are some that it should have, the rows' names first. They tell the header from a title, and
    the separator from a decimal comma. Messages call it `file`. `encoding` is that of text which is not
    Unicode, and `timed` says that it holds series.
    """
    headers, file, suffix = list(headers), file or path.name, path.suffix.lower().strip()
    if suffix in folders.UNSUPPORTED:
        raise InputError(f"{file}: {suffix} files cannot be read. Save it as xlsx or as CSV.")
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{file}: it is not an ordinary file.")
        if suffix in folders.ARCHIVE:
            from gridloom.inputs.files.archives import members, unpacked

            with unpacked(path, file) as folder:
                parts = members(folder, file, None if suffix == ".gz" else sheet)
                names = [file if suffix == ".gz" else f"{file}/{part.name}" for part in parts]
                return [
                    only(read_grids(part, headers, None, name, encoding, timed))
                    for part, name in zip(parts, names, strict=True)
                ]
        if suffix in folders.WORKBOOK and not (suffix == ".xls" and is_text(path)):
            cells = read_sheet(path, file, sheet)
        elif suffix in folders.PARQUET:
            cells = read_parquet(path, file)
        else:
            cells = read_text(path, file, _matcher(headers), encoding)
    except OSError as error:
        raise InputError(f"{file}: it cannot be opened: {error.strerror}.") from None
    return [grid_of(cells, headers, timed)]


def only(grids: list[Grid]) -> Grid:
    if len(grids) > 1:
        raise InputError(
            f"{listed(grid.file for grid in grids)}: each of these could be the table. Keep one."
        )
    return grids[0]


def read_grid(path: Path, headers: Iterable[str], sheet: str | None = None) -> Grid:
    return only(read_grids(path, headers, sheet))


def _matcher(headers: Iterable[str]) -> Callable[[str], bool]:
    keys = {key(header) for header in headers} - {""}

    def is_header(text: str) -> bool:
        if not text or text[0].isdigit() or len(text) >= 200:
            return False
        return key(text) in keys or key(split_unit(text)[0]) in keys

    return is_header


def grid_of(sheet: Sheet, expected: Iterable[str], timed: bool = False) -> Grid:
    expected = list(expected)
    found = locate(sheet, _matcher(expected), timed)
    repeated = [header for header, count in Counter(found.headers.values()).items() if count > 1]
    if repeated and timed:  # a download cannot be blamed for its second column of flags
        found.headers = {j: f"{h} #{j + 1}" if h in repeated else h for j, h in found.headers.items()}
    elif repeated:
        raise InputError(f"{sheet.file}: two columns are called {name}. Keep one." for name in repeated)
    body = found.body
    whole = len(body) > 0 and body[-1] - body[0] + 1 == len(body)
    columns = {
        header: sheet.columns[j][body[0] : body[-1] + 1] if whole else sheet.columns[j].take(body)
        for j, header in found.headers.items()
    }
    typed = {header: sheet.typed[j][body] for j, header in found.headers.items()} if sheet.typed else {}
    units = {header: found.units.get(j) or split_unit(header)[1] for j, header in found.headers.items()}
    warnings = sheet.warnings + found.warnings
    decimals = DecimalMarks(sheet.file, sheet.dialect, columns, typed, warnings)
    rows = body + (0 if sheet.headed else 1)
    grid = Grid(
        sheet.file, rows, columns, typed, units, decimals, warnings, zone=sheet.zone, around=found.around
    )
    grid.over = {header: found.over[j] for j, header in found.headers.items() if found.over}
    grid.label = grid.find(*expected[:1]) or grid.headers[0]
    decimals.names = {grid.label, *filter(is_notes, columns)}
    return grid
