"""The offers' terms, the net cost and the limits on excess, in cases worked by hand."""

from dataclasses import replace

import pytest
from models.procurement.offers import BATTERY, FIRM, HYBRID, SOLAR, costs, inputs, near, signed, solve
from support import case_of

from gridloom.errors import InputError
from gridloom.models.procurement.audit import audit
from gridloom.models.procurement.formulation import Portfolio
from gridloom.models.procurement.settling import least_paid
from gridloom.solving.run import Run

CHEAP = {"name": "cheap", "ppa_price_per_mwh": 60}
MARKET = [{"name": "home", "price": "dlap"}]


@pytest.mark.parametrize(
    ("terms", "cheap", "firm"),
    [
        ({"min_build_mw": 15, "max_mw": 30}, 15, 0),
        ({"min_build_mw": 17, "max_mw": 30}, 0, 10),
        ({"all_or_nothing": True, "max_mw": 12}, 12, 0),
        ({"all_or_nothing": True, "max_mw": 30, "min_mw": 1}, 30, 0),
        ({"unit_mw": 3}, 9, 1),
        ({"unit_mw": 0.1, "max_mw": 0.3}, 0.3, 9.7),
        ({"unit_mw": 7, "min_build_mw": 8, "max_mw": 20}, 14, 0),
    ],
)
def test_an_offer_is_signed_only_at_a_size_that_its_terms_allow(terms, cheap, firm):
    assert signed(solve([CHEAP | terms, FIRM])) == near({"cheap": cheap, "firm": firm})


def test_one_variant_of_a_group_is_signed_across_both_tables():
    site = {"variant_group": "site", "max_mw": 99}
    result = solve([SOLAR, CHEAP | site | {"max_mw": 4}, FIRM], [BATTERY | site | {"max_mw": 3}])
    assert signed(result) == near({"solar": 6, "cheap": 0, "firm": 7, "battery": 3})


@pytest.mark.parametrize(
    ("ratio", "solar", "battery"), [({"min_pair_ratio": 0.75}, 20, 15), ({"max_pair_ratio": 0.25}, 40, 10)]
)
def test_a_hybrid_keeps_its_ratio(ratio, solar, battery):
    assert signed(solve([SOLAR], [HYBRID | ratio])) == near({"solar": solar, "battery": battery})


def test_net_cost_has_load_and_revenue_and_is_the_total_cost_of_energy():
    result = solve(
        [FIRM | {"node_price": "node", "ra_credit": 0.5}],
        (),
        MARKET,
        series={"dlap": [30, 50], "node": [20, 40]},
        cost_view="net",
        optimise_adequacy=True,
        ra_price_per_mw_month=60,
        ra_margin=0.2,
    )
    expected = {("firm", "capacity"): 0, ("firm", "energy"): 2000, ("firm", "revenue"): -600}
    assert costs(result) == near(expected | {("home", "load"): 800, ("home", "adequacy"): 420})
    metrics = result.summary["metrics"]
    assert [metrics["total_cost"], result.summary["bound"], 20 * metrics["cost_per_mwh"]] == near([2620] * 3)


@pytest.mark.parametrize(("optimised", "chosen"), [(False, "cheap"), (True, "firm")])
def test_adequacy_steers_the_choice_only_if_it_is_optimised(optimised, chosen):
    result = solve([CHEAP, FIRM | {"ra_credit": 1}], optimise_adequacy=optimised, ra_price_per_mw_month=90)
    assert signed(result)[chosen] == near(10)


@pytest.mark.parametrize("goal", ["hourly", "annual"])
def test_premium_is_paid_on_grid_power_even_in_a_zone_with_an_assets_name(goal):
    zones = [{"name": "solar", "grid_premium": "hedge"}]
    result = solve([SOLAR | {"zone": "solar"}], (), zones, series={"hedge": [25, 3]}, goal=goal, target=0)
    metrics = result.summary["metrics"]
    assert [metrics["premium_cost"], metrics["total_cost"], result.tables["assets"]["cost"][0]] == near(
        [30, 230, 200]
    )


@pytest.mark.parametrize(
    ("zone", "keys"), [({"price": "dear"}, {"cost_view": "net"}), ({"grid_premium": "dear"}, {})]
)
def test_load_moves_to_the_cheap_hour_when_the_objective_has_a_price_for_it(zone, keys):
    series = {"dear": [9, 2]}
    result = solve(
        [FIRM],
        (),
        [{"name": "home"} | zone],
        series=series,
        goal="annual",
        target=0,
        load_shift_fraction=0.2,
        **keys,
    )
    assert list(result.tables["balance"]["shift_mw"]) == near([-2, 2])
    assert result.summary["objective"] == near(96)


