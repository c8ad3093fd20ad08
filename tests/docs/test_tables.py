"""docs/tables.md says what the schemas declare."""

import runpy

import pytest
from support import REPOSITORY

from gridloom.models import MODELS


@pytest.fixture(scope="module")
def page():
    return runpy.run_path(str(REPOSITORY / "docs" / "make_tables.py"))["page"]()


def test_committed_page_is_current(page):
    committed = (REPOSITORY / "docs" / "tables.md").read_text(encoding="utf-8")
    assert committed == page, "Run `python docs/make_tables.py`."


@pytest.mark.parametrize("model", MODELS)
def test_every_column_parameter_and_series_has_a_row_under_its_model(page, model):
    schema, section = MODELS[model].schema, page.split(f"\n## {model}\n")[1].split("\n## ")[0]
    columns = [*schema.parameters, *schema.series, *(c for table in schema.tables for c in table.columns)]
    assert [column.name for column in columns if f"\n| `{column.name}` |" not in section] == []


@pytest.mark.parametrize(
    "row",
    [
        "| `round_trip_efficiency` | fraction | > 0, ≤ 1 | **required** |",
        "| `min_mw` | MW | ≥ 0, ≤ `max_mw` | 0 |",
        "| `max_mw` | MW | ≥ 0 | no limit |",
        "| `goal` |  | `hourly` or `annual` | **required** |",
        "| `exclusive_storage` |  | true or false | false |",
        "| `demand` | MW | series: ≥ 0 | **required** |",
        "| `paired_with` |  | a name in `generators` | – |",
    ],
)
def test_row_gives_the_unit_the_range_and_the_default(page, row):
    assert row in page
