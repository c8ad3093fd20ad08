"""Impossible cases are explained, and the advice works."""

import pytest
from models.procurement.offers import BATTERY, FIRM, HYBRID, SOLAR, TWO_ZONES, solve

from gridloom.errors import InputError


def diagnosis(result, status="infeasible"):
    assert result.summary["status"] == status
    return " ".join(result.summary["diagnosis"])


def status(*tables, **keys):
    return solve(*tables, **keys).summary["status"]


def test_solar_alone_cannot_cover_the_night():
    text = diagnosis(solve(target=0.9))
    assert "The hourly target 0.9 cannot be reached; the most is 0.5." in text
    assert "in 1 hour, first at 2030-01-01 01:00, by up to 10 MW" in text
    assert "8 MW in home would be enough" in text
    assert "max_mw" not in text
    assert status(target=0.5) == status([SOLAR, FIRM | {"max_mw": 8}], target=0.9) == "optimal"


def test_highest_target_is_rounded_down_so_that_it_can_be_typed_in():
    series = {"need": [10, 5]}
    assert "the most is 0.6666." in diagnosis(solve(series=series))
    assert [status(series=series, target=target) for target in (0.6666, 0.6667)] == ["optimal", "infeasible"]


def test_only_the_limit_that_is_in_the_way_is_named():
    offers = [SOLAR | {"max_mw": 100}], [BATTERY | {"max_mw": 4}]
    text = diagnosis(solve(*offers))
    assert "the most is 0.7." in text
    assert "battery is at its max_mw" in text
    assert "solar" not in text
    assert status(*offers, set={"storage.battery.max_mw": 10}) == "optimal"


def test_highest_target_respects_the_cycle_limit():
    battery = BATTERY | {"max_mw": 10, "max_cycles_per_year": 0.05}
    assert "the most is 0.6." in diagnosis(solve([SOLAR], [battery]))


def test_highest_target_counts_load_shift():
    assert "the most is 0.6." in diagnosis(solve(load_shift_fraction=0.2))


def test_highest_target_is_found_with_exclusive_storage_too():
    assert "the most is 0.7." in diagnosis(solve([SOLAR], [HYBRID | {"max_mw": 4}], exclusive_storage=True))


def test_zone_that_falls_short_is_named_and_the_other_is_not():
    generators = [FIRM, FIRM | {"name": "small", "zone": "away", "max_mw": 1}]
    text = diagnosis(solve(generators, (), TWO_ZONES, series={"far": [4, 4]}, target=0.8))
    assert "away reaches 0.25" in text
    assert "small is at its max_mw" in text
    assert "home" not in text


def test_worst_zone_sets_the_highest_target_even_if_it_has_no_offer():
    text = diagnosis(solve([SOLAR], (), TWO_ZONES, series={"far": [4, 4]}))
    assert "the most is 0." in text
    assert "home reaches 0.5" in text
    assert "10 MW in home and 4 MW in away" in text


def test_annual_target_beyond_all_offers_gives_the_highest_and_the_missing_energy():
    small = SOLAR | {"max_mw": 12}
    text = diagnosis(solve([small], goal="annual"))
    assert "The annual target 1 cannot be reached; the most is 0.6." in text
    assert "8 MWh short. solar is at its max_mw." in text
    assert "4 MW more" in text
    assert status([small], goal="annual", target=0.6) == "optimal"
    assert status([small, FIRM | {"max_mw": 4}], goal="annual") == "optimal"


def test_unlimited_generator_that_never_produces_does_not_help():
    assert "the most is 0." in diagnosis(solve(series={"sun": [0, 0]}, goal="annual"))


def test_generator_that_earns_more_than_it_costs_is_named():
    offers, keys = [SOLAR | {"node_price": "node"}, FIRM], {"series": {"node": [50, 0]}}
    text = diagnosis(solve(offers, **keys), "unbounded")
    assert "more of solar" in text
    assert "each MW earns 30" in text
    assert "firm" not in text
    assert status(offers, set={"generators.solar.max_mw": 50}, **keys) == "optimal"


@pytest.mark.parametrize("goal", ["hourly", "annual"])
def test_every_battery_that_earns_more_than_it_costs_is_named(goal):
    trader = BATTERY | {"node_price": "node"}
    lesser, idle = (
        trader | {"name": name, "capacity_price_per_mw_year": price}
        for name, price in (("lesser", 30), ("idle", 500))
    )
    offers, keys = ([SOLAR], [trader, lesser, idle]), {"series": {"node": [0, 100]}, "goal": goal}
    text = diagnosis(solve(*offers, **keys), "unbounded")
    assert [name in text for name in ("battery", "lesser", "idle")] == [True, True, False]
    limits = {"storage.battery.max_mw": 50, "storage.lesser.max_mw": 50}
    assert status(*offers, set=limits, **keys) == "optimal"


@pytest.mark.parametrize(
    ("tables", "keys", "message"),
    [
        ((), {"target": 95}, "For 95 %, write 0.95"),
        ((), {"goal": "monthly"}, "hourly"),
        (([SOLAR | {"zone": "hone"}],), {}, "home"),
        (([SOLAR], [BATTERY]), {"exclusive_storage": True}, "Give battery a max_mw"),
        (([SOLAR], [HYBRID | {"zone": "away"}], TWO_ZONES), {"series": {"far": [1, 1]}}, "lies in one zone"),
    ],
)
def test_contradictory_input_is_refused_before_any_solve(tables, keys, message):
    with pytest.raises(InputError, match=message):
        solve(*tables, **keys)


def test_battery_paired_with_a_plant_that_always_fills_the_connection_is_warned_about():
    warnings = solve([FIRM], [BATTERY | {"paired_with": "firm"}]).summary["warnings"]
    assert any("can never discharge" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("ppa_price", "market", "suspects"),
    [(0.03, [0.05, -0.01], ["ppa_price_per_mwh", "node"]), (-5, [-30, 0.2], [])],
)
def test_prices_per_kwh_are_warned_about_and_negative_prices_are_not(ppa_price, market, suspects):
    plant = FIRM | {"ppa_price_per_mwh": ppa_price, "node_price": "node"}
    warnings = [w for w in solve([plant], series={"node": market}).summary["warnings"] if "per kWh" in w]
    assert len(warnings) == len(suspects)
    assert all(suspect in warning for suspect, warning in zip(suspects, warnings, strict=True))
