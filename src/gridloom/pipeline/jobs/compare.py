"""The rule compare."""

import csv
from functools import cache
from pathlib import Path
from typing import Any

from gridloom.inputs.schema.standard import parameters_of
from gridloom.models import MODELS
from gridloom.pipeline.files import atomic, read_json, write_bytes, write_text
from gridloom.pipeline.paths import Paths
from gridloom.pipeline.plan import Plan, unchanged
from gridloom.pipeline.tables import inert
from gridloom.reports.comparison import render_comparison
from gridloom.reports.entry import FACTOR, Compared
from gridloom.reports.summary import summary_rows
from gridloom.reports.titles import UNTITLED, Titles
from gridloom.reports.workbooks.study import study_workbook
from gridloom.study.names import SCALED, YEARS


def compare(job: Any, paths: Paths) -> None:
    plan = Plan(**job.config["study"])
    unchanged(plan.compared == Path(job.output.stamp))
    write_comparison(plan)
    Path(job.output.stamp).touch()


def write_comparison(plan: Plan) -> None:
    """The study's page and tables. A scenario without a result for its present settings shows as failed."""
    paths = plan.paths
    for stamp in paths.work.glob(paths.compared("*").name):
        stamp.unlink()
    entries = []
    for name, member in plan.study.members.items():
        summary, digest = plan.summary(name), paths.digest(name)
        drawn = summary["status"] != "failed" and digest.exists()
        digested = read_json(digest) if drawn else None
        entries.append(compared(summary, digested, member.sweep, member.swept, plan.titles[name]))
    rows = summary_rows(entries)
    with atomic(paths.summary_csv) as part, part.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(map(inert, row) for row in rows)
    write_bytes(paths.summary_xlsx, study_workbook(entries))
    write_text(paths.index, render_comparison(entries))


def compared(
    summary: dict[str, Any], digest: Any, sweep: str, swept: dict[str, Any], titles: Titles = UNTITLED
) -> Compared:
    """A case, with what its page needs to know of its model."""
    labels = {path: _name_and_unit(path, summary["model"]) for path in swept}
    swept = {path: str(value) if path == YEARS else value for path, value in swept.items()}  # no amount
    return Compared(summary, digest, sweep, swept, labels, MODELS[summary["model"]].question, titles)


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
