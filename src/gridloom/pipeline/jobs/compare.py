"""The rules compare and library."""

import csv
from pathlib import Path
from typing import Any

from gridloom.errors import GridloomError
from gridloom.pipeline.cells import inert
from gridloom.pipeline.files import atomic, read_json
from gridloom.pipeline.layout import Layout
from gridloom.pipeline.plan import CHANGED, Plan
from gridloom.reports.comparison import Entry, write_comparison
from gridloom.reports.library import write_library

OUTCOME = ("status", "objective", "bound", "gap")


def library(job: Any, layout: Layout) -> None:
    write_library(layout.root)


def compare(job: Any, layout: Layout) -> None:
    plan = Plan(**job.config["study"])
    if plan.compared != Path(job.output.stamp):
        raise GridloomError(CHANGED)
    write_study(layout, plan.entries)
    Path(job.output.stamp).touch()


def write_study(layout: Layout, planned: list[dict[str, Any]]) -> list[Entry]:
    """index.html and summary.csv. A scenario without a result for its present settings shows as failed."""
    for stamp in layout.work.glob(layout.compared("*").name):
        stamp.unlink()
    entries = []
    for entry in planned:
        summary, digest = current_summary(layout, entry), layout.digest(entry["scenario"])
        drawn = summary["status"] != "failed" and digest.exists()
        entries.append(Entry(summary, digest if drawn else None, entry["sweep"], entry["swept"]))
    _write_summary(layout.summary_csv, entries)
    write_comparison(layout.root, entries)
    return entries


def current_summary(layout: Layout, entry: dict[str, Any]) -> dict[str, Any]:
    name = entry["scenario"]
    try:
        if read_json(layout.manifest(name))["solution"] == entry["solution"]:
            return read_json(layout.summary(name))
    except FileNotFoundError:
        pass
    return {"scenario": name, "model": entry["model"], "status": "failed"}


def _write_summary(path: Path, entries: list[Entry]) -> None:
    groups = [_column_groups(entry) for entry in entries]
    columns = list(
        dict.fromkeys(column for same in zip(*groups, strict=True) for row in same for column in row)
    )
    with atomic(path) as part, part.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(inert, columns))
        for group in groups:
            row = {column: value for cells in reversed(group) for column, value in cells.items()}
            writer.writerow(inert(row.get(column)) for column in columns)


def _column_groups(entry: Entry) -> list[dict[str, Any]]:
    summary = entry.summary
    return [
        {"scenario": summary["scenario"], "model": summary["model"], "sweep": entry.sweep},
        entry.swept,
        {key: summary.get(key) for key in OUTCOME} | {"audit_passed": summary.get("audit", {}).get("passed")},
        summary.get("metrics", {}),
        summary.get("timing", {}),
    ]
