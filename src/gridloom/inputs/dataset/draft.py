"""A case in the making."""

from dataclasses import dataclass, field
from typing import Any

from gridloom.inputs.dataset.contents import Cell, Dataset, Place, Row
from gridloom.inputs.dataset.messages import Messages
from gridloom.inputs.schema.declare import Schema


@dataclass
class Draft:
    """A scenario's own copy of a data set's rows, and all that has been found wrong so far."""

    dataset: Dataset
    schema: Schema
    tables: dict[str, list[Row]]
    parameters: Row
    errors: Messages
    warnings: Messages
    passed: set[Any] | None  # see `rules.breaches`
    set_series: dict[str, Any] = field(default_factory=dict)
    scaled_series: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, dataset: Dataset, schema: Schema, thorough: bool) -> "Draft":
        return cls(
            dataset,
            schema,
            {
                table.name: [dict(row) for row in dataset.tables.get(table.name, [])]
                for table in schema.tables
            },
            dict(dataset.parameters),
            Messages(dataset.problems),
            Messages(dataset.warnings),
            dataset.memo.setdefault("passed", set()) if thorough else None,
        )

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
