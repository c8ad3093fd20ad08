"""Why a case of `expansion` is impossible. Its capital costs are never negative, but fuel may pay."""

from dataclasses import replace

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.wording import amount, at_limit, listed, rounded_up
from gridloom.models.components.policies import Policy
from gridloom.models.components.shortfall import unmet_demand
from gridloom.models.expansion.formulation import Expansion
from gridloom.solving.infeasibility import NOISE, Violation, improving_direction, least_violation, without
from gridloom.solving.run import Run
from gridloom.solving.solution import Status

REMEDIES = {
    "co2_cap_t": "offer more clean generation or storage",
    "clean_share": "offer more clean generation or storage",
    "reserve_margin": "offer more capacity with a capacity_credit",
    "max_unserved_share": "offer more generation or storage",
}


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    if status == "unbounded":
        return _unbounded(Expansion(case), run)
    system = Expansion(case)
    return (not system.lost_load and _demand(case, run)) or _policies(system, run)


def _demand(case: Case, run: Run) -> list[str]:
    """The least demand that must go unserved, whatever the policies."""
    system = Expansion(replace(case, parameters=case.parameters | {"lost_load_cost_per_mwh": 0.0}))
    unserved = system.lost_load
    assert unserved
    served = unserved.each_step(lambda z, t: unserved.power[z, t] <= 0, "served").name
    program = without(system.program(run), *(policy.rows.name for policy in system.policies))
    shortage = least_violation(program, [served], run)
    if shortage is None or shortage.total == 0:
        return []
    limits = _limits(system, shortage)
    sentences, offers = unmet_demand(
        system, shortage.over[served], system.generators, system.lines, "generator"
    )
    opening = "Raise those limits, offer" if limits else "Offer"
    sentences += [
        *limits,
        f"{opening} {offers} of generation that is available then, or set lost_load_cost_per_mwh.",
    ]
    if names := [policy.name for policy in system.policies]:
        verb = "was" if len(names) == 1 else "were"
        sentences.append(f"{listed(names)} {verb} set aside for this, and may be in the way as well.")
    return sentences


def _policies(system: Expansion, run: Run) -> list[str]:
    """Each policy in turn, with those before it kept if they can be."""
    program, sentences = system.program(run), []
    kept: list[Policy] = []
    for policy in system.policies:
        lifted = [other.rows.name for other in system.policies if other not in (*kept, policy)]
        missed = least_violation(without(program, *lifted), [policy.rows.name], run)
        if missed is None or missed.total == 0:
            kept.append(policy)
        else:
            sentences += _out_of_reach(
                system, policy, missed, [p.name for p in kept if missed.binds[p.rows.name].any()]
            )
    return sentences


def _out_of_reach(system: Expansion, policy: Policy, missed: Violation, rivals: list[str]) -> list[str]:
    over = missed.over[policy.rows.name].any()
    asked = policy.high if over else policy.low
    best = policy.shown(asked + (missed.total if over else -missed.total))
    is_most, asked = over == (policy.factor > 0), policy.shown(asked)
    sign = 1 if is_most else -1
    # Less the last bits of the sum, or an exact 100 t would be rounded up to 100.1.
    best = 0.0 if abs(best) <= NOISE * abs(asked) else sign * rounded_up(sign * best - 1e-12 * abs(best))
    subject, key = f"{policy.name} {asked:,.10g}", policy.name
    if policy.name not in REMEDIES:
        key = f"the {'max' if is_most else 'min'} of {policy.name}"
        subject = f"In limits, {key}, {asked:,.10g},"
    unit, limits = "" if policy.unit == "fraction" else f" {policy.unit}", _limits(system, missed)
    remedies = [
        f"{'Raise' if is_most else 'Lower'} {key} to {best:.12g}",
        *[f"ease {listed(rivals)}"] * bool(rivals),
        *["raise those limits"] * bool(limits),
        f"or {REMEDIES.get(policy.name, 'change what is on offer')}.",
    ]
    together, end = f" together with {listed(rivals)}" * bool(rivals), "least" if is_most else "most"
    return [
        f"{subject} cannot be reached{together}; the {end} is {amount(best)}{unit}.",
        *limits,
        ", ".join(remedies),
    ]


def _limits(system: Expansion, violation: Violation) -> list[str]:
    generators, stores, flags = system.generators, system.stores, violation.raise_upper
    return [
        *at_limit(generators.among(flags, generators.capacity, generators.output), "max_mw"),
        *at_limit(stores.among(flags, stores.energy), "max_mwh"),
        *system.lines.in_the_way(flags),
    ]


def _unbounded(system: Expansion, run: Run) -> list[str]:
    """One generator can hide another that pays less, so the search goes on with those found held still."""
    program, generators, stores, lines = system.program(run), system.generators, system.stores, system.lines
    paying: dict[str, None] = {}
    burning: dict[str, None] = {}
    while (direction := improving_direction(program, run)) is not None:
        moves = {name: values > 0 for name, values in direction.items()}
        sized = (generators, generators.capacity), (stores, stores.energy)
        earning = generators.among(moves, generators.capacity) or stores.among(moves, stores.discharge)
        if set(earning) <= set(paying):
            break
        paying |= dict.fromkeys(earning)
        burning |= dict.fromkeys(
            stores.among(moves, stores.charge) + lines.among(moves, lines.forward, lines.reverse)
        )
        held = np.zeros_like(program.design)
        for part, size in sized:
            held[program.columns[size.name].indices] = np.isin(part.names, earning)
        program = program.fixed(held, program.lower)
    if not paying:
        return []
    names = listed([name for name in (*generators.names, *stores.names) if name in paying], len(paying))
    return [
        f"The cost falls without limit as more of {names} is built: output earns money, "
        f"and the losses of {listed(burning)} use it up.",
        f"Give {names} a max_mw, or check the signs of the running costs and emissions.",
    ]
