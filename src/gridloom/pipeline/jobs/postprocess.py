"""The rule postprocess. Tables appear under their name only once they have passed the audit."""

from functools import partial
from pathlib import Path
from typing import Any

from gridloom.pipeline.files import atomic, read_pickle, retract, write_json
from gridloom.pipeline.job import log
from gridloom.pipeline.layout import Paths
from gridloom.pipeline.tables import through_parquet, write_csv
from gridloom.stages.postprocess import postprocess as result_of


def postprocess(job: Any, layout: Paths) -> None:
    name, solution = job.wildcards.scenario, Path(job.input.solution)
    retract(layout, name)
    case, scenario, solved, files = read_pickle(solution)
    if solved.solution.found:
        with atomic(layout.tables(name)) as folder:
            result = result_of(case, scenario, solved, files, partial(through_parquet, folder))
            for table, frame in result.tables.items():
                write_csv(frame, folder / f"{table}.csv")
        log.debug("The audit passed: %s", result.summary["audit"])
    else:
        result = result_of(case, scenario, solved, files)
    write_json(Path(job.output.summary), result.summary)
    write_json(Path(job.output.manifest), {"solution": solution.name, "tables": list(result.tables)})
