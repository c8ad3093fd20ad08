"""A workbook. XlsxWriter makes its styles and empty sheets, and `cells` the rows that fill them."""

import io
import math
import re
import zipfile
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from gridloom.reports.numbers import labelled
from gridloom.reports.workbooks.cells import row_xml, rows_xml
from gridloom.reports.workbooks.columns import WIDEST, look, number_look, typed

ANSWER_WIDTHS = (44, 20, 44)
LINE, TALLEST = 15, 409  # in points
HEAD = {"bold": True, "bg_color": "#E8ECEF", "bottom": 1}
WRAPPED = {"text_wrap": True, "valign": "top"}


class Book:
    """Its first sheet, Answer, is written line by line."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._book = Workbook(self._file, {"in_memory": True})
        self._book.set_properties({"created": datetime(2000, 1, 1)})  # so that equal results give equal files
        self._styles: dict[str, int] = {}
        self._lines: list[str] = []
        self._tables: list[tuple[str, bytes]] = []  # the last cell, and the rows
        self._answer = self._sheet("Answer")
        self._answer.hide_gridlines(2)
        for place, width in enumerate(ANSWER_WIDTHS):
            self._answer.set_column(place, place, width)

    def text(self, text: str, size: int = 11, bold: bool = False) -> None:
        """A paragraph across the first sheet. Excel does not fit a row's height to merged cells."""
        per_line = 10 * sum(ANSWER_WIDTHS) / size / (1.1 if bold else 1)
        for part in re.findall(r"(?s).{1,1500}(?:\s|$)|.{1,1500}", text):  # a row holds only so many lines
            self._answer.merge_range(len(self._lines), 0, len(self._lines), len(ANSWER_WIDTHS) - 1, "")
            style = self._style(font_size=size, bold=bold, **WRAPPED)
            self._line([(part, style)], math.ceil(len(part) / per_line) * LINE * size / 11 + 6)

    def heading(self, text: str) -> None:
        self._line([], LINE)
        self._line([(cell, self._style(**HEAD)) for cell in (text, "", "")], LINE)

    def figure(self, label: str, value: Any, unit: str = "", note: str = "") -> None:
        shown = (
            number_look(np.array([value], float), unit)[0] if isinstance(value, int | float) else "General"
        )
        remark = ("" if unit == "%" else labelled(unit)) + note
        cells = [
            (label, self._style(**WRAPPED)),
            (value, self._style(num_format=shown, align="right", valign="top")),
            (remark, self._style(indent=1, align="left", **WRAPPED)),
        ]
        self._line(cells, LINE * math.ceil(max(len(label), len(remark), 1) / (ANSWER_WIDTHS[0] - 2)))

    def table(self, name: str, frame: pd.DataFrame, units: Mapping[str, str]) -> None:
        """A sheet, whose headings are the columns' names with their units."""
        sheet, columns = self._sheet(name), [typed(column) for _, column in frame.items()]
        heads, styles, lines = [], [], 1
        for place, column in enumerate(columns):
            unit = units.get(str(column.name), "")
            shown, width = look(column, unit)
            label = str(column.dt.tz or "") if column.dtype.kind == "M" else labelled(unit)
            head = f"{column.name}\n({label})" if label else str(column.name)
            # A heading leaves room for its filter's button.
            width = min(max(width + 2, *(len(line) + 4 for line in head.splitlines())), WIDEST)
            lines = max(lines, sum(math.ceil(len(line) / width) for line in head.splitlines()))
            sheet.set_column(place, place, width)
            heads.append((head, self._style(**HEAD, **WRAPPED)))
            styles.append(self._style(num_format=shown))
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.autofilter(0, 0, len(frame), len(columns) - 1)
        rows = row_xml(1, heads, LINE * lines + 2).encode() + rows_xml(columns, styles)
        self._tables.append((xl_rowcol_to_cell(len(frame), len(columns) - 1), rows))

    def finished(self) -> bytes:
        self._book.close()
        answer = (
            xl_rowcol_to_cell(len(self._lines) - 1, len(ANSWER_WIDTHS) - 1),
            "".join(self._lines).encode(),
        )
        sheets = {f"xl/worksheets/sheet{n}.xml": each for n, each in enumerate([answer, *self._tables], 1)}
        filled = io.BytesIO()
        with zipfile.ZipFile(self._file) as empty, zipfile.ZipFile(filled, "w") as archive:
            for name in empty.namelist():
                xml = _filled(empty.read(name), *sheets[name]) if name in sheets else empty.read(name)
                archive.writestr(zipfile.ZipInfo(name), xml, zipfile.ZIP_DEFLATED, compresslevel=1)
        return filled.getvalue()

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.fit_to_pages(1, 0)
        return sheet

    def _line(self, cells: list[tuple[Any, int]], height: float) -> None:
        self._lines.append(row_xml(len(self._lines) + 1, cells, min(round(height), TALLEST)))

    def _style(self, **properties: Any) -> int:
        if (key := str(properties)) not in self._styles:
            # XlsxWriter numbers a format only once one of its own cells uses it.
            self._styles[key] = self._book.add_format(properties)._get_xf_index()
        return self._styles[key]


def _filled(sheet: bytes, last_cell: str, rows: bytes) -> bytes:
    before, after = re.split(rb"(?s)<sheetData/>|<sheetData>.*</sheetData>", sheet)
    before = re.sub(rb'(?<=<dimension ref=")[^"]*', f"A1:{last_cell}".encode(), before)
    return b"".join([before, b"<sheetData>", rows, b"</sheetData>", after])
