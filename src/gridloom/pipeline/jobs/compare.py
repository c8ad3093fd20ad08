"""The rule compare."""

import csv
from collections import ChainMap
from functools import cache
from pathlib import Path
from typing import Any

from gridloom.inputs.schema.standard import parameters_of
from gridloom.models import MODELS
from gridloom.pipeline.files import atomic, read_json, write_text
from gridloom.pipeline.paths import Paths
from gridloom.pipeline.plan import Plan, unchanged
from gridloom.pipeline.tables import inert
from gridloom.reports.comparison import render_comparison
from gridloom.reports.entry import FACTOR, Compared
from gridloom.study.names import SCALED, YEARS

OUTCOME = ("status", "method", "objective", "bound", "gap")


def compare(job: Any, paths: Paths) -> None:
    plan = Plan(**job.config["study"])
    unchanged(plan.compared == Path(job.output.stamp))
    write_comparison(plan)
    Path(job.output.stamp).touch()


def write_comparison(plan: Plan) -> None:
    """index.html and summary.csv. A scenario without a result for its present settings shows as failed."""
    paths = plan.paths
    for stamp in paths.work.glob(paths.compared("*").name):
        stamp.unlink()
    entries = []
    for name, member in plan.study.members.items():
        summary, digest = plan.summary(name), paths.digest(name)
        drawn = summary["status"] != "failed" and digest.exists()
        entries.append(compared(summary, read_json(digest) if drawn else None, member.sweep, member.swept))
    _write_summary(paths.summary_csv, entries)
    write_text(paths.index, render_comparison(entries))


def compared(summary: dict[str, Any], digest: Any, sweep: str, swept: dict[str, Any]) -> Compared:
    """A case, with what its page needs to know of its model."""
    labels = {path: _name_and_unit(path, summary["model"]) for path in swept}
    swept = {path: str(value) if path == YEARS else value for path, value in swept.items()}  # no amount
    return Compared(summary, digest, sweep, swept, labels, MODELS[summary["model"]].question)


@cache
def _name_and_unit(path: str, model: str) -> tuple[str, str]:
    name = path.removeprefix(SCALED).removeprefix("parameters.")
    if path.startswith(SCALED):
        return name, FACTOR
    schema = MODELS[model].schema
    tables = {table.name: table.columns for table in schema.tables}
    tables |= {"parameters": tuple(parameters_of(schema).values()), "timeseries": schema.series}
    columns = tables.get(path.partition(".")[0], ())
    return name, next((column.unit for column in columns if column.name == path.rpartition(".")[2]), "")


def _write_summary(path: Path, entries: list[Compared]) -> None:
    groups = [_column_groups(entry) for entry in entries]
    columns = dict.fromkeys(column for same in zip(*groups, strict=True) for row in same for column in row)
    with atomic(path) as part, part.open("w", encoding="utf-8", newline="") as file:
        rows = ([ChainMap(*group).get(column) for column in columns] for group in groups)
        csv.writer(file).writerows(map(inert, row) for row in (columns, *rows))


def _column_groups(entry: Compared) -> list[dict[str, Any]]:
    summary = entry.summary
    return [
        {"scenario": summary["scenario"], "model": summary["model"], "sweep": entry.sweep},
        dict(entry.swept),
        {key: summary.get(key) for key in OUTCOME} | {"audit_passed": summary.get("audit", {}).get("passed")},
        summary.get("metrics", {}),
        {f"replay_{key}": value for key, value in entry.replayed.items()},
        summary.get("timing", {}),
    ]
