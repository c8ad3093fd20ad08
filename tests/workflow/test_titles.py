"""Titles, descriptions and the currency reach the reader, and no solve."""

import shutil

import pytest
from openpyxl import load_workbook
from workspace import cost_at


def answer_of(path):
    return {row[0]: row[1:] for row in load_workbook(path)["Answer"].values}


@pytest.mark.parametrize("records_lost", [False, True])
def test_new_titles_are_shown_and_solve_nothing(solved, records_lost):
    solved.edit(
        "study.yaml", "scenarios:", "title: Our plan\ndescription: For the board.\ncurrency: CHF\nscenarios:"
    )
    solved.edit("study.yaml", "2030: {", "2030: {title: Gas alone, description: As it is., ")
    if records_lost:
        shutil.rmtree(solved.folder / ".snakemake")
    assert solved.run().jobs == {"report": 4, "compare": 1}
    for page in ("index.html", "2030/report.html"):
        html = (solved.results / page).read_text("utf-8")
        for words in ("Our plan", "For the board.", "Gas alone", "As it is.", "1.006 million CHF"):
            assert words in html, page
    assert answer_of(solved.results / "2030/results.xlsx")["Cost"] == (pytest.approx(cost_at(20)), "CHF")
    assert answer_of(solved.results / "summary.xlsx")["Gas alone"][0] == pytest.approx(cost_at(20))
    assert solved.run().jobs == {}


def test_deleted_workbooks_are_written_again_without_a_solve(solved):
    files = [solved.results / "2030/results.xlsx", solved.results / "summary.xlsx"]
    for file in files:
        file.unlink()
    assert solved.run().jobs == {"report": 1, "compare": 1}
    assert all(file.exists() for file in files)
