"""Why a case of `expansion` is impossible. Its capital costs are never negative, but fuel may pay."""

import numpy as np

from gridloom.inputs.case import Case
from gridloom.models.common.wording import amount, listed, rounded_up, when_and_how_much
from gridloom.models.expansion.formulation import build
from gridloom.solving.probe import Violation, improving_direction, least_violation, without
from gridloom.solving.program import Program
from gridloom.solving.run import Run
from gridloom.solving.solution import Status
from gridloom.solving.solve import build_program


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    program = build_program(lambda: build(case), run)
    if status == "unbounded":
        return _unbounded(case, program, run)
    shortage = least_violation(without(program, "emission_cap"), ["balance"], run)
    if shortage and shortage.total > 0:
        return _demand(case, shortage)
    excess = least_violation(program, ["emission_cap"], run) if "emission_cap" in program.rows else None
    if excess and excess.total > 0:
        cap = case.parameters["co2_cap_t"]
        least = rounded_up(cap + excess.total * (1 + 1e-6))
        limits = _limits(case, excess)
        return [
            f"co2_cap_t {amount(cap)} cannot be reached; the least is {amount(least)} t.",
            *limits,
            f"Raise co2_cap_t to {least:.12g}, {'raise those limits, ' if limits else ''}"
            "or offer more clean generation or storage.",
        ]
    return []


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
    direction = improving_direction(program, run)
    if direction is None:
        return []
    generators = case.tables["generators"]["name"][direction["generators.capacity"] > 0]
    batteries = case.tables["storage"]["name"][direction["storage.energy"] > 0]
    return [
        f"The cost falls without limit as more of {listed(generators)} is built: its output earns money, "
        f"and the losses of {listed(batteries)} use it up.",
        f"Give {listed(generators)} a max_mw, or check the signs of its costs and emissions.",
    ]
