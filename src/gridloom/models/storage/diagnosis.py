"""Why a case of `storage` is impossible. None is unbounded: all flows have limits, and no capacity pays."""

import math

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.wording import (
    amount,
    at_limit,
    listed,
    rounded_down,
    rounded_up,
    when_and_how_much,
)
from gridloom.models.storage import given
from gridloom.models.storage.formulation import Deployment
from gridloom.models.storage.reach import Imbalance, ShareBounds, highest_share, least_imbalance
from gridloom.solving.run import Run
from gridloom.solving.solution import Status


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    if status != "infeasible":
        return []
    if water := _water(case):
        return water
    system = Deployment(case)
    program = system.program(run)
    imbalance = least_imbalance(system, program, run)
    if imbalance is None:
        return []
    sentences = _shortage(case, imbalance) + _surplus(case, imbalance)
    if case.parameters["clean_share"] == 0:
        return sentences
    # The share is judged as it would be once the advice so far is followed.
    mended = (rounded_up(part.max()) for part in (imbalance.short, imbalance.over))
    reach = highest_share(system, program, run, *mended)
    if reach is None or (sentences and reach.least_fuel >= case.parameters["clean_share"]):
        return sentences
    return sentences + _clean_share(case, reach, "Even then, " if sentences else "")


def _water(case: Case) -> list[str]:
    if not given.has_budget(case):
        return []
    blocks, budgets = given.hydro_blocks(case), given.hydro_budgets(case)
    least, most = (np.bincount(blocks, limit) for limit in given.hydro_limits(case))
    factor, hours = case.parameters["hydro_factor"], case.time.step_hours
    sentences = []
    for excess, limit, fault, verb, column in (
        (budgets - most, most, "cannot be used up", "Raise", "hydro_max_mw"),
        (least - budgets, least, "is too small", "Lower", "hydro_min_mw"),
    ):
        failing = np.flatnonzero(excess > 1e-9 * budgets.max())
        if not len(failing):
            continue
        first = failing[0]
        # A minimum cannot go below 0, so only a share of it is sure to be enough.
        change = (
            f"by {math.ceil(1000 * (excess[failing] / least[failing]).max()) / 10:g} %"
            if verb == "Lower"
            else f"by {amount(rounded_up((excess / np.bincount(blocks)).max() / (factor or 1)))} MW"
        )
        sentences += [
            f"The hydro budget {fault} in {len(failing):,} of its {len(budgets):,} blocks, first in the one "
            f"from {case.time.label(int(np.searchsorted(blocks, first)))}: hydro_mw sums to "
            f"{amount(budgets[first] * hours)} MWh there, and {column} to {amount(limit[first] * hours)} MWh"
            f"{'' if factor == 1 else f' with hydro_factor {factor:g}, which does not scale the budget'}.",
            f"{verb} {column} {change} in those blocks{'' if factor else ' and set hydro_factor to 1'}, "
            "correct hydro_mw, or set hydro_mode to run_of_river.",
        ]
    return sentences


def _shortage(case: Case, imbalance: Imbalance) -> list[str]:
    missing = imbalance.short
    if not missing.any():
        return []
    limits = _at_limits(imbalance.limits)
    dark = np.flatnonzero((missing > 0) & ~case.profiles("sites", "profile").any(axis=0))
    return [
        f"Demand cannot be met {when_and_how_much(case.time, missing)}.",
        *([f"Every site's profile is 0 at {case.time.label(int(dark[0]))}."] if len(dark) else []),
        *limits,
        f"{'Raise those limits, or offer' if limits else 'Offer'} "
        f"{amount(rounded_up(missing.max()))} MW more of balancing units.",
    ]


def _surplus(case: Case, imbalance: Imbalance) -> list[str]:
    if not imbalance.over.any():
        return []
    sources = [f"{name}_mw" for name in given.must_take(case)]
    sources += ["the hydro budget"] if given.has_budget(case) else []
    size = amount(rounded_up(imbalance.over.max()))
    exports = {
        "none": f"set export_mode to free with an export_limit_mw of {size} MW",
        "net_load": f"set export_mode to free and raise export_limit_mw by {size} MW",
        "free": f"raise export_limit_mw by {size} MW",
    }[case.parameters["export_mode"]]
    return [
        f"Output that cannot be curtailed ({listed(sources)}) exceeds what demand, storage and exports can "
        f"take {when_and_how_much(case.time, imbalance.over)}.",
        *([] if imbalance.short.any() else _at_limits(imbalance.limits)),
        f"Lower that output, offer more storage, or {exports}.",
    ]


def _clean_share(case: Case, reach: ShareBounds, opening: str) -> list[str]:
    target = case.parameters["clean_share"]
    if reach.incumbent >= target + 1e-6 and not opening:
        return []
    thrifty, reached, bound = map(rounded_down, (reach.least_fuel, reach.incumbent, reach.bound))
    # The bound may be loose. Unless the advice so far changes the case, the target itself is out of reach.
    ceiling = math.ceil(reach.bound * 1e4) / 1e4
    most = f"{reached:g}" if bound - reached < 1.5e-4 else f"between {reached:g} and {min(ceiling, target):g}"
    verdict = "cannot be reached" if reach.bound < target or not opening else "may be out of reach"
    sentences = [f"{opening}clean_share {target:.10g} {verdict}; the most is {most}."]
    if reach.incumbent >= target:
        sentences = [f"{opening}clean_share {target:.10g} is only just in reach."]
    if reach.not_clean.any():
        sentences.append(
            f"Balancing units or imports are needed {when_and_how_much(case.time, reach.not_clean)}."
        )
    if bound - thrifty >= 1.5e-4:
        sentences.append(
            f"A share above {thrifty:g} needs no less of them: it only wastes energy in storage, whose "
            "losses count as demand."
        )
    limits = _at_limits(reach.limits)
    return [
        *sentences,
        *limits,
        f"Lower clean_share to {thrifty:g}, {'raise those limits, ' * bool(limits)}"
        "or offer more sites or storage.",
    ]


def _at_limits(limits: dict[str, list[str]]) -> list[str]:
    return [sentence for column, names in limits.items() for sentence in at_limit(names, column)]
