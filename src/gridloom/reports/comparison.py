"""A study's index.html: a section per model, with its cases side by side and the charts of its sweeps."""

from collections.abc import Sequence

import pandas as pd

from gridloom.reports.answers import study_answer
from gridloom.reports.blocks import Block, Field, Rows, Section
from gridloom.reports.charts.cases import CAPACITIES, COSTS, SUMMARY, YEARS, side_by_side
from gridloom.reports.charts.figure import Canvas
from gridloom.reports.colors import Palette
from gridloom.reports.entry import Compared, grouped, headlines
from gridloom.reports.numbers import gap_percent, in_currency
from gridloom.reports.page import Page
from gridloom.reports.replay import PROMISED
from gridloom.reports.sweeps import sweep_blocks
from gridloom.reports.tables import Shown, as_set
from gridloom.reports.titles import Titles, paragraphs
from gridloom.reports.words import STATUSES, counted
from gridloom.reports.years import designs_by_year

SOURCES = {
    SUMMARY: ("summary.csv", "summary.csv"),
    CAPACITIES: ("each case's tables/capacities.csv", ""),
    COSTS: ("each case's tables/costs.csv", ""),
    YEARS: ("each case's tables/years.csv", ""),
}
MOST_NAMED = 10


def render_comparison(entries: Sequence[Compared]) -> str:
    with in_currency(entries[0].titles.currency):
        return _page(entries, entries[0].titles)


def _page(entries: Sequence[Compared], titles: Titles) -> str:
    page = Page(Canvas(Palette()), SOURCES.__getitem__)
    models = [
        {
            "name": model,
            "question": own[0].question,
            "answer": study_answer(own),
            "nodes": page.nodes(_overview(own)),
            "sweeps": page.sections(
                Section(
                    cases[0].titles.scenario or f"Sweep: {sweep}",
                    [
                        *paragraphs(cases[0].titles.description),
                        *designs_by_year(cases),
                        *sweep_blocks(cases, own),
                    ],
                )
                for sweep, cases in grouped(own, lambda entry: entry.sweep).items()
                if sweep
            ),
        }
        for model, own in grouped(entries, lambda entry: entry.summary["model"]).items()
    ]
    by_status = grouped(entries, lambda entry: entry.summary["status"])
    unsolved = [entry for entry in entries if not entry.solved]
    return page.render(
        "index.html",
        root="",
        title=titles.study,
        about=paragraphs(titles.study_description),
        size=f"{counted(len(entries), 'case')} of {counted(len(models), 'model')}",
        counts=[(status, len(by_status[name])) for name, status in STATUSES.items() if name in by_status],
        warned=sum(bool(entry.summary.get("warnings")) for entry in entries),
        unsolved=unsolved[:MOST_NAMED],
        unnamed=len(unsolved[MOST_NAMED:]),
        models=models,
    )


def _overview(entries: list[Compared]) -> list[Block]:
    """One model's table, and bars for its scenarios that are not sweeps."""
    alone = {entry.title: entry for entry in entries if not entry.sweep}
    described = (
        f"{title}: {text}" for title, e in alone.items() for text in paragraphs(e.titles.description)[:1]
    )
    return [_table(entries), *described, *(side_by_side(alone, entries) if len(alone) > 1 else ())]


def _table(entries: list[Compared]) -> Rows:
    hours = [entry.digested("hours") for entry in entries]
    # Any whole years give the cost of one.
    mixed = len({8760 if e.digested("years") else e.digested("hours") for e in entries} - {None}) > 1
    labels = {path: label for entry in entries for path, label in entry.labels.items()}
    columns = [
        (
            "Scenario",
            "",
            [Shown(entry.heading, link=entry.link, hint=entry.name) for entry in entries],
        ),
        *(
            (*label, [as_set(entry.swept[path]) if path in entry.swept else None for entry in entries])
            for path, label in labels.items()
        ),
        ("Status", "", [Shown(entry.status.label, tone=entry.status.tone) for entry in entries]),
        ("Horizon", "h", hours if mixed else [None] * len(entries)),
        ("Cost", "currency", [entry.summary.get("objective") for entry in entries]),
        ("Gap", "%", [_gap(entry) for entry in entries]),
        *((m.label, m.unit, [entry.value(m) for entry in entries]) for m in headlines(entries)),
        *(
            (f"{m.label}, at the data's steps", m.unit, [entry.replayed.get(m.name) for entry in entries])
            for m in headlines(entries)
            if m.name in PROMISED
        ),
        ("Warnings", "", [len(entry.summary.get("warnings", ())) or None for entry in entries]),
    ]
    frame = pd.DataFrame({str(place): cells for place, (*_, cells) in enumerate(columns)}, dtype=object)
    # Costs get a fifth digit, since the cases of a sweep may differ little.
    heads = [
        Field(str(i), name, unit, 5 if name == "Cost" else 4) for i, (name, unit, _) in enumerate(columns)
    ]
    note = "The horizons differ, so compare costs with care." if mixed else ""
    return Rows("", frame, heads, table=SUMMARY, note=note)


def _gap(entry: Compared) -> Shown | None:
    gap = entry.summary.get("gap")
    return None if gap is None else Shown(gap_percent(gap), gap)
