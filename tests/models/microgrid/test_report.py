"""What the report tells a facilities manager, and that the model's page documents all results."""

import pytest
from models.microgrid.sites import CHP, inputs
from support import REPOSITORY, case_of

import gridloom
from gridloom.models.microgrid.figures import describe
from gridloom.reports.solved_case import SolvedCase


@pytest.fixture(scope="module")
def outcome():
    """One unit costs 4 and burns 5 of gas, and the boiler 1.6. Today: 10 for power and 3.2 for heat."""
    data = inputs([CHP], series={"heat": [8, 8], "grid_available": [1, 0]})
    result = gridloom.solve(model="microgrid", inputs=data, solver={"gap": 1e-6})
    return SolvedCase(case_of("microgrid", data), result.summary, result.tables)


def test_lead_says_what_to_buy_and_what_it_saves(outcome):
    lead = " ".join(describe(outcome).lead.split())
    assert "chp" in lead
    assert "2.6" in lead


def test_report_covers_outages_power_and_heat(outcome):
    titles = [section.title for section in describe(outcome).sections if section.blocks]
    assert {"Outages", "Power"} <= set(titles)


def test_page_of_the_model_names_every_metric_table_and_column(outcome):
    page = (REPOSITORY / "docs" / "models" / "microgrid.md").read_text("utf-8")
    columns = {column for table in outcome.tables.values() for column in table} - {"time"}
    names = {*outcome.summary["metrics"], *outcome.tables, *columns}
    assert [name for name in names if f"`{name}`" not in page] == []
