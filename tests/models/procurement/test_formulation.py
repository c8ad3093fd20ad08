"""Each constraint and option, on cases worked by hand."""

import pytest
from models.procurement.offers import BATTERY, FIRM, HYBRID, SOLAR, TWO_ZONES, costs, near, signed, solve


def test_hourly_goal_buys_firm_power_for_the_dark_hour():
    result = solve([SOLAR, FIRM], target=0.75)
    assert signed(result) == near({"solar": 5, "firm": 5})
    assert result.summary["objective"] == near(5 * 20 + 10 * 100)


def test_annual_goal_is_met_by_the_cheapest_energy_whenever_it_comes():
    result = solve([SOLAR, FIRM], goal="annual")
    assert signed(result) == near({"solar": 20, "firm": 0})
    assert result.summary["metrics"]["hourly_share"] == near(0.5)


def test_annual_target_may_exceed_the_load():
    assert signed(solve(goal="annual", target=1.5)) == near({"solar": 30})


def test_capacity_price_counts_in_the_choice():
    result = solve([SOLAR | {"capacity_price_per_mw_year": 81}, FIRM], goal="annual")
    assert signed(result) == near({"solar": 0, "firm": 10})


def test_limits_on_capacity_hold():
    dear = {"name": "dear", "ppa_price_per_mwh": 500, "min_mw": 1}
    result = solve([SOLAR | {"max_mw": 12}, FIRM, dear], goal="annual")
    assert signed(result) == near({"solar": 12, "firm": 3, "dear": 1})


def congested(**terms):
    remote = SOLAR | {"node_price": "low"} | terms
    local = SOLAR | {"name": "local", "node_price": "high", "ppa_price_per_mwh": 35}
    zones = [{"name": "home", "price": "high"}]
    return solve([remote, local], (), zones, series={"low": [30, 30], "high": [50, 50]}, target=0.5)


def test_congestion_makes_a_cheap_remote_plant_dearer_than_a_local_one():
    assert signed(congested()) == near({"solar": 0, "local": 10})


def test_energy_and_congestion_are_paid_on_excess_generation_too():
    paid = costs(congested(min_mw=15))
    assert [paid["solar", "energy"], paid["solar", "congestion"]] == near([15 * 20, 15 * (50 - 30)])


def two_zones(**keys):
    return solve([SOLAR, FIRM | {"zone": "away"}], (), TWO_ZONES, series={"far": [4, 4]}, target=0.5, **keys)


def test_hourly_goal_holds_in_each_zone_on_its_own():
    result = two_zones()
    assert signed(result) == near({"solar": 10, "firm": 2})
    assert list(result.tables["zones"]["hourly_share"]) == near([0.5, 0.5])


def test_annual_goal_pools_the_zones():
    assert signed(two_zones(goal="annual")) == near({"solar": 14, "firm": 0})


def test_congestion_is_measured_against_the_generators_own_zone():
    zones = [TWO_ZONES[0], TWO_ZONES[1] | {"price": "high"}]
    series = {"far": [4, 4], "high": [9, 9]}
    paid = costs(solve([SOLAR, FIRM | {"zone": "away"}], (), zones, series=series, target=0.5))
    assert [paid["solar", "congestion"], paid["firm", "congestion"]] == near([0, 9 * 4])


def test_battery_serves_only_its_own_zone():
    generators = [SOLAR, FIRM, FIRM | {"name": "far_firm", "zone": "away"}]
    result = solve(generators, [BATTERY | {"zone": "away"}], TWO_ZONES, series={"far": [4, 4]})
    assert signed(result) == near({"solar": 0, "firm": 10, "far_firm": 4, "battery": 0})


