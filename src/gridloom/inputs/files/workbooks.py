"""Sheets of a workbook."""

import html
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from gridloom.errors import InputError
from gridloom.inputs.files import limits
from gridloom.inputs.files.other_workbooks import Pages, read_ods, read_xls
from gridloom.inputs.files.sheet import Sheet, column_of
from gridloom.inputs.values.names import clipped, key, suggest

_OLD_FORMAT = b"\xd0\xcf\x11\xe0"
_FILLED = re.compile(rb"<(?:\w+:)?c\s[^<>]*?\br=[\"']([A-Za-z]+)(\d+)[\"'][^<>]*(?<!/)>(?!</)")
_ERROR = re.compile(rb"<(?:\w+:)?c\s([^<>]*\bt=[\"']e[\"'][^<>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_UNCOMPUTED = re.compile(
    rb"<(?:\w+:)?c\s([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>([^<]*)</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)


def is_text(path: Path) -> bool:
    """Some publishers call their text files .xls."""
    with path.open("rb") as stream:
        return not stream.read(4).startswith((b"PK\x03\x04", _OLD_FORMAT))


@contextmanager
def _reading(path: Path, file: str) -> Iterator[None]:
    try:
        limits.check_bytes(file, path.stat().st_size)
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        raise InputError(
            f"{file}: it cannot be read as a workbook ({clipped(str(error))}). It may be damaged, protected "
            "by a password, or of another format: open it in a spreadsheet and save it as xlsx."
        ) from None


@contextmanager
def _opened(path: Path, file: str) -> Iterator[zipfile.ZipFile]:
    with _reading(path, file), zipfile.ZipFile(path) as archive:
        limits.check_bytes(file, sum(part.file_size for part in archive.infolist()), unpacked=True)
        yield archive


def _other_format(path: Path, file: str) -> Pages | None:
    """All the sheets of an xls or ods file."""
    with _reading(path, file):
        if path.suffix.lower() == ".ods":
            return read_ods(path, file)
        if path.suffix.lower() == ".xls" and not zipfile.is_zipfile(path):
            return read_xls(path, file)
    return None


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where each sheet lies in the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheets/{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        parts[sheet.attrib["name"]] = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
    return {name: part for name, part in parts.items() if "chartsheets/" not in part}


def sheet_names(path: Path) -> list[str]:
    if (pages := _other_format(path, path.name)) is not None:
        return list(pages)
    with _opened(path, path.name) as archive:
        return list(_parts(archive))


def read_sheet(path: Path, file: str, sheet: str | None) -> Sheet:
    """The sheet of that name, in any letter case. Without a name: the only one that holds anything."""
    if (pages := _other_format(path, file)) is not None:
        name = _choose(list(pages), lambda name: any(any(row) for row in pages[name][0]), path, file, sheet)
        rows, merges = pages[name]
        limits.check_bytes(
            file, sum(len(cell) for row in rows for cell in row if isinstance(cell, str)), unpacked=True
        )
        return _sheet(f"{file}, sheet {name.strip()}" if sheet else file, rows, merges)
    from python_calamine import CalamineWorkbook

    with _opened(path, file) as archive:
        parts = _parts(archive)
        name = _choose(list(parts), lambda name: _FILLED.search(archive.read(parts[name])), path, file, sheet)
        file = f"{file}, sheet {name.strip()}" if sheet else file
        xml = archive.read(parts[name])
        _check_extent(xml, file)
        _check_shared_text(archive, xml, file)
        with path.open("rb") as stream:
            content = CalamineWorkbook.from_filelike(stream).get_sheet_by_name(name)
        rows = content.to_python(skip_empty_area=False) if content.start else []
        _restore_faults(rows, xml)
        return _sheet(file, rows, content.merged_cell_ranges or [])


def _sheet(file: str, rows: list[list[Any]], merges: list[Any]) -> Sheet:
    width = max(map(len, rows), default=0)
    for cells in rows:
        cells.extend([""] * (width - len(cells)))
    _spread_merged(rows, merges)
    columns = [column_of(values) for values in zip(*rows, strict=True)]
    return Sheet(file, "workbook", [text for text, _ in columns], [typed for _, typed in columns])


def _choose(parts: list[str], filled: Callable[[str], Any], path: Path, file: str, sheet: str | None) -> str:
    names = [name for name in parts if name == sheet]
    names = names or [name for name in parts if key(name) == key(sheet or path.stem)]
    if not parts or (sheet and not names):
        raise InputError(f"{file}: it has no sheet {sheet}. {suggest(sheet or '', parts)}")
    names = names or list(filter(filled, parts))
    if len(names) > 1:
        raise InputError(
            f"{file}: the table could be on any of the sheets {', '.join(names)}. "
            f"Call one of them, and only one, {sheet or path.stem}. In the table series, write "
            f"{file}/{names[0]} for a sheet."
        )
    return names[0] if names else next(iter(parts))


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number


def _check_extent(xml: bytes, file: str) -> None:
    """The reader allocates the whole rectangle, so one far cell in a tiny file could take all memory."""
    letters, height = set(), 0
    for cell in _FILLED.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    limits.check_shape(file, height, max(map(_column_number, letters), default=0))


def _check_shared_text(archive: zipfile.ZipFile, xml: bytes, file: str) -> None:
    """A workbook stores a text once, however many cells repeat it. The reader copies it into each."""
    if "xl/sharedStrings.xml" in archive.namelist():
        sizes = [len(text) for text in re.split(rb"</(?:\w+:)?si>", archive.read("xl/sharedStrings.xml"))]
        if max(sizes) * xml.count(b'"s"') > limits.MAX_BYTES:
            used = re.finditer(rb't="s"[^<>]*><(?:\w+:)?v>(\d+)', xml)
            limits.check_bytes(file, sum(sizes[int(cell[1])] for cell in used), unpacked=True)


def _restore_faults(rows: list[list[Any]], xml: bytes) -> None:
    """The reader gives a blank for #DIV/0! and for a formula never computed; a blank would pass as 0."""
    faults = []
    if b'"e"' in xml or b"'e'" in xml:
        for attributes, body in _ERROR.findall(xml):
            value = re.search(rb"v>(#[^<]*)<", body)
            faults.append((attributes, value[1] if value else b"#VALUE!"))
    if re.search(rb"[<:]f[ >]", xml):
        faults += [(at, b"=" + formula) for at, formula in _UNCOMPUTED.findall(xml) if b'"str"' not in at]
    for attributes, text in faults:
        if at := re.search(rb"\br=[\"']([A-Za-z]+)(\d+)", attributes):
            row, column = int(at[2]) - 1, _column_number(at[1]) - 1
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = html.unescape(text.decode(errors="replace"))


def _spread_merged(rows: list[list[Any]], merged: list[Any]) -> None:
    """A value merged over several cells holds for each. Text merged sideways is only a title."""
    for (top, left), (bottom, right) in merged:
        if top < len(rows) and left < len(rows[top]):
            value = rows[top][left]
            end = left + 1 if isinstance(value, str) else min(right + 1, len(rows[top]))
            if right == left or not isinstance(value, str):
                for cells in rows[top : bottom + 1]:
                    cells[left:end] = [value] * (end - left)
