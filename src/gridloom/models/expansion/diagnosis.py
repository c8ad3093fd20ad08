"""Why a case of `expansion` is impossible. Its capital costs are never negative, but fuel may pay."""

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.wording import amount, at_limit, listed, rounded_up, when_and_how_much
from gridloom.models.expansion.formulation import Expansion
from gridloom.solving.infeasibility import NOISE, Violation, improving_direction, least_violation, without
from gridloom.solving.program import Program
from gridloom.solving.run import Run
from gridloom.solving.solution import Status


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    system = Expansion(case)
    program = system.program(run)
    caps = [system.emission_cap.name] if np.isfinite(case.parameters["co2_cap_t"]) else []
    if status == "unbounded":
        return _unbounded(system, program, run)
    if not system.lost_load:
        shortage = least_violation(without(program, *caps), [system.balance.rows.name], run)
        if shortage and shortage.total > 0:
            aside = ["co2_cap_t was set aside for this, and may be in the way as well."]
            return _demand(system, shortage) + (aside if caps else [])
    excess = least_violation(program, caps, run) if caps else None
    return _emissions(system, excess) if excess and excess.total > 0 else []


def _emissions(system: Expansion, excess: Violation) -> list[str]:
    cap = system.case.parameters["co2_cap_t"]
    least = cap + excess.total
    # Less the last bits of the sum, or an exact 100 t would be rounded up to 100.1.
    least = 0.0 if abs(least) <= NOISE * abs(cap) else rounded_up(least - 1e-12 * abs(least))
    limits = _limits(system, excess)
    return [
        f"co2_cap_t {cap:,.10g} cannot be reached; the least is {amount(least)} t.",
        *limits,
        f"Raise co2_cap_t to {least:.12g}, {'raise those limits, ' if limits else ''}"
        "or offer more clean generation or storage.",
    ]


def _demand(system: Expansion, shortage: Violation) -> list[str]:
    case, missing = system.case, shortage.short[system.balance.rows.name].sum(axis=0)
    limits = _limits(system, shortage)
    dark = np.flatnonzero((missing > 0) & ~case.profiles("generators", "profile").any(axis=0))
    return [
        f"Demand cannot be met {when_and_how_much(case.time, missing)}.",
        *([f"Every generator's profile is 0 at {case.time.label(int(dark[0]))}."] if len(dark) else []),
        *limits,
        f"{'Raise those limits, offer' if limits else 'Offer'} {amount(rounded_up(missing.max()))} MW more "
        "of generation that is available then, or set lost_load_cost_per_mwh.",
    ]


def _limits(system: Expansion, violation: Violation) -> list[str]:
    generators, stores = system.generators, system.stores
    return [
        *at_limit(generators.among(violation.raise_upper, generators.capacity, generators.output), "max_mw"),
        *at_limit(stores.among(violation.raise_upper, stores.energy), "max_mwh"),
    ]


def _unbounded(system: Expansion, program: Program, run: Run) -> list[str]:
    """One generator can hide another that pays less, so the search goes on with those found held still."""
    units, batteries = system.generators.table, system.stores.table
    capacity, energy = system.generators.capacity.name, system.stores.energy.name
    paying, burning = np.zeros(len(units), dtype=bool), np.zeros(len(batteries), dtype=bool)
    while (direction := improving_direction(program, run)) is not None:
        growing = direction[capacity] > 0
        if not (growing & ~paying).any():
            break
        paying |= growing
        burning |= direction[energy] > 0
        held = np.zeros_like(program.design)
        held[program.columns[capacity].indices[paying]] = True
        program = program.fixed(held, program.lower)
    if not paying.any():
        return []
    names = listed(units["name"][paying], len(units))
    return [
        f"The cost falls without limit as more of {names} is built: output earns money, "
        f"and the losses of {listed(batteries['name'][burning])} use it up.",
        f"Give {names} a max_mw, or check the signs of the running costs and emissions.",
    ]
