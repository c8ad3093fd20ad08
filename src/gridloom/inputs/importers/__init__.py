"""Other tools' layouts. An importer is a module here that offers:

    recognises(path: Path) -> bool    cheap
    read(path: Path) -> Dataset       the layout as native tables; raises InputError where it cannot go on

It reads through `gridloom.inputs.files.grid`, whose cells remember the user's file, row and column:

    grid = read_grid(path, ["unit", "p_nom"], sheet="conventional")
    grid.require("unit", "p_nom")
    rows = grid.records({"name": ("unit", "text"), "capacity_mw": "p_nom"})
    series = read_series(read_grid(path, TIME_HEADERS), {"Load": "demand_mw"})

Ranges, blanks and unreadable cells are not its business: `make_case` reports them from the schema.
"""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple, Protocol

from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.files.folders import data_files
from gridloom.inputs.values.names import squeezed


class Importer(NamedTuple):
    module: str
    layout: str
    model: str

    def recognises(self, path: Path) -> bool:
        return import_module(f"{__name__}.{self.module}").recognises(path)

    def read(self, path: Path) -> Dataset:
        return import_module(f"{__name__}.{self.module}").read(path)


IMPORTERS = (
    Importer("sdom", "an SDOM folder", "storage"),
    Importer("enwajo", "an EnWaJo scenario", "dispatch"),
)


def importer_for(path: Path) -> Importer | None:
    """A folder that holds one of our own tables is ours, and loads no importer."""
    if path.is_dir() and {"sites", "generators", "timeseries"} & {squeezed(f.stem) for f in data_files(path)}:
        return None
    return next((importer for importer in IMPORTERS if importer.recognises(path)), None)
