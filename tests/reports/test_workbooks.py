"""Workbooks, read back by two readers that share no code with the writer."""

import io
import math
from datetime import datetime

import pandas as pd
import pytest
from openpyxl import load_workbook
from reports.pages import entry_of, example, outcome_of, plants

from gridloom.models import MODELS
from gridloom.pipeline.jobs.compare import compared
from gridloom.reports.titles import Titles
from gridloom.reports.workbooks import scenario, study
from gridloom.reports.workbooks.book import Book
from gridloom.reports.workbooks.columns import unit_of
from gridloom.stages.report import render_report

TITLES = Titles("A plan", "For the board.", "EUR", "Base", "Base", "As it is today.")
TEXTS = ("=1+1", "{=A1}", "+1", "@x", "007", "https://example.org", "<r>a & b</r>", " a\nb ", "é🙂")


def workbook_of(outcome, titles=TITLES):
    digest = render_report(outcome.summary, outcome.tables, outcome.case, titles)[1]
    return io.BytesIO(scenario.scenario_workbook(outcome.summary, outcome.tables, digest, titles))


def file_of(**columns):
    book = Book()
    book.text("A title")
    book.table("table", pd.DataFrame(columns), {})
    return io.BytesIO(book.finished())


def cells_of(values):
    return load_workbook(file_of(values=values, row=range(len(values))))["table"]["A"][1:]


def lines_of(book):
    return {row[0]: row[1:] for row in book["Answer"].values}


@pytest.mark.parametrize("model", MODELS)
def test_every_table_is_a_sheet_with_the_same_numbers(model):
    outcome = example(model)
    sheets = pd.read_excel(workbook_of(outcome), sheet_name=None, engine="calamine", dtype=object)
    assert next(iter(sheets)) == "Answer"
    assert set(sheets) == {"Answer", *outcome.tables}
    for name, table in outcome.tables.items():
        assert [head.split("\n")[0] for head in sheets[name]] == list(table)
        for (_, read), (column, written) in zip(sheets[name].items(), table.items(), strict=True):
            read = (
                read.map(lambda day: f"{day:%Y-%m}" if isinstance(day, datetime) else day)
                if column == "month"
                else read
            )
            assert read.fillna("").tolist() == written.astype(object).fillna("").tolist(), (name, column)


@pytest.mark.parametrize("model", MODELS)
def test_a_name_gives_the_unit_that_the_report_shows(model):
    outcome = example(model)
    for metric in MODELS[model].load().describe(outcome).headlines:
        # A label such as "Cost of a point of target" says itself what the unit is per.
        assert unit_of(metric.name).removesuffix("/point") == metric.unit, metric.name


def test_the_first_sheet_has_the_titles_the_answer_and_the_exact_cost():
    outcome = outcome_of("expansion", plants(), horizon={"annualise": True})
    lines = lines_of(load_workbook(workbook_of(outcome)))
    study_title, title, answer, *about = list(lines)[:5]
    assert (study_title, title, about) == ("A plan", "Base", ["As it is today.", "For the board."])
    assert answer.startswith(
        "Build 123 MW of gas and 122 MW of solar. The system costs 22.51 million EUR a year"
    )
    assert lines["Cost"] == (outcome.summary["objective"], "EUR a year")
    assert lines["gas"] == (pytest.approx(123), "MW")


def test_a_sheet_has_units_dates_a_frozen_heading_and_room_for_its_cells():
    sheet = load_workbook(workbook_of(outcome_of("expansion", plants())))["balance"]
    heads = ["time", "demand_mw\n(MW)", "unserved_mw\n(MW)", "price_per_mwh\n(EUR/MWh)"]
    assert [cell.value for cell in sheet[1]] == heads
    assert [cell.value for cell in sheet[3]][:2] == [datetime(2030, 1, 1, 1), 101]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", "A1:D49")
    assert sheet.column_dimensions["A"].width > len("2030-01-01 01:00")


