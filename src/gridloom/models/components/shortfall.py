"""Where and when demand cannot be met, in words."""

import numpy as np

from gridloom.models.common.wording import amount, listed, rounded_up, when_and_how_much
from gridloom.models.components.frame import System
from gridloom.models.components.generators import Plants
from gridloom.models.components.lines import Links

MOST_ZONES = 5


def unmet_demand(
    system: System, missing: np.ndarray, plants: Plants, lines: Links, noun: str
) -> tuple[list[str], str]:
    """Sentences on what is `missing` by zone and step, and what would mend it: "30 MW more in north"."""
    short = [z for z in np.argsort(-missing.sum(axis=1), kind="stable").tolist() if missing[z].any()]
    places, sentences = [f" in {zone}" * bool(zone) for zone in system.zones], []
    for z in short[:MOST_ZONES]:
        sentences.append(f"Demand{places[z]} cannot be met {when_and_how_much(system.time, missing[z])}.")
        own = plants.profile[plants.zone == z]
        dark = np.flatnonzero((missing[z] > 0) & ~own.any(axis=0))
        if not len(own):
            fed = "" if lines.feeds(z) else ", and no line can carry power to it"
            sentences.append(f"{system.zones[z]} has no {noun}{fed}.")
        elif len(dark):
            sentences.append(f"Every {noun}'s profile{places[z]} is 0 at {system.time.label(int(dark[0]))}.")
    if others := [system.zones[z] for z in short[MOST_ZONES:]]:
        sentences.append(f"Nor can it be met in {listed(others)}.")
    return sentences, listed(f"{amount(rounded_up(missing[z].max()))} MW more{places[z]}" for z in short)
