"""A grid's columns as series."""

from collections.abc import Mapping
from dataclasses import replace

import pyarrow.compute as pc

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Series, SeriesFile
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.series.shapes import filters_of
from gridloom.inputs.series.stamps import read_stamps
from gridloom.inputs.series.statements import Statements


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
        values, fault = grid.numbers(header)
        hints = said.unit_hints(header, sole=len(others) == 1)
        if (
            any("%" in hint.text for hint in hints)
            and pc.any(pc.ends_with(grid.columns[header], "%")).as_py()
        ):
            hints = ()  # the cells say so themselves, and have been divided
        series[name] = Series(values, header, hints, fault)
    return replace(file, series=series, filters=filters_of(grid, file, used))
