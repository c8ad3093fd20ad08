"""A design that is given: every size is held, and only operation is chosen."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import Case
from gridloom.inputs.values.names import suggest
from gridloom.models.common.wording import amount, listed
from gridloom.models.microgrid.site import BATTERY, POWER, TANK, Site, site_of
from gridloom.solving.solution import Solution

ROUNDED = 1e-3  # people round sizes by this share
Sizes = dict[tuple[str, str, str], float]  # by location, asset and quantity


def with_design(case: Case, plan: pd.DataFrame) -> Case:
    """Limits on sizes give way to the plan, with a warning. A column `place` in it serves the messages."""
    site, places = site_of(case), case.tables["locations"]["name"].tolist()
    asked, design = _asked(site, places, plan), site.empty_design()
    locations, warnings, lacking = case.tables["locations"].copy(), [], []
    for at, place in enumerate(places):
        for j, unit in enumerate(site.technologies):
            power = asked.get((place, unit.name, "power"), math.nan)
            count = asked.get((place, unit.name, "units"), power / unit.unit_kw)
            if math.isnan(count):
                lacking.append(f"{unit.name} at {place}")
            elif max(abs(count - round(count)), abs(power / unit.unit_kw - count)) > ROUNDED * max(count, 1):
                raise InputError(
                    f"design: {unit.name} at {place} must be whole units of {unit.unit_kw:g} kW."
                )
            else:
                design[at, j] = round(count)
        for size, quantity, suffix in ((BATTERY, "energy", "kwh"), (POWER, "power", "kw")):
            if (place, "battery", quantity) not in asked:
                if size == POWER and not site.size_prices[POWER]:
                    design[at, POWER] = site.largest[at, POWER]
                    continue
                lacking.append(f"battery {quantity} at {place}")
            design[at, size] = value = asked.get((place, "battery", quantity), 0.0)
            limits = [f"battery_{end}_{suffix}" for end in ("min", "max")]
            least, most = locations.loc[at, limits]
            if not least * (1 - ROUNDED) <= value <= most * (1 + ROUNDED):
                warnings.append(f"The design's battery at {place} is outside {listed(limits)}.")
            locations.loc[at, limits] = value
        gallons = asked.get((place, "tank", "volume"), design[at, TANK])
        if site.recovering and site.heated[at]:
            if gallons < design[at, TANK] * (1 - ROUNDED):
                raise InputError(f"design: the tank at {place} is smaller than tank_min_gal, which is there.")
            design[at, TANK] = max(gallons, design[at, TANK])
            if gallons > site.largest[at, TANK] * (1 + ROUNDED):
                warnings.append(f"The design's tank at {place} is larger than tank_max_gal.")
            locations.loc[at, "tank_max_gal"] = design[at, TANK]
        elif gallons > design[at, TANK] * (1 + ROUNDED):
            warnings.append(
                f"The design's larger tank at {place} is left out, as no heat is recovered there."
            )
    segments = case.tables["segments"].copy()
    for unit, count in zip(site.technologies, design.sum(axis=0)[:BATTERY], strict=True):
        if count > unit.max_units:
            largest = segments["max_kw"][segments["technology"] == unit.name].idxmax()
            segments.loc[largest, "max_kw"] = kw = count * unit.unit_kw
            warnings.append(f"The design's {amount(kw)} kW of {unit.name} are more than its largest segment.")
    if lacking:
        warnings.insert(0, f"The design lacks {listed(lacking, 12)}, so none of that is built.")
    changed = replace(case, tables=case.tables | {"locations": locations, "segments": segments})
    table = site_of(changed).design_table(design, places)
    return replace(changed, design=table, warnings=[*case.warnings, *warnings])


def design_of(case: Case, solution: Solution) -> pd.DataFrame:
    return site_of(case).design_table(solution.values["design"], case.tables["locations"]["name"].tolist())


def _asked(site: Site, places: list[str], plan: pd.DataFrame) -> Sizes:
    units = {unit.name: {"units": "units", "power": "kW"} for unit in site.technologies}
    units |= {"battery": {"energy": "kWh", "power": "kW"}, "tank": {"volume": "gal"}}
    rows = [
        row | {"location": row.get("location") or places[0] * (len(places) == 1)}
        for row in plan.to_dict("records")
    ]
    if problems := [problem for row in rows for problem in _faults(row, places, units)]:
        raise InputError(dict.fromkeys(problems))
    return {(row["location"], row["asset"], row["quantity"]): row["value"] for row in rows}


def _faults(row: dict[str, Any], places: list[str], units: dict[str, dict[str, str]]) -> Iterator[str]:
    where, place, asset, quantity = row.get("place", "design"), row["location"], row["asset"], row["quantity"]
    if not place:
        yield "design: with several locations, each row needs its location, as in the result table design."
    elif place not in places:
        yield f"{where}: the data has no location {place}. {suggest(place, places)}"
    elif asset not in units:
        yield f"{where}: the data has no asset {asset}. {suggest(asset, units)}"
    elif (unit := units[asset].get(quantity)) is None:
        yield f"{where}: {asset} has no quantity {quantity}. It has {listed(units[asset])}."
    elif (row.get("unit") or unit).lower() != unit.lower():
        yield f"{where}: the {quantity} is read in {unit}, not in {row['unit']}."
