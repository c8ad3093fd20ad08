"""Results say where the split between assets means nothing."""

import pytest
from models.dispatch import fleets
from models.expansion.plants import BATTERY, GAS, SOLAR, solve
from models.procurement import offers

TWIN = GAS | {"name": "twin"}


def ties(result):
    return [
        warning.partition(" are ")[0]
        for warning in result.summary["warnings"]
        if "interchangeable" in warning
    ]


@pytest.mark.parametrize(
    ("generators", "storage", "expected"),
    [
        ([GAS, TWIN], [], ["gas and twin"]),
        ([GAS | {"max_mw": 8}, TWIN | {"max_mw": 7}], [], ["gas and twin"]),
        ([GAS, SOLAR, SOLAR | {"name": "copy", "profile": "same"}], [], ["solar and copy"]),
        ([SOLAR], [BATTERY, BATTERY | {"name": "other"}], ["battery and other"]),
        ([GAS | {"existing_mw": 6}, TWIN | {"existing_mw": 6}], [], []),  # there is nothing to choose
        ([GAS, TWIN | {"efficiency": 0.51}], [], []),
        ([GAS | {"max_mw": 5}, TWIN | {"max_mw": 5}], [], []),  # both are needed in full
        ([GAS, TWIN, GAS | {"name": "cheap", "capex_per_mw": 1}], [], []),  # neither is built
    ],
)
def test_twins_with_room_are_named(generators, storage, expected):
    assert ties(solve(generators, storage, series={"same": [1, 0]})) == expected


def test_twin_units_of_a_fleet_are_named_only_if_they_run():
    units = [
        fleets.BASE,
        fleets.PEAKER,
        *(unit | {"name": f"{unit['name']} 2"} for unit in (fleets.BASE, fleets.PEAKER)),
    ]
    assert ties(fleets.solve([50], units)) == ["base and base 2"]


def test_plant_with_a_battery_is_no_twin_of_one_without():
    assert ties(offers.solve([offers.SOLAR, offers.SOLAR | {"name": "bare"}], [offers.HYBRID])) == []


def test_twin_stores_of_a_given_size_share_their_output():
    stores = [fleets.BATTERY, fleets.BATTERY | {"name": "other"}]
    (warning,) = fleets.solve([50, 120], storage=stores).summary["warnings"]
    assert warning.startswith("battery and other are interchangeable")
    assert "total output" in warning
