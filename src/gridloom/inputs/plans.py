"""A user's own plan: a table in the form of `capacities`."""

from pathlib import Path

import pandas as pd

from gridloom.errors import InputError
from gridloom.inputs.files.frames import frame_sheet
from gridloom.inputs.files.grid import grid_of, read_grid

NEEDED, OPTIONAL = ("asset", "quantity", "value"), ("unit", "location")


def read_plan(source: Path | pd.DataFrame) -> pd.DataFrame:
    """With the columns above, and each row's `place` for messages. Other columns are ignored."""
    if isinstance(source, pd.DataFrame):
        grid = grid_of(frame_sheet(source.reset_index(drop=not any(source.index.names)), "design"), NEEDED)
    else:
        try:
            grid = read_grid(source, NEEDED)
        except OSError as error:
            raise InputError(f"{source}: the design cannot be opened: {error.strerror}.") from None
    grid.require(*NEEDED)
    grid.label = grid.find("asset") or ""
    texts = [name for name in (*NEEDED[:2], *OPTIONAL) if grid.find(name)]
    plan, cells = pd.DataFrame({name: grid.texts(name) for name in texts}), grid.cells("value")
    # In our own CSV files, an apostrophe keeps such a name from being read as a formula.
    plan["asset"] = plan["asset"].astype("str").str.replace(r"^'(?=[=+\-@])", "", regex=True)
    plan["quantity"] = plan["quantity"].astype("str").str.lower()
    plan["place"] = [str(cell.place._replace(column="")) for cell in cells]
    twice = plan.duplicated([name for name in texts if name != "unit"])
    problems = []
    for row, cell, again in zip(plan.itertuples(), cells, twice, strict=True):
        if not (row.asset and row.quantity):
            problems.append(f"{row.place}: it needs an asset and a quantity.")
        elif cell.fault or cell.value is None or not 0 <= cell.value < float("inf"):
            problems.append(f"{cell.place}: {cell.fault or 'a size must be a finite number, 0 or more.'}")
        elif again:
            problems.append(f"{row.place}: its {row.quantity} is in an earlier row too. Keep one.")
    if problems:
        raise InputError(problems)
    return plan.assign(value=[float(cell.value) for cell in cells])
