"""Limits far above real use. Past them, input is refused before it can exhaust the memory."""

from gridloom.errors import InputError

MAX_BYTES = 500_000_000  # of one file, unpacked
MAX_CELLS = 50_000_000  # of one table, as the rectangle that holds it
MAX_COLUMNS = 20_000
MAX_STEPS = 2_000_000  # also the rows of any file
MAX_ROWS = 100_000  # of a table that is not a series


def check_bytes(file: str, size: int, unpacked: bool = False) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{file}: it {'unpacks to' if unpacked else 'has'} {size / 1e6:,.0f} MB, and the limit is "
            f"{MAX_BYTES / 1e6:,.0f} MB. Remove what the study does not use, or split the series over "
            "several files in a folder timeseries/."
        )


def check_shape(file: str, rows: int, columns: int, cells: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_STEPS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells or rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{file}: it spans {count:,} {what}, and the limit is {limit:,}. "
                "Remove what the study does not use, and any stray cell far from the table."
            )
