"""Why a case of `procurement` is impossible. Batteries may idle, so only the goal can be out of reach."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.wording import amount, listed, rounded_up, when_and_how_much
from gridloom.models.procurement import contracts
from gridloom.models.procurement.formulation import build
from gridloom.solving.entry import build_program, solve_formulation
from gridloom.solving.infeasibility import NOISE, Violation, least_violation
from gridloom.solving.run import Run
from gridloom.solving.solution import Status

ASSETS = ("generators", "storage")
# The highest target is given to four decimals, whatever gap the scenario asks for.
GAP = 1e-5
# The size at which batteries without a limit are tried. Any would do.
TRIAL_MW = 100.0


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    # Binaries change neither answer: overlap never saves grid power, and with them all batteries are limited.
    case = replace(case, parameters=case.parameters | {"exclusive_storage": False})
    run = run.part(gap=min(run.gap, GAP))
    if status == "unbounded":
        return _paying_generators(case) + _paying_batteries(case, run)
    return _hourly_goal(case, run) if case.parameters["goal"] == "hourly" else _annual_goal(case)


def _usable_mw(case: Case) -> np.ndarray:
    """Each generator's max_mw, or 0 for a hybrid whose output would exceed its connection."""
    profile = case.profiles("generators", "profile")
    barred = np.isin(np.arange(len(profile)), contracts.plant_of(case)) & (profile.max(axis=1) > 1)
    return np.where(barred, 0.0, case.tables["generators"]["max_mw"])


def _reachable(share: float) -> str:
    """Rounded down, so that it can be typed in as the target."""
    return f"{max(math.floor(share * 1e4 + 1e-6), 0) / 1e4:.10g}"


def _at_limit(names: list[str]) -> list[str]:
    verb = "is at its" if len(names) == 1 else "are at their"
    return [f"{listed(names, 12)} {verb} max_mw."] if names else []


def _annual_goal(case: Case) -> list[str]:
    target, demand = case.parameters["target"], case.profiles("zones", "demand").sum()
    per_mw, most = case.profiles("generators", "profile").sum(axis=1), _usable_mw(case)
    producing = per_mw > 0
    offered = per_mw[producing] @ most[producing]
    missing = target * demand - offered
    if missing <= 0:
        return []
    units = case.tables["generators"]
    limited = list(units["name"][producing & (most == units["max_mw"])])
    highest = _reachable(offered / demand)
    return [
        f"The annual target {target:.10g} cannot be reached; the most is {highest}.",
        f"All generators on offer together fall {amount(missing * case.time.weighted_hours)} MWh short.",
        *_at_limit(limited),
        f"Lower target to {highest}, {'raise those limits, ' * bool(limited)}or offer "
        f"{amount(rounded_up(missing / len(case.time)))} MW more of round-the-clock generation.",
    ]


def _hourly_goal(case: Case, run: Run) -> list[str]:
    """More capacity never needs more grid power, so every contract with a limit is taken in full."""
    program = build_program(lambda: build(case), run)
    most = program.upper.copy()
    most[program.columns["generators.capacity"].indices] = _usable_mw(case)
    violation = least_violation(program.fixed(program.design & np.isfinite(most), most), ["hourly_goal"], run)
    if violation is None or violation.total == 0:
        return []
    target, over = case.parameters["target"], violation.over["hourly_goal"]
    failing = np.flatnonzero(over)
    shares = target - over[failing] / case.profiles("zones", "demand").sum(axis=1)[failing]
    highest = _reachable(shares.min())
    sentences = [f"The hourly target {target:.10g} cannot be reached; the most is {highest}."]
    offers, limited = [], False
    for z, share in zip(failing, shares, strict=True):
        zone = case.tables["zones"]["name"][z]
        grid = violation.values["grid"][z]
        grid = np.where(grid > NOISE * grid.max(), grid, 0)
        limits = _at_limit(_helpful(case, violation, zone))
        sentences += [
            f"With all contracts on offer, {zone} reaches {_reachable(share)} and still needs grid power "
            f"{when_and_how_much(case.time, grid)}.",
            *limits,
        ]
        offers.append(f"{amount(rounded_up(_firm_mw(grid, over[z])))} MW in {zone}")
        limited |= bool(limits)
    return [
        *sentences,
        f"Lower target to {highest}, {'raise those limits, ' * limited}or offer more clean supply for those "
        f"hours. Round the clock, {listed(offers, len(offers))} would be enough.",
    ]


def _helpful(case: Case, violation: Violation, zone: str) -> list[str]:
    """The zone's contracts of which more would save grid power."""
    names: list[str] = []
    for table in ASSETS:
        units = case.tables[table]
        at_limit = np.isclose(violation.values[f"{table}.capacity"], units["max_mw"].to_numpy(float))
        names += list(
            units["name"][violation.raise_upper[f"{table}.capacity"] & at_limit & (units["zone"] == zone)]
        )
    return names


def _firm_mw(grid: np.ndarray, needed: float) -> float:
    """The least constant supply x for which Σ_t min(x, grid) is what is needed."""
    levels = np.r_[0, np.sort(grid)]
    saved = np.cumsum(levels) + levels * np.arange(len(grid), -1, -1)
    return float(np.interp(needed, saved, levels))


def _paying(case: Case) -> np.ndarray:
    return np.isinf(_usable_mw(case)) & (contracts.generator_cost_per_mw(case) < 0)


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
        min_mw=0.0, max_mw=np.where(np.isinf(_usable_mw(case)) & ~_paying(case), np.inf, 0.0)
    )
    plants = ["", *generators["name"][generators["max_mw"] > 0]]
    left = storage[np.isinf(storage["max_mw"].to_numpy(float)) & storage["paired_with"].isin(plants)]
    names: list[str] = []
    while len(left):
        trial = _without_load(case, generators=generators, storage=left.assign(min_mw=0.0, max_mw=TRIAL_MW))
        solution = solve_formulation(partial(build, trial), run)
        if not solution.found or (solution.objective or 0) > -NOISE * TRIAL_MW:
            break
        used = solution.values["storage.capacity"] > 1e-3 * solution.values["storage.capacity"].max()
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
