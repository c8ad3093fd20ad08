"""What a given design misses, at the scenario's steps or at the data's own."""

from collections.abc import Mapping
from typing import Any

from gridloom.models.auditing.audit import Missed
from gridloom.models.common.wording import amount

# Less unserved than this share of demand is the solver's rounding.
NOISE = 1e-7
MOST_NAMED = 6


def unserved(metrics: Mapping[str, Any]) -> list[Missed]:
    for unit in ("MWh", "kWh"):
        short, demand = (metrics.get(f"{kind}_{unit.lower()}") or 0.0 for kind in ("unserved", "demand"))
        if short > NOISE * demand:
            return [Missed("demand", "", demand - short, demand, unit)]
    return []


def worse(replayed: list[Missed], own: list[Missed]) -> list[Missed]:
    """Without the demand that the scenario leaves unserved at its own steps too."""
    known = sum(miss.by for miss in own if miss.requirement == "demand")
    return [miss for miss in replayed if miss.requirement != "demand" or miss.by > known + NOISE * miss.limit]


def sentences(subject: str, misses: list[Missed]) -> list[str]:
    more = len(misses) - MOST_NAMED
    rest = [f"{subject} misses {more} more, which summary.json lists."] if more > 0 else []
    return [f"{subject} {_phrase(miss)}." for miss in misses[:MOST_NAMED]] + rest


def _phrase(miss: Missed) -> str:
    if miss.requirement == "demand":
        share = f" ({100 * miss.by / miss.limit:.3g} %)" if miss.limit else ""
        return f"leaves {amount(miss.by)} {miss.unit} of demand unserved{share}"
    factor = 100 if miss.unit == "%" else 1
    # With as many digits as it takes to tell the two apart.
    for digits in range(2, 9):
        reached, limit = (
            f"{factor * x:,.{digits}f}".rstrip("0").rstrip(".") for x in (miss.reached, miss.limit)
        )
        if reached != limit:
            break
    where = f" ({miss.where})" if miss.where else ""
    figures = f"{reached} {miss.unit}".rstrip(), f"{limit} {miss.unit}".rstrip()
    return f"misses the {miss.requirement}{where}: {figures[0]}, against {figures[1]}"
