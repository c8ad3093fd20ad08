"""A study's summary.xlsx: the answer, then the cases side by side."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from gridloom.reports.answers import study_answer
from gridloom.reports.entry import Compared, grouped
from gridloom.reports.numbers import in_currency
from gridloom.reports.summary import summary_rows
from gridloom.reports.titles import paragraphs
from gridloom.reports.words import counted
from gridloom.reports.workbooks.book import Book
from gridloom.reports.workbooks.columns import unit_of
from gridloom.reports.workbooks.scenario import MOST_CELLS

MOST_CASES = 50


def study_workbook(entries: Sequence[Compared]) -> bytes:
    book, titles = Book(), entries[0].titles
    models = grouped(entries, lambda entry: entry.summary["model"])
    with in_currency(titles.currency):
        book.text(titles.study or f"A study of {counted(len(entries), 'case')}", 16, bold=True)
        for own in models.values():
            book.text(own[0].question, bold=True)
            book.text(study_answer(own), 12)
        for text in paragraphs(titles.study_description):
            book.text(text)
        for model, own in models.items():
            book.heading(f"Cost of each case: {model}")
            _costs(book, own)
        _summary(book, entries)
        for name, rows in _details(entries).items():
            if rows and len(rows) * len(rows[0]) > MOST_CELLS:
                book.text(
                    f"The table {name} is too long for this workbook: see each case's tables/{name}.csv."
                )
            elif rows:
                frame = pd.DataFrame(rows)
                book.table(name, frame, {column: unit_of(column) for column in frame.columns})
        return book.finished()


def _costs(book: Book, cases: Sequence[Compared]) -> None:
    for case in cases[:MOST_CASES]:
        if not case.solved:
            book.figure(case.title, case.status.label)
            continue
        notes = [case.digested("period") or ""]
        notes += [case.status.label.lower()] * (case.summary["status"] != "optimal")
        notes += [counted(len(warnings), "warning")] if (warnings := case.summary.get("warnings")) else []
        book.figure(case.title, case.summary["objective"], "currency", ", ".join(notes))
    if cases[MOST_CASES:]:
        book.text(f"The sheet summary has {len(cases) - MOST_CASES:,} more.")


def _summary(book: Book, entries: Sequence[Compared]) -> None:
    """summary.csv, with each case's title. Swept values are shown as they were given."""
    names, *rows = summary_rows(entries)
    swept = {path: unit for entry in entries for path, (_, unit) in entry.labels.items()}
    frame = pd.DataFrame(rows, columns=names, dtype=object)
    frame = frame.astype({name: float for name in names if name not in swept and _is_amount(frame[name])})
    if any(entry.titles.case for entry in entries):
        frame.insert(0, "title", [entry.title for entry in entries])
    book.table("summary", frame, {name: unit_of(name) for name in names} | swept)


def _is_amount(column: pd.Series) -> bool:
    return pd.api.types.infer_dtype(column) in ("floating", "integer", "mixed-integer-float")


def _details(entries: Sequence[Compared]) -> dict[str, list[dict[str, Any]]]:
    """The numbers behind the comparison's charts."""
    tables: dict[str, list[dict[str, Any]]] = {"capacities": [], "costs": [], "years": []}
    titled = any(entry.titles.case for entry in entries)
    for entry in entries:
        case = ({"title": entry.title} if titled else {}) | {"scenario": entry.name}
        tables["capacities"] += [
            case | {"name": name, "quantity": sizes["quantity"], "value": value, "unit": sizes["unit"]}
            for sizes in entry.digested("capacities") or ()
            for name, value in sizes["values"].items()
        ]
        costs, years = (entry.digested(key) or {} for key in ("costs", "years"))
        tables["costs"] += [case | {"category": name, "cost": cost} for name, cost in costs.items()]
        tables["years"] += [
            case | dict(zip(years, row, strict=True)) for row in zip(*years.values(), strict=True)
        ]
    return tables
