"""What a solved plan leaves to be bought: grid power, paid curtailment and adequacy."""

from dataclasses import replace

import numpy as np

from gridloom.models.components.frame import solved
from gridloom.models.procurement import contracts
from gridloom.models.procurement.accounting import Flows, least_shift
from gridloom.models.procurement.formulation import Portfolio
from gridloom.solving.compile.arrays import Variable
from gridloom.solving.run import EXACT_GAP, checked_bound
from gridloom.solving.solution import Solution


def least_paid(system: Portfolio, solution: Solution) -> Solution:
    """A solve that stops early may pay for more grid power, curtailment or adequacy than its plan needs."""
    case, generators = system.given(solution).case, system.generators
    needed: list[tuple[Variable, np.ndarray]] = []
    if system.grid and contracts.has_premium(case).any():
        needed.append((system.grid.power, flows_of(system).grid))
    if generators.curtailable:
        needed.append((generators.paid_curtailment, _paid_by_year(system)[generators.curtailable].ravel()))
    if system.adequacy is not None:
        needed.append((system.adequacy, adequacy_shortfall(system).ravel()))
    saved = 0.0
    for variable, least in needed:
        rate = next(
            rate for part in system.components for _, amount, rate in part.payments if amount is variable
        )
        beyond = rate * (solved(variable) - least)
        saved += float((system.time.total(beyond) if beyond.ndim > 1 else beyond).sum())
    solution = replace(
        solution, values=solution.values | {variable.name: least for variable, least in needed}
    )
    if solution.objective is None or saved <= EXACT_GAP * abs(solution.objective):
        return solution
    objective = solution.objective - saved
    bound = None if solution.bound is None else checked_bound(objective, solution.bound)
    return replace(solution, objective=objective, bound=bound)


def paid_curtailment(system: Portfolio) -> np.ndarray:
    return _paid_by_year(system).mean(axis=1)


def _paid_by_year(system: Portfolio) -> np.ndarray:
    generators = system.generators
    free = generators["free_curtailment_hours"] * solved(generators.capacity)
    return np.maximum(system.time.by_year(solved(generators.curtailed)) - free[:, None], 0)


def adequacy_shortfall(system: Portfolio) -> np.ndarray:
    """Each zone needs adequacy for its own monthly peak, and counts only its own contracts."""
    sizes = (system.generators, system.generators.capacity), (system.stores, system.stores.power)
    credit = np.sum([part.by_zone(part["ra_credit"] * solved(size)) for part, size in sizes], axis=0)
    return np.maximum(contracts.adequacy_need(system.case) - credit[:, None], 0)


def flows_of(system: Portfolio) -> Flows:
    case, demand, generators, stores = system.case, system.demand, system.generators, system.stores
    flows = Flows(
        demand,
        generators.by_zone(generators.output),
        stores.by_zone(stores.charge),
        stores.by_zone(stores.discharge),
        np.zeros_like(demand),
    )
    limits, days = system.case.parameters["load_shift_fraction"] * demand, system.time.days
    shift = [least_shift(*zone, days) for zone in zip(flows.load - flows.supply, limits, strict=True)]
    # Where the cost or the goal tells one hour from another, the solver's shift is not arbitrary.
    chosen = contracts.has_premium(case) | contracts.is_net(case) | case.parameters["count_grid_clean"]
    return replace(flows, shift=np.where(chosen[:, None], solved(system.shift), shift))
