"""The rule postprocess. Tables appear under their name only once they have passed the audit."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from gridloom.pipeline.files import atomic, retract, write_json
from gridloom.pipeline.paths import Paths
from gridloom.pipeline.records import load
from gridloom.pipeline.tables import through_parquet, write_csv
from gridloom.solving.run import log
from gridloom.stages.postprocess import Result
from gridloom.stages.postprocess import postprocess as result_of
from gridloom.stages.ranges import Reached
from gridloom.stages.solve import Attempt


def postprocess(job: Any, paths: Paths) -> None:
    name, solution = job.wildcards.scenario, Path(job.input.solution)
    retract(paths, name)
    attempt, order = load(solution, Attempt), json.loads(job.params.ranges)
    attempt.provenance["scenario"]["ranges"] = order["ranges"]
    ends = [load(Path(file), Reached) for file in job.input.ends]
    result = write_results(attempt, name, paths, ends)
    write_json(
        Path(job.output.manifest),
        {"solution": solution.name, "ranges": order["key"], "tables": list(result.tables)},
    )


def write_results(attempt: Attempt, name: str, paths: Paths, ends: list[Reached]) -> Result:
    """The tables and summary.json."""
    if attempt.solution.found:
        with atomic(paths.tables(name)) as folder:
            result = result_of(attempt, partial(through_parquet, folder), ends)
            for table, frame in result.tables.items():
                write_csv(frame, folder / f"{table}.csv")
        log.debug("The audit passed: %s", result.summary["audit"])
    else:
        result = result_of(attempt)
    write_json(paths.summary(name), result.summary)
    return result
