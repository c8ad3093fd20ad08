"""A folder of the Storage Deployment Optimization Model, as the tables of `storage`."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset, SeriesFile
from gridloom.inputs.files.grid import Grid, read_grid
from gridloom.inputs.importers.sdom_areas import NETWORKS, Areas
from gridloom.inputs.importers.sdom_files import ALWAYS, BY_MODE, Folder, named_rows
from gridloom.inputs.importers.sdom_older import OlderLayout
from gridloom.inputs.series.columns import read_series
from gridloom.inputs.values.cells import Cell, Row
from gridloom.inputs.values.names import is_notes, listed, squeezed, suggest

LAYOUT, MODEL = "an SDOM folder", "storage"
KW_PER_MW = 1000

SCALARS = {
    "discount_rate": "r",
    "clean_share": "GenMix_Target",
    "renewable_lifetime_years": "LifeTimeVRE",
    "nuclear_factor": "AlphaNuclear",
    "hydro_factor": "AlphaLargHy",
    "other_renewables_factor": "AlphaOtheRe",
}
HYDRO_MODES = {
    "RunOfRiverFormulation": "run_of_river",
    "DailyBudgetFormulation": "daily_budget",
    "MonthlyBudgetFormulation": "monthly_budget",
}
FREE_TRADE = "WithoutNetLoadConstraints"
TRADE_MODES = {"NotModel": "none", "CapacityPriceNetLoadFormulation": "net_load", FREE_TRADE: "free"}
SITE_COLUMNS = {
    "max_mw": "capacity",
    "capex_per_mw": "CAPEX_M",
    "transmission_capex_per_mw": "trans_cap_cost",
    "fixed_om_per_mw_year": "FOM_M",
}
BALANCING_COLUMNS = {
    "min_mw": "MinCapacity",
    "max_mw": "MaxCapacity",
    "lifetime_years": "Lifetime",
    "capex_per_mw": "Capex",
    "fixed_om_per_mw_year": "FOM",
    "variable_om_per_mwh": "VOM",
}
STORAGE_ROWS = {
    "power_capex_per_mw": "P_Capex",
    "energy_capex_per_mwh": "E_Capex",
    "round_trip_efficiency": "Eff",
    "min_duration_hours": "Min_Duration",
    "max_duration_hours": "Max_Duration",
    "max_mw": "Max_P",
    "lifetime_cycles": "MaxCycles",
    "coupled": "Coupled",
    "fixed_om_per_mw_year": "FOM",
    "variable_om_per_mwh": "VOM",
    "lifetime_years": "Lifetime",
    "charge_cost_share": "CostRatio",
}
PER_KW = ("capex_per_mw", "power_capex_per_mw", "energy_capex_per_mwh", "fixed_om_per_mw_year")
# Each file's column, and our name for it.
SERIES = {
    "Load_hourly": ("Load", "demand_mw"),
    "Nucl_hourly": ("Nuclear", "nuclear_mw"),
    "otre_hourly": ("OtherRenewables", "other_renewables_mw"),
    "lahy_hourly": ("LargeHydro", "hydro_mw"),
    "lahy_min_hourly": ("LargeHydro", "hydro_min_mw"),
    "lahy_max_hourly": ("LargeHydro", "hydro_max_mw"),
    "Import_Cap": ("Imports", "import_limit_mw"),
    "import_prices": ("Imports_price", "import_price"),
    "Export_Cap": ("Exports", "export_limit_mw"),
    "export_prices": ("Exports_price", "export_price"),
}


def recognises(path: Path) -> bool:
    """Two of its files suffice, so that an incomplete folder is told what it lacks in SDOM's terms."""
    return path.is_dir() and sum(map(bool, map(Folder(path).matching, ALWAYS))) >= 2


def read(path: Path) -> Dataset:
    reader = _SdomReader(Folder(path))
    data = reader.data
    reader.attempt(reader.scalars, "parameters")
    reader.attempt(reader.formulations, "parameters")
    reader.attempt(reader.balancing, "balancing")
    reader.attempt(reader.storage, "storage")
    for prefix in (prefix for prefix in SERIES if prefix in ALWAYS):
        reader.attempt(partial(reader.series, prefix), "timeseries")
    for mode, prefixes in BY_MODE.items():
        needed = mode in data.parameters and data.parameters[mode].value not in (None, "none", "run_of_river")
        for prefix in prefixes:
            reader.attempt(partial(reader.series if needed else reader.spare_series, prefix), "timeseries")
    for technology in ("solar", "wind"):
        reader.attempt(partial(reader.sites, technology), "sites")
    if reader.areas.apart:
        reader.attempt(reader.areas.lines, "lines")
    data.warnings += [warning for grid in reader.grids for warning in grid.warnings]
    return data


