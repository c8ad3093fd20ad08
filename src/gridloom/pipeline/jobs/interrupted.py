"""After Ctrl-C, Snakemake starts no more jobs. So a solve that has a solution writes its results itself."""

from gridloom.pipeline.files import write_text
from gridloom.pipeline.jobs.postprocess import write_results
from gridloom.pipeline.paths import Paths
from gridloom.solving.run import log
from gridloom.stages.report import render_report
from gridloom.stages.solve import Attempt


def keep(attempt: Attempt, name: str, paths: Paths) -> str:
    """No solution is stored, so the next run solves the scenario again. Gives a sentence for the user."""
    result = write_results(attempt, name, paths, [])
    write_text(paths.report(name), render_report(result.summary, result.tables, attempt.case)[0])
    sentence = f"interrupted. The best solution so far is audited and written: see {paths.report(name)}."
    log.warning("%s", sentence)
    return sentence
