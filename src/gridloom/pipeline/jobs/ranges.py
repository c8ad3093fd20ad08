"""The rules ends and end: list the ends of a scenario's ranges, and solve one."""

import json
from pathlib import Path
from typing import Any

from gridloom.inputs.dataset.cases import make_case
from gridloom.models import MODELS
from gridloom.pipeline.files import remove, write_json
from gridloom.pipeline.fingerprints import key_of
from gridloom.pipeline.jobs.data import StoredData
from gridloom.pipeline.paths import Paths
from gridloom.pipeline.records import load, save
from gridloom.solving.run import log
from gridloom.stages.ends import ends_of, reach
from gridloom.stages.ranges import End
from gridloom.stages.solve import Attempt
from gridloom.study.scenario import Scenario


def ends(job: Any, paths: Paths) -> None:
    order = json.loads(job.params.order)
    scenario = Scenario(**order["scenario"])
    case = make_case(load(Path(job.input.data), StoredData).dataset, MODELS[scenario.model].schema, scenario)
    listed = {key_of(order["key"], end): end for end in ends_of(case, scenario)}
    kept = {paths.end(scenario.name, key) for key in listed}
    for older in set(paths.private(scenario.name).glob("end*")) - kept:
        remove(older)
    write_json(Path(job.output.ends), listed)


def end(job: Any, paths: Paths) -> None:
    order = json.loads(job.params.order)
    order["scenario"]["solver"]["threads"] = job.threads
    wanted = End(*order["end"])
    reached = reach(load(Path(job.input.solution), Attempt), Scenario(**order["scenario"]), wanted)
    log.info("the %s %s of %s: %s", wanted.side, wanted.quantity, wanted.technology, reached.status)
    save(Path(job.output.end), reached)
