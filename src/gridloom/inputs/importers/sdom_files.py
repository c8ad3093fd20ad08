"""Which file of an SDOM folder is which."""

from collections.abc import Iterable
from pathlib import Path

from gridloom.errors import InputError
from gridloom.inputs.files.folders import data_files
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.values.names import listed, nearest, squeezed

ALWAYS = (
    "formulations",
    "scalars",
    "CapSolar",
    "CapWind",
    "CFSolar",
    "CFWind",
    "Data_BalancingUnits",
    "StorageData",
    "Load_hourly",
    "Nucl_hourly",
    "otre_hourly",
    "lahy_hourly",
)
# The files that each of our modes needs once it is switched on.
BY_MODE = {
    "hydro_mode": ("lahy_min_hourly", "lahy_max_hourly"),
    "import_mode": ("Import_Cap", "import_prices"),
    "export_mode": ("Export_Cap", "export_prices"),
}


class Folder:
    def __init__(self, path: Path) -> None:
        self.files = data_files(path)

    def matching(self, prefix: str) -> list[Path]:
        found = [file for file in self.files if squeezed(file.stem).startswith(squeezed(prefix))]
        # SDOM reads only CSV, so a workbook of the same name is the author's own copy.
        return [file for file in found if file.suffix.lower() == ".csv"] or found

    def file(self, prefix: str) -> Path:
        found = self.matching(prefix)
        if not found:
            raise InputError(f"{prefix}.csv: this SDOM folder needs a file whose name begins with {prefix}.")
        if len(found) > 1:
            names = listed(file.name for file in found)
            raise InputError(f"{names}: each could be the file {prefix}. Keep one of them in the folder.")
        return found[0]


def named_rows(grid: Grid, column: str, names: Iterable[str]) -> dict[str, int]:
    """The position of each name in a column. Each must be there once."""
    labels, names = grid.texts(column), list(names)
    known = set(map(squeezed, names))
    positions, problems = {}, []
    for name in names:
        found = [at for at, label in enumerate(labels) if squeezed(label) == squeezed(name)]
        if len(found) == 1:
            positions[name] = found[0]
        elif found:
            rows = listed(str(grid.rows[at]) for at in found)
            problems.append(f"{grid.file}, rows {rows}: each is {name}. Keep one.")
        else:
            near = nearest(name, (label for label in labels if squeezed(label) not in known), 0.8)
            hint = f" Is it {listed([near])}? Then rename that." if near else ""
            problems.append(f"{grid.file}: the row {name} is missing.{hint}")
    if problems:
        raise InputError(problems)
    return positions
