"""The study file as written: its keys, and how one scenario extends another."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from gridloom.study import limits
from gridloom.study.names import value_name
from gridloom.study.scenario import (
    ExtraName,
    Horizon,
    ModelName,
    Number,
    Ranges,
    Solver,
    Strict,
    Value,
    Years,
)

Keyed = dict[str, Any]
# An entry's own keys: they are not inherited, and no solve sees them.
OWN_KEYS = ("extends", "title", "description")
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def _distinct(values: list[Any]) -> list[Any]:
    seen = set()
    for name in map(value_name, values):
        if name in seen:
            raise ValueError(f"{name} is listed twice.")
        seen.add(name)
    return values


def _words(most: int, lines: bool = False) -> AfterValidator:
    def tidied(text: str) -> str:
        if found := UNPRINTABLE.search(text):
            raise ValueError(f"holds the control character U+{ord(found[0]):04X}. Remove it.")
        text = text.strip() if lines else " ".join(text.split())
        if len(text) > most:
            raise ValueError(f"has {len(text):,} characters; the limit is {most:,}.")
        return text

    return AfterValidator(tidied)


Title = Annotated[str, _words(limits.TITLE_CHARACTERS)]
Description = Annotated[str, _words(limits.DESCRIPTION_CHARACTERS, lines=True)]
Currency = Annotated[str, _words(limits.CURRENCY_CHARACTERS)]


class Sweep(Strict):
    set: dict[str, Annotated[list[Value], Field(min_length=1), AfterValidator(_distinct)]] | None = None
    scale: dict[str, Annotated[list[Number], Field(min_length=1), AfterValidator(_distinct)]] | None = None
    years: Years | None = None


class WrittenScenario(Strict):
    title: Title | None = None
    description: Description | None = None
    extends: str | None = None
    model: ModelName | None = None
    inputs: str | None = Field(None, min_length=1)
    horizon: Horizon | None = None
    set: dict[str, Value] | None = None
    scale: dict[str, Number] | None = None
    solver: Solver | None = None
    extra: ExtraName | None = None
    design: str | None = Field(None, min_length=1)
    ranges: Ranges | None = None
    replay: bool | None = None
    sweep: Sweep | None = None


class Top(Strict):
    title: Title | None = None
    description: Description | None = None
    currency: Currency | None = None
    results_dir: str = Field("results", min_length=1)
    solver: Solver | None = None
    scenarios: dict[str, Any] = Field(min_length=1)


def inherit(parent: Keyed, child: Keyed) -> Keyed:
    """Mappings merge key by key, and null drops what was inherited."""
    merged = _merged(parent, child)
    for kind in ("set", "scale"):
        # A path that the child fixes is no longer swept.
        swept, own = ((entry.get("sweep") or {}).get(kind) or {} for entry in (merged, child))
        fixed = (child.get(kind) or {}).keys() - own.keys()
        if fixed & swept.keys():
            merged["sweep"] = {**merged["sweep"], kind: {p: v for p, v in swept.items() if p not in fixed}}
    fixes_years = (child.get("horizon") or {}).get("years") and "years" not in (child.get("sweep") or {})
    if fixes_years and merged.get("sweep"):
        merged["sweep"] = {**merged["sweep"], "years": None}
    return merged


def _merged(parent: Keyed, child: Keyed) -> Keyed:
    # Paths apply in order, so the child's go last: its `*` must win over the parent's single row.
    merged = {key: value for key, value in parent.items() if key not in child}
    for key, value in child.items():
        both = isinstance(value, dict) and isinstance(parent.get(key), dict)
        merged[key] = _merged(parent[key], value) if both else value
    return merged
