"""The rule report."""

import json
from pathlib import Path
from typing import Any

from gridloom.inputs.dataset.case import Case
from gridloom.pipeline.files import read_json, write_bytes, write_json, write_text
from gridloom.pipeline.paths import Paths
from gridloom.pipeline.records import load
from gridloom.pipeline.tables import Tables, read_tables
from gridloom.reports.titles import Titles
from gridloom.reports.workbooks.scenario import scenario_workbook
from gridloom.stages.report import render_report
from gridloom.stages.solve import Attempt


def report(job: Any, paths: Paths) -> None:
    case, titles = load(Path(job.input.solution), Attempt).case, Titles(*json.loads(job.params.titles))
    tables = read_tables(paths.tables(job.wildcards.scenario), read_json(Path(job.input.manifest))["tables"])
    write_report(read_json(Path(job.input.summary)), tables, case, titles, paths)


def write_report(summary: dict[str, Any], tables: Tables, case: Case, titles: Titles, paths: Paths) -> None:
    """The page, the workbook, and the digest for the comparison."""
    html, digest = render_report(summary, tables, case, titles)
    write_text(paths.report(summary["scenario"]), html)
    write_bytes(paths.workbook(summary["scenario"]), scenario_workbook(summary, tables, digest, titles))
    write_json(paths.digest(summary["scenario"]), digest | {"titles": titles})
