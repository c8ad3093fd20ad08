"""Whether 1,234 and 1.234 are a thousand or about one, as the other cells show."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gridloom.inputs.values.numbers import mark_shown

_TWO_WAYS = r"^[^0-9.,]*[1-9][0-9]{0,2}[.,][0-9]{3}(?:[^0-9.,eE%]|EUR|$)"
_NAMES = {".": "point", ",": "comma"}
_GROUPING = {".": ",", ",": "."}
_COMMON = (
    r"^-?(?:[0-9]+(?:[{0}][0-9]+)?(?:[eE][+-]?[0-9][0-9]?)?"
    r"|[1-9][0-9]{{0,2}}(?:[{1}][0-9]{{3}})+(?:[{0}][0-9]+)?)$"
)


def _common(column: pa.Array) -> dict[str, np.ndarray]:
    """For each decimal mark, the cells in one of its commonest forms. These need no parsing in Python."""
    return {
        mark: pc.match_substring_regex(column, _COMMON.format(mark, grouping)).to_numpy(zero_copy_only=False)
        for mark, grouping in _GROUPING.items()
    }


def common_numbers(column: pa.Array, decimal: str | None, stored: np.ndarray) -> np.ndarray:
    """The cells in a common form, a whole column at a time. NaN for the rest."""
    values, fits = np.full(len(column), np.nan), _common(column)
    for mark, grouping in _GROUPING.items():
        taken = fits[mark] if mark == decimal else fits[mark] & ~fits[grouping]
        taken = taken | (fits[mark] & stored) if mark == "." else taken & ~stored
        plain = pc.replace_substring(pc.replace_substring(column.filter(taken), grouping, ""), ",", ".")
        values[taken] = plain.cast(pa.float64()).to_numpy()
    return values


@dataclass
class DecimalMarks:
    """The evidence of a column comes first, then that of its file, then that of files saved alike."""

    file: str
    dialect: str  # a text file's separator, "workbook" or "frame"
    columns: dict[str, pa.Array]
    typed: dict[str, np.ndarray]
    warnings: list[str]
    names: set[str] = field(default_factory=set)  # columns in which 1.1 is a name, and shows nothing
    neighbours: list["DecimalMarks"] = field(default_factory=list)
    _decided: dict[str, str | None] = field(default_factory=dict)

    def of(self, header: str) -> str | None:
        """The column's decimal mark. None if it matters and nothing shows it, or the cells disagree."""
        if header not in self._decided:
            self._decided[header] = self._decide(header)
        return self._decided[header]

    @property
    def _assumes_point(self) -> bool:
        return self.dialect in (",", "frame")

    @cached_property
    def plain(self) -> bool:
        """The common case, settled without parsing: no cell holds a comma."""
        buffers = (column.buffers()[2] for column in self.columns.values())
        return self._assumes_point and not any(cells and b"," in cells.to_pybytes() for cells in buffers)

    def _written(self, header: str) -> pa.Array:
        column = self.columns[header]
        return pc.unique(column.filter(pa.array(~self.typed[header])) if header in self.typed else column)

    def _decide(self, header: str) -> str | None:
        column = self.columns[header]
        if len(column) < 100 and not any(map(re.compile(_TWO_WAYS).match, column.to_pylist())):
            return "."  # for a short column, Python is the faster
        written = self._written(header)
        doubtful = written.filter(pc.match_substring_regex(written, _TWO_WAYS))
        if not len(doubtful):
            return "."
        marks = self._shown_by(header) or self._shown
        if not marks and self._assumes_point and not pc.any(pc.match_substring(doubtful, ",")).as_py():
            return "."
        if not marks:
            marks = set().union(*(other._shown for other in self.neighbours if other.dialect == self.dialect))
            if len(marks) == 1:
                self.warnings.append(
                    f"{self.file}, {header}: {doubtful[0].as_py()} is read with a decimal "
                    f"{_NAMES[min(marks)]}, as in the other tables. To leave no doubt, write numbers "
                    "without thousands separators."
                )
        return min(marks) if len(marks) == 1 else None

    def _shown_by(self, header: str) -> set[str]:
        written = self._written(header)
        fits = _common(written)
        marks = {mark for mark, other in _GROUPING.items() if (fits[mark] & ~fits[other]).any()}
        rest = written.filter(~(fits["."] | fits[","]))
        rest = rest.filter(pc.match_substring_regex(rest, r"^[^:]*(?:[0-9][.,]|[.,][0-9])[^:]*$"))
        shapes = pc.unique(pc.replace_substring_regex(rest, "[1-9]", "1"))
        return marks | {mark for text in shapes.to_pylist() if (mark := mark_shown(text))}

    @cached_property
    def _shown(self) -> set[str]:
        return set().union(*(self._shown_by(header) for header in self.columns if header not in self.names))
