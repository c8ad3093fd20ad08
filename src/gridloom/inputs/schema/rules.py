"""The rules on values that a declaration implies, and the pandera schemas made of them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from gridloom.inputs.schema.declare import Column
from gridloom.inputs.values.names import clipped, suggest
from gridloom.inputs.values.numbers import shown

if TYPE_CHECKING:
    import pandera.pandas as pandera

_BOUNDS = {"at_least": operator.ge, "above": operator.gt, "at_most": operator.le, "below": operator.lt}


class Rule(NamedTuple):
    name: str
    holds: Callable[[Any], Any]  # for an array of values without blanks
    explain: Callable[[Any], str]  # one value that breaks it


class Breach(NamedTuple):
    column: str
    rule: Rule
    positions: np.ndarray


@cache
def rules_of(column: Column) -> tuple[Rule, ...]:
    if column.kind == "text":
        choice = Rule(
            "choice",
            lambda values: np.isin(values, column.choices),
            lambda value: f"'{clipped(value)}' is not one of the choices. {suggest(value, column.choices)}",
        )
        return (choice,) if column.choices else ()
    if column.kind == "flag":
        return (Rule("flag", lambda v: (v == 0) | (v == 1), lambda v: f"{shown(v)} is neither 1 nor 0."),)
    rules = [Rule("range", lambda values: _in_range(column, values), lambda value: _outside(column, value))]
    if column.kind == "integer":
        rules.append(
            Rule("whole", lambda v: v == np.round(v), lambda v: f"{shown(v)} is not a whole number.")
        )
    return tuple(rules)


def _in_range(column: Column, values: Any) -> Any:
    within = np.isfinite(values) | (values == column.default if column.default == math.inf else False)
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


def faults_of(column: Column, value: Any) -> list[str]:
    """What is wrong with one value."""
    return (
        [] if value is None else [rule.explain(value) for rule in rules_of(column) if not rule.holds(value)]
    )


def pandera_schema(columns: Mapping[str, Column]) -> pandera.DataFrameSchema:
    """Blanks pass: whether one is allowed, and what it stands for, is settled before."""
    import pandera.pandas as pandera

    return pandera.DataFrameSchema(
        {
            name: pandera.Column(
                object if column.kind == "text" else float,
                [pandera.Check(_on_series(rule), name=rule.name) for rule in rules_of(column)],
                nullable=True,
            )
            for name, column in columns.items()
        },
        strict=True,
    )


def _on_series(rule: Rule) -> Callable[[pd.Series], pd.Series]:
    return lambda values: pd.Series(rule.holds(values.to_numpy()), values.index)


def breaches(
    columns: Mapping[str, Column], values: Mapping[str, np.ndarray], passed: set[Any] | None = None
) -> list[Breach]:
    """Validate columns of equal length with pandera.

    Loading pandera takes longer than solving a small case, so by default it only sees the columns in which
    the rules find a fault. Given `passed`, it sees every column that has not passed before.
    """
    marks = {} if passed is None else {name: (columns[name], _hash(values[name])) for name in columns}
    doubted = {
        name: column
        for name, column in columns.items()
        if (passed is not None and marks[name] not in passed) or not _screen(column, values[name])
    }
    if not doubted:
        return []
    from pandera.errors import SchemaErrors

    frame = pd.DataFrame({name: pd.Series(values[name], dtype=values[name].dtype) for name in doubted})
    try:
        pandera_schema(doubted).validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        return [
            Breach(name, {rule.name: rule for rule in rules_of(columns[name])}[check], cases.to_numpy(int))
            for (name, check), cases in errors.failure_cases.groupby(["column", "check"], sort=False)["index"]
        ]
    if passed is not None:
        passed.update(marks.values())
    return []


def _hash(values: np.ndarray) -> int:
    return hash(tuple(values) if values.dtype == object else values.tobytes())


def _screen(column: Column, values: np.ndarray) -> bool:
    filled = values[~pd.isna(values)]
    return all(rule.holds(filled).all() for rule in rules_of(column))


def unusual(column: Column, values: np.ndarray) -> np.ndarray:
    """The positions of valid values that suggest a mistaken unit."""
    if column.usual is None:
        return np.empty(0, int)
    odd = (values < column.usual.low) | (values > column.usual.high)
    if odd.any():
        odd &= (values != 0) & np.isfinite(values) & _in_range(column, values)
    return np.flatnonzero(odd)


def explain_unusual(column: Column, value: float) -> str:
    assert column.usual is not None
    return f"{shown(value)} is unusually {'low' if value < column.usual.low else 'high'}. {column.usual.hint}"
