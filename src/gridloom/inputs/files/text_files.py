"""CSV and its relatives, in any encoding and with any separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloom.errors import InputError
from gridloom.inputs.files import limits
from gridloom.inputs.files.encodings import decode
from gridloom.inputs.files.sheet import Sheet, trimmed
from gridloom.inputs.values.numbers import readings

_SEPARATORS = "\t;,|"
SAMPLE_ROWS = 100


def read_text(path: Path, file: str, is_header: Callable[[str], bool], encoding: str = "") -> Sheet:
    _check_size(path, file)
    text, warnings = decode(path.read_bytes(), file, encoding)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\n\x1a")
    limits.check_shape(file, text.count("\n") + 1, 1)
    if '"' in text and (text.startswith("#") or "\n#" in text):
        text = re.sub(r'(?m)^#(?![,;\t|])[^\n"]*".*', _as_comment, text)
    if stated := re.match(r'"?sep=([,;|:\t])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _separator(text, is_header)
    if text.count(separator) > limits.MAX_CELLS:
        limits.check_shape(file, 1, text.count(separator))
    if len(text) > 100_000 and '"' not in text and (columns := _even_columns(text, separator, file)):
        return Sheet(file, separator, columns, warnings=warnings)
    try:
        rows = _split(text, separator, file)
    except InputError:
        rows = _split(_with_plain_titles(text, separator, is_header), separator, file)
    starts = rows.offsets.to_numpy()
    widths = np.diff(starts)
    width = int(widths.max(initial=0))
    limits.check_shape(file, len(rows), width)
    cells = pa.concat_arrays([trimmed(rows.values), pa.array([""], pa.string())])
    columns = [cells.take(np.where(j < widths, starts[:-1] + j, len(cells) - 1)) for j in range(width)]
    return Sheet(file, separator, columns, widths=widths, warnings=warnings)


def _as_comment(line: re.Match[str]) -> str:
    """Quotation marks in a comment open no cell. A row whose first cell begins with # keeps them."""
    return line[0].replace('"', "'") if re.match(r'#+(?:[ {]|[^,;\t|]*")', line[0]) else line[0]


def _with_plain_titles(text: str, separator: str, is_header: Callable[[str], bool]) -> str:
    """Above the header, quotation marks are prose."""
    lines = text.split("\n", SAMPLE_ROWS)
    headed = (
        any(is_header(cell.strip('" ')) for cell in line.split(separator)) for line in lines[:SAMPLE_ROWS]
    )
    top = next((at for at, found in enumerate(headed) if found), 0)
    return "\n".join([*(line.replace('"', "'") for line in lines[:top]), *lines[top:]])


def _check_size(path: Path, file: str) -> None:
    """A file with too many lines is refused before it is held in memory."""
    limits.check_bytes(file, size := path.stat().st_size)
    if size > 2 * limits.MAX_STEPS:
        with path.open("rb") as stream:
            lines = sum(chunk.count(b"\n") for chunk in iter(partial(stream.read, 1 << 20), b""))
        limits.check_shape(file, lines, 1)


def _separator(text: str, is_header: Callable[[str], bool]) -> str:
    """The one that brings out most of the expected headers or, failing that, the most even rows."""
    lines = [line[:5000] for line in text[:1_000_000].split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS] if line.strip()]

    present = [separator for separator in _SEPARATORS if any(separator in line for line in lines)]
    if present in ([], [","]):
        return ","

    def score(separator: str) -> tuple[int, int]:
        rows = [next(csv.reader([line], delimiter=separator)) for line in lines if separator in line]
        rows = [row for row in rows if len(row) > 1]
        headers = max((sum(map(is_header, row)) for row in rows), default=0)
        return headers, max(Counter(map(len, rows)).values(), default=0)

    scores = {separator: score(separator) for separator in present}
    best = max(scores, key=scores.__getitem__)
    return best if any(scores[best]) else ","


def _even_columns(text: str, separator: str, file: str) -> list[pa.Array]:
    """Where all rows are equally long, Arrow's reader is much the faster. Otherwise, nothing."""
    import pyarrow.csv as arrow

    width, lines = text.count(separator, 0, text.find("\n")) + 1, text.count("\n") + 1
    if text.count(separator) != (width - 1) * lines:
        return []
    limits.check_shape(file, lines, width)
    names, data = list(map(str, range(width))), text.encode()
    try:
        table = arrow.read_csv(
            pa.BufferReader(data),
            arrow.ReadOptions(use_threads=False, column_names=names, block_size=1 << 22),
            arrow.ParseOptions(delimiter=separator, quote_char=False),
            arrow.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return []
    return [trimmed(column.combine_chunks()) for column in table.columns] if len(table) == lines else []


def _split(text: str, separator: str, file: str) -> pa.ListArray:
    if '"' not in text:
        return pc.split_pattern(pc.split_pattern(pa.array([text], pa.string()), "\n").values, separator)
    text = re.sub(rf'" +(?={re.escape(separator)}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    kind = pa.list_(pa.string())
    chunks, rows, count = [], [], 0
    try:
        for row in reader:
            rows.append(row)
            count += 1
            if len(rows) == 1000:  # Python's strings take many times the memory of Arrow's
                chunks.append(pa.array(rows, kind))
                rows = []
    except csv.Error:
        raise InputError(
            f"{file}, row {count + 1}: a quotation mark opens a cell but does not close it. "
            'Close it at the end of the cell, and double any inside: "a ""big"" plant".'
        ) from None
    table = pa.concat_arrays([*chunks, pa.array(rows, kind)])
    _refuse_swallowed_rows(table, separator, file)
    return table


def _refuse_swallowed_rows(table: pa.ListArray, separator: str, file: str) -> None:
    """Two stray quotation marks, such as ditto marks, make one cell of all the rows between them."""
    starts = table.offsets.to_numpy()
    for at in np.flatnonzero(pc.match_substring(table.values, "\n").to_numpy(zero_copy_only=False)):
        row = int(np.searchsorted(starts, at, "right"))
        parts = re.split(f"[\n{separator}]", table.values[at].as_py())
        width = starts[row] - starts[row - 1]
        if width > 1 and len(parts) > width and any(readings(part.strip()) for part in parts):
            raise InputError(
                f"{file}, row {row}: a quotation mark here closes only on a later line, so that rows of data "
                "become part of one cell. Remove the quotation marks, or the cell's line break."
            )
