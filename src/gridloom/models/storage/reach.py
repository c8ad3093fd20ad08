"""How near an impossible case can come: the least imbalance, and the highest clean share.

Each is the model itself with another objective, so the answers keep the binaries and can be acted on.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gridloom.models.common.wording import at_limit
from gridloom.models.components.frame import by_step
from gridloom.models.storage.formulation import Deployment
from gridloom.models.storage.method import solve_built
from gridloom.solving.infeasibility import without
from gridloom.solving.methods.auto import solve_program
from gridloom.solving.methods.disjunctions import Disjunctions
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.program import Family, Outcome, Program
from gridloom.solving.run import Run

GAP = 1e-6
# Below this share of peak demand, a flow is the solver's noise.
NOISE = 1e-6
# Discharging costs this much beside 1 for what is minimised, so that nothing is cycled or sent in vain.
TIE_BREAK = 1e-4
# An explanation should take about as long as a solve, so branching is kept to small searches.
SEARCH_BINARIES, SEARCH_NODES, ROUNDS = 300, 300, 4

Limits = list[str]  # sentences on what is held back


@dataclass(frozen=True)
class Imbalance:
    short: np.ndarray  # MW by zone and step
    over: np.ndarray
    limits: Limits


@dataclass(frozen=True)
class ShareBounds:
    """Clean shares. Storage losses count as demand, so wasting energy on purpose raises the share."""

    least_fuel: float  # with the least output that is not clean, and no such waste
    incumbent: float  # the best of any schedule found
    bound: float  # no schedule has more
    not_clean: np.ndarray  # MW by step, in the schedule of `least_fuel`
    limits: Limits


def least_imbalance(system: Deployment, program: Program, run: Run) -> Imbalance | None:
    """Whatever the clean share. None if time ran out."""
    elastic = _elastic(system, program, np.inf, np.inf)
    moved = system.stores.discharge, system.lines.forward, system.lines.reverse
    cost = elastic.counting("short", "over") + TIE_BREAK * elastic.counting(*(flow.name for flow in moved))
    outcome = _minimise(system, elastic, cost, run)
    if outcome.x is None:
        return None
    short, over = (_denoised(system, elastic.columns[name].of(outcome.x)) for name in ("short", "over"))
    return Imbalance(short, over, _limits(system, elastic, cost, outcome))


def highest_share(
    system: Deployment, program: Program, run: Run, short_mw: ArrayLike, over_mw: ArrayLike
) -> ShareBounds | None:
    """With a further balancing unit of `short_mw`, and further exports of `over_mw`, in each zone."""
    program = _elastic(system, program, short_mw, over_mw)
    not_clean = program.counting("short", *(source.name for source in system.not_clean))
    losses = program.counting(system.stores.charge.name) - program.counting(system.stores.discharge.name)
    demand = float(system.balance.demand.sum())
    cost = not_clean + TIE_BREAK * program.counting(system.stores.discharge.name)
    least_fuel = _minimise(system, program, cost, run)
    if least_fuel.x is None or not demand:
        return None

    def share(x: np.ndarray) -> float:
        return float(1 - not_clean @ x / (demand + losses @ x))

    # Dinkelbach's method for a ratio N/D: if N − λ·D ≥ F always, with F ≤ 0, then N/D ≥ λ + F/demand.
    incumbent, bound = share(least_fuel.x), 1.0
    small = program.integer.sum() <= SEARCH_BINARIES
    for _ in range(ROUNDS if small else 1):
        allowed = 1 - incumbent
        outcome = _minimise(system, program, not_clean - allowed * losses, run, only_bound=not small)
        bound = min(bound, incumbent - min(outcome.bound / demand - allowed, 0))
        if outcome.x is None or share(outcome.x) <= incumbent + GAP:
            break
        incumbent = share(outcome.x)
    each_step = np.bincount(program.step[not_clean > 0], least_fuel.x[not_clean > 0], len(system.time))
    limits = _limits(system, program, cost, least_fuel)
    return ShareBounds(
        share(least_fuel.x), incumbent, max(bound, incumbent), _denoised(system, each_step), limits
    )


def _elastic(system: Deployment, program: Program, short_mw: ArrayLike, over_mw: ArrayLike) -> Program:
    """Without the clean share, and with columns by which supply may fall short of demand or exceed it."""
    rows = program.rows[system.balance.rows.name].indices.ravel()
    places, shape = np.arange(len(rows)), (len(program.row_lower), len(rows))
    for name, sign, most in (("short", 1.0, short_mw), ("over", -1.0, over_mw)):
        family = Family(len(program.cost), system.balance.shape, over_steps=True)
        slack = sparse.csr_array((np.full(len(rows), sign), (rows, places)), shape=shape)
        program = replace(
            program.with_columns(slack, np.zeros(len(rows))), columns=program.columns | {name: family}
        )
        program.upper[family.indices], program.step[family.indices] = (
            by_step(most),
            np.arange(len(system.time)),
        )
    return without(program, system.clean_share.name)


def _minimise(
    system: Deployment, program: Program, cost: np.ndarray, run: Run, only_bound: bool = False
) -> Outcome:
    # The offset makes the gap a share of demand, and not of an objective that may be 0.
    offset = float(system.balance.demand.sum())
    program, run = replace(program, cost=cost, offset=offset), run.part(gap=GAP)
    if only_bound:
        binaries = Disjunctions(program, program.integer)
        outcome = replace(
            solve_program(binaries.only(np.zeros(len(binaries.columns), dtype=bool)), run), x=None
        )
    else:
        outcome = solve_built(system, program, run, _short_search)
    return replace(outcome, objective=outcome.objective - offset, bound=outcome.bound - offset)


def _short_search(program: Program, run: Run, start: np.ndarray | None) -> Outcome:
    if program.integer.sum() > SEARCH_BINARIES:
        return Outcome("no_solution")
    return solve_whole(program, run, start, nodes=SEARCH_NODES)


def _denoised(system: Deployment, power: np.ndarray) -> np.ndarray:
    return np.where(power > NOISE * system.balance.demand.max(), power, 0.0)


def _limits(system: Deployment, program: Program, cost: np.ndarray, outcome: Outcome) -> Limits:
    """The limits that are reached, and whose raising would help."""
    if outcome.x is None or outcome.y is None:
        return []
    least_dual = 10 * TIE_BREAK
    at_upper = np.isclose(outcome.x, program.upper, rtol=1e-4, atol=0)
    binding = at_upper & (program.matrix.T @ outcome.y - cost > least_dual)

    flags = {name: family.of(binding) for name, family in program.columns.items()}
    flags |= {name: abs(family.of(outcome.y)) > least_dual for name, family in program.rows.items()}
    units, stores, sites = system.balancing, system.stores, system.sites
    limits = {
        "max_mw": [
            *units.among(flags, units.capacity, units.output),
            *stores.among(flags, stores.power, stores.charge_power),
            *sites.among(flags, sites.capacity),
        ],
        "max_duration_hours": stores.among(flags, stores.max_duration),
        "lifetime_cycles": stores.among(flags, stores.cycle_limit),
    }
    for column, trade in (("import_limit_mw", system.imports), ("export_limit_mw", system.exports)):
        if trade and trade.among(flags, trade.power):
            limits[column] = ["Trade"]
    return [
        text for column, names in limits.items() for text in at_limit(names, column)
    ] + system.lines.in_the_way(flags)
