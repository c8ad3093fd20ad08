"""A draft's tables and parameters: defaults filled in, and every cell checked."""

from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.schema.declare import REQUIRED, Column, Table
from gridloom.inputs.schema.rules import explain, explain_unusual, rules_of, snapped, unusual
from gridloom.inputs.schema.standard import parameters_of
from gridloom.inputs.schema.validation import Expected, breaches
from gridloom.inputs.values.cells import Cell, Place
from gridloom.inputs.values.names import clipped, key, suggest
from gridloom.inputs.values.numbers import shown

Values = dict[str, np.ndarray]  # by column: floats with NaN, or texts with None, where there is no value


def check_tables(draft: Draft) -> dict[str, Values]:
    tables = {}
    assets: dict[str, Cell] = {}
    for table in draft.schema.tables:
        rows, first = draft.tables[table.name], table.columns[0].name
        if table.required and not rows and table.name not in draft.dataset.unreadable:
            draft.errors.add(_no_rows(draft, table.name))
        cells = {
            column.name: [draft.cell(row, column.name) for row in rows]
            for column in table.columns
            if any(column.name in row for row in rows)
        }
        checked = _Checked(draft, table.name, table.columns, cells, len(rows))
        tables[table.name] = checked.validate(table.unique, assets if table.assets else {})
        if table.assets:
            assets = {cell.value: cell for cell in reversed(cells.get(first, []))} | assets
    return tables


def check_parameters(draft: Draft) -> dict[str, Any]:
    """A faulty parameter is None."""
    columns = parameters_of(draft.schema)
    cells = {
        name: [draft.parameter(name)]
        for name, column in columns.items()
        if name in draft.parameters or column.default is not REQUIRED
    }
    values = _Checked(draft, "parameters", columns.values(), cells, 1).validate(False, {})
    return {name: _python(column, values[name][0]) for name, column in columns.items()}


def as_frame(table: Table, values: Values) -> pd.DataFrame:
    return (
        _frame(table, values) if len(values[table.columns[0].name]) else _empty_frame(table).copy(deep=False)
    )


@cache
def _empty_frame(table: Table) -> pd.DataFrame:
    return _frame(table, {column.name: np.empty(0) for column in table.columns})


def _frame(table: Table, values: Values) -> pd.DataFrame:
    columns = {}
    for column in table.columns:
        cells: Any = values[column.name]
        if column.kind == "text":
            cells = pd.array([text or "" for text in cells], dtype="str")
        elif column.kind != "number" and np.isfinite(cells).all():
            cells = cells.astype(bool if column.kind == "flag" else np.int64)
        columns[column.name] = cells
    return pd.DataFrame(columns, copy=False)


def _python(column: Column, value: Any) -> Any:
    if pd.isna(value):
        return None
    if column.kind == "text":
        return value
    if column.kind == "flag":
        return bool(value)
    return int(value) if column.kind == "integer" and np.isfinite(value) else float(value)


def _no_rows(draft: Draft, table: str) -> str:
    if table in draft.dataset.origins or table in draft.dataset.tables:
        return f"{draft.file(table)}: the table {table} has no rows, and needs at least one."
    return (
        f"{draft.dataset.source}: the table {table} is missing. The model {draft.schema.model} "
        f"needs a file such as {table}.csv, or a sheet of that name."
    )


