"""A model describes its result, and the description becomes a page."""

from collections.abc import Mapping
from typing import Any

from gridloom.inputs.dataset.case import Case
from gridloom.models import MODELS
from gridloom.reports.blocks import Report
from gridloom.reports.numbers import in_currency
from gridloom.reports.scenario import scenario_page
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.titles import UNTITLED, Titles


def render_report(
    summary: Mapping[str, Any], tables: Mapping[str, Any], case: Case, titles: Titles = UNTITLED
) -> tuple[str, Any]:
    """The page, and its digest for the workbook and the comparison. Without a solution, `tables` is empty."""
    model, solved = MODELS[summary["model"]], SolvedCase(case, summary, tables)
    with in_currency(titles.currency):
        report = model.load().describe(solved) if tables else Report("", (), ())
        return scenario_page(solved, report, model.schema, model.question, titles)
