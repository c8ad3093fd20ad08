"""An instance of the IEEE PES unit commitment benchmark (pglib-uc), as the tables of `dispatch`."""

import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset, Series, SeriesFile
from gridloom.inputs.files.limits import check_bytes
from gridloom.inputs.values.cells import Cell, Place, Row
from gridloom.inputs.values.names import clipped, listed, misspelling_of

LAYOUT, MODEL = "a pglib-uc instance", "dispatch"
CARRIER = "fuel"  # it costs 1, so an instance's costs of production stand as fuel

# Our columns that are one field each.
PLAIN = {
    "capacity_mw": "power_output_maximum",
    "min_up_hours": "time_up_minimum",
    "min_down_hours": "time_down_minimum",
    "ramp_up_mw_per_hour": "ramp_up_limit",
    "ramp_down_mw_per_hour": "ramp_down_limit",
    "start_limit_mw": "ramp_startup_limit",
    "stop_limit_mw": "ramp_shutdown_limit",
    "initial_mw": "power_output_t0",
}
# Our tables that are a list in each unit, and the field of each column.
LISTS = {
    "fuel_curves": ("piecewise_production", {"output_mw": "mw", "fuel_mw": "cost"}),
    "start_costs": ("startup", {"off_hours": "lag", "cost": "cost"}),
}


def recognises(path: Path) -> bool:
    return path.suffix.lower() == ".json" and path.is_file()


def read(path: Path) -> Dataset:
    top = _Entry(_parsed(path), Place(path.name))
    if not isinstance(top.fields, _Fields) or not {"thermal_generators", "time_periods"} & top.fields.keys():
        raise InputError(f"{path.name}: this is not {LAYOUT}, as it has no thermal_generators.")
    instance = _Instance(top)
    if top.faults:
        raise InputError(top.faults)
    if unread := top.unread():
        instance.data.warnings.append(f"{path.name}: these fields are ignored: {listed(unread)}.")
    return instance.data


