"""Impossible cases name their cause, and solve once the advice is followed."""

import re

import numpy as np
import pytest
from models.storage.systems import GAS, LOSSY, SOLAR, STORE, solve, trade
from support import EXAMPLES

import gridloom


def diagnosis(result):
    assert result.summary["status"] == "infeasible"
    return " ".join(result.summary["diagnosis"])


def solves(result):
    return result.summary["status"] == "optimal"


def advised_share(text):
    return float(re.search(r"Lower clean_share to ([\d.]+)", text)[1])


def test_shortage_says_when_by_how_much_and_what_is_at_its_limit():
    tables, series = ([SOLAR], [GAS | {"max_mw": 6}]), {"demand_mw": [10, 7, 12]}
    assert diagnosis(solve(*tables, series=series)) == (
        "Demand cannot be met in 2 hours, first at hour 2, by up to 6 MW. "
        "Every site's profile is 0 at hour 2. gas is at its max_mw. "
        "Raise those limits, or offer 6 MW more of balancing units."
    )
    assert solves(solve(*tables, series=series, set={"balancing.gas.max_mw": 12}))


@pytest.mark.parametrize(
    ("change", "sentence", "remedy"),
    [
        ({"max_mw": 5}, "store is at its max_mw", {"max_mw": 10}),
        (
            {"max_mw": 10, "max_duration_hours": 0.5},
            "store is at its max_duration_hours",
            {"max_duration_hours": 1},
        ),
        ({"lifetime_cycles": 0}, "store is at its lifetime_cycles", {"lifetime_cycles": 1}),
    ],
)
def test_shortage_names_the_limit_of_a_store(change, sentence, remedy):
    assert sentence in diagnosis(solve(storage=[STORE | change]))
    assert solves(solve(storage=[STORE | change | remedy]))


def test_shortage_names_the_import_limit():
    assert "at its import_limit_mw" in diagnosis(solve(series=trade(limit=4), import_mode="free"))


def test_unreachable_clean_share_gives_the_highest_that_can_be_reached():
    tables = [SOLAR | {"max_mw": 13}], [GAS], [STORE]
    assert diagnosis(solve(*tables, clean_share=1)) == (
        "clean_share 1 cannot be reached; the most is 0.65. Balancing units or imports are needed in 1 hour, "
        "first at hour 2, by up to 7 MW. field is at its max_mw. "
        "Lower clean_share to 0.65, raise those limits, or offer more sites or storage."
    )
    assert solves(solve(*tables, clean_share=0.65))
    assert not solves(solve(*tables, clean_share=0.6501))


def test_highest_share_counts_losses_and_keeps_the_binaries():
    # 8 MW of charging give back 2, so the share is 1 − 8/26. Burning energy at night would not help.
    tables = [SOLAR], [GAS], [LOSSY | {"max_mw": 8}]
    assert "the most is 0.6923." in diagnosis(solve(*tables, clean_share=0.9))
    assert solves(solve(*tables, clean_share=0.6923))
    assert not solves(solve(*tables, clean_share=0.6924))


def test_share_that_is_reached_only_by_wasting_energy_is_not_advised():
    # The store serves 2 MW of the night. A second cycle in the sun loses 6 MWh more: 1 − 8/52, not 1 − 8/46.
    tables = [SOLAR], [GAS], [LOSSY | {"max_mw": 8, "max_duration_hours": 0.25}]
    series = {"demand_mw": [10] * 4, "sun": [1, 1, 1, 0]}
    text = diagnosis(solve(*tables, series=series, clean_share=1))
    assert "the most is 0.8461." in text
    assert "A share above 0.826 needs no less of them" in text
    assert advised_share(text) == 0.826
    assert solves(solve(*tables, series=series, clean_share=0.8461))
    assert not solves(solve(*tables, series=series, clean_share=0.8462))


def test_advice_for_a_shortage_goes_on_to_the_clean_share_that_it_would_break():
    text = diagnosis(solve(clean_share=0.9))
    assert "Offer 10 MW more of balancing units. Even then, clean_share 0.9 cannot be reached" in text
    assert solves(solve([SOLAR], [GAS | {"max_mw": 10}], clean_share=advised_share(text)))


def test_surplus_that_only_simultaneous_charging_could_absorb_is_named():
    series = {"nuclear_mw": [11, 11]}
    text = diagnosis(solve(storage=[LOSSY | {"max_mw": 1}], series=series))
    assert "Output that cannot be curtailed (nuclear_mw) exceeds" in text
    limit = float(re.search(r"set export_mode to free with an export_limit_mw of ([\d.]+) MW", text)[1])
    assert limit == pytest.approx(1.25, abs=0.001)
    assert solves(solve(storage=[LOSSY | {"max_mw": 1}], series=series | trade(limit), export_mode="free"))


@pytest.mark.parametrize(
    ("limits", "sentences", "mended"),
    [
        (
            {"hydro_max_mw": 3},
            ["cannot be used up in 1 of its 2 blocks", "Raise hydro_max_mw by 2 MW"],
            {"hydro_max_mw": 5},
        ),
        (
            {"hydro_min_mw": 4},
            [
                "too small in 1 of its 2 blocks, first in the one from hour 25",
                "48 MWh",
                "hydro_min_mw by 50 %",
            ],
            {"hydro_min_mw": 2},
        ),
    ],
)
def test_hydro_budget_outside_its_limits_names_the_block(limits, sentences, mended):
    series = {"demand_mw": [10] * 48, "hydro_mw": np.repeat([5, 2], 24), "hydro_max_mw": 9}
    text = diagnosis(solve([SOLAR], [GAS], series=series | limits, hydro_mode="daily_budget"))
    assert [sentence for sentence in sentences if sentence not in text] == []
    assert solves(solve([SOLAR], [GAS], series=series | mended, hydro_mode="daily_budget"))


def test_advised_share_solves_for_a_case_too_long_to_search():
    def example(share):
        return gridloom.solve(
            model="storage",
            inputs=EXAMPLES / "storage",
            horizon={"start": 2400, "hours": 168, "annualise": True},
            scale={"storage.*.max_mw": 0.1},
            set={"parameters.clean_share": share},
            solver={"gap": 0.01},
        )

    text = diagnosis(example(1))
    assert "lithium_ion" in text
    assert solves(example(advised_share(text)))
    assert advised_share(text) > 0.8
