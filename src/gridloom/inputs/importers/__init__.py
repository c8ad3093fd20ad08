"""Other tools' layouts. An importer is a module here that offers:

    recognises(path: Path) -> bool    cheap, and False for our own layout
    read(path: Path) -> Dataset       the layout as native tables; raises InputError where it cannot go on

It reads through `gridloom.inputs.files.columns`, whose cells remember the user's file, row and column:

    grid = read_grid(path, ["unit", "p_nom"], sheet="conventional")
    grid.require("unit", "p_nom")
    rows = grid.records({"name": ("unit", "text"), "capacity_mw": "p_nom"})
    series = read_series(read_grid(path, TIME_HEADERS), {"Load": "demand_mw"})

Ranges, blanks and unreadable cells are not its business: `make_case` reports them from the schema.
"""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from gridloom.inputs.dataset.contents import Dataset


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
    return next((importer for importer in IMPORTERS if importer.recognises(path)), None)