def curtailing(**terms):
    plant = FIRM | {"node_price": "node", "min_mw": 10, "max_mw": 10, "curtailable": True} | terms
    return solve([plant], series={"need": [10] * 3, "node": [-5, 0, 1]}, target=0, cost_view="net")


@pytest.mark.parametrize(("free", "curtailed", "paid", "cost"), [(0.5, 10, 5, 2490), (9, 20, 0, 990)])
def test_curtailment_needs_a_price_of_zero_or_less_and_is_paid_beyond_the_free_hours(
    free, curtailed, paid, cost
):
    result = curtailing(free_curtailment_hours=free)
    metrics, assets = result.summary["metrics"], result.tables["assets"]
    assert [metrics["paid_curtailment_mwh"], result.summary["objective"], assets["cost"][0]] == near(
        [paid + metrics["curtailed_mwh"] - curtailed, cost, cost]
    )
    assert list(result.tables["generation"]["curtailed_mw"][[0, 2]]) == near([10, 0])
    assert assets["curtailed_mwh"][0] == near(metrics["curtailed_mwh"])


@pytest.mark.parametrize("exclusive", [False, True])
def test_curtailing_frees_a_hybrids_connection(exclusive):
    plant = SOLAR | {"min_mw": 10, "max_mw": 10, "curtailable": True, "free_curtailment_hours": 9}
    battery = HYBRID | {"node_price": "spread", "discharge_price_per_mwh": 0}
    series = {"sun": [1, 1], "spread": [0, 500]}
    result = solve([plant], [battery], series=series, target=0, exclusive_storage=exclusive)
    assert list(result.tables["storage"]["discharge_mw"]) == near([0, 10])


@pytest.mark.parametrize(
    ("battery", "price", "energy"), [(HYBRID, None, -112.5), (HYBRID, 0, 0), (BATTERY, 3, 30)]
)
def test_a_discharge_price_takes_the_place_of_the_metered_price(battery, price, energy):
    terms = {
        "round_trip_efficiency": 0.64,
        "discharge_price_per_mwh": price,
        "capacity_price_per_mw_year": 900,
    }
    assert costs(solve([SOLAR], [battery | terms]))["battery", "energy"] == near(energy)


@pytest.mark.parametrize(("allowed", "cost"), [(True, -430), (False, -132)])
def test_a_battery_that_may_not_charge_from_the_grid_is_limited_by_generation(allowed, cost):
    battery = BATTERY | {"node_price": "spread", "max_mw": 10}
    plant = SOLAR | {"max_mw": 4, "ppa_price_per_mwh": 10}
    result = solve([plant], [battery], series={"spread": [0, 50]}, target=0, charge_from_grid=allowed)
    assert result.summary["objective"] == near(cost)


@pytest.mark.parametrize("goal", ["hourly", "annual"])
@pytest.mark.parametrize(
    ("limit", "size"), [({"max_annual_excess": 0.1}, 22), ({"max_hourly_excess": 0.1}, 12)]
)
def test_a_plant_that_pays_is_signed_up_to_the_limit_on_excess(goal, limit, size):
    result = solve([SOLAR | {"ppa_price_per_mwh": -1}], goal=goal, target=0.5, **limit)
    assert signed(result)["solar"] == near(size)


@pytest.mark.parametrize(("counted", "size", "score"), [(False, 8, 0.87), (True, 9 / 1.3, 0.8)])
def test_clean_grid_power_is_scored_and_counts_towards_the_goal_only_if_asked(counted, size, score):
    zones, series = [{"name": "home", "grid_clean_share": "clean"}], {"clean": [0.5, 0.2]}
    result = solve([FIRM], (), zones, series=series, target=0.8, count_grid_clean=counted)
    assert [signed(result)["firm"], result.summary["metrics"]["cfe_score"]] == near([size, score])


def test_marginal_cost_holds_the_number_of_units():
    metrics = solve([CHEAP | {"unit_mw": 4}, FIRM], target=0.9).summary["metrics"]
    assert metrics["marginal_cost_per_point"] == near(20)
    assert metrics["cfe_score"] is None


