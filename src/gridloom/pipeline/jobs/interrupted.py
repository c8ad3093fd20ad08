"""After Ctrl-C, Snakemake starts no more jobs. So a solve that has a solution writes its results itself."""

from typing import Any

from gridloom.errors import InputError
from gridloom.pipeline.jobs.postprocess import write_results
from gridloom.pipeline.jobs.report import write_report
from gridloom.pipeline.paths import Paths
from gridloom.reports.titles import UNTITLED
from gridloom.solving.run import log
from gridloom.stages.solve import Attempt
from gridloom.study.loading import load_study
from gridloom.study.titles import titles_of


def keep(stopped: tuple[Attempt, dict[str, Any]], name: str, paths: Paths) -> str:
    """No solution is stored, so the next run solves the scenario again. Gives a sentence for the user."""
    attempt, origin = stopped
    result = write_results(attempt, name, paths, [])
    try:
        titles = titles_of(load_study(**origin)).get(name, UNTITLED)
    except InputError:  # the study file was edited during the solve
        titles = UNTITLED
    write_report(result.summary, result.tables, attempt.case, titles, paths)
    sentence = f"interrupted. The best solution so far is audited and written: see {paths.report(name)}."
    log.warning("%s", sentence)
    return sentence
