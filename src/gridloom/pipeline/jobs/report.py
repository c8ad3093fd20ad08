"""The rules report and library."""

import shutil
from pathlib import Path
from typing import Any

from gridloom.pipeline.files import atomic, read_json, read_pickle, write_json, write_text
from gridloom.pipeline.layout import Paths
from gridloom.pipeline.tables import read_tables
from gridloom.reports.library import library_file
from gridloom.stages.report import render_report


def report(job: Any, layout: Paths) -> None:
    case, *_ = read_pickle(Path(job.input.solution))
    tables = read_tables(layout.tables(job.wildcards.scenario), read_json(Path(job.input.manifest))["tables"])
    html, digest = render_report(read_json(Path(job.input.summary)), tables, case)
    write_text(Path(job.output.html), html)
    write_json(Path(job.output.digest), digest)


def library(job: Any, layout: Paths) -> None:
    with atomic(Path(job.output[0])) as part:
        shutil.copyfile(library_file(), part)
