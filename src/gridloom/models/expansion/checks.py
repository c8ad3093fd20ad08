"""The checks of `expansion` that span several cells."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Finding
from gridloom.inputs.values.names import suggest

POLICIES = ("co2_cap_t", "clean_share", "reserve_margin")
# Limits that differ by less than this share are equal but for rounding.
ROUNDING = 1e-12


def _units(case: Case, limit: Any) -> tuple[np.ndarray, np.ndarray]:
    """The technology and the zone of each asset that has the limit's quantity."""
    units = case.tables["storage" if limit.quantity == "energy" else "generators"]
    return units["technology"].where(units["technology"] != "", units["name"]).to_numpy(), units[
        "zone"
    ].to_numpy()


def matching(case: Case, limit: Any) -> np.ndarray:
    """Which generators, or for `energy` which stores, a row of `limits` sums."""
    technology, zone = _units(case, limit)
    return ((technology == limit.technology) | (not limit.technology)) & (
        (zone == limit.zone) | (not limit.zone)
    )


def check_limits(case: Case) -> Iterator[Finding]:
    for row, limit in enumerate(case.rows("limits")):
        kind, known = "store" if limit.quantity == "energy" else "generator", _units(case, limit)[0]
        if limit.name in POLICIES:
            yield Finding(
                "limits", row, "name", f"results use {limit.name} for that parameter. Choose another."
            )
        if limit.technology and limit.technology not in known:
            message = f"no {kind} has the technology {limit.technology}. {suggest(limit.technology, known)}"
            yield Finding("limits", row, "technology", message)
        elif not matching(case, limit).any():
            what = f"{kind} of {limit.technology}" if limit.technology else kind
            message = f"the row matches nothing: there is no {what}{f' in {limit.zone}' * bool(limit.zone)}."
            yield Finding("limits", row, "zone" if limit.zone else "quantity", message)


def check_fleet(case: Case) -> Iterator[Finding]:
    for row, unit in enumerate(case.rows("generators")):
        if unit.existing_mw > unit.max_mw and not unit.can_retire:
            message = (
                f"{unit.existing_mw:.10g} is above max_mw, {unit.max_mw:.10g}. Raise that, or set can_retire."
            )
            yield Finding("generators", row, "existing_mw", message)
    for row, unit in enumerate(case.rows("storage")):
        if np.isnan(unit.duration_hours) and not (unit.charge_capex_per_mw or unit.discharge_capex_per_mw):
            message = (
                "is blank, so power would be free. Give it, or charge_capex_per_mw or discharge_capex_per_mw."
            )
            yield Finding("storage", row, "duration_hours", message)
        if unit.charge_efficiency < unit.round_trip_efficiency * (1 - ROUNDING):
            message = "it is below round_trip_efficiency, so discharging would create energy."
            yield Finding("storage", row, "charge_efficiency", message)
        if not unit.can_charge and not unit.inflow:
            yield Finding("storage", row, "can_charge", "with no inflow either, it is never filled.", True)
    for row, line in enumerate(case.rows("lines")):
        for column in ("lifetime_years", "discount_rate") if line.capex_per_mw >= 0 else ():
            if np.isnan(getattr(line, column)):
                yield Finding("lines", row, column, "is blank, but a line with a capex_per_mw needs it.")


def check_policies(case: Case) -> Iterator[Finding]:
    generators, parameters = case.tables["generators"], case.parameters
    if parameters["clean_share"] and not generators["clean"].any():
        message = "no generator is clean. Write true in the column clean of those that count."
        yield Finding("parameters", None, "clean_share", message)
    credits = generators["capacity_credit"].any() or case.tables["storage"]["capacity_credit"].any()
    if parameters["reserve_margin"] is not None and not credits:
        message = "nothing counts towards it. Give generators or stores a capacity_credit."
        yield Finding("parameters", None, "reserve_margin", message)
