"""What every job shares: its log, and how it fails."""

import gc
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from gridloom.errors import GridloomError, InputError
from gridloom.pipeline.files import write_json
from gridloom.pipeline.layout import Layout

log = logging.getLogger("gridloom")


def run_job(snakemake: Any, work: Callable[[Any, Layout], None]) -> NoReturn:
    """Does a rule's work, and ends the process."""
    gc.freeze()  # what the imports made will never be garbage
    layout, log_file = Layout(Path(snakemake.config["results_dir"])), Path(snakemake.log[0])
    label = snakemake.wildcards.get("scenario", snakemake.rule)
    _log_to(log_file, label)
    failure = layout.failures / f"{snakemake.rule}-{'-'.join(snakemake.wildcards)}.json"
    failure.unlink(missing_ok=True)  # of an earlier attempt
    status = 1
    try:
        work(snakemake, layout)
        status = 0
    except InputError as error:
        # The terminal gets these at the end of the run, together with those of other data sets.
        log.debug("%s", error)
        write_json(failure, {"invalid": True, "lines": error.problems})
    except Exception as error:
        message = str(error)
        if not isinstance(error, GridloomError):
            log.debug("Unexpected error", exc_info=True)
            message = f"{snakemake.rule} stopped with {type(error).__name__}: {error}. See {log_file}."
        log.error("%s", message)
        write_json(failure, {"invalid": False, "lines": [f"{label}: {message}"]})
    logging.shutdown()
    sys.stdout.flush()
    os._exit(status)  # all is written, and taking pandas and Pyomo apart again is slow


def _log_to(path: Path, label: str) -> None:
    file, terminal = logging.FileHandler(path, "w", "utf-8"), logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    terminal.setFormatter(logging.Formatter(f"[{label}] %(message)s"))
    terminal.addFilter(lambda record: record.name != "gridloom.solver")
    log.handlers, log.propagate = [file, terminal], False
    log.setLevel(logging.DEBUG)
