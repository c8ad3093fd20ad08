"""The rule solve."""

import json
from pathlib import Path
from typing import Any

from gridloom.inputs.dataset.cases import make_case
from gridloom.models import MODELS
from gridloom.pipeline.files import remove, retract
from gridloom.pipeline.jobs.data import StoredData
from gridloom.pipeline.paths import Paths
from gridloom.pipeline.records import load, save
from gridloom.solving.run import log
from gridloom.stages.solve import solve_case
from gridloom.study.scenario import Scenario


def solve(job: Any, paths: Paths) -> None:
    order = json.loads(job.params.order)
    # Snakemake gives fewer threads than asked for where there are fewer cores.
    order["scenario"]["solver"]["threads"] = job.threads
    scenario = Scenario(**order["scenario"])
    retract(paths, scenario.name)
    log_file = Path(job.log[0])
    for older in {*paths.private(scenario.name).glob("*solution-*"), *log_file.parent.glob("solve-*.log")}:
        if older != log_file:
            remove(older)
    case = make_case(load(Path(job.input.data), StoredData).dataset, MODELS[scenario.model].schema, scenario)
    attempt = solve_case(case, scenario, order["files"])
    log.info(
        "%s after %.1f s", attempt.solution.status, attempt.timing["build_s"] + attempt.timing["solve_s"]
    )
    for sentence in attempt.diagnosis:
        log.info("%s", sentence)
    save(Path(job.output.solution), attempt)
