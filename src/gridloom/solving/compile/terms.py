"""Reads the coefficients of linear Pyomo expressions.

Pyomo's general compiler takes four times as long, which for a year is longer than the solve. The few
kinds of node that formulations produce are read directly, and Pyomo reads any other.
"""

import math
from array import array
from typing import Any

from pyomo.core.base.var import ScalarVar, VarData
from pyomo.core.expr.numeric_expr import (
    DivisionExpression,
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    ProductExpression,
    SumExpression,
)
from pyomo.core.expr.numvalue import native_numeric_types, value
from pyomo.core.expr.relational_expr import EqualityExpression
from pyomo.repn import generate_standard_repn

from gridloom.errors import SolverError

_NUMBERS = native_numeric_types


class Terms:
    """A growing list of (column, coefficient). A variable may occur more than once."""

    def __init__(self, column_of: dict[int, int]) -> None:
        self.column_of = column_of
        self.columns = array("i")
        self.coefficients = array("d")

    def add_constraint(self, constraint: Any) -> tuple[float, float]:
        """Add its terms, with the signs that Pyomo gives its body, and return the limits of their sum."""
        relation = constraint.expr
        sides = relation.args
        if len(sides) == 2:
            left, right = sides
            equal = relation.__class__ is EqualityExpression
            if right.__class__ in _NUMBERS:
                limit = right - self.add(left, 1.0)
                return limit if equal else -math.inf, limit
            if (
                left.__class__ not in _NUMBERS
                and left.is_potentially_variable()
                and right.is_potentially_variable()
            ):
                limit = -self.add(left, 1.0) - self.add(right, -1.0)
                return limit if equal else -math.inf, limit
        low, body, high = constraint.to_bounded_expression()
        constant = self.add(body, 1.0)
        return (
            -math.inf if low is None else value(low) - constant,
            math.inf if high is None else value(high) - constant,
        )

    def add(self, node: Any, factor: float) -> float:
        """Add the terms of factor·node, and return its constant part."""
        kind = node.__class__
        column_of, columns, coefficients = self.column_of, self.columns, self.coefficients
        constant = 0.0
        for term in node.args if kind is LinearExpression or kind is SumExpression else (node,):
            kind = term.__class__
            if kind is MonomialTermExpression:
                number, variable = term.args
                columns.append(column_of[id(variable)])
                coefficients.append(factor * (number if number.__class__ is float else value(number)))
            elif kind is VarData or kind is ScalarVar:
                columns.append(column_of[id(term)])
                coefficients.append(factor)
            elif kind in _NUMBERS:
                constant += factor * term
            else:
                constant += self._add_compound(term, factor)
        return constant

    def _add_compound(self, node: Any, factor: float) -> float:
        kind = node.__class__
        if kind is LinearExpression or kind is SumExpression:
            return self.add(node, factor)
        if kind is NegationExpression:
            return self.add(node.args[0], -factor)
        if kind is ProductExpression and node.args[0].__class__ in _NUMBERS:
            return self.add(node.args[1], factor * node.args[0])
        if kind is DivisionExpression and node.args[1].__class__ in _NUMBERS:
            return self.add(node.args[0], factor / node.args[1])
        form = generate_standard_repn(node, quadratic=False)
        if not form.is_linear():
            raise SolverError(f"this term is not linear, and only linear ones can be solved: {node}")
        self.columns.extend(self.column_of[id(variable)] for variable in form.linear_vars)
        self.coefficients.extend(factor * number for number in form.linear_coefs)
        return factor * form.constant
