"""Why a case of `procurement` is impossible. Batteries may idle, so it is the goal, or the offers' terms."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.wording import (
    amount,
    at_limit,
    listed,
    rounded_down,
    rounded_up,
    when_and_how_much,
)
from gridloom.models.procurement import contracts
from gridloom.models.procurement.formulation import Portfolio
from gridloom.models.procurement.obstacles import in_the_way, lifted, obstacles, reach
from gridloom.solving.infeasibility import NOISE, Violation, improving_direction, least_violation
from gridloom.solving.run import Run
from gridloom.solving.solution import Status

# The highest target is given to four decimals, whatever gap the scenario asks for.
GAP = 1e-5
# The size at which batteries without a limit are tried. Any would do.
TRIAL_MW = 100.0


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    # Overlap can save excess, but never grid power; and where it is forbidden, all batteries are limited.
    if status == "unbounded" or not contracts.excess_limits(case):
        case = replace(case, parameters=case.parameters | {"exclusive_storage": False})
    run = run.part(gap=min(run.gap, GAP))
    if status == "unbounded":
        if obstacles(case) or contracts.is_net(case) or contracts.may_curtail(case).any():
            return _paying_together(case, run)
        return _paying_generators(case) + _paying_batteries(case, run)
    return _under_terms(case, run) if obstacles(case) else _without_terms(case, run)


def _under_terms(case: Case, run: Run) -> list[str]:
    """More capacity may break a term or a limit, so the highest share is searched for."""
    goal, target, reached = case.parameters["goal"], case.parameters["target"], reach(case, run)
    if not reached < target:
        return []
    if math.isinf(reached):
        sentences = [
            "No portfolio keeps the terms of the offers and the limits on excess, whatever the target."
        ]
    else:
        sentences = [f"The {goal} target {target:.10g} cannot be reached; the most is {_reachable(reached)}."]
    blocking, free = list(in_the_way(case, reached, run)), _without_terms(lifted(case, obstacles(case)), run)
    if not blocking:
        return [*sentences, *free[1:]]
    if free:
        blocking += ["Even free of all such terms and limits, the offers fall short.", *free[1:-1]]
    lower = "" if math.isinf(reached) else f"lower target to {_reachable(reached)}, or "
    return [*sentences, *blocking, f"To get a portfolio, {lower}relax what is named here."]


def _without_terms(case: Case, run: Run) -> list[str]:
    return _hourly_goal(case, run) if case.parameters["goal"] == "hourly" else _annual_goal(case)


def _max_mw(case: Case) -> np.ndarray:
    return case.tables["generators"]["max_mw"].to_numpy()


def _reachable(share: float) -> str:
    return f"{rounded_down(share):.10g}"


def _annual_goal(case: Case) -> list[str]:
    target, demand = case.parameters["target"], case.profiles("zones", "demand").sum()
    per_mw, most = case.profiles("generators", "profile").sum(axis=1), _max_mw(case)
    producing = per_mw > 0
    offered = per_mw[producing] @ most[producing]
    missing = target * demand - offered
    if missing <= 0:
        return []
    limited = list(case.tables["generators"]["name"][producing])
    highest = _reachable(offered / demand)
    return [
        f"The annual target {target:.10g} cannot be reached; the most is {highest}.",
        f"All generators on offer together fall {amount(missing * case.time.weighted_hours)} MWh short.",
        *at_limit(limited, "max_mw", 12),
        f"Lower target to {highest}, {'raise those limits, ' * bool(limited)}or offer "
        f"{amount(rounded_up(missing / len(case.time)))} MW more of round-the-clock generation.",
    ]


def _hourly_goal(case: Case, run: Run) -> list[str]:
    """More capacity never needs more grid power, so every contract with a limit is taken in full."""
    system = Portfolio(case)
    program, goal = system.program(run), system.goal.name
    assert system.grid
    violation = least_violation(
        program.fixed(program.design & np.isfinite(program.upper), program.upper), [goal], run
    )
    if violation is None or violation.total == 0:
        return []
    target, over = case.parameters["target"], violation.over[goal]
    failing = np.flatnonzero(over)
    shares = target - over[failing] / case.profiles("zones", "demand").sum(axis=1)[failing]
    highest = _reachable(shares.min())
    sentences = [f"The hourly target {target:.10g} cannot be reached; the most is {highest}."]
    offers, limited = [], False
    for z, share in zip(failing, shares, strict=True):
        zone = case.tables["zones"]["name"][z]
        grid = violation.values[system.grid.power.name][z]
        grid = np.where(grid > NOISE * grid.max(), grid, 0)
        limits = at_limit(_helpful(system, violation, int(z)), "max_mw", 12)
        sentences += [
            f"With all contracts on offer, {zone} reaches {_reachable(share)} and still needs grid power "
            f"{when_and_how_much(case.time, grid)}.",
            *limits,
        ]
        firm = _firm_mw(grid, contracts.counted_grid_share(case)[z], over[z])
        offers.append(f"{amount(rounded_up(firm))} MW in {zone}")
        limited |= bool(limits)
    return [
        *sentences,
        f"Lower target to {highest}, {'raise those limits, ' * limited}or offer more clean supply for those "
        f"hours. Round the clock, {listed(offers, len(offers))} would be enough.",
    ]


def _helpful(system: Portfolio, violation: Violation, zone: int) -> list[str]:
    """The zone's contracts of which more would save grid power."""
    names: list[str] = []
    for units, size in (
        (system.generators, system.generators.capacity),
        (system.stores, system.stores.power),
    ):
        full = np.isclose(violation.values[size.name], units["max_mw"])
        names += list(units.table["name"][violation.raise_upper[size.name] & full & (units.zone == zone)])
    return names


