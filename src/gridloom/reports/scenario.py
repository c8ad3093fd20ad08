"""A scenario's report.html: the answer first, then the model's own sections, then what it came from."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any
from urllib.parse import quote

from gridloom.inputs.schema.declare import Schema
from gridloom.reports import appendix
from gridloom.reports.answers import assurance
from gridloom.reports.blocks import Report
from gridloom.reports.charts.figure import Canvas
from gridloom.reports.colors import Palette
from gridloom.reports.numbers import figure_and_unit, gap_percent, quantity
from gridloom.reports.page import Page
from gridloom.reports.ranges import range_section, range_sentence
from gridloom.reports.replay import design_section, listed_misses, replay_section
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.titles import Titles, paragraphs
from gridloom.reports.words import STATUSES
from gridloom.reports.years import years_digest, years_section

MOST_ROWS = 200


def scenario_page(
    solved: SolvedCase, report: Report, schema: Schema, question: str, titles: Titles
) -> tuple[str, dict[str, Any]]:
    """The page, and its digest for the comparison. Without a solution, the digest is empty."""
    case, summary, tables = solved.case, solved.summary, solved.tables
    report = _with_studies(solved, report, titles) if tables else report
    assets = [name for table in schema.tables if table.assets for name in case.tables[table.name].iloc[:, 0]]
    palette = Palette(assets, report.groups, case.colors)
    page = Page(Canvas(palette, case.time), _source, MOST_ROWS)
    html = page.render(
        "report.html",
        root="../",
        week_of=report.week_of,
        summary=summary,
        titles=titles,
        about=paragraphs(titles.description, titles.study_description),
        question=question,
        horizon=appendix.horizon(case.time),
        status=STATUSES[summary["status"]],
        lead=report.lead,
        assurance=assurance(summary) if tables else "",
        verdict=_verdict(solved, report) if tables else [],
        headlines=[
            (metric.label, *figure_and_unit(value, metric.unit))
            for metric in report.headlines
            if (value := summary["metrics"].get(metric.name)) is not None
        ],
        sections=page.sections(report.sections),
        changes=page.nodes(appendix.changes(summary)),
        inputs=page.sections(appendix.inputs(case, schema)),
        provenance=appendix.provenance(summary),
        files=[_source(name) for name in tables],
    )
    return html, _digest(solved, report, palette) if tables else {}


def _with_studies(solved: SolvedCase, report: Report, titles: Titles) -> Report:
    """The sections that every model shares follow its first. The lead does not hide a miss."""
    summary = solved.summary
    shared = (
        design_section(solved),
        replay_section(solved, report),
        years_section(solved, report.groups),
        range_section(solved),
    )
    given = summary["provenance"]["scenario"].get("design")
    named = f"“{titles.design}”" if titles.design else given
    lead = [
        f"The sizes are those of the design {named}." if given else "",
        report.lead,
        listed_misses(summary.get("missed", ()), report.lead),
        *summary.get("replay", {}).get("warnings", ())[:2],
        range_sentence(solved),
    ]
    sections = [*report.sections[:1], *filter(None, shared), *report.sections[1:]]
    return replace(report, lead=" ".join(filter(None, lead)), sections=sections)


def _digest(solved: SolvedCase, report: Report, palette: Palette) -> dict[str, Any]:
    """What the comparison needs of a solved case beyond its summary, so that it never reads tables."""
    kinds = dict.fromkeys(solved.tables["capacities"][["quantity", "unit"]].itertuples(index=False))
    sizes = partial(solved.totals, "capacities", "value", groups=report.groups)
    capacities: list[dict[str, Any]] = [
        {"quantity": kind, "unit": unit, "values": sizes(quantity=kind, unit=unit)} for kind, unit in kinds
    ]
    return {
        "lead": report.lead,
        "cost": report.cost,
        "period": solved.period,
        "horizon": appendix.horizon(solved.case.time),
        "hours": solved.case.time.hours,
        "headlines": [asdict(metric) for metric in report.headlines],
        "curve": report.curve,
        "capacities": capacities,
        "costs": solved.totals("costs", "cost", by="category"),
        "years": years_digest(solved),
        "colors": {name: palette.of(name) for capacity in capacities for name in capacity["values"]},
    }


def _source(table: str) -> tuple[str, str]:
    return f"{table}.csv", f"tables/{quote(table)}.csv"


def _verdict(solved: SolvedCase, report: Report) -> list[tuple[str, str, str]]:
    """A label, a figure and a line beneath it, for the cost, the gap and the audit."""
    gap, bound, audit = (solved.summary[key] for key in ("gap", "bound", "audit"))
    cost, unit = figure_and_unit(solved.summary["objective"], "currency")
    return [
        (report.cost, cost, unit + solved.period),
        (
            "Gap",
            "Unknown" if gap is None else f"{gap_percent(gap)} %",
            "no bound was proven" if bound is None else f"proven lower bound {quantity(bound, 'currency')}",
        ),
        (
            "Audit",
            "Passed" if audit["passed"] else "Failed",
            f"largest violation {audit['max_violation']:.1g}",
        ),
    ]
