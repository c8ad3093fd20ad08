"""An EnWaJo workbook or scenario folder, as the tables of `dispatch`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset, Series, SeriesFile
from gridloom.inputs.files import folders
from gridloom.inputs.files.grid import Grid, read_grid
from gridloom.inputs.files.workbooks import sheet_names
from gridloom.inputs.importers.enwajo_config import CONFIG, WORKBOOK, Config, entry
from gridloom.inputs.series.columns import read_series
from gridloom.inputs.series.roles import TIME_HEADERS
from gridloom.inputs.values.cells import Cell
from gridloom.inputs.values.names import clipped, key, listed, misspelling_of, suggest

LAYOUT, MODEL = "an EnWaJo scenario", "dispatch"
MWH_PER_MMBTU = 0.2933  # EnWaJo's own factor; the exact one is 0.29307

# Each of our tables: its sheet, and the header of each of our columns.
SHEETS = {
    "generators": (
        "conventional",
        {
            "name": "unit",
            "carrier": "carrier",
            "capacity_mw": "p_nom",
            "efficiency": "eta",
            "variable_om_per_mwh": "vom",
            "min_load": "p_min",
            "max_load": "p_max",
            "no_load_fuel_mw": "a",
            "marginal_fuel": "b",
        },
    ),
    "renewables": (
        "renewable",
        {
            "name": "unit",
            "carrier": "carrier",
            "capacity_mw": "p_nom",
            "profile": "profile",
            "variable_om_per_mwh": "vom",
        },
    ),
    "storage": (
        "storage",
        {
            "name": "units",
            "charge_mw": "p_nom_in",
            "discharge_mw": "p_nom_out",
            "energy_mwh": "e_nom",
            "charge_efficiency": "eta_in",
            "discharge_efficiency": "eta_out",
            "self_discharge_per_hour": "loss",
            "initial_level": "e_init",
            "variable_om_per_mwh": "vom",
        },
    ),
    "carriers": ("carrier", {"name": "name", "cost_per_mwh": "cost", "co2_t_per_mwh": "emission_factor"}),
}
TEXTS = ("name", "carrier", "profile")
OPTIONAL = ("p_min", "p_max", "a", "b")
IN_MMBTU = ("a", "b")
# Sheets that our own layout does not have.
TELLING = {"conventional", "renewable", "profiles", "carrier", "demand"}


def recognises(path: Path) -> bool:
    if not path.is_dir():
        return _has_its_sheets(path)
    files = folders.data_files(path)
    if entry(path, CONFIG).is_file() and all(key(file.name) == key(WORKBOOK) for file in files):
        return True
    return any(_has_its_sheets(entry(folder, WORKBOOK)) for folder in (path, entry(path, "input")))


def _has_its_sheets(path: Path) -> bool:
    """Two suffice, so that an incomplete workbook is told what it lacks in EnWaJo's terms."""
    if path.suffix.lower() not in folders.WORKBOOK or not path.is_file():
        return False
    try:
        sheets = set(map(key, sheet_names(path)))
    except InputError:
        return False  # our own reader says what is wrong with it
    return len(sheets & TELLING) >= 2 and "generators" not in sheets


def read(path: Path) -> Dataset:
    workbook, config = _locate(path)
    reader = _EnwajoReader(workbook)
    data = reader.data
    for table in SHEETS:
        with data.deferring(table):
            reader.table(table)
    with data.deferring("timeseries"):
        reader.series()
    data.warnings += [warning for grid in reader.grids for warning in grid.warnings]
    if config:
        config.apply(data, len(data.series[0].stamps) if data.series else None)
    else:
        data.warnings.append(
            f"{workbook.name}: no {CONFIG} belongs to it, so all its hours are solved, without commitment "
            "or part_load, unless the scenario says otherwise."
        )
    return data


def _locate(path: Path) -> tuple[Path, Config | None]:
    beside = entry(path, WORKBOOK)
    if path.is_dir() and entry(path, CONFIG).is_file():
        config = Config.read(entry(path, CONFIG))
        for workbook in (config.workbook, beside):
            if workbook.is_file():
                return workbook, config
        raise InputError(f"{config.workbook}: there is no such workbook, but an EnWaJo scenario needs it.")
    if path.is_dir():
        path = beside if beside.is_file() else entry(entry(path, "input"), WORKBOOK)
    return path, Config.of_workbook(path)


