"""Pydantic's findings about a study's keys, as sentences."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

Keys = tuple[str | int, ...]

WANTED = {
    "model_type": "a mapping of keys to values",
    "dict_type": "a mapping of keys to values",
    "list_type": "a list, such as [1, 2]",
    "string_type": "text",
    "string_pattern_mismatch": "one word",
    "finite_number": "a finite number",
    "float": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "greater_than": "above {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than": "below {lt:g}",
    "less_than_equal": "at most {le:g}",
    "literal_error": "{expected}",
}


def suggestion(name: str, known: Iterable[str]) -> str:
    known = list(known)
    by_case = {choice.lower(): choice for choice in known[:1000]}
    if nearest := get_close_matches(name[:200].lower(), by_case, n=1):
        return f"Did you mean `{by_case[nearest[0]]}`?"
    return f"Choose from: {', '.join(known[:12])}{', ...' if len(known) > 12 else ''}."


def explain(error: ValidationError, root: type[BaseModel]) -> Iterator[tuple[Keys, str]]:
    """Each fault's nested keys, and what is wrong there."""
    for fault in error.errors():
        keys, kind, context = fault["loc"], fault["type"], fault.get("ctx", {})
        if kind == "extra_forbidden":
            yield keys, f"unknown key. {suggestion(str(keys[-1]), _keys_at(root, keys[:-1]))}"
        elif kind == "value_error":
            yield keys, str(context["error"])
        elif kind == "missing":
            yield keys, "this key is missing."
        elif kind in ("too_short", "string_too_short"):
            yield keys, "must not be empty."
        elif wanted := WANTED.get(kind) or WANTED.get(kind.split("_")[0]):
            yield keys, f"must be {wanted.format(**context)}, not {_shown(fault['input'])}."
        else:
            yield keys, f"{fault['msg']}."


def dotted(keys: Keys) -> str:
    return "".join(f", value {key + 1}" if isinstance(key, int) else f".{key}" for key in keys)[1:]


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "a mapping"
    return "blank" if value is None else repr(value)[:60]


def _keys_at(model: type[BaseModel], keys: Keys) -> list[str]:
    for key in keys:
        annotation: Any = model.model_fields[str(key)].annotation
        model = next(kind for kind in (*get_args(annotation), annotation) if hasattr(kind, "model_fields"))
    return list(model.model_fields)
