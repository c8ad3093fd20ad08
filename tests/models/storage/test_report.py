"""What the report tells a planner, and that the model's page documents all results."""

import pytest
from models.storage.systems import GAS, SOLAR, STORE, inputs, near, trade
from support import REPOSITORY, case_of

import gridloom
from gridloom.models.storage.figures import describe
from gridloom.reports.blocks import DEMAND, Rows, Stack
from gridloom.reports.solved_case import SolvedCase
from gridloom.stages.report import render_report


def outcome_of(*tables, **keys):
    data = inputs(*tables, **keys)
    result = gridloom.solve(model="storage", inputs=data)
    return SolvedCase(case_of("storage", data), result.summary, result.tables)


def blocks(outcome, kind):
    return [b for section in describe(outcome).sections for b in section.blocks if isinstance(b, kind)]


@pytest.fixture(scope="module")
def plan():
    """Of the night's 10 MW, 6 are stored, 1 is imported and 3 come from gas. By day 2 MW are sold."""
    sites = [
        SOLAR | {"max_mw": 11},
        SOLAR | {"name": "roof", "capex_per_mw": 11},
        SOLAR | {"name": "far", "capex_per_mw": 99},
    ]
    fleet = [GAS | {"name": f"gas {k}", "fuel_cost_per_mwh": 12} for k in range(4)]
    series = trade(limit=[2, 1], buy=[50, 5], sell=[20, 0])
    return outcome_of(
        sites, fleet, [STORE], series=series, clean_share=0.8, import_mode="free", export_mode="free"
    )


@pytest.mark.parametrize(
    "sentence",
    ["18 MW of solar", "Its storage holds 6 MWh", "clean share is 80 %", "percentage point adds 0.8"],
)
def test_report_says_what_to_build_and_what_more_would_cost(plan, sentence):
    assert sentence in " ".join(" ".join([describe(plan).lead, *blocks(plan, str)]).split())


def test_only_the_chosen_sites_are_listed(plan):
    sites = next(block.frame for block in blocks(plan, Rows) if block.title == "Sites")
    assert dict(zip(sites["asset"], sites["power"], strict=True)) == near({"field": 11, "roof": 7})


def test_areas_of_the_dispatch_chart_add_up_to_demand(plan):
    (chart,) = blocks(plan, Stack)
    assert sum(chart.above.values()) - sum(chart.below.values()) == near(chart.lines[DEMAND])
    assert chart.above["balancing units"] == near([0, 3])


@pytest.mark.parametrize(
    ("tables", "keys", "sentence"),
    [
        ([[SOLAR], [GAS]], {"clean_share": 0.1}, "It does not bind"),
        ([[SOLAR], (), [STORE]], {"clean_share": 1}, "10 MW of store"),
        ([[SOLAR]], {"series": {"demand_mw": [0, 0]}}, "Nothing needs to be built"),
    ],
)
def test_page_is_written_for_extreme_plans(tables, keys, sentence):
    outcome = outcome_of(*tables, **keys)
    html, _ = render_report(outcome.summary, outcome.tables, outcome.case)
    assert sentence in " ".join(html.split())


def test_every_table_column_and_metric_is_documented(plan):
    page = (REPOSITORY / "docs" / "models" / "storage.md").read_text(encoding="utf-8")
    names = {*plan.metrics, *plan.tables, *(name for frame in plan.tables.values() for name in frame)}
    assert {name for name in names if f"`{name}`" not in page} == set()
