"""SDOM's older folders, which keep in `scalars` and in lists of names what now has rows and files."""

from gridloom.inputs.files.grid import Grid
from gridloom.inputs.files.text_files import read_text
from gridloom.inputs.importers.sdom_files import Folder, named_rows
from gridloom.inputs.values.cells import Cell, Place, Row
from gridloom.inputs.values.names import listed, squeezed

GAS_PLANT = {
    "capex_per_mw": "CapexGasCC",
    "lifetime_years": "LifeTimeGasCC",
    "fixed_om_per_mw_year": "FOM_GasCC",
    "variable_om_per_mwh": "VOM_GasCC",
    "heat_rate": "HR",
    "fuel_price": "GasPrice",
}
# What those versions of SDOM have in their code.
CYCLED, COUPLED = "Li-Ion", ("Li-Ion", "PHS")


class OlderLayout:
    def __init__(self, folder: Folder, scalars: Grid, warnings: list[str]) -> None:
        self.folder, self.scalars, self.warnings = folder, scalars, warnings

    def has(self, scalar: str) -> bool:
        return squeezed(scalar) in map(squeezed, self.scalars.texts(self.scalars.label))

    def stands_in(self, prefix: str, scalar: str) -> bool:
        """Whether a file is absent because the folder, as this scalar shows, is older than it."""
        return self.has(scalar) and not self.folder.matching(prefix)

    def _scalar(self, name: str) -> Cell:
        return self.scalars.cell("Value", named_rows(self.scalars, self.scalars.label, [name])[name])

    def _set(self, *prefixes: str) -> list[str] | None:
        """The names in a file without a header."""
        for prefix in filter(self.folder.matching, prefixes):
            path = self.folder.file(prefix)
            columns = read_text(path, path.name, lambda _: False).columns
            return [name for column in columns for name in column.to_pylist() if name]
        return None

    def gas_plant(self) -> Row:
        named_rows(self.scalars, self.scalars.label, GAS_PLANT.values())  # names all that are missing
        row = {column: self._scalar(name) for column, name in GAS_PLANT.items()}
        return {"name": Cell("GasCC", Place(self.scalars.file))} | row

    def sites(self, technology: str) -> list[str]:
        """Newer folders may still hold these lists, but take their sites from the profiles."""
        older = self.stands_in("formulations", "MaxCycles")
        return (older and self._set("Set_k" if technology == "solar" else "Set_w")) or []

    def completed(self, storage: list[Row]) -> list[Row]:
        """The technologies in use, with their coupling and cycles."""
        used = set(map(squeezed, self._set("Set_j", "Set_st") or ()))
        if spare := [
            row["name"].value for row in storage if used and squeezed(row["name"].value) not in used
        ]:
            self.warnings.append(f"The folder's set of storage technologies leaves out {listed(spare)}.")
        coupled = self._set("Set_b", "Set_coupl")
        if coupled is None and any("coupled" not in row for row in storage):
            self.warnings.append(
                f"No file Set_b(j) lists the coupled storage technologies, so they are {listed(COUPLED)}."
            )
        names = set(map(squeezed, COUPLED if coupled is None else coupled))
        cycles = self._scalar("MaxCycles")
        if any("lifetime_cycles" not in row for row in storage):
            self.warnings.append(f"{cycles.place}: as in SDOM, it limits only {CYCLED}.")
        for row in storage:
            name = squeezed(row["name"].value)
            row.setdefault("coupled", Cell(name in names, row["name"].place))
            if name == squeezed(CYCLED):
                row.setdefault("lifetime_cycles", cycles)
        return [row for row in storage if row["name"].value not in spare]
