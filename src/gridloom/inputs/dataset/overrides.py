"""A scenario's `set` and `scale`, applied to a draft. Series are only noted here, and changed once joined."""

import math
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.schema.declare import REQUIRED, Column, Table
from gridloom.inputs.schema.standard import parameters_of
from gridloom.inputs.values.cells import Cell, Place, Row
from gridloom.inputs.values.names import suggest
from gridloom.inputs.values.numbers import parse_flag, parse_number, shown

_FORMS = "Write table.row.column, parameters.name or timeseries.column."


class _PathError(Exception):
    pass


def apply_overrides(draft: Draft, to_set: Mapping[str, Any], to_scale: Mapping[str, float]) -> None:
    """In the order written. Rows go by their names in the data, even if a `set` renames them."""
    labels: dict[str, dict[str, list[int]]] = {}
    for verb, overrides, series in (
        ("set", to_set, draft.set_series),
        ("scale", to_scale, draft.scaled_series),
    ):
        for path, value in overrides.items():
            try:
                if path.startswith("timeseries."):
                    series[path.removeprefix("timeseries.")] = value
                elif verb == "set":
                    for row, cell, column in _targets(draft, path, labels):
                        row[column.name] = given(value, column, cell.place._replace(note=f"after set {path}"))
                else:
                    _scale(draft, path, value, list(_targets(draft, path, labels)))
            except _PathError as error:
                draft.errors.add(f"{verb} {path}: {error}")


def given(value: Any, column: Column, place: Place) -> Cell:
    """A value from the study file, as a cell of `column`."""
    text = "" if value is None else shown(value).strip()
    try:
        if column.kind == "text":
            return Cell(text or None, place)
        if column.kind == "flag":
            return Cell(parse_flag(text), place)
        if isinstance(value, int | float) and not isinstance(value, bool) and not math.isnan(value):
            return Cell(float(value), place)
        return Cell(parse_number(text, None if "," in text else "."), place)
    except (ValueError, OverflowError) as error:
        return Cell(None, place, str(error))


def _scale(draft: Draft, path: str, factor: float, targets: list[tuple[Row, Cell, Column]]) -> None:
    changed = not targets
    for row, cell, column in targets:
        if column.kind in ("text", "flag"):
            raise _PathError(f"{column.name} is not a number, so it cannot be scaled. Use set.")
        value = column.default if cell.value is None else cell.value
        if cell.fault or value is REQUIRED:
            changed = True  # it is reported as it stands
        elif value is not None and math.isfinite(value):
            scaled = float(f"{value * factor:.15g}")  # 1.1 times 100 is 110, and not a hair more
            if column.kind == "integer" and math.isclose(scaled, round(scaled, 0), rel_tol=1e-12):
                scaled = round(scaled, 0)
            row[column.name] = Cell(scaled, cell.place.noting(f"after scale {path} by {shown(factor)}"))
            changed |= value != 0
    if not changed:
        draft.warnings.add(f"scale {path}: it changes nothing, as the value is blank or 0. Use set.")


def _targets(
    draft: Draft, path: str, labels: dict[str, dict[str, list[int]]]
) -> Iterator[tuple[Row, Cell, Column]]:
    name, _, rest = path.partition(".")
    tables = {table.name: table for table in draft.schema.tables}
    if name in ("parameters", "timeseries") and not rest:
        raise _PathError(f"the path is incomplete. {_FORMS}")
    if name == "parameters":
        parameters = parameters_of(draft.schema)
        if rest not in parameters:
            raise _PathError(f"there is no parameter {rest}. {suggest(rest, parameters)}")
        if rest == "encoding":
            raise _PathError("the files are read before any scenario. Write it in the table parameters.")
        yield draft.parameters, draft.parameter(rest), parameters[rest]
        return
    if name == "series":
        raise _PathError(
            "the table series is read before any scenario. Give it a row for each choice, and "
            "set the cell that names the series."
        )
    if name not in tables:
        raise _PathError(f"there is no table {name}. {suggest(name, [*tables, 'parameters', 'timeseries'])}")
    label, _, column_name = rest.rpartition(".")  # a row's name may hold dots
    columns = {column.name: column for column in tables[name].columns}
    if not label:
        raise _PathError(f"the path is incomplete. {_FORMS} For every row, write {name}.*.column.")
    if column_name not in columns:
        raise _PathError(f"{name} has no column {column_name}. {suggest(column_name, columns)}")
    rows = draft.tables[name]
    if label == "*":
        if not rows and name not in draft.dataset.unreadable:
            draft.warnings.add(f"{path}: it changes nothing, as {name} has no rows.")
    elif name not in draft.dataset.unreadable:
        if name not in labels:
            labels[name] = _labels(draft, tables[name])
        named = labels[name]
        if not (
            found := [label] if label in named else [n for n in named if fnmatchcase(n, _pattern(label))]
        ):
            raise _PathError(f"{name} has no row {label}. {suggest(label, named)}")
        rows = [rows[at] for match in found for at in named[match]]
    for row in rows:
        yield row, draft.cell(row, column_name), columns[column_name]


def _pattern(label: str) -> str:
    """* is any text, and ? one character. Brackets are common in names, and stand for themselves."""
    return label.replace("[", "[[]")


def _labels(draft: Draft, table: Table) -> dict[str, list[int]]:
    labels: dict[str, list[int]] = {}
    for at, row in enumerate(draft.dataset.tables.get(table.name, [])):
        if (value := draft.cell(row, table.columns[0].name).value) is not None:
            labels.setdefault(shown(value), []).append(at)
    return labels