class _Fields(dict[str, Any]):
    """A JSON object that knows its repeated keys, of which the parser would keep only the last."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated = [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]


def _parsed(path: Path) -> Any:
    check_bytes(path.name, path.stat().st_size)
    try:
        return json.loads(path.read_bytes(), object_pairs_hook=_Fields, parse_int=float)
    except json.JSONDecodeError as error:
        where = f"{path.name}, line {error.lineno}, character {error.colno}"
        after = " ".join(error.doc[max(error.pos - 60, 0) : error.pos].split())
        raise InputError(f"{where}: it is not valid JSON. {error.msg}, after '{clipped(after)}'.") from None
    except (UnicodeError, RecursionError):
        raise InputError(f"{path.name}: it cannot be read as JSON text.") from None


class _Entry:
    """An object of the file. A field that is missing or of the wrong kind is noted, and read as a blank."""

    def __init__(self, fields: Any, place: Place, parent: "_Entry | None" = None) -> None:
        self.fields, self.place, self.asked = fields, place, {"name"}
        self.faults: list[str] = parent.faults if parent else []
        self.family: list[_Entry] = parent.family if parent else []
        if isinstance(fields, _Fields):
            self.family.append(self)
            self.faults += [f"{self.at(name)}: it is given twice." for name in fields.repeated]
        else:
            self.faults.append(f"{place}: it must be an object with fields, but is {_shown(fields)}.")

    def at(self, field: str) -> Place:
        return self.place._replace(column=f"{self.place.column} {field}".strip())

    def unread(self) -> list[str]:
        return list(dict.fromkeys(name for part in self.family for name in part.fields.keys() - part.asked))

    def value(self, field: str, kind: Any, wanted: str) -> Any:
        self.asked.add(field)
        if not isinstance(self.fields, _Fields):
            return None
        if field not in self.fields:
            near = next(
                (name for name in self.fields if name not in self.asked and _is_typo(name, field)), ""
            )
            self.faults.append(f"{self.at(field)}: it is missing.{near and f' Is it {clipped(near)}?'}")
        elif isinstance(value := self.fields[field], kind) and (kind is not float or math.isfinite(value)):
            return value
        else:
            self.faults.append(f"{self.at(field)}: it must be {wanted}, but is {_shown(value)}.")
        return None

    def number(self, field: str) -> Cell:
        return Cell(self.value(field, float, "a number"), self.at(field))

    def flag(self, field: str) -> Cell:
        value = self.value(field, float | bool, "0 or 1")
        if value not in (None, 0, 1):
            self.faults.append(f"{self.at(field)}: it must be 0 or 1, but is {_shown(value)}.")
        return Cell(bool(value), self.at(field))

    def series(self, field: str, steps: int) -> np.ndarray:
        values = self.value(field, list, "a list of numbers")
        if values is None:
            return np.zeros(0)
        odd = [at for at, value in enumerate(values) if not (type(value) is float and 0 <= value < math.inf)]
        if odd:
            wrong = f"it must be a number, at least 0, but is {_shown(values[odd[0]])}"
            self.faults.append(f"{self.at(field)}, hour {odd[0] + 1}: {wrong}.")
        elif steps and len(values) != steps:
            self.faults.append(f"{self.at(field)}: it has {len(values)} values, but time_periods is {steps}.")
        return np.array(values if len(values) == steps and not odd else [])

    def units(self, field: str) -> dict[str, "_Entry"]:
        named = self.value(field, _Fields, "an object of units by name") or _Fields([])
        self.faults += [f"{self.at(field)}: {clipped(name)} is given twice." for name in named.repeated]
        return {name: _Entry(unit, Place(self.place.file, label=name), self) for name, unit in named.items()}

    def items(self, field: str) -> list["_Entry"]:
        items = self.value(field, list, "a list")
        if items == []:
            self.faults.append(f"{self.at(field)}: it is empty, and needs at least one entry.")
        return [_Entry(item, self.at(f"{field} entry {at}"), self) for at, item in enumerate(items or [], 1)]


def _is_typo(name: str, field: str) -> bool:
    siblings = ("power_output_minimum", "time_up_t0", "time_down_t0", "unit_on_t0", *PLAIN.values())
    return name not in siblings and misspelling_of(name, [field]) is not None


def _shown(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else clipped(json.dumps(value))


class _Instance:
    def __init__(self, top: _Entry) -> None:
        file, periods = top.place.file, top.number("time_periods")
        self.steps = (
            int(periods.value) if periods.value and periods.value > 0 and periods.value % 1 == 0 else 0
        )
        if periods.value is not None and not self.steps:
            top.faults.append(f"{periods.place}: {periods.value:g} is not a number of hours.")
        self.series = {"demand_mw": Series(top.series("demand", self.steps), "demand")}
        if "reserves" in top.fields:
            self.series["reserve_mw"] = Series(top.series("reserves", self.steps), "reserves")
        names = ("generators", "renewables", "carriers", *LISTS)
        self.data = Dataset(tables={name: [] for name in names}, origins=dict.fromkeys(names, file))
        self.data.tables["carriers"].append(_stated(top.place, name=CARRIER, cost_per_mwh=1.0))
        self.data.parameters = _stated(
            top.place, commitment=True, shortage_cost_per_mwh=math.inf, excess_cost_per_mwh=math.inf
        )
        for name, unit in top.units("thermal_generators").items():
            self.add_thermal(name, unit)
        if "renewable_generators" in top.fields:
            for name, unit in top.units("renewable_generators").items():
                self.add_renewable(name, unit)
        hours = np.arange(1, len(self.series["demand_mw"].values) + 1)
        self.data.series.append(SeriesFile(file, hours, "time_periods", hours.astype(float), self.series))

    def add_thermal(self, name: str, unit: _Entry) -> None:
        row = _stated(unit.place, name=name, carrier=CARRIER, efficiency=1.0)
        row |= {column: unit.number(field) for column, field in PLAIN.items()}
        row |= {"must_run": unit.flag("must_run"), "initial_on": unit.flag("unit_on_t0")}
        on_for, off_for = unit.number("time_up_t0"), unit.number("time_down_t0")
        row["initial_hours"] = on_for if row["initial_on"].value else off_for
        least, most = unit.number("power_output_minimum"), row["capacity_mw"].value
        if least.value is not None and most is not None:
            if not 0 <= least.value <= most:
                limits = f"between 0 and power_output_maximum, which is {most:g}"
                unit.faults.append(f"{least.place}: {least.value:g} is not {limits}.")
            row["min_load"] = Cell(least.value / (most or 1), least.place)
        self.data.tables["generators"].append(row)
        for table, (field, columns) in LISTS.items():
            self.data.tables[table] += [
                {"generator": row["name"]} | {column: item.number(key) for column, key in columns.items()}
                for item in unit.items(field)
            ]

    def add_renewable(self, name: str, unit: _Entry) -> None:
        least, most = (unit.series(f"power_output_{end}", self.steps) for end in ("minimum", "maximum"))
        if not len(least) == len(most) > 0:
            return
        for at in np.flatnonzero(least > most)[:1]:
            above = f"{least[at]:g} is above power_output_maximum, which is {most[at]:g}"
            unit.faults.append(f"{unit.at('power_output_minimum')}, hour {at + 1}: {above}.")
        capacity, fixed = float(most.max()), bool((least == most).all())
        profiles = {"profile": ("maximum", most)}
        if least.any() and not fixed:
            profiles["min_profile"] = "minimum", least
        row = _stated(unit.place, name=name, capacity_mw=capacity, curtailable=not fixed)
        for column, (end, values) in profiles.items():
            self.series[f"{name}_{end}"] = Series(values / (capacity or 1), f"{name}, power_output_{end}")
            row |= _stated(unit.place, **{column: f"{name}_{end}"})
        self.data.tables["renewables"].append(row)


def _stated(place: Place, **values: Any) -> Row:
    """Cells that the layout implies."""
    return {name: Cell(value, place._replace(column=name)) for name, value in values.items()}
