"""What a user's function is given. Every name here without an underscore is public: see docs/extra.md."""

import math
import traceback
from collections.abc import Callable, Iterable
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from gridloom.errors import InputError, SolverError
from gridloom.inputs.values.names import suggest
from gridloom.models.components.frame import System
from gridloom.models.extra.addition import SERIES, VARIABLES, Addition, Sums, Symbol, amounts_of
from gridloom.solving.compile.terms import Terms

Extra = Callable[[Any, Any], object]


class Surface:
    """The built model, by the names of its assets. What it returns are Pyomo variables."""

    def __init__(self, system: System, addition: Addition) -> None:
        self._offered, self._steps, self._addition = amounts_of(system), len(system.time), addition
        self._made: dict[tuple[str, ...], list[Any]] = {}
        self._kept: list[Any] = []  # members hold their variable only weakly
        self._column_of: dict[int, int] = {}

    def capacity(self, asset: str, quantity: str = "power") -> Any:
        return self._of_model("capacities", asset, quantity)[0]

    def output(self, asset: str) -> list[Any]:
        return self._of_model("generation", asset, "output_mw")

    def charge(self, asset: str) -> list[Any]:
        return self._of_model("storage", asset, "charge_mw")

    def discharge(self, asset: str) -> list[Any]:
        return self._of_model("storage", asset, "discharge_mw")

    def level(self, asset: str) -> list[Any]:
        return self._of_model("storage", asset, "level_mwh")

    def add_variable(
        self,
        name: str,
        lower: float = 0.0,
        upper: float = math.inf,
        integer: bool = False,
        per_step: bool = False,
    ) -> Any:
        _check_new(name, [key[1] for key in self._made if key[0] in (VARIABLES, SERIES)], "variable")
        if not (lower <= upper and lower < math.inf and upper > -math.inf):
            raise InputError(f"no number lies between the bounds of {name}, {lower} and {upper}.")
        table = SERIES if per_step else VARIABLES
        made = self._variables(Symbol(table, name, "value", float(lower), float(upper), bool(integer)))
        return made if per_step else made[0]

    def add_constraint(self, name: str, relations: Any) -> None:
        """One relation, or any number of them."""
        _check_new(name, self._addition.constraints, "constraint")
        terms, ends, limits = Terms(self._column_of), [0], []
        for relation in relations if isinstance(relations, Iterable) else [relations]:
            if not isinstance(relation, RelationalExpression):
                raise InputError(f"{name} must compare variables with <=, >= or ==, but is {relation}.")
            row = pyo.Constraint(expr=relation)
            row.construct()
            limits.append(terms.add_constraint(row))
            ends.append(len(terms.columns))
        self._addition.constraints[name] = _sums(name, terms, ends, limits)

    def add_cost(self, name: str, expression: Any) -> None:
        _check_new(name, self._addition.costs, "cost")
        terms = Terms(self._column_of)
        constant = terms.add(expression, 1.0)
        self._addition.costs[name] = _sums(name, terms, [0, len(terms.columns)], [(constant, constant)])

    def _of_model(self, table: str, asset: str, column: str) -> list[Any]:
        if (table, asset, column) in self._offered:
            return self._variables(Symbol(table, asset, column))
        known = [key[1:] for key in self._offered if key[0] == table]
        if table == "capacities" and (own := [quantity for name, quantity in known if name == asset]):
            raise InputError(f"{asset} has no quantity '{column}'. {suggest(column, own)}")
        advice = suggest(str(asset), (name for name, _ in known))
        raise InputError(f"there is no asset '{asset}' in `{table}`. {advice}")

    def _variables(self, symbol: Symbol) -> list[Any]:
        if symbol[:3] not in self._made:
            variable = pyo.Var(range(self._steps if symbol.per_step else 1), name=symbol.name)
            variable.construct()
            made = self._made[symbol[:3]] = list(variable.values())
            self._column_of |= {id(member): at for at, member in enumerate(made, len(self._column_of))}
            self._kept.append(variable)
            self._addition.symbols.append(symbol)
        return list(self._made[symbol[:3]])


def _check_new(name: str, taken: Iterable[str], what: str) -> None:
    if not isinstance(name, str) or not name:
        raise InputError(f"a {what} needs a name, as its first argument.")
    if name in taken:
        raise InputError(f"there is already a {what} called {name}.")


def _sums(name: str, terms: Terms, ends: list[int], limits: list[tuple[float, float]]) -> Sums:
    factors, (lower, upper) = np.array(terms.coefficients), np.array(limits, dtype=float).reshape(-1, 2).T
    if not (np.isfinite(factors).all() and (lower < math.inf).all() and (upper > -math.inf).all()):
        raise InputError(f"{name} holds a blank (NaN) or an infinite number.")
    rows = np.repeat(np.arange(len(limits)), np.diff(ends))
    return Sums(rows, np.array(terms.columns, dtype=int), factors, lower, upper)


def addition_of(function: Extra, system: System) -> Addition:
    """Calls the user's function. It gets copies of the data, as the model is already built from them."""
    addition, case = Addition(), system.case
    data = SimpleNamespace(
        tables={name: table.copy() for name, table in case.tables.items()},
        parameters=dict(case.parameters),
        series=case.series.set_axis(case.time.stamps),
        step_hours=case.time.step_hours,
        weight=case.time.weight,
    )
    try:
        function(Surface(system, addition), data)
    except (Exception, SystemExit) as error:
        code = getattr(function, "__code__", None)
        raise user_error(error, code.co_filename if code else "extra") from error
    return addition


def user_error(error: BaseException, file: str) -> InputError:
    """Names the last line of the user's file that the error passed through."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    ours = isinstance(error, InputError | SolverError)
    message = str(error) if ours else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError):
        lines, message = [error.lineno], f"SyntaxError: {error.msg}"
    return InputError(f"{file}{f', line {lines[-1]}' if lines else ''}: {message}")