class _EnwajoReader:
    def __init__(self, workbook: Path) -> None:
        sheet_names(workbook)  # a damaged workbook is one error, not one for each sheet
        self.workbook = workbook
        self.data = Dataset()
        self.grids: list[Grid] = []

    def grid(self, sheet: str, headers: list[str]) -> Grid:
        self.grids.append(read_grid(self.workbook, headers, sheet=sheet))
        return self.grids[-1]

    def table(self, table: str) -> None:
        sheet, headers = SHEETS[table]
        grid = self.grid(sheet, list(headers.values()))
        self.data.origins[table] = grid.file
        others = {column: header for column, header in headers.items() if column != "name"}
        # EnWaJo takes the names from the first column, whatever its header.
        names = grid.find(headers["name"], "unit", "units", "name") or grid.headers[0]
        if key(names) in (*others.values(), "tech"):
            grid.require(headers["name"])
        grid.require(*(header for header in others.values() if header not in OPTIONAL))
        self.judge_spare(grid, {names, *map(grid.find, others.values())}, list(others.values()))
        rows = grid.records(
            {
                column: (header, "text" if column in TEXTS else "number")
                for column, header in ({"name": names} | others).items()
            }
        )
        for row in rows:
            for column in (column for column, header in others.items() if header in IN_MMBTU):
                row[column] = row[column].times(MWH_PER_MMBTU, f"times {MWH_PER_MMBTU} MWh per MMBtu")
        self.data.tables[table] = rows

    def judge_spare(self, grid: Grid, used: set[str | None], headers: list[str]) -> None:
        absent = [header for header in headers if grid.find(header) is None]
        spare = [header for header in grid.headers if header not in used and key(header) not in ("", "tech")]
        for header in spare:
            if meant := misspelling_of(header, absent):
                raise InputError(f"{grid.file}: is the column {clipped(header)} meant as {meant}? Rename it.")
        if spare:
            self.data.warnings.append(f"{grid.file}: these columns are ignored: {listed(spare)}.")

    def series(self) -> None:
        profiles = read_series(self.grid("profiles", ["timeindex", *TIME_HEADERS]))
        _require_hours(profiles)
        grid = self.grid("demand", ["name", "amount", "profile"])
        grid.require("amount", "profile")
        if not len(grid):
            raise InputError(f"{grid.file}: it has no rows. Give one with the name demand.")
        if len(grid) > 1:
            self.data.warnings.append(
                f"{grid.file}: its {len(grid)} rows are added up. EnWaJo reads only the one called demand."
            )
        rows = grid.records({"amount": "amount", "profile": ("profile", "text")})
        faults = [f for row in rows for f in _demand_faults(row["amount"], row["profile"], profiles)]
        if faults:
            raise InputError(faults)
        parts = [(row["amount"].value, _profile(row["profile"].value, profiles)[0]) for row in rows]
        shapes = [profiles.series[name] for _, name in parts]
        self.data.warnings += [text for shape in shapes for text in _unless_shares(shape, profiles.file)]
        with np.errstate(invalid="ignore", over="ignore"):
            total = np.sum([amount * profiles.series[name].values for amount, name in parts], axis=0)
        header = f"{' and '.join(shape.header for shape in shapes)} times amount"
        demand = Series(total, header, fault=next((shape.fault for shape in shapes if shape.fault), ""))
        # A profile that only shapes demand is spent. Left in, it would look as if `scale` could change it.
        renewable = {key(row["profile"].value or "") for row in self.data.tables.get("renewables", [])}
        spent = {name for _, name in parts if key(name) not in renewable}
        kept = {name: series for name, series in profiles.series.items() if name not in spent}
        self.data.series.append(replace(profiles, series=kept | {"demand_mw": demand}))


def _require_hours(profiles: SeriesFile) -> None:
    """Amounts, t_start and t_end would all mean something else in other steps."""
    steps = np.diff(np.unique(profiles.stamps))
    hours = np.median(steps / np.timedelta64(1, "h") if profiles.dated else steps) if len(steps) else 1
    if hours != 1:
        raise InputError(
            f"{profiles.file}, {profiles.time_header}: the rows are {hours:g} h apart, but EnWaJo takes each "
            "row as one hour. Give hourly rows, or use Gridloom's own tables, which take any step."
        )


def _profile(name: str, profiles: SeriesFile) -> list[str]:
    return [name] if name in profiles.series else [n for n in profiles.series if key(n) == key(name)]


def _demand_faults(amount: Cell, profile: Cell, profiles: SeriesFile) -> Iterator[str]:
    if amount.value is None:
        yield f"{amount.place}: {amount.fault or 'it is blank. Give the demand of a year, in MWh.'}"
    elif not 0 <= amount.value < np.inf:
        yield f"{amount.place}: {amount.value:g} is not the demand of a year, in MWh."
    if profile.value is None:
        yield f"{profile.place}: it is blank. Name a column of the sheet profiles."
    elif len(_profile(profile.value, profiles)) != 1:
        hint = suggest(profile.value, profiles.series)
        yield f"{profile.place}: the sheet profiles has no column {clipped(profile.value)}. {hint}"


def _unless_shares(shape: Series, file: str) -> Iterator[str]:
    """The shares add up to 1 over all rows, or over each year, or they are a part of one year."""
    total, years = float(shape.values.sum()), len(shape.values) / 8760
    tolerance = 0.02 if years >= 1 else 0.6  # a season's demand is not the year's average
    if np.isfinite(total) and abs(total - 1) > 0.02 and abs(total / years - 1) > tolerance:
        yield (
            f"{file}, {shape.header}: it sums to {total:,.4g}, not to 1. Demand is amount times this "
            "profile, so it does not add up to amount."
        )