def test_an_impossible_case_has_its_diagnosis():
    outcome = outcome_of("expansion", plants(), set={"generators.*.max_mw": 1})
    book = load_workbook(workbook_of(outcome))
    assert book.sheetnames == ["Answer"]
    assert list(lines_of(book))[2].startswith("Infeasible.")
    assert outcome.summary["diagnosis"][0] in lines_of(book)


def test_a_table_beyond_the_budget_is_named_with_its_file(monkeypatch):
    outcome = outcome_of("expansion", plants())
    monkeypatch.setattr(scenario, "MOST_CELLS", sum(table.size for table in outcome.tables.values()) - 1)
    book = load_workbook(workbook_of(outcome))
    assert set(outcome.tables) - set(book.sheetnames) == {"generation"}
    assert lines_of(book)["generation"] == (96, "rows, too long for this workbook: see tables/generation.csv")


@pytest.mark.parametrize("kind", ["str", object])
def test_text_stays_text(kind):
    cells = cells_of(pd.Series(TEXTS, dtype=kind))
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in TEXTS]


def test_text_that_xml_cannot_hold_comes_back():
    texts = ["a\x01b", "a_x0041_", "a\rb"]
    assert pd.read_excel(file_of(name=texts), "table", engine="calamine")["name"].tolist() == texts


def test_titles_and_names_are_never_formulas():
    outcome = outcome_of("expansion", plants(TEXTS[:2]))
    titles = Titles(*["=1+1"] * 6)
    entry = compared(outcome.summary, entry_of(outcome).digest, "a", {"=A1": "=1+1"}, titles)
    for file in (workbook_of(outcome, titles), io.BytesIO(study.study_workbook([entry]))):
        cells = [cell for sheet in load_workbook(file) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if "=" in str(cell.value)} == {"s"}


def test_numbers_are_exact_and_what_is_no_number_does_not_pass_for_one():
    numbers = [0.1 + 0.2, -1e-300, 1.2345678901234567e22]
    assert [cell.value for cell in cells_of(numbers)] == numbers
    assert [cell.value for cell in cells_of([*numbers, math.nan, math.inf])] == [*numbers, None, "inf"]
    mixed = cells_of([True, 1, "1", None])
    assert [(cell.value, cell.data_type) for cell in mixed] == [
        (True, "b"),
        (1, "n"),
        ("1", "s"),
        (None, "n"),
    ]


def test_times_are_those_on_the_clocks_of_the_zone_in_the_heading():
    times = pd.date_range("2030-03-31 01:00", periods=2, freq="h", tz="Europe/Berlin")
    values = [row[0] for row in load_workbook(file_of(time=times))["table"].values]
    assert values == ["time\n(Europe/Berlin)", datetime(2030, 3, 31, 1), datetime(2030, 3, 31, 3)]


def test_a_date_before_excels_first_is_text():
    assert cells_of(pd.to_datetime(["1899-06-01"]))[0].value == "1899-06-01 00:00:00"


def test_the_study_has_a_row_for_each_case_and_says_which_has_no_result(monkeypatch):
    outcome = outcome_of("expansion", plants(), name="base")
    entries = [
        compared(outcome.summary, entry_of(outcome).digest, "", {}, TITLES),
        compared({"scenario": "lost", "model": "expansion", "status": "failed"}, None, "", {}),
    ]
    book, cost = load_workbook(io.BytesIO(study.study_workbook(entries))), outcome.summary["objective"]
    assert book.sheetnames == ["Answer", "summary", "capacities", "costs"]
    assert (lines_of(book)["Base"], lines_of(book)["lost"]) == ((cost, "EUR, 1 warning"), ("Failed", None))
    columns = {head: cells for head, *cells in zip(*book["summary"].values, strict=True)}
    assert (columns["title"], columns["objective\n(EUR)"]) == (["Base", "lost"], [cost, None])
    assert sum(row[-1] for row in list(book["costs"].values)[1:]) == pytest.approx(cost)

    monkeypatch.setattr(study, "MOST_CELLS", 5)
    book = load_workbook(io.BytesIO(study.study_workbook(entries)))
    assert book.sheetnames == ["Answer", "summary"]
    assert any("each case's tables/costs.csv" in line for line in lines_of(book) if line)