class _Checked:
    """One table on its way through pandera. `cells` has the columns that are written."""

    def __init__(
        self, draft: Draft, table: str, declared: Iterable[Column], cells: dict[str, list[Cell]], length: int
    ) -> None:
        self.draft, self.table, self.cells, self.length = draft, table, cells, length
        self.columns = {column.name: column for column in declared}
        self.values = {name: self._filled(column) for name, column in self.columns.items()}
        for name, column in self.columns.items():
            for limit in (column.at_most, self.values.get(column.not_above or "")):
                if limit is not None:
                    self.values[name] = snapped(self.values[name], limit)

    def _filled(self, column: Column) -> np.ndarray:
        values = [None if column.default is REQUIRED else column.default] * self.length
        choices = {key(choice): choice for choice in column.choices}
        for at, (value, place, fault) in enumerate(self.cells.get(column.name, ())):
            if fault:
                self.draft.errors.add(f"{place}: {fault}", (self.table, column.name, "unreadable"))
            if fault or value is not None:
                values[at] = choices.get(key(value), value) if choices and value else value
        return np.array(values, object if column.kind == "text" else float)

    def validate(self, unique: bool, assets: dict[str, Cell]) -> Values:
        """The values, without those that are faulty."""
        fields = {name: self._field(column) for name, column in self.columns.items()}
        if unique:
            first = next(iter(fields))
            fields[first] = fields[first]._replace(unique=True, taken=frozenset(assets))
        # Where nothing is written the defaults hold, and they need no validating.
        written = {name for name, cells in self.cells.items() if any(c.value is not None for c in cells)}
        fields = {n: f for n, f in fields.items() if n in written or f.required or f.ceiling}
        given = {n: self.values[n] for n, field in fields.items() if n in self.cells or not field.required}
        mark = (*fields.values(), *(tuple(v) if v.dtype == object else v.tobytes() for v in given.values()))
        found = breaches(fields, given) if fields and self.length and mark not in self.draft.passed else []
        if not found:
            self.draft.passed.add(mark)
        # Two limits are compared last, as only valid ones can be in the wrong order.
        for name, rule, positions in sorted(found, key=lambda breach: breach.rule == "order"):
            if rule == "absent" and self.table not in self.draft.dataset.unreadable:
                self.draft.errors.add(self._absent(self.columns[name]))
            for count, at in enumerate(positions):
                if message := self._explain(fields[name], rule, at, assets, hint=count < 10):
                    self.draft.errors.add(message, (self.table, name, rule))
            if rule in rules_of(self.columns[name]):
                self.values[name][positions] = None
        for name, cells in self.cells.items():
            for at in unusual(self.columns[name], self.values[name]):
                if cells[at].value is not None:
                    message = explain_unusual(self.columns[name], self.values[name][at])
                    self.draft.warnings.add(f"{cells[at].place}: {message}", (self.table, name))
        return self.values

    def _field(self, column: Column) -> Expected:
        ceiling = tuple(self.values[column.not_above].tolist()) if column.not_above else ()
        field = Expected(column, column.default is REQUIRED, ceiling=ceiling)
        for target in self.draft.schema.tables:
            if target.name == column.refers_to and target.name not in self.draft.dataset.unreadable:
                rows = self.draft.tables[target.name]
                known = frozenset(self.draft.cell(row, target.columns[0].name).value for row in rows) - {None}
                # A table without rows is reported once if it is needed, not for each row that refers to it.
                field = field._replace(known=known or None)
        return field

    def _absent(self, column: Column) -> str:
        what = "parameter" if self.table == "parameters" else "column"
        meaning = f"{column.meaning} ({column.unit})" if column.unit else column.meaning
        return f"{self.draft.file(self.table)}: the {what} {column.name} is missing. {meaning}"

    def _explain(self, field: Expected, rule: str, at: int, assets: dict[str, Cell], hint: bool) -> str:
        """One failure case in words. Nothing, if it only follows from another."""
        column = field.column
        if rule == "order":
            return self._disorder(column.name, str(column.not_above), at)
        cells, value = self.cells.get(column.name), self.values[column.name][at]
        place = cells[at].place if cells else Place(self.draft.file(self.table), column=column.name)
        if rule == "blank":
            return "" if cells and cells[at].fault else f"{place}: it is blank, but needs a value."
        if pd.isna(value):
            return ""
        if rule == "reference":
            advice = suggest(value, sorted(field.known or ())) if hint else ""
            target = self.draft.file(str(column.refers_to))
            return f"{place}: {target} has no row {clipped(value)}. {advice}".strip()
        if rule in ("unique", "taken"):
            first = (assets.get(value) or self._first_cells[value]).place
            where = first._replace(label="", column="" if first.row != place.row else first.column)
            return f"{place}: {clipped(shown(value))} is also in {where}. Each needs its own name."
        return f"{place}: {explain(column, rule, value)}"

    @cached_property
    def _first_cells(self) -> dict[Any, Cell]:
        name = next(iter(self.columns))
        return dict(zip(self.values[name][::-1], self.cells[name][::-1], strict=True))

    def _disorder(self, low: str, high: str, at: int) -> str:
        if np.isnan(self.values[low][at] + self.values[high][at]):
            return ""
        least, most = shown(self.values[low][at]), shown(self.values[high][at])
        if low not in self.cells:
            return f"{self.cells[high][at].place}: {most} is below {low}, which is {least} by default."
        other = self.cells[high][at].place if high in self.cells else None
        named = high if self.table == "parameters" or not other else other.column
        note = f" ({other.note})" if other and other.note else ""
        return f"{self.cells[low][at].place}: {least} is above {named}, which is {most}{note}."