def test_a_plan_that_buys_more_than_it_needs_is_charged_only_for_its_need():
    zones, keys = (
        [{"name": "home", "grid_premium": "sun"}],
        {"optimise_adequacy": True, "ra_price_per_mw_month": 60},
    )
    system = Portfolio(case_of("procurement", inputs([FIRM], (), zones, target=0.5, **keys)))
    best = system.solve(Run())
    more = {name: best.values[name] + 1 for name in (system.grid.power.name, system.adequacy.name)}
    wasteful = replace(best, objective=best.objective + 61, values=best.values | more)
    assert least_paid(system, wasteful).objective == near(best.objective)


@pytest.fixture(scope="module")
def plan():
    """Half of the battery's charge comes from the grid, and firm power is curtailed in the second hour."""
    plants = [
        SOLAR | {"min_mw": 8, "max_mw": 8},
        FIRM
        | {
            "min_mw": 12,
            "max_mw": 12,
            "curtailable": True,
            "free_curtailment_hours": 1,
            "node_price": "node",
        },
    ]
    batteries = [
        HYBRID | {"min_mw": 4, "max_mw": 4, "node_price": "spread"},
        BATTERY | {"name": "alone", "max_mw": 40, "node_price": "spread"},
    ]
    zones = [{"name": "home", "grid_clean_share": "clean"}]
    series = {"node": [1, -1], "spread": [0, 50], "clean": [0.9, 0.9], "dirty": [0.1, 0.1]}
    keys = {"series": series, "count_grid_clean": True, "target": 0.5}
    return inputs(plants, batteries, zones, **keys), solve(plants, batteries, zones, **keys).tables


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("minimum size", {"generators.solar.max_mw": 9, "generators.solar.min_build_mw": 9}),
        ("all or nothing", {"generators.solar.max_mw": 9, "generators.solar.all_or_nothing": True}),
        ("whole units", {"storage.alone.unit_mw": 3}),
        ("one variant", {"storage.alone.variant_group": "a", "generators.firm.variant_group": "a"}),
        ("pair ratio", {"storage.battery.min_pair_ratio": 0.6, "storage.battery.max_mw": 9}),
        ("pair ratio", {"storage.battery.max_pair_ratio": 0.4, "storage.battery.min_mw": 0}),
        ("curtailment", {"generators.firm.curtailable": False, "generators.firm.free_curtailment_hours": 0}),
        ("curtailment", {"generators.firm.node_price": "spread"}),
        ("no grid charging", {"parameters.charge_from_grid": False}),
        ("annual excess", {"parameters.max_annual_excess": 0.1, "timeseries.need": 5}),
        ("hourly excess", {"parameters.max_hourly_excess": 1}),
        ("hourly goal", {"zones.home.grid_clean_share": "dirty"}),
        ("costs", {"generators.firm.free_curtailment_hours": 0.9}),
        ("costs", {"storage.alone.discharge_price_per_mwh": 1}),
        ("costs", {"zones.home.grid_premium": "clean"}),
        ("costs", {"parameters.cost_view": "net"}),
        ("costs", {"parameters.optimise_adequacy": True, "parameters.ra_price_per_mw_month": 60}),
    ],
)
def test_audit_notices_each_broken_term(plan, name, changes):
    data, tables = plan
    assert name in audit(case_of("procurement", data, set=changes), tables).failed


GROUP = {"variant_group": "site", "max_mw": 9}


