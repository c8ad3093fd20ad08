"""A draft's tables and parameters: defaults filled in, and every cell checked."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.contents import Cell
from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.schema.declare import REQUIRED, Column, Table
from gridloom.inputs.schema.rules import breaches, explain_unusual, unusual
from gridloom.inputs.schema.standard import parameters_of
from gridloom.inputs.values.names import clipped, key, suggest
from gridloom.inputs.values.numbers import shown

Values = dict[str, np.ndarray]  # by column: floats with NaN, or texts with None, where there is no value


def check_tables(draft: Draft) -> dict[str, Values]:
    tables = {table.name: _check_table(draft, table) for table in draft.schema.tables}
    assets: dict[str, Cell] = {}
    for table in draft.schema.tables:
        if table.unique:
            _check_unique(draft, table, assets if table.assets else {})
        for column in table.columns:
            if column.refers_to and column.refers_to not in draft.dataset.unreadable:
                _check_references(draft, table, column, tables)
    return tables


def check_parameters(draft: Draft) -> dict[str, Any]:
    """A faulty parameter is None."""
    columns = parameters_of(draft.schema)
    cells = {name: [draft.parameter(name)] for name in columns}
    for name, column in columns.items():
        if name not in draft.parameters and column.default is REQUIRED:
            del cells[name]
            if "parameters" not in draft.dataset.unreadable:
                message = f"the parameter {name} is missing. {_meaning(column)}"
                draft.errors.add(f"{draft.file('parameters')}: {message}")
    values = _check_cells(draft, "parameters", columns.values(), cells, 1)
    return {name: _python(column, values[name][0]) for name, column in columns.items()}


def as_frame(table: Table, values: Values) -> pd.DataFrame:
    columns = {}
    for column in table.columns:
        cells: Any = values[column.name]
        if column.kind == "text":
            cells = pd.array([text or "" for text in cells], dtype="str")
        elif column.kind != "number" and np.isfinite(cells).all():
            cells = cells.astype(bool if column.kind == "flag" else np.int64)
        columns[column.name] = cells
    return pd.DataFrame(columns)


def _python(column: Column, value: Any) -> Any:
    if pd.isna(value):
        return None
    if column.kind == "text":
        return value
    if column.kind == "flag":
        return bool(value)
    return int(value) if column.kind == "integer" and np.isfinite(value) else float(value)


def _meaning(column: Column) -> str:
    return f"{column.meaning} ({column.unit})" if column.unit else column.meaning


def _check_table(draft: Draft, table: Table) -> Values:
    rows, file = draft.tables[table.name], draft.file(table.name)
    if table.required and not rows and table.name not in draft.dataset.unreadable:
        if table.name in draft.dataset.origins or table.name in draft.dataset.tables:
            draft.errors.add(f"{file}: the table {table.name} has no rows, and needs at least one.")
        else:
            draft.errors.add(
                f"{draft.dataset.source}: the table {table.name} is missing. The model {draft.schema.model} "
                f"needs a file such as {table.name}.csv, or a sheet of that name."
            )
    cells = {}
    for column in table.columns:
        if any(column.name in row for row in rows):
            cells[column.name] = [draft.cell(row, column.name) for row in rows]
        elif rows and column.default is REQUIRED:
            draft.errors.add(f"{file}: the column {column.name} is missing. {_meaning(column)}")
    return _check_cells(draft, table.name, table.columns, cells, len(rows))


def _check_cells(
    draft: Draft, table: str, declared: Iterable[Column], cells: Mapping[str, list[Cell]], length: int
) -> Values:
    columns = {column.name: column for column in declared}
    values = {
        name: _filled(draft, table, column, cells.get(name), length) for name, column in columns.items()
    }
    written = {name: column for name, column in columns.items() if name in cells}
    for name, rule, positions in breaches(written, {name: values[name] for name in written}, draft.passed):
        for at in positions:
            message = f"{cells[name][at].place}: {rule.explain(values[name][at])}"
            draft.errors.add(message, (table, name, rule.name))
        values[name] = values[name].copy()
        values[name][positions] = None
    for name, column in written.items():
        for at in unusual(column, values[name]):
            if cells[name][at].value is not None:
                message = f"{cells[name][at].place}: {explain_unusual(column, values[name][at])}"
                draft.warnings.add(message, (table, name))
    for name, column in columns.items():
        if column.not_above:
            _check_order(draft, table, name, column.not_above, values, cells)
    return values


def _filled(draft: Draft, table: str, column: Column, cells: list[Cell] | None, length: int) -> np.ndarray:
    default = None if column.default is REQUIRED else column.default
    values = [default] * length
    for at, (value, place, fault) in enumerate(cells or ()):
        if fault:
            draft.errors.add(f"{place}: {fault}", (table, column.name, "unreadable"))
            values[at] = None
        elif value is not None:
            values[at] = value
        elif column.default is REQUIRED:
            draft.errors.add(f"{place}: it is blank, but needs a value.", (table, column.name, "blank"))
    if column.choices:
        choices = {key(choice): choice for choice in column.choices}
        values = [value and choices.get(key(value), value) for value in values]
    return np.array(values, object if column.kind == "text" else float)


def _check_order(
    draft: Draft, table: str, low: str, high: str, values: Values, cells: Mapping[str, list[Cell]]
) -> None:
    for at in np.flatnonzero(values[low] > values[high]):
        least, most = shown(values[low][at]), shown(values[high][at])
        if low in cells:
            other = cells[high][at].place if high in cells else None
            named = high if table == "parameters" or not other else other.column
            note = f" ({other.note})" if other and other.note else ""
            message = f"{cells[low][at].place}: {least} is above {named}, which is {most}{note}."
        else:
            message = f"{cells[high][at].place}: {most} is below {low}, which is {least} by default."
        draft.errors.add(message, (table, low, "order"))


def _check_unique(draft: Draft, table: Table, seen: dict[Any, Cell]) -> None:
    for row in draft.tables[table.name]:
        cell = draft.cell(row, table.columns[0].name)
        if cell.value in seen:
            first = seen[cell.value].place
            where = first._replace(label="", column="" if first.row != cell.place.row else first.column)
            message = (
                f"{cell.place}: {clipped(shown(cell.value))} is also in {where}. Each needs its own name."
            )
            draft.errors.add(message, (table.name, "unique"))
        elif cell.value is not None:
            seen[cell.value] = cell


def _check_references(draft: Draft, table: Table, column: Column, tables: dict[str, Values]) -> None:
    target = next(other for other in draft.schema.tables if other.name == column.refers_to)
    known = dict.fromkeys(name for name in tables[target.name][target.columns[0].name] if name)
    if target.required and not known:
        return  # that is reported already
    hints: dict[str, str] = {}
    for row, name in zip(draft.tables[table.name], tables[table.name][column.name], strict=True):
        if name and name not in known:
            if name not in hints:
                hints[name] = suggest(name, known) if len(hints) < 10 else ""
            place = draft.cell(row, column.name).place
            message = f"{place}: {draft.file(target.name)} has no row {clipped(name)}. {hints[name]}"
            draft.errors.add(message.strip(), (table.name, column.name, "reference"))
