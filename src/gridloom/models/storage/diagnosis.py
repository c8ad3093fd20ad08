"""Why a case of `storage` is impossible. None is unbounded: all flows have limits, and no capacity pays."""

import math

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.network import zone_names
from gridloom.models.common.wording import (
    amount,
    listed,
    rounded_down,
    rounded_up,
    when_and_how_much,
)
from gridloom.models.components.shortfall import unmet_demand
from gridloom.models.storage import given
from gridloom.models.storage.formulation import Deployment
from gridloom.models.storage.reach import Imbalance, ShareBounds, highest_share, least_imbalance
from gridloom.solving.run import Run
from gridloom.solving.solution import Status


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    if status != "infeasible":
        return []
    if water := [text for z in range(len(zone_names(case)) or 1) for text in _water(case, z)]:
        return water
    system = Deployment(case)
    program = system.program(run)
    imbalance = least_imbalance(system, program, run)
    if imbalance is None:
        return []
    sentences = _shortage(system, imbalance) + _surplus(system, imbalance)
    if case.parameters["clean_share"] == 0:
        return sentences
    # The share is judged as it would be once the advice so far is followed.
    mended = ([rounded_up(zone.max()) for zone in part] for part in (imbalance.short, imbalance.over))
    reach = highest_share(system, program, run, *mended)
    if reach is None or (sentences and reach.least_fuel >= case.parameters["clean_share"]):
        return sentences
    return sentences + _clean_share(case, reach, "Even then, " if sentences else "")


def _water(case: Case, z: int) -> list[str]:
    if not given.has_budget(case):
        return []
    blocks, budgets = given.hydro_blocks(case), given.hydro_budgets(case)[z]
    least, most = (np.bincount(blocks, limit[z]) for limit in given.hydro_limits(case))
    factor, hours = case.parameters["hydro_factor"], case.time.step_hours
    sentences, zones = [], case.tables["zones"]
    where = f" of {zones['name'][z]}" if len(zones) else ""
    water, low, high = (
        zones[name][z] or name if len(zones) else f"{name}_mw" for name in ("hydro", "hydro_min", "hydro_max")
    )
    for excess, limit, fault, verb, column in (
        (budgets - most, most, "cannot be used up", "Raise", high),
        (least - budgets, least, "is too small", "Lower", low),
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
            f"The hydro budget{where} {fault} in {len(failing):,} of its {len(budgets):,} blocks, first in "
            f"the one from {case.time.label(int(np.searchsorted(blocks, first)))}: {water} sums to "
            f"{amount(budgets[first] * hours)} MWh there, and {column} to {amount(limit[first] * hours)} MWh"
            f"{'' if factor == 1 else f' with hydro_factor {factor:g}, which does not scale the budget'}.",
            f"{verb} {column} {change} in those blocks{'' if factor else ' and set hydro_factor to 1'}, "
            f"correct {water}, or set hydro_mode to run_of_river.",
        ]
    return sentences


def _shortage(system: Deployment, imbalance: Imbalance) -> list[str]:
    if not imbalance.short.any():
        return []
    sentences, offers = unmet_demand(system, imbalance.short, system.sites, system.lines, "site")
    opening = "Raise those limits, or offer" if imbalance.limits else "Offer"
    return [*sentences, *imbalance.limits, f"{opening} {offers} of balancing units."]


def _surplus(system: Deployment, imbalance: Imbalance) -> list[str]:
    case, zones = system.case, np.flatnonzero(imbalance.over.any(axis=1))
    if not len(zones):
        return []
    sources = [
        s.name if zone_names(case) else f"{s.name}_mw" for s in given.must_take(case) if s.zone in zones
    ]
    sources += ["the hydro budget"] if given.has_budget(case) else []
    over = imbalance.over.sum(axis=0)
    size = amount(rounded_up(over.max()))
    exports = {
        "none": f"set export_mode to free with an export_limit_mw of {size} MW",
        "net_load": f"set export_mode to free and raise export_limit_mw by {size} MW",
        "free": f"raise export_limit_mw by {size} MW",
    }[case.parameters["export_mode"]]
    outlets, remedy = "exports can take", exports
    if zone_names(case):
        outlets = f"lines can take in {listed(system.zones[z] for z in zones)},"
        remedy = f"add {size} MW of lines to a zone that needs it"
    return [
        f"Output that cannot be curtailed ({listed(sources)}) exceeds what demand, storage and {outlets} "
        f"{when_and_how_much(case.time, over)}.",
        *([] if imbalance.short.any() else imbalance.limits),
        f"Lower that output, offer more storage, or {remedy}.",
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
    limits = reach.limits
    return [
        *sentences,
        *limits,
        f"Lower clean_share to {thrifty:g}, {'raise those limits, ' * bool(limits)}"
        "or offer more sites or storage.",
    ]
