"""What the report tells a buyer, and that the model's page documents all results."""

import pytest
from models.procurement.offers import BATTERY, FIRM, SOLAR, TWO_ZONES, inputs, near
from support import REPOSITORY, case_of

import gridloom
from gridloom.models.procurement.figures import describe
from gridloom.reports.blocks import Choice, MonthMap, Rows
from gridloom.reports.solved_case import SolvedCase
from gridloom.stages.report import render_report


def outcome_of(*tables, **keys):
    data = inputs(*tables, **keys)
    result = gridloom.solve(model="procurement", inputs=data)
    return SolvedCase(case_of("procurement", data), result.summary, result.tables)


def blocks(outcome, kind):
    return [b for section in describe(outcome).sections for b in section.blocks if isinstance(b, kind)]


def text(outcome):
    return " ".join(" ".join([describe(outcome).lead, *blocks(outcome, str)]).split())


def table(outcome, title):
    return next(block.frame for block in blocks(outcome, Rows) if block.title == title)


@pytest.fixture(scope="module")
def buyer():
    """5 MW each of solar and firm power leave 5 MW uncovered in the dark hour."""
    zones = [{"name": "home", "price": "dlap"}]
    offers = [unit | {"node_price": "dlap"} for unit in (SOLAR, FIRM)]
    return outcome_of(offers, (), zones, series={"dlap": [10, 30]}, target=0.75, ra_price_per_mw_month=60)


@pytest.mark.parametrize(
    "sentence",
    [
        "Sign 5 MW of solar and 5 MW of firm.",
        "one more percentage point adds 36",
        "Grid power is needed in 1 hour, 5 MWh in all",
    ],
)
def test_report_says_what_to_sign_what_more_would_cost_and_what_is_left(buyer, sentence):
    assert sentence in text(buyer)


def test_each_contract_has_its_price_and_market_value_per_mwh(buyer):
    contracts = table(buyer, "Contracts").set_index("asset").loc[["solar", "firm"]]
    assert [*contracts["price"], *contracts["value"]] == near([20, 100, 10, 20])


def test_items_of_the_bill_add_up_to_its_total(buyer):
    *items, total = table(buyer, "Total cost of energy")["cost"]
    assert [sum(items), total] == near([1100 + 400 - 250 + 600] * 2)


def test_map_shows_the_matched_share_of_each_hour(buyer):
    (chart,) = blocks(buyer, MonthMap)
    assert chart.values / chart.over == near([1, 0.5])


def test_each_zone_has_its_own_charts():
    outcome = outcome_of([SOLAR], [BATTERY], TWO_ZONES, series={"far": [4, 4]}, goal="annual")
    assert {tuple(choice.options) for choice in blocks(outcome, Choice)} == {("home", "away")}


@pytest.mark.parametrize(
    ("offers", "keys", "sentence"),
    [
        ([FIRM], {}, "No grid power is needed"),
        ([FIRM | {"min_mw": 9}], {"target": 0.5}, "It does not bind"),
        ([FIRM], {"target": 0}, "Sign nothing"),
        ([FIRM], {"series": {"need": [0, 0]}, "goal": "annual"}, "Sign nothing"),
    ],
)
def test_page_is_written_for_extreme_portfolios(offers, keys, sentence):
    outcome = outcome_of(offers, **keys)
    html, _ = render_report(outcome.summary, outcome.tables, outcome.case)
    assert sentence in html


def test_report_prices_what_is_passed_over_and_gives_the_grids_share():
    whole = FIRM | {"name": "whole", "ppa_price_per_mwh": 90, "all_or_nothing": True, "max_mw": 20}
    zones, series = [{"name": "home", "grid_clean_share": "clean"}], {"clean": [0.4, 0.4]}
    outcome = outcome_of([FIRM, whole], (), zones, series=series, target=0.5, cost_view="net")
    assert list(table(outcome, "Energy prices at which to think again")["break_even_price"]) == near([25])
    for sentence in (
        "with the other choices held",
        "score is 70 %: the grid's clean share adds 20 %",
        "least net cost",
    ):
        assert sentence in text(outcome)
    assert "Worth signing below" in render_report(outcome.summary, outcome.tables, outcome.case)[0]


def test_every_table_column_and_metric_is_documented(buyer):
    page = (REPOSITORY / "docs" / "models" / "procurement.md").read_text(encoding="utf-8")
    names = {*buyer.metrics, *buyer.tables, *(name for frame in buyer.tables.values() for name in frame)}
    assert {name for name in names if f"`{name}`" not in page} == set()
