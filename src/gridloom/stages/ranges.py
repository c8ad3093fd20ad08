"""The ends of a scenario's ranges become the tables `ranges` and `alternatives`."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from gridloom.models.components.frame import System
from gridloom.models.designs.ranges import SIDES, budget_of, totals_of
from gridloom.solving.solution import Solution

RANGES = ["technology", "quantity", "unit", "least", "optimum", "most"]
ALTERNATIVES = ["technology", "ranged", "end", "status", "cost", "asset", "quantity", "value", "unit"]


class End(NamedTuple):
    technology: str
    quantity: str
    side: str


class Reached(NamedTuple):
    """`bound` is what no solution within the budget can pass, and `sizes` is the whole design."""

    end: End
    status: str
    cost: float | None = None
    bound: float | None = None
    sizes: pd.DataFrame | None = None
    max_violation: float | None = None
    method: str | None = None
    solve_s: float | None = None


def range_results(
    system: System, optimum: Solution, settings: dict[str, Any], ends: Sequence[Reached]
) -> tuple[dict[str, pd.DataFrame], dict[str, Any], list[str]]:
    """The tables, the summary's entry, and warnings."""
    by_end, rows, designs = {reached.end: reached for reached in ends}, [], []
    for total in totals_of(system, settings["of"]):
        values, assets = {}, [size.asset for size in total.sizes]
        for side in SIDES:
            reached = by_end[End(total.technology, total.like, side)]
            if (sizes := reached.sizes) is None:
                values[side] = math.inf if reached.status == "unbounded" else math.nan
                continue
            own = sizes["asset"].isin(assets) & (sizes["quantity"] == total.quantity)
            values[side] = sizes["value"][own].sum()
            head = total.technology, total.quantity, side, reached.status, reached.cost
            designs += [(*head, *size) for size in sizes.itertuples(index=False)]
        unit, best = total.sizes[0].unit, total.value(optimum)
        rows.append((total.technology, total.quantity, unit, values["least"], best, values["most"]))
    tables = {
        "ranges": pd.DataFrame(rows, columns=RANGES),
        "alternatives": pd.DataFrame(designs, columns=ALTERNATIVES),
    }
    entry = {
        "slack": settings["slack"],
        "budget": budget_of(optimum.objective or 0.0, settings["slack"]),
        "ends": [
            {
                **reached.end._asdict(),
                **{k: v for k, v in reached._asdict().items() if k not in ("end", "sizes")},
            }
            for reached in ends
        ],
    }
    return tables, entry, [text for reached in ends if (text := _doubt(reached))]


def _doubt(reached: Reached) -> str:
    technology, quantity, side = reached.end
    search = f"The search for the {side} {quantity} of {technology}"
    if reached.status == "feasible":
        return f"{search} stopped early, so its range may be wider."
    if reached.status in ("no_solution", "infeasible"):
        return f"{search} found no solution, so that end is blank. Raise solver.time_limit, or see its log."
    return ""
