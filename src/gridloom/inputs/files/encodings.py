"""Bytes become text."""

import codecs
import re
from contextlib import suppress

from gridloom.errors import InputError
from gridloom.inputs.values.names import clipped

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874"]
# The two bytes of each script's everyday characters.
_EVERYDAY = {
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6][\x40-\x7e\xa1-\xfe]",
}
_NAMING = "name its encoding in a row of the table parameters, such as encoding,{}"


def decode(data: bytes, file: str, named: str = "") -> tuple[str, list[str]]:
    """The text, and warnings. `named` is the encoding that the user gives for text that is not Unicode."""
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
        if named:
            return _decode_as(data, file, named), []
        _refuse_mixture(data, error.start, file)
        encoding = _east_asian(data, file) or _code_page(data)
        text = data.decode(encoding, errors="replace")
        if letter := re.search(r"[^\W\x00-\x7f]|\ufffd", text):
            before = re.split(r"[^\w ]", text[max(letter.start() - 20, 0) : letter.start()])[-1]
            after = re.split(r"[^\w ]", text[letter.end() : letter.end() + 20])[0]
            warnings.append(
                f"{file}: it is not UTF-8, and was read in the Windows code page {encoding}. "
                f"If '{clipped(before + letter[0] + after)}' is misspelt here, save the file as CSV UTF-8, "
                f"or {_NAMING.format('cp1250')}."
            )
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{file}, row {row}: it holds bytes that are not text. Save it again as CSV UTF-8.")
    return text, warnings


def _decode_as(data: bytes, file: str, named: str) -> str:
    try:
        # Windows writes a few more characters than the standards have.
        encoding = codecs.lookup(named).name
        return data.decode({"shift_jis": "cp932", "gb2312": "gbk", "euc_kr": "cp949"}.get(encoding, encoding))
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{file}, row {row}: it is neither UTF-8 nor {named}. Name another encoding."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{file}: '{clipped(named)}' is not an encoding. Write one such as gbk, shift_jis or cp1250."
        ) from None


def _east_asian(data: bytes, file: str) -> str | None:
    """The one encoding in which the text has words of everyday characters. Several are an error."""
    pairs = re.findall(rb"[\x80-\xff].?", data[:200_000], re.DOTALL)
    fitting = {}
    for encoding, everyday in _EVERYDAY.items():
        common = sum(re.fullmatch(everyday, pair) is not None for pair in pairs[:2000])
        if common >= 0.85 * len(pairs[:2000]):
            with suppress(UnicodeDecodeError):
                if word := re.search(r"[^\x00-\x7f]{2,8}", data.decode(encoding)):
                    fitting[encoding] = word[0]
    if (
        "cp949" in fitting
        and len(set(pairs)) >= 15
        and all(re.fullmatch(_EVERYDAY["cp949"], p) for p in pairs)
    ):
        return "cp949"  # so many Chinese characters would not all lie in the range of Korean
    if "gbk" in fitting and "cp949" not in fitting and len(set(pairs)) >= 15:
        return "gbk"
    if len(fitting) > 1:
        words = ", ".join(f"{word} in {encoding}" for encoding, word in fitting.items())
        raise InputError(
            f"{file}: it is not UTF-8, and its first word could be {words}. "
            f"Save it as CSV UTF-8, or {_NAMING.format(next(iter(fitting)))}."
        )
    return next(iter(fitting), None)


def _refuse_mixture(data: bytes, first_fault: int, file: str) -> None:
    """A code page would garble the rest of a file that is UTF-8 but for a few bytes."""
    outside_ascii = re.sub(r"[\x00-\x7f]+", "", data.decode(errors="replace"))
    if len(outside_ascii) >= 3 * outside_ascii.count("\ufffd"):
        row = data.count(b"\n", 0, first_fault) + 1
        raise InputError(
            f"{file}, row {row}: the file is UTF-8, but this row holds a letter in another encoding. "
            f"Type it again, and save the file as CSV UTF-8. If none of it is UTF-8, {_NAMING.format('gbk')}."
        )


def _code_page(data: bytes) -> str:
    """Western European, unless whole words lie outside ASCII, as they do in other scripts."""
    words = re.findall(rb"(?:[\x81-\x9f][\x40-\xfc]){3,}|[\x80-\xff]{4,}", data[:200_000])
    if not words:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words[:200]), cp_isolation=[*_OTHER_SCRIPTS, *_EVERYDAY]).best()
    return best.encoding if best else "cp1252"
