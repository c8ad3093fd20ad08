"""What the report says, and that the model's page documents all results."""

import pytest
from models.dispatch.fleets import BASE, BATTERY, PEAKER, PUMP, SOLAR, inputs, near
from support import REPOSITORY, case_of

import gridloom
from gridloom.models.dispatch.figures import describe
from gridloom.reports.blocks import DEMAND, Stack
from gridloom.reports.solved_case import SolvedCase
from gridloom.stages.report import render_report


def outcome_of(*tables, **keys):
    data = inputs(*tables, **keys)
    result = gridloom.solve(model="dispatch", inputs=data)
    return SolvedCase(case_of("dispatch", data), result.summary, result.tables)


def dispatch_chart(outcome):
    blocks = (block for section in describe(outcome).sections for block in section.blocks)
    return next(block for block in blocks if isinstance(block, Stack) and block.title == "Dispatch")


@pytest.fixture(scope="module")
def everything():
    return outcome_of(
        [10, 300],
        renewables=[SOLAR],
        storage=[BATTERY],
        water=[PUMP],
        series={"sun": [1, 0], "thirst": [1000, 1000]},
        commitment=True,
    )


def test_lead_gives_the_answer(everything):
    lead = " ".join(describe(everything).lead.split())
    assert "2 of 2 generators run." in lead
    assert "Renewables give 33.33 % of all generation." in lead
    assert "60 MWh of electricity goes unserved." in lead


def test_dispatch_chart_adds_up_to_demand(everything):
    chart = dispatch_chart(everything)
    assert sum(chart.above.values()) - sum(chart.below.values()) == near(chart.lines[DEMAND])


def test_large_fleet_is_drawn_by_carrier():
    units = [unit | {"name": f"{unit['name']} {n}"} for unit in (BASE, PEAKER) for n in range(5)]
    above = dispatch_chart(outcome_of([600], units)).above
    assert [*above["gas"], *above["oil"]] == near([500, 100])


@pytest.mark.parametrize(("demand", "sentence"), [([0, 0], "0 of 2 generators run"), ([50] * 50, "1 of 2")])
def test_page_is_written_for_bare_fleets(demand, sentence):
    outcome = outcome_of(demand)
    assert sentence in render_report(outcome.summary, outcome.tables, outcome.case)[0]


def test_every_table_column_and_metric_is_documented(everything):
    page = (REPOSITORY / "docs" / "models" / "dispatch.md").read_text(encoding="utf-8")
    tables = everything.tables
    names = {*everything.metrics, *tables, *(name for frame in tables.values() for name in frame)}
    assert {name for name in names if f"`{name}`" not in page} == set()