@pytest.mark.parametrize(
    ("terms", "solar", "battery"),
    [
        ({}, 20, 10),
        ({"round_trip_efficiency": 0.64}, 10 + 15.625, 15.625),
        ({"charge_ratio": 0.5}, 20, 20),
        ({"charge_ratio": 2}, 20, 10),  # discharging sets the size
        ({"duration_hours": 0.25}, 20, 40),
        ({"duration_hours": 0.25, "round_trip_efficiency": 0.64}, 25.625, 12.5 * 4),
        ({"self_discharge_per_hour": 0.2}, 22.5, 12.5),
        ({"min_mw": 13}, 20, 13),
    ],
)
def test_battery_is_sized_by_its_tightest_limit(terms, solar, battery):
    assert signed(solve([SOLAR], [BATTERY | terms])) == near({"solar": solar, "battery": battery})


def test_storage_level_is_cyclic_so_the_morning_can_draw_on_the_evening():
    result = solve([SOLAR], [BATTERY | {"duration_hours": 1}], series={"sun": [0, 1]})
    assert list(result.tables["storage"]["level_mwh"]) == near([0, 10])


def test_cycle_limit_counts_energy_drawn_before_the_loss_of_discharging():
    # 10 MWh delivered are 12.5 drawn, and half a cycle of 1 hour allows 0.5 per MW.
    terms = {"round_trip_efficiency": 0.64, "duration_hours": 1, "max_cycles_per_year": 0.5}
    result = solve([SOLAR], [BATTERY | terms])
    assert signed(result)["battery"] == near(25)
    assert result.tables["assets"]["cycles"].iloc[1] == near(0.5)


def test_cycle_limit_is_for_the_whole_year_when_annualised():
    result = solve([SOLAR], [BATTERY | {"max_cycles_per_year": 365}], horizon={"annualise": True})
    assert signed(result)["battery"] == near(10 * 4380 / (365 * 4))


def test_stand_alone_battery_earns_the_spread_at_its_node_and_has_no_energy_price():
    battery = BATTERY | {"node_price": "node", "max_mw": 3}
    paid = costs(solve([SOLAR], [battery], series={"node": [-5, 40]}, goal="annual"))
    assert {key: paid[key] for key in paid if key[0] == "battery"} == near(
        {("battery", "capacity"): 3 * 7, ("battery", "arbitrage"): -3 * 45}
    )


@pytest.mark.parametrize(("battery", "solar"), [(BATTERY, 0), (HYBRID, 10)])
def test_hybrid_battery_charges_only_from_its_own_plant(battery, solar):
    cheap = SOLAR | {"name": "cheap", "ppa_price_per_mwh": 5}
    # The solar plant's profile of 0.5 leaves its connection to spare.
    result = solve([SOLAR | {"profile": "half"}, cheap], [battery], series={"half": [0.5, 0]})
    assert signed(result) == near({"solar": 2 * solar, "cheap": 20 - solar, "battery": 10})


@pytest.mark.parametrize(("battery", "solar"), [(BATTERY, 20 / 3), (HYBRID, 10)])
def test_hybrid_plant_and_battery_share_one_connection(battery, solar):
    # There is energy for the 10 MW peak in 6.7 MW of solar, but not the connection.
    result = solve([SOLAR], [battery], series={"need": [0, 10], "sun": [1, 0.5]})
    assert signed(result)["solar"] == near(solar)


@pytest.mark.parametrize(("sun", "solar"), [([1, 0.5], 10), ([0.25, 0], 40)], ids=["connection", "charge"])
def test_two_batteries_on_one_plant_share_its_limits(sun, solar):
    cheap = SOLAR | {"name": "cheap", "profile": "noon", "ppa_price_per_mwh": 1}
    series = {"need": [0, 10], "sun": sun, "noon": [1, 0]}
    assert signed(solve([SOLAR, cheap], [HYBRID, HYBRID | {"name": "twin"}], series=series))["solar"] == near(
        solar
    )


def test_hybrid_does_not_pay_for_the_energy_that_its_battery_loses():
    paid = costs(solve([SOLAR], [HYBRID | {"round_trip_efficiency": 0.64}]))
    assert paid["battery", "energy"] == near(-20 * 5.625)
    assert paid["solar", "energy"] + paid["battery", "energy"] == near(20 * 20)


