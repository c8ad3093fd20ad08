"""A value, and where its author wrote it."""

from typing import Any, NamedTuple

from gridloom.inputs.values.names import clipped


class Place(NamedTuple):
    """A cell as its author sees it. Prints as: generators.csv, row 4 (gas), efficiency."""

    file: str
    row: int | None = None
    label: str = ""
    column: str = ""
    note: str = ""  # what was done to the value since

    def __str__(self) -> str:
        label = clipped(self.label)
        row = label if self.row is None else f"row {self.row} ({label})" if label else f"row {self.row}"
        return ", ".join(part for part in (self.file, row, clipped(self.column), self.note) if part)

    def noting(self, note: str) -> "Place":
        return self._replace(note=f"{self.note}, {note}" if self.note else note)


class Cell(NamedTuple):
    """A float, a bool, a text, or None for a blank. An unreadable cell is None with a `fault`."""

    value: Any
    place: Place
    fault: str = ""

    def times(self, factor: float, note: str = "") -> "Cell":
        """The number in another unit. Messages then say that it is no longer the one in the file."""
        if self.value is None:
            return self
        return Cell(self.value * factor, self.place.noting(note or f"times {factor:,.10g}"))


Row = dict[str, Cell]
