"""What every job shares: where it runs, its log, and how it fails."""

import gc
import logging
import os
import sys
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from gridloom.errors import GridloomError, InputError
from gridloom.pipeline import warm
from gridloom.pipeline.files import write_json
from gridloom.pipeline.layout import Paths

log = logging.getLogger("gridloom")


def run_job(job: Any, work: str, also_imports: tuple[str, ...] = ()) -> NoReturn:
    """Calls `work`, given as "module:function", with Snakemake's job and the layout, and ends the process.

    It is named rather than imported, since a warm process may have its libraries already.
    """
    _failure(job).unlink(missing_ok=True)  # of an earlier attempt
    task, modules = partial(_attempt, job, work), [work.partition(":")[0], *also_imports]
    # The warm process has set up its numerical libraries for one thread.
    status = warm.hand_over(task, modules) if job.threads == 1 else None
    if status is None:
        status = task()
    elif status == warm.DIED:
        _fail(job, f"{job.rule} was killed or crashed, perhaps for lack of memory. See {job.log[0]}.")
    os._exit(abs(status))  # all is written, and taking pandas and Pyomo apart again is slow


def _attempt(job: Any, work: str) -> int:
    _log_to(Path(job.log[0]), _label(job))
    module, _, function = work.partition(":")
    try:
        do = getattr(import_module(module), function)
        gc.freeze()  # what the imports made will never be garbage
        do(job, _layout(job))
        return 0
    except InputError as error:
        # The terminal gets these at the end of the run, together with those of other data sets.
        log.debug("%s", error)
        if "scenario" in job.wildcards.keys():  # noqa: SIM118 (iterating gives the values)
            _fail(job, str(error))
        else:
            write_json(_failure(job), {"invalid": True, "lines": error.problems})
    except GridloomError as error:
        log.error("%s", error)
        _fail(job, str(error))
    except Exception as error:
        log.debug("Unexpected error", exc_info=True)
        _fail(job, f"{job.rule} stopped with {type(error).__name__}: {error}. See {job.log[0]}.")
    finally:
        logging.shutdown()
        sys.stdout.flush()
    return 1


def _layout(job: Any) -> Paths:
    return Paths(Path(job.config["results_dir"]))


def _label(job: Any) -> str:
    return job.wildcards.get("scenario", job.rule)


def _failure(job: Any) -> Path:
    return _layout(job).failures / f"{job.rule}-{'-'.join(job.wildcards)}.json"


def _fail(job: Any, message: str) -> None:
    write_json(_failure(job), {"invalid": False, "lines": [f"{_label(job)}: {message}"]})


def _log_to(path: Path, label: str) -> None:
    file, terminal = logging.FileHandler(path, "w", "utf-8"), logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    terminal.setFormatter(logging.Formatter(f"[{label}] %(message)s"))
    terminal.addFilter(lambda record: record.name != "gridloom.solver")
    log.handlers, log.propagate = [file, terminal], False
    log.setLevel(logging.DEBUG)
