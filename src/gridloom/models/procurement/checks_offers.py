"""What must hold between the terms of the offers, and between the choices of how they are judged."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Finding
from gridloom.models.procurement.contracts import UNIT_ROUNDING, plant_of, sizes_on_offer

NEED_A_LIMIT = ("min_build_mw", "all_or_nothing", "variant_group")


def _offers(case: Case) -> list[tuple[str, int, Any]]:
    """Each offer's table, row and cells."""
    return [(table, *row) for table in ("generators", "storage") for row in enumerate(case.rows(table))]


def check_sizes(case: Case) -> Iterator[Finding]:
    sizes = sizes_on_offer(case)
    for (table, row, unit), least, most in zip(_offers(case), sizes.least, sizes.most, strict=True):
        if math.isinf(unit.max_mw):
            for column in (column for column in NEED_A_LIMIT if getattr(unit, column)):
                yield Finding(table, row, column, f"it needs a max_mw, and {unit.name} has none.")
        elif least > most and unit.max_mw > 0 and unit.unit_mw > 0:
            low = max(unit.min_mw, unit.min_build_mw)
            wanted = (
                f"the {unit.max_mw:g} MW"
                if unit.all_or_nothing
                else f"a size from {low:g} to {unit.max_mw:g} MW"
            )
            outcome = "though its min_mw requires it" if unit.min_mw else "so it is never signed"
            message = f"whole units of {unit.unit_mw:g} MW cannot make {wanted} of {unit.name}, {outcome}."
            yield Finding(table, row, "unit_mw", message, warning=not unit.min_mw)


def check_variants(case: Case) -> Iterator[Finding]:
    offers = _offers(case)
    for table, row, unit in (offer for offer in offers if offer[2].variant_group):
        group = unit.variant_group
        members = [other for _, _, other in offers if other.variant_group == group]
        required = [other.name for other in members if other.min_mw > 0]
        if unit.name in required[1:]:
            message = (
                f"{required[0]} and {unit.name} both have a min_mw, "
                f"but only one of the group {group} can be signed."
            )
            yield Finding(table, row, "variant_group", message)
        if len(members) == 1:
            message = f"no other offer is in the group {group}, so it excludes nothing. Is it misspelt?"
            yield Finding(table, row, "variant_group", message, warning=True)
        if table == "storage" and unit.paired_with in (other.name for other in members):
            message = (
                f"{unit.name} is in one group with its generator {unit.paired_with}, so they are never "
                "signed together. To make the hybrid a variant, put only its generator in the group."
            )
            yield Finding(table, row, "variant_group", message, warning=True)


def check_pair_ratios(case: Case) -> Iterator[Finding]:
    sizes, first = sizes_on_offer(case), len(case.tables["generators"])
    least = np.where(sizes.required, sizes.least, 0) * (1 - UNIT_ROUNDING)
    for row, (unit, g) in enumerate(zip(case.rows("storage"), plant_of(case), strict=True)):
        low, high, own = unit.min_pair_ratio, unit.max_pair_ratio, first + row
        if g < 0:
            for column in ["min_pair_ratio"] * (low > 0) + ["max_pair_ratio"] * math.isfinite(high):
                yield Finding(
                    "storage", row, column, f"a pair ratio needs paired_with, and {unit.name} has none."
                )
        elif low * least[g] > sizes.most[own]:
            message = (
                f"{unit.paired_with} is at least {least[g]:g} MW, which needs a battery of "
                f"{low * least[g]:g} MW, but {unit.name} is at most {sizes.most[own]:g} MW."
            )
            yield Finding("storage", row, "min_pair_ratio", message)
        elif math.isfinite(high) and least[own] > (allowed := high and high * sizes.most[g]):
            message = (
                f"{unit.name} is at least {least[own]:g} MW, "
                f"but {unit.paired_with} allows only {allowed:g} MW."
            )
            yield Finding("storage", row, "max_pair_ratio", message)


def check_curtailment(case: Case) -> Iterator[Finding]:
    for row, unit in enumerate(case.rows("generators")):
        if unit.curtailable and unit.ppa_price_per_mwh < 0:
            message = (
                f"{unit.name} has a negative ppa_price_per_mwh, so the buyer would be paid for curtailing it."
            )
            yield Finding("generators", row, "curtailable", message)
        if unit.free_curtailment_hours > 0 and not unit.curtailable:
            message = f"{unit.name} cannot be curtailed. Set its curtailable to true, or leave this blank."
            yield Finding("generators", row, "free_curtailment_hours", message)


def check_clean_grid(case: Case) -> Iterator[Finding]:
    if not case.parameters["count_grid_clean"]:
        return
    if case.parameters["goal"] == "annual":
        yield Finding("parameters", None, "count_grid_clean", "it needs the hourly goal, but goal is annual.")
        return
    for row, zone in enumerate(case.rows("zones")):
        if not zone.grid_clean_share:
            message = (
                f"count_grid_clean needs the series of the grid's clean share, and {zone.name} names none."
            )
            yield Finding("zones", row, "grid_clean_share", message)


OFFER_CHECKS = (check_sizes, check_variants, check_pair_ratios, check_curtailment, check_clean_grid)
