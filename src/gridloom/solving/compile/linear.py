"""Linear expressions that stand for many steps at once, so that a rule need be evaluated only once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np


class Relation(NamedTuple):
    low: Any
    body: Linear
    high: Any


class Linear:
    """Σ factors·columns + constant. The last axis of each array is the step, and any other is summed."""

    __array_ufunc__ = None  # so that array * expression comes here, and makes no array of objects

    def __init__(self, terms: list[tuple[Any, Any]], constant: Any = 0.0) -> None:
        self.terms, self.constant = terms, constant

    def __add__(self, other: Any) -> Linear:
        if isinstance(other, Linear):
            return Linear(self.terms + other.terms, self.constant + other.constant)
        return Linear(self.terms, self.constant + other)

    def __mul__(self, number: Any) -> Linear:
        if isinstance(number, Linear):
            raise TypeError("A product of variables is not linear.")
        return Linear(
            [(columns, factors * number) for columns, factors in self.terms], self.constant * number
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Linear:
        return self * -1.0

    def __sub__(self, other: Any) -> Linear:
        return self + -other

    def __rsub__(self, other: Any) -> Linear:
        return -self + other

    def __truediv__(self, number: Any) -> Linear:
        return self * (1 / number)

    # The sides are arranged as Pyomo arranges them, which decides the sign of a dual.

    def __le__(self, other: Any) -> Relation:
        return Relation(-np.inf, self - other, 0.0)

    def __ge__(self, other: Any) -> Relation:
        return other <= self if isinstance(other, Linear) else Relation(0.0, self - other, np.inf)

    def __eq__(self, other: Any) -> Relation:  # type: ignore[override]
        return Relation(0.0, self - other, 0.0)

    def summed(self, steps: int) -> Linear:
        """The sum over these steps."""
        terms = []
        for term in self.terms:
            columns, factors, _ = np.broadcast_arrays(*term, np.empty(steps))
            terms.append((columns.reshape(-1, 1), factors.reshape(-1, 1)))
        return Linear(terms, np.broadcast_to(self.constant, steps).sum())

    def entries(self, rows: Any) -> list[tuple[np.ndarray, ...]]:
        """Rows, columns and factors, for this row or for a row per step."""
        return [tuple(part.ravel() for part in np.broadcast_arrays(rows, *term)) for term in self.terms]


@dataclass(frozen=True)
class Columns:
    """Stands in for a variable."""

    indices: np.ndarray

    def __getitem__(self, index: Any) -> Linear:
        return Linear([(self.indices[index], 1.0)])