class _SdomReader:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.data = Dataset(tables={"sites": [], "balancing": [], "storage": []})
        self.grids: list[Grid] = []
        self.older: OlderLayout | None = None
        self.areas = Areas(self.data, self.grid)

    def attempt(self, step: Callable[[], None], table: str) -> None:
        with self.data.deferring(table):
            step()

    def grid(self, prefix: str, headers: Iterable[str]) -> Grid:
        grid = read_grid(self.folder.file(prefix), headers)
        self.grids.append(grid)
        return grid

    def scalars(self) -> None:
        grid = self.grid("scalars", ["Parameter", "Value", "ScalarInputs"])
        self.data.origins["parameters"] = grid.file
        grid.require("Value")
        self.older = OlderLayout(self.folder, grid, self.data.warnings)
        rows = named_rows(grid, grid.label, SCALARS.values())
        self.data.parameters |= {name: grid.cell("Value", rows[row]) for name, row in SCALARS.items()}

    def formulations(self) -> None:
        if self.older and self.older.stands_in("formulations", "MaxCycles"):
            return  # run-of-river hydro and no trade, which are our defaults too
        grid = self.grid("formulations", ["Component", "Formulation", "Description"])
        grid.require("Component", "Formulation")
        for component, cell in zip(grid.texts("Component"), grid.cells("Formulation", "text"), strict=True):
            if squeezed(component) == "network":
                if (network := _mode(cell, NETWORKS)).fault:
                    raise InputError(f"{network.place}: {network.fault}")
                self.areas.apart = network.value == "lines"
        rows = named_rows(grid, "Component", ["Hydro", "Imports", "Exports"])
        for mode, row, choices in (
            ("hydro_mode", "Hydro", HYDRO_MODES),
            ("import_mode", "Imports", TRADE_MODES),
            ("export_mode", "Exports", TRADE_MODES),
        ):
            self.data.parameters[mode] = _mode(grid.cell("Formulation", rows[row], "text"), choices)

    def balancing(self) -> None:
        if self.older and self.older.stands_in("Data_BalancingUnits", "CapexGasCC"):
            row = self.older.gas_plant()
            fuel = _fuel(row.pop("heat_rate"), row.pop("fuel_price"))
            self.data.tables["balancing"].append(_per_mw(row) | {"fuel_cost_per_mwh": fuel})
            return
        headers = ["Plant_id", "HeatRate", "FuelCost", *BALANCING_COLUMNS.values()]
        grid = self.grid("Data_BalancingUnits", headers)
        self.data.origins["balancing"] = grid.file
        grid.require(*headers)
        rows = grid.records({"name": ("Plant_id", "text"), **BALANCING_COLUMNS, **self.areas.column})
        for row, rate, price in zip(rows, grid.cells("HeatRate"), grid.cells("FuelCost"), strict=True):
            self.data.tables["balancing"].append(_per_mw(row) | {"fuel_cost_per_mwh": _fuel(rate, price)})

    def storage(self) -> None:
        # The technologies' names are not known beforehand, so the header is the first full row.
        grid = self.grid("StorageData", [])
        self.data.origins["storage"] = grid.file
        written = set(map(squeezed, grid.texts(grid.headers[0])))
        older = self.older if self.older and self.older.has("MaxCycles") else None
        elsewhere = {"MaxCycles", "Coupled"} if older else set()
        labels = {
            c: row for c, row in STORAGE_ROWS.items() if row not in elsewhere or squeezed(row) in written
        }
        rows = named_rows(grid, grid.headers[0], labels.values())
        for name in grid.headers[1:]:
            if is_notes(name) and grid.cell(name, rows["Eff"]).value is None:
                continue
            row = {
                column: grid.cell(name, rows[label], "flag" if column == "coupled" else "number")
                for column, label in labels.items()
            }
            header = Cell(name, row["max_mw"].place._replace(row=None, label=""))
            self.data.tables["storage"].append(self.areas.named(header) | _per_mw(row))
        if older and len(labels) < len(STORAGE_ROWS):
            self.data.tables["storage"] = older.completed(self.data.tables["storage"])

    def sites(self, technology: str) -> None:
        grid = self.grid(f"Cap{technology.title()}", ["sc_gid", *SITE_COLUMNS.values()])
        self.data.origins.setdefault("sites", grid.file)
        grid.require("sc_gid", *SITE_COLUMNS.values())
        profiles = self.grid(f"CF{technology.title()}", ["Hour"])
        profiles.require("Hour")
        headers = [name for name in profiles.headers if name not in ("", profiles.find("Hour"))]
        offered = {_site_id(name): name for name in headers}
        if len(offered) < len(headers):
            twice = listed(name for name in headers if offered[_site_id(name)] != name)
            raise InputError(f"{profiles.file}: the site {twice} has two columns. Keep one.")
        rows = grid.records(
            {"name": ("sc_gid", "text"), "min_mw": "MinCapacity", **SITE_COLUMNS, **self.areas.column}
        )
        names: dict[str, str] = {}
        kept = []
        left_out: dict[str, list[str]] = {}
        chosen = set(map(_site_id, self.older.sites(technology))) if self.older else set()
        for row in rows:
            site, place = _site_id(row["name"].value or ""), row["name"].place
            if site not in offered:
                reason = f"{profiles.file} has no column for them"
            elif chosen and site not in chosen:
                reason = "the folder's set of sites does not list them"
            elif any(row[column].value is None and not row[column].fault for column in SITE_COLUMNS):
                reason = f"one of {listed(SITE_COLUMNS.values())} is blank"
            else:
                names[offered[site]] = f"{technology}_{site}"
                name = Cell(names[offered[site]], place)
                row |= {"name": name, "technology": Cell(technology, place), "profile": name}
                kept.append(_per_mw(row))
                continue
            left_out.setdefault(reason, []).append(site or f"the one in row {place.row}")
        described = set(map(_site_id, grid.texts("sc_gid")))
        for site in (site for site in offered if site not in described and not is_notes(site)):
            left_out.setdefault(f"they are only in {profiles.file}", []).append(site)
        for reason, sites in left_out.items():
            self.data.warnings.append(f"{grid.file}: sites are left out because {reason}: {listed(sites)}.")
        if names:
            self.data.series.append(read_series(profiles, names))
        self.data.tables["sites"] += kept

    def series(self, prefix: str) -> None:
        self.data.series.append(self._hourly(prefix))

    def spare_series(self, prefix: str) -> None:
        """The formulations do not use this file. A scenario may, so it is kept if it can do no harm."""
        if not self.folder.matching(prefix):
            return
        zones = {area: dict(row) for area, row in self.areas.zones.items()}
        try:
            file = self._hourly(prefix)
            values = np.array([series.values for series in file.series.values()])
            fits = all(np.array_equal(file.stamps, other.stamps) for other in self.data.series[:1])
            sound = fits and np.isfinite(values).all() and ("prices" in prefix or (values >= 0).all())
        except InputError:
            sound = False
        if sound:
            self.data.series.append(file)
        else:
            self.areas.zones = zones
            self.data.warnings.append(
                f"{self.folder.matching(prefix)[0].name}: it is ignored. The formulations do not need it, "
                "and it does not hold one valid number for each hour of the load."
            )

    def _hourly(self, prefix: str) -> SeriesFile:
        header, name = SERIES[prefix]
        # SDOM's own template heads both files of imports Import, and both of exports Export.
        others = [header[:6], header[:7], prefix] if header.startswith(("Import", "Export")) else []
        grid = self.grid(prefix, ["Hour", header, *others])
        if by_area := self.areas.series(grid, header, name):
            return by_area
        header = grid.find(header, *others) or header
        grid.require("Hour", header)
        return read_series(grid, {header: name})


def _site_id(text: str) -> str:
    """Spreadsheets and pandas write the number 7 as 7.0, in one file and perhaps not in the other."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def _mode(cell: Cell, choices: dict[str, str]) -> Cell:
    written = squeezed(cell.value or "")
    for name, mode in choices.items():
        if written == squeezed(name) or (name == FREE_TRADE and squeezed(name) in written):
            return Cell(mode, cell.place)
    fault = f"'{listed([cell.value or ''])}' is not a formulation. {suggest(cell.value or '', choices)}"
    return Cell(None, cell.place, fault)


def _fuel(heat_rate: Cell, price: Cell) -> Cell:
    if heat_rate.value is None:
        return heat_rate
    if heat_rate.value < 0:
        return Cell(None, heat_rate.place, f"{heat_rate.value:g} is negative.")
    return price.times(heat_rate.value, "times HeatRate")


def _per_mw(row: Row) -> Row:
    return {column: cell.times(KW_PER_MW) if column in PER_KW else cell for column, cell in row.items()}
