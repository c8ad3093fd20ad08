"""What must hold between the cells of `procurement`'s tables."""

import math
from collections.abc import Iterator

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Finding
from gridloom.models.common import columns as common
from gridloom.models.procurement.contracts import power_limits


def check_target(case: Case) -> Iterator[Finding]:
    target, hourly = case.parameters["target"], case.parameters["goal"] == "hourly"
    hint = f" For {target:g} %, write {target / 100:g}." if target > 2 else ""
    if hourly and target > 1:
        yield Finding(
            "parameters", None, "target", f"{target:g} is above 1, the most for an hourly goal.{hint}"
        )
    elif hint:
        yield Finding(
            "parameters", None, "target", f"{target:g} times the load is unusual.{hint}", warning=True
        )


def check_price_units(case: Case) -> Iterator[Finding]:
    """Single prices near or below zero are ordinary; a series that never leaves ±1 is not."""
    for row, unit in enumerate(case.rows("generators")):
        if 0 < unit.ppa_price_per_mwh < 1:
            message = f"{unit.ppa_price_per_mwh:g} is unusually low. {common.PER_KWH}"
            yield Finding("generators", row, "ppa_price_per_mwh", message, warning=True)
    tables = case.tables
    named = [*tables["zones"]["price"], *tables["generators"]["node_price"], *tables["storage"]["node_price"]]
    for name in dict.fromkeys(named):
        if 0 < case.series[name].abs().max() < 1:
            message = f"no price reaches 1 per MWh. {common.PER_KWH}"
            yield Finding("timeseries", None, name, message, warning=True)


def check_hybrids(case: Case) -> Iterator[Finding]:
    plants = {unit.name: unit for unit in case.rows("generators")}
    for row, unit in enumerate(case.rows("storage")):
        if not unit.paired_with:
            continue
        plant = plants[unit.paired_with]
        if plant.zone != unit.zone:
            yield Finding(
                "storage",
                row,
                "zone",
                f"{unit.zone} is not the zone of {plant.name}, which is {plant.zone}. "
                "A hybrid plant lies in one zone.",
            )
        if not plant.profile:
            yield Finding(
                "storage",
                row,
                "paired_with",
                f"{plant.name} has no profile, so it always fills the connection "
                "and this battery can never discharge.",
                warning=True,
            )


def check_exclusive_limits(case: Case) -> Iterator[Finding]:
    if not case.parameters["exclusive_storage"]:
        return
    for row, (unit, *limits) in enumerate(zip(case.rows("storage"), *power_limits(case), strict=True)):
        if math.isinf(max(limits)):
            other = f", or {unit.paired_with}," if unit.paired_with else ""
            yield Finding(
                "storage",
                row,
                "max_mw",
                f"exclusive_storage needs a limit on every battery. Give {unit.name}{other} a max_mw.",
            )
