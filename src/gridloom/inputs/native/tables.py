"""Grids in our own layout become a data set's tables and parameters."""

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.schema.declare import Column, Table
from gridloom.inputs.schema.rules import explain
from gridloom.inputs.schema.standard import HORIZON
from gridloom.inputs.schema.validation import Expected, breaches
from gridloom.inputs.values import units
from gridloom.inputs.values.cells import Cell, Place, Row
from gridloom.inputs.values.names import clipped, is_notes, key, listed, misspelling_of, suggest
from gridloom.inputs.values.numbers import MISSING, currencies

PARAMETER_HEADERS = ("name", "value", "parameter", "key")


def read_table(grid: Grid, table: Table, dataset: Dataset) -> list[Row]:
    headers = {column: header for column in table.columns if (header := grid.find(column.name)) is not None}
    first = table.columns[0]
    if first not in headers and "" in grid.columns and grid.texts("")[:1] != ["0"]:
        headers[first] = ""
    absent = [column.name for column in table.columns if column not in headers]
    _judge_unknown(grid, set(headers.values()), absent, dataset)
    grid.label = headers.get(first, grid.label)
    cells = {}
    for column, header in headers.items():
        texts = grid.texts(header)
        cells[column.name] = [
            _judged(cell, text, column)
            for cell, text in zip(grid.cells(header, column.kind), texts, strict=True)
        ]
        place = Place(grid.file, column=header)
        _judge_unit(place, grid.units[header], column, texts, dataset)
        if column.kind != "text" and (marks := {text for text in texts if text.casefold() in MISSING}):
            dataset.warnings.append(f"{place}: {listed(sorted(marks))} is read as a blank cell.")
    signs = currencies(
        text for c, header in headers.items() if c.kind != "text" for text in grid.texts(header)
    )
    if len(signs) > 1:
        dataset.warnings.append(f"{grid.file}: it mixes {' and '.join(sorted(signs))}. Nothing is converted.")
    if not cells:
        raise InputError(f"{grid.file}: none of its headers is known. They should be {listed(absent, 20)}.")
    return [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]


def read_parameters(grid: Grid, columns: dict[str, Column], dataset: Dataset) -> Row:
    name, value = grid.find("name", "parameter", "key"), grid.find("value")
    if name is None or value is None:
        raise InputError(f"{grid.file}: it needs the headers name and value, and a row per parameter.")
    unit = grid.find("unit", "units")
    _judge_unknown(grid, {name, value, unit or ""}, [], dataset)
    grid.label = name
    by_key = {key(known): column for known, column in columns.items()}
    texts, stated = grid.texts(value), grid.texts(unit or "unit")
    found: Row = {}
    for at, label in enumerate(grid.cells(name, "text")):
        column = by_key.get(key(label.value or ""))
        if label.value is None:
            if texts[at]:
                dataset.problems.append(f"{label.place}: the value {clipped(texts[at])} has no name.")
        elif column is None:
            dataset.problems.append(
                f"{label.place}: there is no such parameter. {suggest(label.value, columns)}"
            )
        elif column.name in found:
            dataset.problems.append(
                f"{label.place}: it is in row {found[column.name].place.row} too. Keep one."
            )
        else:
            cell = found[column.name] = _judged(grid.cell(value, at, column.kind), texts[at], column)
            _judge_unit(cell.place, stated[at], column, [texts[at]], dataset)
            if column.kind != "text" and texts[at].casefold() in MISSING:
                dataset.warnings.append(f"{cell.place}: {texts[at]} is read as a blank cell.")
    return found


def read_horizon(grid: Grid, dataset: Dataset) -> None:
    columns = {column.name: column for column in HORIZON}
    cells = read_parameters(grid, columns, dataset)
    faults = {name: cell.fault for name, cell in cells.items() if cell.fault}
    values = {name: np.array([cell.value], float) for name, cell in cells.items()}
    for name, rule, _ in breaches({name: Expected(columns[name]) for name in cells}, values):
        faults[name] = explain(columns[name], rule, cells[name].value)
    dataset.problems += [f"{cells[name].place}: {fault}" for name, fault in faults.items()]
    dataset.horizon = {
        n: cell.value for n, cell in cells.items() if cell.value is not None and n not in faults
    }


def _judged(cell: Cell, text: str, column: Column) -> Cell:
    if column.kind != "text" and text.endswith("%") and cell.value and units.is_dimensional(column.unit):
        return Cell(None, cell.place, f"{clipped(text)} is a percentage, but this is read as {column.unit}.")
    return cell


def _judge_unit(place: Place, unit: str, column: Column, texts: list[str], dataset: Dataset) -> None:
    if column.kind in ("text", "flag") or not any(texts):
        return
    if conflict := units.conflict(unit, column.unit):
        dataset.problems.append(f"{place}: {conflict}")
    elif (doubt := units.percent_doubt(unit)) and any(
        text.strip("0.,") and "%" not in text for text in texts
    ):
        dataset.warnings.append(f"{place}: {doubt}")


def _judge_unknown(grid: Grid, known: set[str], absent: list[str], dataset: Dataset) -> None:
    ignored = []
    for header in grid.headers:
        if header in known or is_notes(header) or key(header) in ("", "unnamed_0"):
            continue
        if meant := misspelling_of(header, absent):
            place = Place(grid.file, column=header)
            dataset.problems.append(f"{place}: {units.misspelt(header, meant, 'column')}")
        else:
            ignored.append(header)
    if ignored:
        dataset.warnings.append(f"{grid.file}: unknown columns are ignored: {listed(ignored, 12)}.")
