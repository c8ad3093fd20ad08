"""The rule report."""

from pathlib import Path
from typing import Any

from gridloom.pipeline.files import read_json, write_json, write_text
from gridloom.pipeline.paths import Paths
from gridloom.pipeline.records import load
from gridloom.pipeline.tables import read_tables
from gridloom.stages.report import render_report
from gridloom.stages.solve import Attempt


def report(job: Any, paths: Paths) -> None:
    case = load(Path(job.input.solution), Attempt).case
    tables = read_tables(paths.tables(job.wildcards.scenario), read_json(Path(job.input.manifest))["tables"])
    html, digest = render_report(read_json(Path(job.input.summary)), tables, case)
    write_text(Path(job.output.html), html)
    write_json(Path(job.output.digest), digest)
