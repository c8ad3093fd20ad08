"""The rule compare."""

import csv
from pathlib import Path
from typing import Any

from gridloom.errors import GridloomError
from gridloom.pipeline.cells import inert
from gridloom.pipeline.files import atomic, read_json, write_text
from gridloom.pipeline.layout import Paths
from gridloom.pipeline.plan import CHANGED, Plan
from gridloom.reports.comparison import Compared, render_comparison

OUTCOME = ("status", "objective", "bound", "gap")


def compare(job: Any, layout: Paths) -> None:
    plan = Plan(**job.config["study"])
    if plan.compared != Path(job.output.stamp):
        raise GridloomError(CHANGED)
    write_comparison(plan)
    Path(job.output.stamp).touch()


def write_comparison(plan: Plan) -> None:
    """index.html and summary.csv. A scenario without a result for its present settings shows as failed."""
    layout = plan.layout
    for stamp in layout.work.glob(layout.compared("*").name):
        stamp.unlink()
    entries = []
    for name, member in plan.study.members.items():
        summary, digest = plan.summary(name), layout.digest(name)
        drawn = summary["status"] != "failed" and digest.exists()
        entries.append(Compared(summary, read_json(digest) if drawn else None, member.sweep, member.swept))
    _write_summary(layout.summary_csv, entries)
    write_text(layout.index, render_comparison(entries))


def _write_summary(path: Path, entries: list[Compared]) -> None:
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


def _column_groups(entry: Compared) -> list[dict[str, Any]]:
    summary = entry.summary
    return [
        {"scenario": summary["scenario"], "model": summary["model"], "sweep": entry.sweep},
        dict(entry.swept),
        {key: summary.get(key) for key in OUTCOME} | {"audit_passed": summary.get("audit", {}).get("passed")},
        summary.get("metrics", {}),
        summary.get("timing", {}),
    ]
