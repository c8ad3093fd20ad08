"""The rules on single values that a declaration implies, and the words for a value that breaks one."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from gridloom.inputs.schema.declare import Column
from gridloom.inputs.values.names import clipped, suggest
from gridloom.inputs.values.numbers import shown

_BOUNDS = {"at_least": operator.ge, "above": operator.gt, "at_most": operator.le, "below": operator.lt}


def rules_of(column: Column) -> dict[str, Callable[[np.ndarray], np.ndarray]]:
    """By name: which values keep it."""
    if column.kind == "text":
        return {"choice": lambda values: np.isin(values, column.choices)} if column.choices else {}
    if column.kind == "flag":
        return {"flag": lambda values: (values == 0) | (values == 1)}
    whole = {"whole": lambda values: values == np.round(values)} if column.kind == "integer" else {}
    return {"range": lambda values: _in_range(column, values)} | whole


def explain(column: Column, rule: str, value: Any) -> str:
    if rule == "choice":
        return f"'{clipped(value)}' is not one of the choices. {suggest(value, column.choices)}"
    if rule == "range":
        return _outside(column, value)
    return f"{shown(value)} is {'neither 1 nor 0' if rule == 'flag' else 'not a whole number'}."


def _in_range(column: Column, values: Any) -> Any:
    within = np.isfinite(values) | ((values == math.inf) & (column.unlimited or column.default == math.inf))
    for name, compare in _BOUNDS.items():
        if (bound := getattr(column, name)) is not None:
            within = within & compare(values, bound)
    return within


def _outside(column: Column, value: float) -> str:
    if math.isinf(value):
        return "it must be a finite number."
    bounds = {name: bound for name in _BOUNDS if (bound := getattr(column, name)) is not None}
    if bounds.keys() == {"at_least", "at_most"}:
        allowed = f"between {column.at_least:g} and {column.at_most:g}"
    else:
        allowed = " and ".join(f"{name.replace('_', ' ')} {bound:g}" for name, bound in bounds.items())
    message = f"{shown(value)} is not {allowed}."
    if 1 in (column.at_most, column.below) and _in_range(column, value / 100) and value >= 1:
        message += f" For {shown(value)} %, write {shown(value / 100)}."
    return message


def snapped(values: np.ndarray, limit: Any) -> np.ndarray:
    """Values that exceed their limit only by rounding, as 1.1 times 100 does 110, are put on it."""
    with np.errstate(invalid="ignore"):
        return np.where((values > limit) & (values - limit <= 1e-9 * np.abs(limit)), limit, values)


def unusual(column: Column, values: np.ndarray) -> np.ndarray:
    """The positions of valid values that suggest a mistaken unit."""
    if column.usual is None:
        return np.empty(0, int)
    sizes = np.abs(values) if column.usual.low > 0 else values
    odd = (sizes < column.usual.low) | (sizes > column.usual.high)
    if odd.any():
        odd &= (values != 0) & np.isfinite(values) & _in_range(column, values)
    return np.flatnonzero(odd)


def explain_unusual(column: Column, value: float) -> str:
    assert column.usual is not None
    return f"{shown(value)} is unusually {'low' if value < column.usual.low else 'high'}. {column.usual.hint}"
