"""Why a case of `dispatch` is impossible.

Neither shortage nor excess earns money, so the cost has a floor. A water plant, a store or a generator can be
impossible by itself, which takes arithmetic. Otherwise the balance or the reserve is: see conflicts.py.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case, TimeAxis
from gridloom.models.common.wording import amount, rounded_up, when_and_how_much
from gridloom.models.dispatch.conflicts import conflicts, impossible_units
from gridloom.solving.run import Run
from gridloom.solving.solution import Status

# Below this share of a quantity, a lack of it is rounding.
NOISE = 1e-10


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    sentences = [text for store in case.rows("storage") for text in _store(store, case.time)]
    if case.parameters["water_shortage_cost_per_m3"] is None:
        for plant, demand in zip(case.rows("water"), case.profiles("water", "demand"), strict=True):
            sentences += _water(plant, demand, case.time)
    return [*sentences, *impossible_units(case)] or conflicts(case, run)


def _store(store: Any, time: TimeAxis) -> Iterator[str]:
    """A store that cannot hold its initial level for one step sinks in every step, and never gets back."""
    level = store.initial_level * store.energy_mwh
    lost = 1 - (1 - store.self_discharge_per_hour) ** time.step_hours
    needed_mw = lost * level / (time.step_hours * store.charge_efficiency)
    if not needed_mw * (1 - NOISE) > store.charge_mw:
        return
    steady = level * store.charge_mw / needed_mw
    at_end = steady + (level - steady) * (1 - lost) ** len(time)
    yield (
        f"{store.name} cannot return to its initial_level: it loses more than it can charge. After "
        f"{time.label(len(time) - 1)} it holds at most {amount(at_end)} MWh, {amount(level - at_end)} MWh "
        "too little."
    )
    highest = 0.0 - rounded_up(-steady / store.energy_mwh)
    yield (
        f"For {store.name}, raise charge_mw to {rounded_up(needed_mw):.12g}, lower initial_level to "
        f"{highest:.12g}, or leave initial_level blank."
    )


def _water(plant: Any, demand: np.ndarray, time: TimeAxis) -> Iterator[str]:
    hours, capacity = time.step_hours, plant.capacity_m3_per_hour
    missing = _unserved_m3((capacity - demand) * hours, plant.reservoir_m3) / hours
    missing[missing <= NOISE * demand.max()] = 0
    if not missing.any():
        return
    yield f"The water demand of {plant.name} cannot be met {when_and_how_much(time, missing, 'm³/h')}."
    least = _least_capacity(demand, plant.reservoir_m3 / hours)
    remedies = f"raise capacity_m3_per_hour to {rounded_up(least):.12g}"
    if demand.mean() * (1 - NOISE) > capacity:
        yield (
            f"{plant.name} produces at most {amount(capacity)} m³/h, but its demand averages "
            f"{amount(demand.mean())} m³/h, so no reservoir would be enough."
        )
    else:
        yield f"{plant.name} can produce enough in all, but its reservoir is too small for the peaks."
        remedies += f", raise reservoir_m3 to {rounded_up(_drawdown(demand - capacity) * hours):.12g}"
    yield f"For {plant.name}, {remedies}, or set water_shortage_cost_per_m3."


def _unserved_m3(surplus: np.ndarray, reservoir: float) -> np.ndarray:
    """At full production. The first pass finds the highest level that repeats, and the second counts."""
    level, missing = reservoir if surplus.sum() >= 0 else 0.0, []
    for change in surplus.tolist() * 2:
        missing.append(max(-(level + change), 0.0))
        level = min(max(level + change, 0.0), reservoir)
    return np.array(missing[len(surplus) :])


def _drawdown(deficit: np.ndarray) -> float:
    """The largest sum over consecutive steps, which may run round the end of the horizon."""
    drawn = np.cumsum(np.r_[0, deficit, deficit])
    return float((drawn - np.minimum.accumulate(drawn)).max())


def _least_capacity(demand: np.ndarray, buffer: float) -> float:
    """`buffer` is the reservoir over the length of a step."""
    low, high = float(demand.mean()), float(demand.max())
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if _drawdown(demand - middle) > buffer else (low, middle)
    return high * (1 - NOISE / 100)  # so that a round answer is not rounded up
