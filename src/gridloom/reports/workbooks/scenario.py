"""A scenario's results.xlsx: the answer, then a sheet for each table that fits."""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import pandas as pd

from gridloom.reports.answers import assurance
from gridloom.reports.numbers import in_currency, noise
from gridloom.reports.titles import Titles, paragraphs
from gridloom.reports.words import STATUSES, capacity_title
from gridloom.reports.workbooks.book import Book
from gridloom.reports.workbooks.columns import unit_of

# Of all tables together. It bounds the time to write and to open a workbook, and is below a sheet's rows.
MOST_CELLS = 500_000
MOST_SIZES = 30
FIRST = ("capacities", "costs")


def scenario_workbook(
    summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], digest: Mapping[str, Any], titles: Titles
) -> bytes:
    """Without a solution, `tables` and `digest` are empty."""
    book, status = Book(), STATUSES[summary["status"]]
    with in_currency(titles.currency):
        book.text(titles.study)
        book.text(titles.case or summary["scenario"], 16, bold=True)
        if summary["status"] != "optimal":
            book.text(f"{status.label}. {status.meaning}", 12, bold=True)
        if tables:
            book.text(f"{digest['lead']} {assurance(summary)}", 12)
        for text in (*summary["diagnosis"], *paragraphs(titles.description, titles.study_description)):
            book.text(text)
        if tables:
            _figures(book, summary, digest)
            _sizes(book, digest)
        if summary["warnings"]:
            book.heading("Warnings")
            for warning in summary["warnings"]:
                book.text(warning)
        if tables:
            _tables(book, tables)
            _metrics(book, summary["metrics"])
        return book.finished()


def _figures(book: Book, summary: Mapping[str, Any], digest: Mapping[str, Any]) -> None:
    book.heading("Figures")
    book.text(f"{digest['horizon']}.")
    book.figure("Status", STATUSES[summary["status"]].label)
    book.figure(digest["cost"], summary["objective"], "currency", digest["period"])
    if summary["bound"] is not None:
        book.figure("Proven lower bound", summary["bound"], "currency", digest["period"])
    book.figure("Gap", "Unknown" if summary["gap"] is None else summary["gap"], "%")
    book.figure("Audit", "Passed" if summary["audit"]["passed"] else "Failed")
    for metric in digest["headlines"]:
        if (value := summary["metrics"].get(metric["name"])) is not None:
            book.figure(metric["label"], value, metric["unit"])


def _sizes(book: Book, digest: Mapping[str, Any]) -> None:
    for capacity in digest["capacities"]:
        least = noise(max(capacity["values"].values()))
        sizes = sorted(
            (item for item in capacity["values"].items() if item[1] > least), key=lambda item: -item[1]
        )
        if sizes:
            book.heading(capacity_title(capacity["quantity"]))
        for name, size in sizes[:MOST_SIZES]:
            book.figure(name, size, capacity["unit"])
        if sizes[MOST_SIZES:]:
            book.text(f"The table capacities has {len(sizes) - MOST_SIZES:,} more.")


def _tables(book: Book, tables: Mapping[str, pd.DataFrame]) -> None:
    """The smallest are written first, each whole or not at all."""
    book.heading("Tables")
    smallest = sorted(tables, key=lambda name: tables[name].size)
    totals = accumulate(tables[name].size for name in smallest)
    fitting = {name for name, total in zip(smallest, totals, strict=True) if total <= MOST_CELLS}
    over_time = {name for name, frame in tables.items() if frame.columns[0] in ("time", "hour")}
    for name in sorted(tables, key=lambda name: (name not in FIRST, name in over_time)):
        frame = tables[name]
        if name in fitting:
            book.table(name, frame, {column: unit_of(column) for column in frame.columns})
        where = (
            "on its own sheet" if name in fitting else f"too long for this workbook: see tables/{name}.csv"
        )
        book.figure(name, len(frame), note=f"{'row' if len(frame) == 1 else 'rows'}, {where}")


def _metrics(book: Book, metrics: Mapping[str, Any]) -> None:
    book.heading("Metrics, as summary.json names them")
    for name, value in metrics.items():
        if value is not None:
            book.figure(name, value, unit_of(name))
