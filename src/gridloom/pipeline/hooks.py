"""What happens in Snakemake's own process: on parsing the Snakefile, and at the start and end of a run."""

import atexit
import gc
import logging
import sys
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import IO, Any

from gridloom.bundle import DEFAULT_STUDY
from gridloom.errors import InputError
from gridloom.pipeline import warm
from gridloom.pipeline.ending import input_was_invalid
from gridloom.pipeline.files import read_json, remove
from gridloom.pipeline.narrator import narrator
from gridloom.pipeline.plan import Plan
from gridloom.pipeline.progress import news_folder

_held: list[IO[str]] = []


def plan_study(workflow: Any) -> Plan:
    """Reads the study anew: Snakemake's `config` follows YAML 1.1, has no lines, and merges files."""
    # Planning makes millions of objects that last, and the collector would walk them again and again.
    gc.freeze()
    gc.set_threshold(100_000)
    here = Path.cwd()
    files = [
        str(f.relative_to(here) if f.is_relative_to(here) else f) for f in workflow.overwrite_configfiles
    ]
    try:
        plan = Plan(files or [DEFAULT_STUDY], workflow.config_settings.config)
    except InputError as error:
        sys.exit(f"The study file is not valid, so nothing was run.\n{error}")
    if workflow.is_main_process:
        _notice_deleted_tables(plan)
        if not workflow.dryrun:
            narrator.plan = plan
            logging.getLogger("snakemake.logging").addHandler(narrator)
            atexit.register(narrator.conclude)  # after Snakemake's own last words
    return plan


def _notice_deleted_tables(plan: Plan) -> None:
    """Snakemake knows only the list of a scenario's tables, so the list goes if a table has, or is stale."""
    for name in plan.scenarios:
        manifest, folder = plan.paths.manifest(name), plan.paths.tables(name)
        with suppress(OSError):
            listed = read_json(manifest)
            files = (
                folder / f"{table}.{kind}" for table, kind in product(listed["tables"], ("csv", "parquet"))
            )
            if listed.get("ranges", "") != plan.ranges_key(name) or not all(file.exists() for file in files):
                manifest.unlink()


def start(plan: Plan, workflow: Any) -> None:
    try:
        plan.paths.work.mkdir(parents=True, exist_ok=True)
        _lock(plan.paths.work / "lock")
        remove(news_folder(plan.paths))
        narrator.begin(plan)
    except OSError as error:
        sys.exit(f"Results cannot be written to {plan.paths.root}: {error.strerror}.")
    remove(plan.paths.failures)
    # Jobs on a cluster, or in an environment of their own, must do their work there.
    if workflow.local_exec and not workflow.deployment_settings.deployment_method:
        warm.start()


def _lock(path: Path) -> None:
    """Unlike Snakemake's lock, this one ends with its process, however that ends."""
    if sys.platform == "win32":
        return
    import fcntl

    _held.append(path.open("w"))
    try:
        fcntl.flock(_held[-1], fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        sys.exit(f"Another run is writing to {path.parents[1]}. Wait for it, or choose another results_dir.")
    except OSError as error:
        narrator.notes.append(
            f"This file system has no locks ({error.strerror}): never run twice at once here."
        )


def finish(plan: Plan, succeeded: bool) -> None:
    if not succeeded and not input_was_invalid(plan):
        # Snakemake leaves the comparison out after a failure, but the other scenarios deserve it.
        from gridloom.pipeline.jobs.compare import write_comparison

        write_comparison(plan)
    narrator.succeeded = succeeded
