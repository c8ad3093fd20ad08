"""CSV and its relatives, in any encoding and with any separator."""

import codecs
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
from gridloom.inputs.files.sheet import Sheet, trimmed
from gridloom.inputs.values.names import clipped
from gridloom.inputs.values.numbers import readings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_SEPARATORS = "\t;,|"
SAMPLE_ROWS = 100


def read_text(path: Path, file: str, is_header: Callable[[str], bool]) -> Sheet:
    _check_size(path, file)
    text, warnings = _decode(path.read_bytes(), file)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\n\x1a")
    limits.check_shape(file, text.count("\n") + 1, 1)
    if stated := re.match(r'"?sep=([,;|:\t])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _separator(text, is_header)
    if text.count(separator) > limits.MAX_CELLS:
        limits.check_shape(file, 1, text.count(separator))
    rows = _split(text, separator, file)
    starts = rows.offsets.to_numpy()
    widths = np.diff(starts)
    width = int(widths.max(initial=0))
    limits.check_shape(file, len(rows), width)
    cells = pa.concat_arrays([trimmed(rows.values), pa.array([""], pa.string())])
    columns = [cells.take(np.where(j < widths, starts[:-1] + j, len(cells) - 1)) for j in range(width)]
    return Sheet(file, separator, columns, widths=widths, warnings=warnings)


def _check_size(path: Path, file: str) -> None:
    """A file with too many lines is refused before it is held in memory."""
    limits.check_bytes(file, size := path.stat().st_size)
    if size > 2 * limits.MAX_STEPS:
        with path.open("rb") as stream:
            lines = sum(chunk.count(b"\n") for chunk in iter(partial(stream.read, 1 << 20), b""))
        limits.check_shape(file, lines, 1)


def _decode(data: bytes, file: str) -> tuple[str, list[str]]:
    if data.startswith((b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(
            f"{file}: it is a workbook, a Parquet file or an archive, not text. "
            "Give it its true extension, or save it as CSV."
        )
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    warnings = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{file}: it begins as {encoding.removesuffix('-sig').upper()}, but byte {error.start:,} "
                "is not. The file is damaged or cut short: save it again as CSV UTF-8."
            ) from None
        _refuse_mixture(data, error.start, file)
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        if letter := re.search(r"[^\W\x00-\x7f]|\ufffd", text):
            before = re.split(r"[^\w ]", text[max(letter.start() - 20, 0) : letter.start()])[-1]
            after = re.split(r"[^\w ]", text[letter.end() : letter.end() + 20])[0]
            warnings.append(
                f"{file}: it is not UTF-8, and was read in the Windows code page {encoding}. "
                f"If '{clipped(before + letter[0] + after)}' is misspelt here, save the file as CSV UTF-8."
            )
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{file}, row {row}: it holds bytes that are not text. Save it again as CSV UTF-8.")
    return text, warnings


def _refuse_mixture(data: bytes, first_fault: int, file: str) -> None:
    """A code page would garble the rest of a file that is UTF-8 but for a few bytes."""
    outside_ascii = re.sub(r"[\x00-\x7f]+", "", data.decode(errors="replace"))
    if len(outside_ascii) >= 3 * outside_ascii.count("\ufffd"):
        row = data.count(b"\n", 0, first_fault) + 1
        raise InputError(
            f"{file}, row {row}: the file is UTF-8, but this row holds a letter in another encoding. "
            "Type it again, and save the file as CSV UTF-8."
        )


def _code_page(data: bytes) -> str:
    """Western European, unless whole words lie outside ASCII, as they do in other scripts."""
    words = re.findall(rb"(?:[\x81-\x9f][\x40-\xfc]){3,}|[\x80-\xff]{4,}", data[:200_000])
    if not words:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words[:200]), cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"


def _separator(text: str, is_header: Callable[[str], bool]) -> str:
    """The one that brings out most of the expected headers or, failing that, the most even rows."""
    lines = [line[:5000] for line in text[:1_000_000].split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS] if line.strip()]

    def score(separator: str) -> tuple[int, int]:
        rows = [next(csv.reader([line], delimiter=separator)) for line in lines if separator in line]
        rows = [row for row in rows if len(row) > 1]
        headers = max((sum(map(is_header, row)) for row in rows), default=0)
        return headers, max(Counter(map(len, rows)).values(), default=0)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return best if any(scores[best]) else ","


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