def test_load_shift_moves_its_share_of_the_dark_hour_into_the_sun():
    result = solve([SOLAR, FIRM], load_shift_fraction=0.2)
    assert signed(result) == near({"solar": 4, "firm": 8})
    assert list(result.tables["balance"]["shift_mw"]) == near([2, -2])


def test_load_shift_is_limited_by_the_hour_that_receives_it():
    result = solve([SOLAR, FIRM], series={"need": [5, 10]}, load_shift_fraction=0.2)
    assert signed(result)["firm"] == near(9)


def test_load_does_not_shift_across_midnight():
    result = solve([SOLAR, FIRM], start="2030-01-01 23:00", load_shift_fraction=0.2)
    assert signed(result) == near({"solar": 0, "firm": 10})


def test_days_of_load_shift_end_at_local_midnight():
    # 23:00 and 00:00 UTC are 15:00 and 16:00 in California.
    keys = {"start": "2030-01-01 23:00Z", "timezone": "America/Los_Angeles", "load_shift_fraction": 0.2}
    assert signed(solve([SOLAR, FIRM], **keys))["firm"] == near(8)


def negative_prices(**keys):
    battery = BATTERY | {"node_price": "node", "round_trip_efficiency": 0.5, "max_mw": 10}
    return solve([SOLAR], [battery], series={"node": [-100, -100]}, goal="annual", target=0, **keys)


def test_at_negative_prices_a_battery_burns_energy_and_the_overlap_is_reported():
    summary = negative_prices().summary
    assert summary["objective"] == near(70 - 100 * (20 - 10))
    assert summary["metrics"]["storage_overlap_mwh"] == near(10)
    assert any("exclusive_storage" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_exclusive_storage_leaves_one_hour_to_charge_and_one_to_discharge(method):
    summary = negative_prices(exclusive_storage=True, solver={"gap": 0, "method": method}).summary
    assert summary["objective"] == near(70 - 100 * (10 - 5))
    assert summary["metrics"]["storage_overlap_mwh"] == near(0)


def test_exclusive_hybrid_takes_its_limit_from_its_plant():
    result = solve([SOLAR | {"max_mw": 20}], [HYBRID], exclusive_storage=True)
    assert signed(result) == near({"solar": 20, "battery": 10})


@pytest.mark.parametrize(("step", "hours"), [("15min", 0.25), ("3h", 3)])
def test_step_length_scales_energy_and_storage_but_not_power(step, hours):
    result = solve([SOLAR], [BATTERY | {"duration_hours": 1}], step=step)
    battery = 10 * max(hours, 1)
    assert signed(result) == near({"solar": 20, "battery": battery})
    assert result.summary["objective"] == near(20 * 20 * hours + 7 * battery)


def test_annualise_weighs_energy_as_a_year_but_not_capacity():
    result = solve([SOLAR], [BATTERY], horizon={"annualise": True})
    assert result.summary["objective"] == near(4380 * 20 * 20 + 7 * 10)
    assert result.summary["metrics"]["demand_mwh"] == near(87_600)


def test_no_load_needs_no_contract_and_has_no_shares():
    summary = solve([SOLAR], [BATTERY], series={"need": [0, 0]}).summary
    assert (summary["objective"], summary["metrics"]["hourly_share"]) == (0, None)


@pytest.mark.parametrize("exclusive", [False, True])
def test_hybrid_whose_profile_exceeds_one_is_built_and_its_battery_waits(exclusive):
    """20 MWh of load from 1.25 MWh per MW take 16 MW, and the battery moves half into the dark hour."""
    offers = [SOLAR | {"max_mw": 100}], [HYBRID]
    result = solve(*offers, series={"sun": [1.25, 0]}, exclusive_storage=exclusive)
    assert signed(result) == near({"solar": 16, "battery": 10})
    assert result.tables["storage"]["discharge_mw"].tolist() == near([0, 10])
