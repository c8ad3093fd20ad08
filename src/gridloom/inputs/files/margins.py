"""Where the rows of a download begin and end, as its column of times shows."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from gridloom.inputs.files.sheet import Sheet
from gridloom.inputs.values.dates import looks_dated
from gridloom.inputs.values.names import clipped, key, listed
from gridloom.inputs.values.numbers import readings
from gridloom.inputs.values.units import looks_like_unit

_COLUMNS = 30  # the times are looked for in so many
_FOOTER_ROWS = 200
_SUMMARIES = re.compile(r"(?:grand_)?totals?|sum|summe|gesamt|average|avg|mean|min(?:imum)?|max(?:imum)?")


class Anchor(NamedTuple):
    """A column that is filled in every row of data, and how to tell its cells from other text."""

    column: int
    holds: Callable[[str], bool]


def dated_header(sheet: Sheet, rows: np.ndarray, top: int, matched: bool) -> tuple[int, Anchor | None]:
    """The header's row, if the dates show that `top` is only a line of metadata; and the dates' column."""
    texts = [column.take(rows).to_pylist() for column in sheet.columns[:_COLUMNS]]
    dated = np.array([list(map(looks_dated, column)) for column in texts])
    if not dated.any():
        return top, None
    column = int(dated.sum(axis=1).argmax())
    runs = np.flatnonzero(np.diff(dated[column], prepend=False, append=False)).reshape(-1, 2)
    start, end = runs[::-1][np.diff(runs[::-1]).argmax()]  # the longest, or of equals the last
    if 2 * dated[column].sum() < (rows > top).sum() and end - start < 12:
        return top, None  # a date in a title, above rows that are timed in another way
    table = [list(row) for row in zip(*texts, strict=True)]
    width = sum(map(bool, table[start]))

    def worded(at: int) -> bool:
        cells = [text for text in table[at] if text]
        full = len(cells) >= max(0.6 * width, 1 + bool(table[at][column])) and not cells[0].startswith("# ")
        return (
            full and not dated[:, at].any() and 2 * sum(bool(readings(text)) for text in cells) < len(cells)
        )

    found = [at for at in range(start) if worded(at)]
    if len(found) > 1 and found[-2] == found[-1] - 1 and _are_units(table[found[-1]], table[found[-2]]):
        found.pop()
    at = int(np.searchsorted(rows, top))
    keep = not found or (matched and (at in found or (found[-1] < at < start and not dated[:, at].any())))
    return top if keep else int(rows[found[-1]]), Anchor(column, looks_dated)


def _are_units(cells: list[str], above: list[str]) -> bool:
    written = [text for text in cells if text]
    units = sum(map(looks_like_unit, written))
    return 2 * units > len(written) and all(over for text, over in zip(cells, above, strict=True) if text)


def data_rows(sheet: Sheet, top: int, body: np.ndarray, anchor: Anchor, warnings: list[str]) -> np.ndarray:
    """Without comments, repeats of the header, and a legend or totals at the end.

    A row that may be faulty data stays, so that it is reported.
    """
    times = sheet.columns[anchor.column]
    around = pc.starts_with(sheet.columns[0], "#")
    if header := times[top].as_py():
        around = pc.or_(around, pc.equal(times, header))
    marked = body[around.to_numpy(zero_copy_only=False)[body]]
    remarks = [
        row for row in marked if not re.match(r"#\d|#[A-Z/0]+[!?]|#N/A|##+$", sheet.columns[0][row].as_py())
    ]
    if numbered := [str(row + 1) for row in remarks[:_FOOTER_ROWS] if _is_commented_data(sheet.row(row))]:
        warnings.append(f"{sheet.file}, row {listed(numbered)}: it begins with #, and is left out.")
    body = np.setdiff1d(body, remarks, assume_unique=True)
    tail = times.take(body[-_FOOTER_ROWS:]).to_pylist()
    last = max((at for at, text in enumerate(tail) if anchor.holds(text)), default=None)
    if last is None:
        return body
    end = len(body) - len(tail) + last + 1
    width, summed = sum(map(bool, sheet.row(body[end - 1]))), []
    for at in range(end, len(body)):
        cells = [text for text in sheet.row(body[at]) if text]
        numbers = any(map(readings, cells))
        apart = body[at] - body[end - 1] > at - end + 1 or 2 * len(cells) < width
        if numbers and any(_SUMMARIES.fullmatch(key(text)) for text in cells[:2]):
            summed.append(at)
        elif cells[0][0].isdigit() or (numbers and not apart):
            return body
    for at in summed[:1]:
        label = clipped(next(filter(None, sheet.row(body[at]))))
        warnings.append(f"{sheet.file}, row {body[at] + 1}: '{label}' is no step, and is ignored.")
    return body[:end]


def _is_commented_data(cells: list[str]) -> bool:
    return cells[0].lstrip("# ")[:1].isdigit() and any(map(readings, cells[1:]))
