"""The rule report."""

from pathlib import Path
from typing import Any

from gridloom.pipeline.files import read_json, read_pickle
from gridloom.pipeline.layout import Layout
from gridloom.pipeline.tables import read_tables
from gridloom.reports.scenario import write_report


def report(job: Any, layout: Layout) -> None:
    case, *_ = read_pickle(Path(job.input.solution))
    tables = read_tables(layout.tables(job.wildcards.scenario), read_json(Path(job.input.manifest))["tables"])
    write_report(
        Path(job.output.html), Path(job.output.digest), read_json(Path(job.input.summary)), tables, case
    )
