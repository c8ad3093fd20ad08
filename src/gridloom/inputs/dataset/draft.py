"""A case in the making."""

from typing import Any

from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.dataset.messages import Messages
from gridloom.inputs.schema.declare import Schema
from gridloom.inputs.values.cells import Cell, Place, Row

# What pandera has passed in this process, so that a sweep or a loop validates only what it changes.
_PASSED: set[Any] = set()


class Draft:
    """A scenario's own copy of a data set's rows, and all that has been found wrong so far."""

    def __init__(self, dataset: Dataset, schema: Schema) -> None:
        self.dataset, self.schema = dataset, schema
        self.tables = {t.name: [dict(row) for row in dataset.tables.get(t.name, [])] for t in schema.tables}
        self.parameters = dict(dataset.parameters)
        self.errors, self.warnings = Messages(dataset.problems), Messages(dataset.warnings)
        self.set_series: dict[str, Any] = {}
        self.scaled_series: dict[str, float] = {}
        if len(_PASSED) > 5000:
            _PASSED.clear()
        self.passed = _PASSED

    def file(self, table: str) -> str:
        """The user's file that holds a table, or else the table's name."""
        cells = (cell for row in self.dataset.tables.get(table, []) for cell in row.values())
        return self.dataset.origins.get(table) or next((cell.place.file for cell in cells), table)

    def cell(self, row: Row, column: str) -> Cell:
        """A column that the row lacks is a blank in that row."""
        if column in row:
            return row[column]
        return Cell(None, next(iter(row.values())).place._replace(column=column, note=""))

    def parameter(self, name: str) -> Cell:
        return self.parameters.get(name) or Cell(None, Place(self.file("parameters"), label=name))