@pytest.mark.parametrize(
    ("tables", "keys", "message"),
    [
        ([[FIRM | {"min_build_mw": 5}]], {}, "min_build_mw: it needs a max_mw"),
        ([[FIRM], [BATTERY | {"all_or_nothing": True}]], {}, "storage.*all_or_nothing: it needs a max_mw"),
        ([[FIRM | {"variant_group": "a"}]], {}, "variant_group: it needs a max_mw"),
        ([[FIRM | {"min_build_mw": 5, "max_mw": 4}]], {}, "min_build_mw.*max_mw"),
        ([[FIRM | {"unit_mw": 5, "min_mw": 6, "max_mw": 9}]], {}, "unit_mw.*from 6 to 9 MW"),
        ([[FIRM | {"unit_mw": 5, "min_mw": 1, "max_mw": 9, "all_or_nothing": True}]], {}, "the 9 MW"),
        ([[FIRM | GROUP | {"min_mw": 1}], [BATTERY | GROUP | {"min_mw": 1}]], {}, "both have a min_mw"),
        ([[FIRM], [BATTERY | {"max_pair_ratio": 1}]], {}, "max_pair_ratio.*needs paired_with"),
        (
            [[SOLAR], [HYBRID | {"min_pair_ratio": 2, "max_pair_ratio": 1}]],
            {},
            "min_pair_ratio.*max_pair_ratio",
        ),
        ([[SOLAR | {"min_mw": 10}], [HYBRID | {"min_pair_ratio": 1, "max_mw": 9}]], {}, "battery of 10 MW"),
        ([[SOLAR | {"max_mw": 10}], [HYBRID | {"max_pair_ratio": 0.5, "min_mw": 9}]], {}, "allows only 5 MW"),
        ([[FIRM | {"curtailable": True, "ppa_price_per_mwh": -1}]], {}, "curtailable.*negative"),
        ([[FIRM | {"free_curtailment_hours": 5}]], {}, "free_curtailment_hours.*cannot be curtailed"),
        ([], {"count_grid_clean": True, "goal": "annual"}, "count_grid_clean.*hourly goal"),
        ([], {"count_grid_clean": True}, "grid_clean_share.*home names none"),
    ],
)
def test_contradictory_terms_are_refused_at_their_cell(tables, keys, message):
    with pytest.raises(InputError, match=message):
        case_of("procurement", inputs(*tables, **keys))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([[FIRM | GROUP]], "excludes nothing"),
        ([[SOLAR | GROUP], [HYBRID | GROUP]], "in one group with its generator"),
        ([[FIRM | {"unit_mw": 10, "max_mw": 9}]], "never signed"),
    ],
)
def test_doubtful_terms_are_warned_of(tables, message):
    assert message in " ".join(case_of("procurement", inputs(*tables)).warnings)


@pytest.mark.parametrize(
    ("tables", "keys", "said", "unsaid"),
    [
        (
            [[FIRM | GROUP, CHEAP | GROUP, SOLAR | {"unit_mw": 1}]],
            {},
            "the most is 0.95. Without the variant_group site, the target can be reached.",
            "unit_mw",
        ),
        (
            [[FIRM | {"all_or_nothing": True, "max_mw": 12}]],
            {"max_annual_excess": 0.1, "max_hourly_excess": 1},
            "A limit of 0.2 would be enough. Without the all_or_nothing of firm, the target",
            "max_hourly_excess",
        ),
        (
            [[FIRM | {"min_mw": 12}]],
            {"max_annual_excess": 0.1, "max_hourly_excess": 0.1, "goal": "annual"},
            "whatever the target. Without the min_mw of firm, the target can be reached.",
            "lower target",
        ),
        (
            [[FIRM | {"profile": "uneven"}]],
            {
                "max_annual_excess": 0,
                "max_hourly_excess": 0,
                "series": {"uneven": [1, 0.5], "need": [10, 10]},
            },
            "Without max_annual_excess and max_hourly_excess together, the target can be reached.",
            "fall short",
        ),
        ([[SOLAR | {"unit_mw": 1}]], {}, "the most is 0.5. With all contracts on offer", "unit_mw"),
    ],
)
def test_diagnosis_names_the_terms_in_the_way_and_no_others(tables, keys, said, unsaid):
    text = " ".join(solve(*tables, **keys).summary["diagnosis"])
    assert said in text
    assert unsaid not in text


def test_an_offer_that_the_market_pays_for_is_named_if_it_has_no_limit():
    summary = solve(
        [FIRM, SOLAR | {"node_price": "dlap"}], (), MARKET, series={"dlap": [30, 30]}, cost_view="net"
    ).summary
    assert summary["status"] == "unbounded"
    assert "as more of solar is contracted" in summary["diagnosis"][0]


@pytest.mark.parametrize(
    ("offers", "price", "size", "basis"),
    [
        ([CHEAP, FIRM], 60, 0.01, "trial"),
        ([CHEAP, FIRM | {"min_build_mw": 20, "max_mw": 30}], 30, 20, "trial"),
        ([CHEAP | GROUP, FIRM | GROUP, FIRM | {"name": "rest", "ppa_price_per_mwh": 150}], 60, 9, "trial"),
        (
            [
                CHEAP | GROUP | {"max_mw": 10},
                FIRM | GROUP,
                CHEAP | {"name": "rest", "ppa_price_per_mwh": 150},
            ],
            50,
            9,
            "resized",
        ),
        ([CHEAP | GROUP | {"max_mw": 10}, FIRM | GROUP], None, None, "impossible"),
    ],
)
def test_an_offer_that_is_passed_over_has_the_price_at_which_it_breaks_even(offers, price, size, basis):
    row = solve(offers).tables["passed_over"].set_index("asset").loc["firm"]
    assert row["basis"] == basis
    if price:
        assert [row["price"], row["break_even_price"], row["size_mw"]] == near([100, price, size])
