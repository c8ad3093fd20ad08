"""Scenario names, which are also the names of folders."""

import hashlib
import re
import unicodedata
from typing import Any

from gridloom.study import limits

# A leading underscore is kept for our own folders.
SAFE = re.compile(r"[^\W_]([\w.+-]*[\w+-])?")
OWN_FILES = ("index.html", "summary.csv", "summary.xlsx")
SCALED = "scale:"  # marks a swept factor, as against a swept value
YEARS, DESIGN = "years", "design"  # the swept keys that are no paths


def name_problem(name: str) -> str | None:
    if len(name.encode(errors="replace")) > limits.NAME_BYTES:
        return f"a scenario's name is limited to {limits.NAME_BYTES} bytes."
    if not SAFE.fullmatch(name):
        proposal = re.sub(r"[^\w+-]+", "-", name).strip("_+-") or "base"
        return (
            "a scenario's name is its folder's name, so it starts with a letter or digit, holds only "
            f"letters, digits and _ - + . and does not end with a dot. Try `{proposal}`."
        )
    if folder_key(name) in OWN_FILES:
        return "this name is taken by a file that the study writes."
    return None


def folder_key(name: str) -> str:
    """Names with the same key are one folder on macOS and Windows."""
    return unicodedata.normalize("NFKC", name).casefold()


def swept_name(base: str, swept: dict[str, Any]) -> str:
    """Depends on this case's own values only, so it stays as other values come and go."""
    parts = [base]
    for label, value in swept.items():
        path = label.removeprefix(SCALED).split(".", 1)[-1].replace("*", "all")
        parts.append(f"{_slug(path)}_{'x' if label.startswith(SCALED) else ''}{value_name(value)}")
    name = "--".join(parts)
    if len(name.encode()) <= limits.NAME_BYTES:
        return name
    return f"{name.encode()[: limits.NAME_BYTES - 13].decode(errors='ignore')}-{_digest(name, 12)}"


def value_name(value: Any) -> str:
    if value is None:
        return "blank"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        text = _slug(value)
        return text if text == value else f"{text[:40]}-{_digest(value, 6)}"
    return repr(value + 0).removesuffix(".0").replace("+", "")


def _slug(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", text).strip(".")


def _digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:length]
