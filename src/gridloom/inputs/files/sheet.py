"""A sheet: the cells of a file as text, before anything is known about headers."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_SPACE = " \t\r\n\u00a0\u202f\u2009\u3000\u200b\u200e\u200f\ufeff"


@dataclass
class Sheet:
    """Columns of equal length, with "" for a blank."""

    file: str
    dialect: str  # a text file's separator, "workbook" or "frame"
    columns: list[pa.Array]
    typed: list[np.ndarray] | None = None  # per column: the cells that were stored as numbers, not text
    widths: np.ndarray | None = None  # of a text file: how many cells each row has
    headed: bool = False  # its first row is known to be the header, and is not counted
    zone: str = ""
    warnings: list[str] = field(default_factory=list)

    def row(self, row: int) -> list[str]:
        return [column[row].as_py() for column in self.columns]


def trimmed(cells: pa.Array) -> pa.Array:
    return pc.utf8_trim(cells, _SPACE)


def column_of(values: Sequence[Any]) -> tuple[pa.Array, np.ndarray]:
    """Python values as text, and which of them were numbers."""
    typed = np.fromiter((isinstance(value, float | int | np.number) for value in values), bool, len(values))
    texts = [text_of(value) for value in values]
    try:
        return trimmed(pa.array(texts, pa.string())), typed
    except UnicodeEncodeError:  # bytes that were decoded wrongly before the frame was made
        escaped = [text.encode(errors="backslashreplace") for text in texts]
        return trimmed(pa.array(escaped, pa.string())), typed


def text_of(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    if isinstance(value, dt.timedelta):  # how a spreadsheet stores 24:00
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    return "" if value is None else str(value)
