"""What happens in Snakemake's own process: on parsing the Snakefile, and at the start and end of a run."""

import json
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from gridloom.errors import InputError
from gridloom.models.common.wording import listed
from gridloom.pipeline.files import read_json, remove
from gridloom.pipeline.plan import Plan
from gridloom.study.loading import DEFAULT_STUDY

_held: list[IO[str]] = []


def plan_study(workflow: Any) -> Plan:
    """Reads the study anew. Snakemake's `config` follows YAML 1.1, has no lines, and would merge examples in."""
    here = Path.cwd()
    files = [
        file.relative_to(here) if file.is_relative_to(here) else file
        for file in workflow.overwrite_configfiles
    ]
    try:
        plan = Plan([str(file) for file in files] or [DEFAULT_STUDY], workflow.config_settings.config)
    except InputError as error:
        sys.exit(f"The study file is not valid, so nothing was run.\n{error}")
    if workflow.is_main_process:
        _notice_deleted_tables(plan)
    return plan


def _notice_deleted_tables(plan: Plan) -> None:
    """Snakemake knows only the list of a scenario's tables, so the list goes if a table has."""
    for name in plan.scenarios:
        manifest, folder = plan.layout.manifest(name), plan.layout.tables(name)
        with suppress(OSError):
            files = [
                f"{table}.{kind}" for table in read_json(manifest)["tables"] for kind in ("csv", "parquet")
            ]
            if files and not (folder.is_dir() and {file.name for file in folder.iterdir()}.issuperset(files)):
                manifest.unlink()


def solve_order(plan: Plan, name: str, key: str) -> str:
    """One string, because Snakemake compares a rule's parameters as a set."""
    return json.dumps(
        {"scenario": plan.scenario(name, key).model_dump(), "files": plan.source_of[name].files}
    )


def start(plan: Plan) -> None:
    try:
        plan.layout.work.mkdir(parents=True, exist_ok=True)
        _lock(plan.layout.work / "lock")
    except BlockingIOError:
        sys.exit(f"Another run is writing to {plan.layout.root}. Wait for it, or choose another results_dir.")
    except OSError as error:
        sys.exit(f"Results cannot be written to {plan.layout.root}: {error.strerror}.")
    remove(plan.layout.failures)


def _lock(path: Path) -> None:
    """Unlike Snakemake's lock, this one ends with its process, however that ends."""
    if sys.platform == "win32":
        return
    import fcntl

    _held.append(path.open("w"))
    try:
        fcntl.flock(_held[-1], fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise
    except OSError as error:
        _say(
            [
                f"This file system has no locks ({error.strerror}). Start no second run in the same results_dir."
            ]
        )


def finish(plan: Plan, succeeded: bool) -> None:
    from gridloom.pipeline.jobs.compare import current_summary, write_study

    failures = [read_json(path) for path in sorted(plan.layout.failures.glob("*.json"))]
    reasons = [line for failure in failures for line in failure["lines"]]
    if any(failure["invalid"] for failure in failures):
        _say(["The input is not valid, so nothing was solved.", *reasons])
        return
    summaries = [current_summary(plan.layout, entry) for entry in plan.entries]
    if not succeeded:
        write_study(plan.layout, plan.entries)
    lines = list(outcome_lines(summaries))
    if missing := [summary["scenario"] for summary in summaries if summary["status"] == "failed"]:
        lines.append(f"No result for {listed(missing, most=20)}.")
    if plan.layout.index.exists():
        lines.insert(0, f"The comparison is in {plan.layout.index}")
    _say([*lines, *reasons])


def outcome_lines(summaries: list[dict[str, Any]]) -> Iterable[str]:
    optimal = sum(summary["status"] == "optimal" for summary in summaries)
    yield f"{optimal} of {len(summaries)} scenarios are optimal."
    for summary in summaries:
        name, status = summary["scenario"], summary["status"]
        if status == "feasible":
            gap = "no proven bound" if summary["gap"] is None else f"a gap of {summary['gap']:.3%}"
            yield f"{name} stopped early, with a solution and {gap}."
        elif status == "no_solution":
            yield f"{name} ended with no_solution. Raise solver.time_limit, or see its logs/solve.log."
        elif status in ("infeasible", "unbounded"):
            yield " ".join([f"{name} is {status}.", *summary["diagnosis"]])


def _say(lines: list[str]) -> None:
    print("", *lines, "", sep="\n", file=sys.stderr, flush=True)
