"""Numbers and flags as people write them."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from gridloom.inputs.values.names import clipped

MISSING = frozenset({"na", "n/a", "n.a.", "n/e", "nd", "nan", "null", "none", "<na>", "\\n"})
_UNLIMITED = frozenset({"inf", "+inf", "infinity", "∞", "unlimited", "no limit"})
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "t", "on", "wahr", "vrai", "verdadero"), True),
    **dict.fromkeys(("no", "n", "false", "f", "off", "falsch", "faux", "falso"), False),
}

_CURRENCY = re.compile(r"(?:US|R|A|C|CA|AU|NZ|HK)?\$|[€£¥₹₩₺₽₪]|USD|EUR|GBP|CHF|JPY|CAD|AUD|BRL|INR|JOD")
_PLAIN: dict[int, Any] = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-", "–": "-"}
)
_PLAIN |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width digits and signs
_UNGROUPED = r"(?:[0-9]+(?:[{0}][0-9]*)?|[{0}][0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?(?: ?%)?"
_SIMPLE = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,20})?")
_LAKHS = r"[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
# One separator throughout: the comma of 4 318,756 is a decimal mark.
_GROUPED = r"[1-9][0-9]{{0,2}}([{0} '])[0-9]{{3}}(?:\1[0-9]{{3}})*"
_FORMS = {
    ".": re.compile(_UNGROUPED.format(".") + rf"|(?:{_GROUPED.format(',')}|{_LAKHS})(?:\.[0-9]*)?"),
    ",": re.compile(_UNGROUPED.format(",") + rf"|{_GROUPED.format('.')}(?:,[0-9]*)?"),
}


def readings(text: str) -> dict[str, float]:
    """What `text` means under each decimal mark that it is valid for. 1,234 has two meanings."""
    if len(text) > 100:
        return {}
    before, *after = _CURRENCY.split(text.translate(_PLAIN), maxsplit=1)
    if after and re.search(r"\d", before) and re.search(r"\d", after[0]):
        return {}  # 12$50 is not 1250
    body = "".join([before, *after]).strip().removeprefix("'")
    negative = body.startswith("(") and body.endswith(")")
    if negative:
        body = body[1:-1].strip()
    elif body.startswith(("-", "+")):
        negative, body = body[0] == "-", body[1:].lstrip()
    elif body.endswith("-") and not body.endswith((",-", ".-")):
        negative, body = True, body[:-1]
    percent = body.endswith("%")
    found = {}
    for mark, form in _FORMS.items():
        if form.fullmatch(body):
            plain = re.sub(rf"[^0-9eE+\-{mark}]", "", body).replace(",", ".")
            # Dividing the float by 100 would make 7% differ from 0.07 in its last bit.
            value = float(Decimal(plain).scaleb(-2)) if percent else float(plain)
            if math.isfinite(value):
                found[mark] = -value if negative else value
    return found


def mark_shown(text: str) -> str | None:
    """The decimal mark that `text` proves its file to use, if any."""
    found = readings(text)
    return next(iter(found)) if len(found) == 1 else None


def parse_number(text: str, decimal: str | None) -> float | None:
    """None for a blank. `decimal` decides what could be read both ways. Raises ValueError."""
    if not text or text.casefold() in MISSING:
        return None
    if decimal == "." and _SIMPLE.fullmatch(text):
        return float(text)
    if text.casefold() in _UNLIMITED:
        return math.inf
    found = readings(text)
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if found and decimal:
        return found[decimal]
    if found:
        small, large = sorted(found.values(), key=abs)
        raise ValueError(
            f"{text} could be {small:.10g} or {large:.10g}, and the rest of the file does not show which. "
            f"Write {large:.10g} without a separator, or {small:.3f}0 with a fourth decimal."
        )
    raise ValueError(f"'{clipped(text)}' is not a number.{_remedy(text)}")


def _remedy(text: str) -> str:
    if text.startswith("#"):
        return " It is a spreadsheet's error value: mend the formula."
    if text.startswith("="):
        return " It is a formula without a result: open the file in a spreadsheet and save it again."
    if not text.strip("-–—$€£ "):
        return " Write 0, or leave the cell blank."
    if re.fullmatch(r"[-+$€£]?[0-9][0-9.,]* ?[^\W\d][\w/$€£]*", text):
        return " Write the number alone, in the column's own unit."
    return ""


def currencies(texts: Iterable[str]) -> set[str]:
    signs = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£"}
    return {signs.get(sign[0], sign[0]) for text in texts if (sign := _CURRENCY.search(text))}


def flag_of(text: str) -> bool | None:
    if text.casefold() in _FLAGS:
        return _FLAGS[text.casefold()]
    return next((bool(number) for number in readings(text).values() if number in (0, 1)), None)


def parse_flag(text: str) -> bool | None:
    """None for a blank. Raises ValueError."""
    flag = flag_of(text)
    if flag is None and text:
        raise ValueError(f"'{clipped(text)}' is neither yes nor no. Write yes, no, true, false, 1 or 0.")
    return flag


def shown(value: object) -> str:
    """A value as a message or a row's name shows it."""
    return f"{value:.12g}" if isinstance(value, float) else str(value)
