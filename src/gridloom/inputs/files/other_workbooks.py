"""The rows of xls and ods sheets. The xlsx reader would give their error values as blanks."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from gridloom.inputs.files import limits

Merges = list[tuple[tuple[int, int], tuple[int, int]]]  # the first and the last cell of each range
Pages = dict[str, tuple[list[list[Any]], Merges]]
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def read_xls(path: Path, file: str) -> Pages:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value < 2:  # a time of day, or 24:00
            return dt.timedelta(days=cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {
        sheet.name: (
            [list(map(value, row)) for row in sheet.get_rows()],
            [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells],
        )
        for sheet in book.sheets()
    }


def read_ods(path: Path, file: str) -> Pages:
    pages: Pages = {}
    rows: list[list[Any]] = []
    merges: Merges = []
    height = width = cells_before = 0
    for element in _elements(path, file):
        if element.tag == f"{_TABLE}table-row":
            cells = _ods_row(element, height, merges, file)
            count = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if cells:  # a sheet ends in a million empty rows
                width = max(width, len(cells))
                limits.check_shape(file, height + count, width)
                limits.check_shape(file, 1, 1, cells_before + (height + count) * width)
                rows += [[] for _ in range(height - len(rows))] + [list(cells) for _ in range(count)]
            height += count
            element.clear()
        elif element.tag == f"{_TABLE}table":
            pages[element.attrib[f"{_TABLE}name"]] = rows, merges
            cells_before += len(rows) * width
            rows, merges, height, width = [], [], 0, 0
    return pages


def _elements(path: Path, file: str) -> Iterator[ElementTree.Element]:
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as stream:
        limits.check_bytes(file, archive.getinfo("content.xml").file_size, unpacked=True)
        yield from (element for _, element in ElementTree.iterparse(stream))


def _ods_row(row: ElementTree.Element, top: int, merges: Merges, file: str) -> list[Any]:
    cells: list[Any] = []
    left = 0
    for cell in row:
        count = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if cell.tag == f"{_TABLE}table-cell" and (value := _ods_value(cell)) != "":
            limits.check_shape(file, 1, left + count)
            cells += [""] * (left - len(cells)) + [value] * count
            down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                merges.append(((top, left), (top + down - 1, left + across - 1)))
        left += count
    return cells


def _ods_value(cell: ElementTree.Element) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
    if cell.get(f"{_TABLE}formula") and (kind is None or text.startswith(("#", "Err:"))):
        return text or ("" if len(cell) else "=" + cell.attrib[f"{_TABLE}formula"].partition("=")[2])
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "time":
        hours, minutes, seconds = map(float, re.findall(r"[\d.]+", cell.attrib[f"{_OFFICE}time-value"])[-3:])
        return dt.timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return cell.get(f"{_OFFICE}{kind}-value", text) if kind in ("date", "boolean") else text
