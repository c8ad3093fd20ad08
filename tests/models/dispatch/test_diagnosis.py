"""Impossible cases name their cause, and each piece of advice makes them solve."""

import re

import numpy as np
import pytest
from models.dispatch.fleets import BATTERY, PUMP, solve

LEAKY = BATTERY | {"charge_mw": 4, "self_discharge_per_hour": 0.1, "initial_level": 1}
SMALL_PLANT = {"water": [PUMP | {"reservoir_m3": 9000}], "series": {"thirst": [4000, 6000, 5000]}}
# The dry spell runs round the end of the horizon.
SMALL_RESERVOIR = {"water": [PUMP | {"reservoir_m3": 1000}], "series": {"thirst": [5000, 1000, 4500]}}


def diagnosis(demand=(50, 50, 50), **keys):
    summary = solve(demand, **keys).summary
    assert summary["status"] == "infeasible"
    return summary["diagnosis"]


def advice(sentences, asset):
    found = re.findall(r"(?:raise|lower) (\w+) to ([\d.]+)", " ".join(sentences))
    return [{f"{asset}.{column}": float(value)} for column, value in found]


def test_small_plant_is_named():
    assert diagnosis(**SMALL_PLANT) == [
        "The water demand of pump cannot be met in 2 hours, first at 2030-01-01 01:00, by up to 2,000 m³/h.",
        "pump produces at most 4,000 m³/h, but its demand averages 5,000 m³/h, so no reservoir would be "
        "enough.",
        "For pump, raise capacity_m3_per_hour to 5000, or set water_shortage_cost_per_m3.",
    ]


def test_small_reservoir_is_named():
    assert diagnosis(**SMALL_RESERVOIR) == [
        "The water demand of pump cannot be met in 1 hour, first at 2030-01-01 00:00, by up to 500 m³/h.",
        "pump can produce enough in all, but its reservoir is too small for the peaks.",
        "For pump, raise capacity_m3_per_hour to 4250, raise reservoir_m3 to 1500, "
        "or set water_shortage_cost_per_m3.",
    ]


def test_store_that_loses_more_than_it_can_charge_is_named():
    """From 100 MWh it sinks to 94, 88.6 and 83.74."""
    cause, remedy = diagnosis(storage=[LEAKY])
    assert "battery cannot return to its initial_level" in cause
    assert "at most 83.74 MWh, 16.26 MWh too little" in cause
    assert "raise charge_mw to 10, lower initial_level to 0.4," in remedy


@pytest.mark.parametrize(
    ("keys", "asset", "other"),
    [
        (SMALL_PLANT, "water.pump", {"parameters.water_shortage_cost_per_m3": 5}),
        (SMALL_RESERVOIR, "water.pump", {"parameters.water_shortage_cost_per_m3": 5}),
        ({"storage": [LEAKY]}, "storage.battery", {"storage.battery.initial_level": None}),
    ],
)
def test_following_any_advice_solves_the_case(keys, asset, other):
    for change in [*advice(diagnosis(**keys), asset), other]:
        assert solve([50] * 3, **keys, set=change).summary["status"] == "optimal"


def test_all_causes_come_at_once():
    text = " ".join(diagnosis(storage=[LEAKY], **SMALL_PLANT))
    assert "For battery" in text and "For pump" in text


@pytest.mark.parametrize("seed", range(4))
def test_advice_for_random_cases_is_enough_and_no_more(seed):
    random = np.random.default_rng(seed)
    count = 100 if seed == 0 else 12
    keys = {"demand": [50] * count, "step": ["1h", "15min", "3h", "2h"][seed], "commitment": True}
    thirst = random.uniform(0, 8000, count)
    plant = PUMP | {"reservoir_m3": 100, "capacity_m3_per_hour": thirst.mean() * random.uniform(0.9, 1.2)}
    store = LEAKY | {"charge_efficiency": random.uniform(0.5, 1)}
    for asset, case in (
        ("water.pump", {"water": [plant], "series": {"thirst": thirst}}),
        ("storage.battery", {"storage": [store]}),
    ):
        changes = advice(diagnosis(**keys, **case), asset)
        assert changes
        for change in changes:
            less = {path: value * (1.01 if "initial" in path else 0.99) for path, value in change.items()}
            assert solve(**keys, **case, set=change).summary["status"] == "optimal"
            assert solve(**keys, **case, set=less).summary["status"] == "infeasible"
