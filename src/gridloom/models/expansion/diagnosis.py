"""Why a case of `expansion` is impossible. Its capital costs are never negative, but fuel may pay."""

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.wording import amount, listed, rounded_up, when_and_how_much
from gridloom.models.expansion.formulation import build
from gridloom.solving.entry import build_program
from gridloom.solving.infeasibility import NOISE, Violation, improving_direction, least_violation, without
from gridloom.solving.program import Program
from gridloom.solving.run import Run
from gridloom.solving.solution import Status


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    program = build_program(lambda: build(case), run)
    if status == "unbounded":
        return _unbounded(case, program, run)
    if case.parameters["lost_load_cost_per_mwh"] is None:
        shortage = least_violation(without(program, "emission_cap"), ["balance"], run)
        if shortage and shortage.total > 0:
            aside = ["co2_cap_t was set aside for this, and may be in the way as well."]
            return _demand(case, shortage) + (aside if "emission_cap" in program.rows else [])
    excess = least_violation(program, ["emission_cap"], run) if "emission_cap" in program.rows else None
    return _emissions(case, excess) if excess and excess.total > 0 else []


def _emissions(case: Case, excess: Violation) -> list[str]:
    cap = case.parameters["co2_cap_t"]
    least = cap + excess.total
    # Less the last bits of the sum, or an exact 100 t would be rounded up to 100.1.
    least = 0.0 if abs(least) <= NOISE * abs(cap) else rounded_up(least - 1e-12 * abs(least))
    limits = _limits(case, excess)
    return [
        f"co2_cap_t {cap:,.10g} cannot be reached; the least is {amount(least)} t.",
        *limits,
        f"Raise co2_cap_t to {least:.12g}, {'raise those limits, ' if limits else ''}"
        "or offer more clean generation or storage.",
    ]


def _demand(case: Case, shortage: Violation) -> list[str]:
    missing = shortage.short["balance"]
    limits = _limits(case, shortage)
    dark = np.flatnonzero((missing > 0) & ~case.profiles("generators", "profile").any(axis=0))
    return [
        f"Demand cannot be met {when_and_how_much(case.time, missing)}.",
        *([f"Every generator's profile is 0 at {case.time.label(int(dark[0]))}."] if len(dark) else []),
        *limits,
        f"{'Raise those limits, offer' if limits else 'Offer'} {amount(rounded_up(missing.max()))} MW more "
        "of generation that is available then, or set lost_load_cost_per_mwh.",
    ]


def _limits(case: Case, violation: Violation) -> list[str]:
    sentences = []
    for table, variable, column in (
        ("generators", "generators.capacity", "max_mw"),
        ("storage", "storage.energy", "max_mwh"),
    ):
        names = case.tables[table]["name"][violation.raise_upper[variable]]
        if len(names):
            sentences.append(
                f"{listed(names)} {'is at its' if len(names) == 1 else 'are at their'} {column}."
            )
    return sentences


def _unbounded(case: Case, program: Program, run: Run) -> list[str]:
    """One generator can hide another that pays less, so the search goes on with those found held still."""
    units, batteries = case.tables["generators"], case.tables["storage"]
    paying, burning = np.zeros(len(units), dtype=bool), np.zeros(len(batteries), dtype=bool)
    while (direction := improving_direction(program, run)) is not None:
        growing = direction["generators.capacity"] > 0
        if not (growing & ~paying).any():
            break
        paying |= growing
        burning |= direction["storage.energy"] > 0
        held = np.zeros_like(program.design)
        held[program.columns["generators.capacity"].indices[paying]] = True
        program = program.fixed(held, program.lower)
    if not paying.any():
        return []
    names = listed(units["name"][paying], len(units))
    return [
        f"The cost falls without limit as more of {names} is built: output earns money, "
        f"and the losses of {listed(batteries['name'][burning])} use it up.",
        f"Give {names} a max_mw, or check the signs of the running costs and emissions.",
    ]