def _firm_mw(grid: np.ndarray, counted: np.ndarray, needed: float) -> float:
    """The least constant supply x for which Σ_t counted·min(x, grid) is what is needed."""
    order = np.argsort(grid)
    levels, weights = np.r_[0, grid[order]], np.r_[0, counted[order]]
    saved = np.cumsum(levels * weights) + levels * (weights.sum() - np.cumsum(weights))
    return float(np.interp(needed, saved, levels))


def _paying_together(case: Case, run: Run) -> list[str]:
    """Terms tie contracts to one another, so they are named by a direction in which the cost falls."""
    system = Portfolio(case)
    ray = improving_direction(system.program(run), run)
    if ray is None:
        return []
    growing = {name: values > 0 for name, values in ray.items()}
    names = system.generators.among(growing, system.generators.capacity)
    names += system.stores.among(growing, system.stores.power)
    each = names[0] if len(names) == 1 else "each"
    return [
        f"The cost falls without limit as more of {listed(names, 12)} is contracted: the market pays "
        f"more for it than it costs. Give {each} a max_mw, or check the prices."
    ]


def _paying(case: Case) -> np.ndarray:
    return np.isinf(_max_mw(case)) & (contracts.generator_cost_per_mw(case) < 0)


def _paying_generators(case: Case) -> list[str]:
    paying = _paying(case)
    names, gains = case.tables["generators"]["name"][paying], -contracts.generator_cost_per_mw(case)[paying]
    return [
        f"The cost falls without limit as more of {name} is contracted: each MW earns {amount(gain)} more "
        f"than it costs, because its node's price is above its zone's or its own price is negative. "
        f"Give {name} a max_mw, or check those prices."
        for name, gain in zip(names, gains, strict=True)
    ]


def _paying_batteries(case: Case, run: Run) -> list[str]:
    """Without load and limited contracts, whatever still earns money does so at any scale.

    One battery can hide another that pays less, so the search goes on without those already found.
    """
    generators, storage = case.tables["generators"], case.tables["storage"]
    generators = generators.assign(
        min_mw=0.0, max_mw=np.where(np.isinf(_max_mw(case)) & ~_paying(case), np.inf, 0.0)
    )
    plants = ["", *generators["name"][generators["max_mw"] > 0]]
    left = storage[np.isinf(storage["max_mw"].to_numpy(float)) & storage["paired_with"].isin(plants)]
    names: list[str] = []
    while len(left):
        trial = _without_load(case, generators=generators, storage=left.assign(min_mw=0.0, max_mw=TRIAL_MW))
        system = Portfolio(trial)
        solution = system.solve(run)
        if not solution.found or (solution.objective or 0) > -NOISE * TRIAL_MW:
            break
        sizes = solution.values[system.stores.power.name]
        used = sizes > 1e-3 * sizes.max()
        if not used.any():
            break
        names += list(left["name"][used])
        left = left[~used]
    return [
        f"The cost falls without limit as more of {name} is contracted: it earns more from the spread of "
        f"prices than it costs. Give {name} a max_mw, or check its capacity_price_per_mw_year."
        for name in names
    ]


def _without_load(case: Case, **tables: pd.DataFrame) -> Case:
    # A demand series may also serve as a profile, so the zones get a new one, under a name that none has.
    nothing = "_" * (max(map(len, case.series.columns)) + 1)
    tables["zones"] = case.tables["zones"].assign(demand=nothing)
    return replace(
        case,
        tables={name: table.reset_index(drop=True) for name, table in tables.items()},
        series=case.series.assign(**{nothing: 0.0}),
    )
