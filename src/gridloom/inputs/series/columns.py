"""A grid's columns as series."""

import re
from collections.abc import Mapping
from dataclasses import replace

import pyarrow.compute as pc

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Series, SeriesFile
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.files.sheet import trimmed
from gridloom.inputs.series.shapes import filters_of
from gridloom.inputs.series.stamps import read_stamps
from gridloom.inputs.series.statements import Statements
from gridloom.inputs.values.quantities import find_units


def read_series(
    grid: Grid, names: Mapping[str, str] | None = None, time: str = "", edge: str = ""
) -> SeriesFile:
    """Every column but those of time, or only the headers in `names`, under the names given there.

    `time` and `edge` are the user's word on which column gives the time, and whether it "start"s or "end"s
    each step. Warnings are added to the grid's.
    """
    if not len(grid):
        raise InputError(f"{grid.file}: it has no rows of data.")
    said = Statements(grid)
    file, used = read_stamps(grid, said, time, edge)
    used |= {"", *said.unit_columns}
    others = [header for header in grid.headers if header not in used]
    if names is None:
        names = {header: header for header in others}
    else:
        grid.require(*(name for name in names if name not in grid.columns))
    series = {}
    for written, name in names.items():
        header = written if written in grid.columns else str(grid.find(written))
        _take_off_unit(grid, header)
        if said.publisher:  # for them a dash is a missing value, and not an accountant's 0
            grid.columns[header] = pc.replace_substring_regex(grid.columns[header], "^-$", "")
        values, fault = grid.numbers(header)
        hints = said.unit_hints(header, sole=len(others) == 1)
        if (
            any("%" in hint.text for hint in hints)
            and pc.any(pc.ends_with(grid.columns[header], "%")).as_py()
        ):
            hints = ()  # the cells say so themselves, and have been divided
        series[name] = Series(values, header, hints, fault)
    return replace(file, series=series, filters=filters_of(grid, file, used))


def _take_off_unit(grid: Grid, header: str) -> None:
    """Cells that all end alike, as in 5 kWh, become numbers below a row of units."""
    cells = grid.columns[header]
    match = re.fullmatch(r"[-+]?[\d.,]+ ?([a-zA-Z].{0,15})", cells[0].as_py())
    if (
        match
        and find_units(match[1], alone=True)
        and pc.all(pc.or_(pc.ends_with(cells, match[1]), pc.equal(cells, ""))).as_py()
    ):
        grid.columns[header] = trimmed(pc.utf8_slice_codeunits(cells, 0, -len(match[1])))
        grid.units[header] = match[1]
