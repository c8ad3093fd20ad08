"""A grid's columns as series."""

from collections.abc import Mapping

import pyarrow.compute as pc

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Series, SeriesFile
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.series.stamps import TIME_HEADERS, read_stamps


def read_series(grid: Grid, names: Mapping[str, str] | None = None) -> SeriesFile:
    """Every column but those of time, or only the headers in `names`, under the names given there.

    Warnings are added to the grid's.
    """
    if not len(grid):
        raise InputError(f"{grid.file}: it has no rows of data.")
    header, stamps, offsets = read_stamps(grid)
    if names is None:
        skipped = {"", header, *map(grid.find, TIME_HEADERS)}
        names = {name: name for name in grid.headers if name not in skipped}
    else:
        grid.require(*(name for name in names if name not in grid.columns))
    series = {}
    for written, name in names.items():
        column = written if written in grid.columns else str(grid.find(written))
        values, fault = grid.numbers(column)
        unit = grid.units[column]
        if "%" in unit and pc.any(pc.ends_with(grid.columns[column], "%")).as_py():
            unit = ""  # the cells say so themselves, and have been divided
        series[name] = Series(values, column, unit, fault)
    return SeriesFile(grid.file, grid.rows, header, stamps, series, offsets, grid.zone)
