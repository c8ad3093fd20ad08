"""Which limits on excess, and which terms of the offers, keep a target out of reach."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.wording import listed, rounded_down, rounded_up
from gridloom.models.procurement.formulation import Portfolio
from gridloom.solving.infeasibility import least_violation
from gridloom.solving.run import Run

# What each says when it limits nothing.
FREE_PARAMETERS = {"max_annual_excess": math.inf, "max_hourly_excess": math.inf, "charge_from_grid": True}
FREE_TERMS = {
    "variant_group": "",
    "all_or_nothing": False,
    "min_build_mw": 0.0,
    "unit_mw": math.nan,
    "min_pair_ratio": 0.0,
    "max_pair_ratio": math.inf,
}
# A share that rises by less does not show in four decimals.
GAIN = 1e-4


class Obstacle(NamedTuple):
    column: str  # or parameter
    label: str
    assets: tuple[str, ...] = ()


def obstacles(case: Case) -> list[Obstacle]:
    found = [
        Obstacle(name, "charge_from_grid: false" if free is True else name)
        for name, free in FREE_PARAMETERS.items()
        if case.parameters[name] != free
    ]
    offers = [*case.rows("generators"), *case.rows("storage")]
    for group in dict.fromkeys(unit.variant_group for unit in offers if unit.variant_group):
        members = tuple(unit.name for unit in offers if unit.variant_group == group)
        found.append(Obstacle("variant_group", f"the variant_group {group}", members))
    for column in list(FREE_TERMS)[1:]:
        names = [unit.name for unit in offers if 0 <= getattr(unit, column, math.nan) != FREE_TERMS[column]]
        found += [Obstacle(column, f"the {column} of {name}", (name,)) for name in names]
    if any(obstacle.column.endswith("_excess") for obstacle in found):
        found += [
            Obstacle("min_mw", f"the min_mw of {unit.name}", (unit.name,)) for unit in offers if unit.min_mw
        ]
    return found


def lifted(case: Case, some: Sequence[Obstacle]) -> Case:
    tables, parameters = {name: table.copy() for name, table in case.tables.items()}, dict(case.parameters)
    for column, _, assets in some:
        if not assets:
            parameters[column] = FREE_PARAMETERS[column]
        for table in (tables[name] for name in ("generators", "storage") if column in tables[name]):
            free: Any = FREE_TERMS.get(column, 0.0)
            table.loc[table["name"].isin(assets), column] = free
    return replace(case, tables=tables, parameters=parameters)


def reach(case: Case, run: Run) -> float:
    """The highest share up to the target: −∞ if no portfolio keeps the other rules, NaN if time ran out."""
    system = Portfolio(case)
    goal, demand = system.goal.name, system.demand.sum(axis=1)
    violation = least_violation(system.program(run), [goal], run)
    if violation is None:
        return -math.inf if run.remaining else math.nan
    missing = violation.over[goal] + violation.short[goal]
    demand = demand if case.parameters["goal"] == "hourly" else demand.sum(keepdims=True)
    return float(case.parameters["target"] - (missing[missing > 0] / demand[missing > 0]).max(initial=0))


def in_the_way(case: Case, reached: float, run: Run) -> Iterator[str]:
    """Each obstacle whose removal raises the share. If none does all that can be done, a set that does."""
    every, target = obstacles(case), case.parameters["target"]

    def without(some: Sequence[Obstacle]) -> float:
        return reach(lifted(case, some), run)

    def helps(share: float) -> bool:
        return share > reached + GAIN or share >= target > reached

    def outcome(share: float) -> str:
        return "the target can be reached" if share >= target else f"the most is {rounded_down(share):.10g}"

    if not every or not helps(most := without(every)):
        return
    best = reached
    kinds = [list(same) for _, same in groupby(every, key=lambda obstacle: obstacle.column)]
    for kind in kinds:
        if len(kind) > 1 and not helps(without(kind)):
            continue
        for obstacle in kind:
            if helps(share := without([obstacle])):
                best = max(best, share)
                advice = _enough(case, obstacle, run) if share >= target else ""
                yield f"Without {obstacle.label}, {outcome(share)}.{advice}"
    enough = target if most >= target else most - GAIN
    if best < enough:
        needed = every
        for kept in (*(kind for kind in kinds if len(kind) > 1), *([obstacle] for obstacle in every)):
            others = [other for other in needed if other not in kept]
            if others != needed and without(others) >= enough:
                needed = others
        yield f"Without {listed([obstacle.label for obstacle in needed], 12)} together, {outcome(most)}."


def _enough(case: Case, obstacle: Obstacle, run: Run) -> str:
    """For a limit on excess, the value that would do."""
    system = Portfolio(case)
    if (rule := system.excess.get(obstacle.column)) is None:
        return ""
    if (violation := least_violation(system.program(run), [rule.name], run)) is None:
        return ""
    over, demand = violation.over[rule.name], system.demand.sum(axis=1)
    demand = demand if len(over) == len(demand) else demand.sum(keepdims=True)
    if not demand[over > 0].all():
        return ""
    share = case.parameters[obstacle.column] + np.max(over[over > 0] / demand[over > 0], initial=0)
    return f" A limit of {rounded_up(share):.10g} would be enough."
