"""The XML of a sheet's rows, made a column at a time: a Python call for each cell would outlast a solve."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

MOST_CHARACTERS = 32_767
# Excel counts days from here, but counts them wrongly until the second date.
EPOCH, FIRST_DATE = pd.Timestamp("1899-12-30"), pd.Timestamp("1900-03-01")
# What XML cannot hold is written as _x000D_, so text that looks like that is escaped too.
UNFIT = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def content(value: Any) -> str:
    """What follows a cell's address and style. Text is an inline string, which is never a formula."""
    if isinstance(value, bool | np.bool_):
        return f' t="b"><v>{int(value)}</v></c>'
    if isinstance(value, Real) and math.isfinite(value):
        return f"><v>{float(value) + 0.0!r}</v></c>"
    if not (text := "" if pd.isna(value) is True else str(value)[:MOST_CHARACTERS]):
        return "/>"
    text = escape(UNFIT.sub(lambda unfit: f"_x{ord(unfit[0]):04X}_", text))
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def row_xml(number: int, cells: Sequence[tuple[Any, int]], height: float) -> str:
    """Each cell is a value and a style."""
    inner = (
        f'<c r="{xl_col_to_name(place)}{number}" s="{style}"{content(value)}'
        for place, (value, style) in enumerate(cells)
    )
    return f'<row r="{number}" ht="{height}" customHeight="1">{"".join(inner)}</row>'


def rows_xml(columns: Sequence[pd.Series], styles: Sequence[int]) -> bytes:
    """The rows under a heading."""
    numbers = pa.array(np.arange(len(columns[0])) + 2).cast(pa.string())
    parts = ['<row r="', numbers, '">']
    for place, (column, style) in enumerate(zip(columns, styles, strict=True)):
        parts += [f'<c r="{xl_col_to_name(place)}', numbers, f'" s="{style}"', _contents(column)]
    rows = _joined(*parts, "</row>")
    return pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), "")[0].as_buffer().to_pybytes()


def is_dated(column: pd.Series) -> bool:
    """Whether Excel can hold it as dates."""
    return column.dtype.kind == "M" and not (column.dt.tz_localize(None) < FIRST_DATE).any()


def _contents(column: pd.Series) -> pa.Array:
    if is_dated(column):
        column = (column.dt.tz_localize(None) - EPOCH) / pd.Timedelta(days=1)
    if column.dtype == object:  # of mixed kinds, where factorize would take True for 1
        return pa.array(map(content, column), pa.string())
    if column.dtype.kind in "iuf" and np.isfinite(values := column.to_numpy(float, na_value=np.nan)).all():
        return _joined("><v>", pa.array(values + 0.0).cast(pa.string()), "</v></c>")
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    return pa.array(map(content, distinct), pa.string()).take(codes)


def _joined(*parts: Any) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")
