"""Finding the table on a sheet, among titles, units, comments and empty rows."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from gridloom.errors import InputError
from gridloom.inputs.files.margins import Anchor, data_rows, dated_header
from gridloom.inputs.files.sheet import Sheet
from gridloom.inputs.values.names import clipped, key, listed
from gridloom.inputs.values.numbers import readings
from gridloom.inputs.values.quantities import find_units
from gridloom.inputs.values.units import looks_like_unit

TITLE_ROWS = 100  # the header is looked for in so many rows that are not empty


@dataclass
class Outline:
    """Rows and columns are positions on the sheet."""

    headers: dict[int, str]
    body: np.ndarray
    units: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    around: list[list[str]] = field(default_factory=list)  # the rows of text above and below the table
    over: list[str] = field(default_factory=list)  # the row just above the header


def locate(sheet: Sheet, is_header: Callable[[str], bool], timed: bool = False) -> Outline:
    """`timed` says that each row of the table has a time."""
    filled = np.array([pc.binary_length(column).to_numpy() > 0 for column in sheet.columns])
    if not filled.any():
        raise InputError(f"{sheet.file}: it is empty. It needs a row of headers, and the data below.")
    rows = np.flatnonzero(filled.any(axis=0))
    top = 0 if sheet.headed else _header_row(sheet, rows[:TITLE_ROWS], filled, is_header)
    anchor = None
    if timed and not sheet.headed:
        top, anchor = dated_header(sheet, rows[:TITLE_ROWS], top, any(map(is_header, sheet.row(top))))
    headers = {j: " ".join(text.split()) for j, text in enumerate(sheet.row(top)) if text}
    if not headers:
        raise InputError(f"{sheet.file}: its columns have no names.")
    found = Outline(headers, rows[rows > top])
    if not sheet.headed:
        above = rows[rows < top]
        if timed:
            anchor = anchor or Anchor(min(headers), lambda text: text[:1].isdigit())
            found.body = data_rows(sheet, top, found.body, anchor, found.warnings)
            below = rows[rows > found.body[-1]] if len(found.body) else rows[:0]
            found.around = [sheet.row(row) for row in (*above, *below[:TITLE_ROWS])]
            found.over = sheet.row(top - 1) if top else []
            above = above[
                [anchor.holds(sheet.columns[anchor.column][row].as_py()) for row in above] or slice(0)
            ]
        _doubt_titles(sheet, found, above)
        _drop_remarks(sheet, found, filled)
        _drop_total(sheet, found)
    leading = [sheet.row(row) for row in found.body[:2]]
    if leading and (
        _is_units(leading[0], leading[-1], min(headers), is_header)
        or (anchor and _labels_times(*leading, anchor=anchor))
    ):
        found.units = {j: text.strip("()[]") for j, text in enumerate(leading[0])}
        found.body = found.body[1:]
    _check_widths(sheet, found, filled, top)
    _handle_unnamed(sheet, found, filled)
    return found


def _header_row(sheet: Sheet, rows: np.ndarray, filled: np.ndarray, is_header: Callable[[str], bool]) -> int:
    """The first row with most of the expected headers; without any, the first of full width."""
    first = [column.take(rows[1:]).to_pylist() for column in sheet.columns[:2]]
    if any(map(is_header, sheet.row(rows[0]))) and all(
        text[:1].isdigit() for cells in first for text in cells
    ):
        return int(rows[0])  # the common case: all below it is data
    texts = [column.take(rows).to_pylist() for column in sheet.columns]
    counts = filled[:, rows].sum(axis=0)
    matches = np.array([sum(map(is_header, row)) for row in zip(*texts, strict=True)])
    if not matches.any():
        at = int(np.argmax(counts >= min(max(2, np.median(counts) - 1), counts.max())))
        # Over a column of row names, the corner may be blank.
        while at and filled[:2, rows[at - 1]].tolist() == [False, True]:
            if not (readings(texts[1][at]) or looks_like_unit(texts[1][at])):
                break
            at -= 1
        return int(rows[at])
    best = np.flatnonzero(matches == matches.max())
    # A title such as "Year, 2030" or "Date: 1 May" can match as well as the header, but holds a value.
    worded = [sum(bool(column[at]) and not column[at][0].isdigit() for column in texts) for at in best]
    return int(rows[best[np.argmax(np.minimum(worded, 2))]])


def _doubt_titles(sheet: Sheet, found: Outline, above: np.ndarray) -> None:
    """Sorting a table together with its header leaves data above it."""
    lost = []
    for row in above:
        cells = {j: text for j, text in enumerate(sheet.row(row)) if text}
        fits = cells.keys() <= found.headers.keys() and len(cells) >= max(2, len(found.headers) / 3)
        if fits and any(map(readings, cells.values())):
            lost.append(str(row + 1))
    if lost:
        found.warnings.append(
            f"{sheet.file}, row {listed(lost)}: it looks like data, but stands above the header and is "
            "ignored. If it is data, move the header to the top."
        )


def _drop_remarks(sheet: Sheet, found: Outline, filled: np.ndarray) -> None:
    """Leave out comment lines, and a note that stands alone below the table."""
    first = sheet.columns[min(found.headers)]
    hashed = pc.starts_with(first, "#").to_numpy(zero_copy_only=False)
    comments, kept = [], []
    for row in found.body[hashed[found.body]]:
        cells = [text for text in sheet.row(row) if text]
        if cells[0].startswith("# ") and not any(map(readings, cells)):
            comments.append(row)
        elif not cells[0][1:2].isdigit():
            kept.append(str(row + 1))
    if kept:
        found.warnings.append(
            f"{sheet.file}, row {listed(kept)}: it begins with #, but is read as data and not as a comment. "
            "To leave a row out, delete it."
        )
    body = np.setdiff1d(found.body, comments, assume_unique=True)
    end = len(body)
    while end > 1 and len(body) - end < TITLE_ROWS and filled[:, body[end - 1]].sum() == 1:
        text = "".join(sheet.row(body[end - 1]))
        if text[0].isdigit() or " " not in text:
            break
        end -= 1
    if end < len(body) and body[end] > body[end - 1] + 1:
        text = clipped("".join(sheet.row(body[end])))
        found.warnings.append(f"{sheet.file}, row {body[end] + 1}: '{text}' is taken as a note and ignored.")
        body = body[:end]
    found.body = body


def _drop_total(sheet: Sheet, found: Outline) -> None:
    """A last row that is called Total, and is one, would otherwise double the fleet."""
    if len(found.body) < 3:
        return
    above, last = found.body[:-1], sheet.row(found.body[-1])
    if key(last[min(found.headers)]) not in ("total", "totals", "sum", "grand_total"):
        return
    for column, text in zip(sheet.columns, last, strict=True):
        for mark, total in readings(text).items():
            parts = (readings(cell).get(mark, 0) for cell in column.take(above).to_pylist())
            if total and math.isclose(sum(parts), total, rel_tol=1e-3):
                found.warnings.append(
                    f"{sheet.file}, row {found.body[-1] + 1}: it holds totals, and is ignored."
                )
                found.body = above
                return


def _is_units(cells: list[str], below: list[str], first: int, is_header: Callable[[str], bool]) -> bool:
    """Strict, because a faulty row of data must be reported and not dropped."""
    written, lead = [text for text in cells if text], cells[first]
    if any(text.strip("()[]") != "1" and readings(text) for text in written):
        return False
    units = sum(looks_like_unit(text) and not text[0].isdigit() for text in written)
    if lead.casefold().strip("#:()[] ") in ("unit", "units"):
        pairs = zip(cells[first + 1 :], below[first + 1 :], strict=True)
        over_numbers = any(text not in ("", "1") and readings(under) for text, under in pairs)
        return units > 1 or over_numbers or len(written) == 1
    if is_header(lead) or lead.casefold() in ("", "text", "string", "str"):
        return 2 * units > len(written)
    # An asset may be called A or US, so a word is a unit only above numbers or dates.
    named = lead[0].isdigit() or (lead[0].isalpha() and not below[first][:1].isdigit())
    return not named and looks_like_unit(lead) and 2 * units > len(written)


def _labels_times(cells: list[str], below: list[str] | None = None, *, anchor: Anchor) -> bool:
    """Above the first time, a row without a number but with a unit."""
    if below is None or anchor.holds(cells[anchor.column]) or not anchor.holds(below[anchor.column]):
        return False
    return not any(map(readings, cells)) and any(find_units(text, alone=True) for text in cells)


def _check_widths(sheet: Sheet, found: Outline, filled: np.ndarray, top: int) -> None:
    """In a text file, a separator too many or too few moves values into the wrong columns."""
    if sheet.widths is None:
        return
    width, widths = sheet.widths[top], sheet.widths[found.body]
    # Surplus blank cells are harmless only if every row has them.
    uneven = (widths > width) & (widths > widths.min(initial=np.iinfo(np.int32).max))
    long = found.body[filled[width:, found.body].any(axis=0) | uneven]
    if len(long):
        others = f" So have {len(long) - 1:,} more rows." if len(long) > 1 else ""
        raise InputError(
            f"{sheet.file}, row {long[0] + 1}: it has {sheet.widths[long[0]]} cells, but the header has "
            f'{width}.{others} Put a cell that holds the separator in quotes, as in "1,5", or add the '
            "missing header."
        )
    if (widths > width).any():
        found.warnings.append(
            f"{sheet.file}: the rows have more cells than the header, and the surplus is blank. "
            "Check that no number holds the separator without quotes."
        )
    # ENTSO-E's last header names the zone, and has no cells below it.
    last = max((j for j, header in found.headers.items() if not header.startswith("BZN|")), default=0)
    short = found.body[widths <= last]
    if len(short):
        found.warnings.append(
            f"{sheet.file}, row {listed(str(row + 1) for row in short)}: there are fewer cells than headers. "
            "The last columns are taken as blank; check that no cell is missing before them."
        )


def _handle_unnamed(sheet: Sheet, found: Outline, filled: np.ndarray) -> None:
    first = min(found.headers)
    unnamed = [int(j) for j in np.flatnonzero(filled[:, found.body].any(axis=1)) if j not in found.headers]
    if unnamed and unnamed[0] < first:  # row names, or the index that pandas writes
        found.headers = {unnamed.pop(0): "", **found.headers}
    if unnamed:
        found.warnings.append(
            f"{sheet.file}, column {listed(str(j + 1) for j in unnamed)}: it has no header, and is ignored."
        )
