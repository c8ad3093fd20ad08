"""What every job shares: where it runs, its log, and how it fails."""

import gc
import logging
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from gridloom.errors import GridloomError, InputError, Interrupted
from gridloom.imports import quick_imports
from gridloom.pipeline import warm
from gridloom.pipeline.files import write_text
from gridloom.pipeline.paths import Paths
from gridloom.pipeline.progress import News, news_folder

log = logging.getLogger("gridloom")


def run_job(job: Any, rule: str) -> NoReturn:
    """Does the work of `rule` for Snakemake's `job`, and ends the process."""
    paths = Paths(Path(job.config["results_dir"]))
    failure = paths.failures / f"{job.rule}-{'-'.join(job.wildcards)}.failed"
    failure.unlink(missing_ok=True)  # of an earlier attempt
    task = partial(_attempt, job, rule, paths, failure)
    # The warm process has set up its numerical libraries for one thread.
    status = warm.hand_over(partial(_load, rule, job.config["models"]), task) if job.threads == 1 else None
    if status is None:
        status = task()
    elif status == warm.DIED:
        cause = "was killed or crashed, perhaps for lack of memory"
        write_text(failure, f"{job.wildcards.get('scenario', rule)}: {rule} {cause}. See {job.log[0]}.")
    os._exit(abs(status))  # all is written, and taking pandas and Pyomo apart again is slow


def _load(rule: str, models: Sequence[str] = ()) -> Callable[[Any, Paths], None]:
    """A rule's work. Imported only here, since a job that hands its work over needs none of it."""
    with quick_imports():
        from gridloom.models import MODELS

        if rule == "validate":
            from gridloom.pipeline.jobs.data import validate as work
        elif rule == "admit":
            from gridloom.pipeline.jobs.data import admit as work
        elif rule == "solve":
            from gridloom.pipeline.jobs.solve import solve as work
        elif rule == "ends":
            from gridloom.pipeline.jobs.ranges import ends as work
        elif rule == "end":
            from gridloom.pipeline.jobs.ranges import end as work
        elif rule == "postprocess":
            from gridloom.pipeline.jobs.postprocess import postprocess as work
        elif rule == "report":
            from gridloom.pipeline.jobs.report import report as work
        else:
            from gridloom.pipeline.jobs.compare import compare as work
        for model in models:
            MODELS[model].load()
        gc.freeze()  # it will never be garbage, and a forked job's collector would copy every page of it
    return work


def _attempt(job: Any, rule: str, paths: Paths, failure: Path) -> int:
    label = job.wildcards.get("scenario", rule)
    _log_to(Path(job.log[0]), news_folder(paths) / failure.stem, label)
    try:
        try:
            _load(rule)(job, paths)
            return 0
        except Interrupted as stop:
            from gridloom.pipeline.jobs.interrupted import keep

            write_text(paths.interruption(label), f"{label}: {keep(stop.args[0], label, paths)}")
    except GridloomError as error:
        # The terminal gets faults of input at the end of the run, together with those of other data sets.
        log.log(logging.DEBUG if isinstance(error, InputError) else logging.ERROR, "%s", error)
        if isinstance(error, InputError) and not job.wildcards.get("scenario"):
            write_text(failure.with_suffix(".invalid"), str(error))
        else:
            write_text(failure, f"{label}: {error}")
    except Exception as error:
        log.debug("Unexpected error", exc_info=True)
        write_text(
            failure, f"{label}: {rule} stopped with {type(error).__name__}: {error}. See {job.log[0]}."
        )
    finally:
        logging.shutdown()
        sys.stdout.flush()
    return 1


def _log_to(path: Path, news: Path, label: str) -> None:
    log.handlers, log.propagate = [logging.FileHandler(path, "w", "utf-8")], False
    log.setLevel(logging.DEBUG)
    for brief in (logging.StreamHandler(), News(news)):
        brief.setLevel(logging.INFO)
        brief.setFormatter(logging.Formatter(f"[{label}] %(message)s"))
        brief.addFilter(lambda record: record.name != "gridloom.solver")
        log.addHandler(brief)
