"""The rule solve."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from gridloom.errors import Interrupted
from gridloom.inputs.plans import read_plan
from gridloom.pipeline.files import remove, retract
from gridloom.pipeline.jobs.data import StoredData
from gridloom.pipeline.paths import Paths
from gridloom.pipeline.records import load, save
from gridloom.solving.run import log
from gridloom.stages.design import design_of
from gridloom.stages.scenario import solve_scenario
from gridloom.stages.solve import Attempt
from gridloom.study.folders import source_path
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
    dataset = load(Path(job.input.data), StoredData).dataset
    attempt = solve_scenario(dataset, scenario, order["files"], _plan(job, scenario))
    log.info(
        "%s after %.1f s", attempt.solution.status, attempt.timing["build_s"] + attempt.timing["solve_s"]
    )
    for sentence in attempt.diagnosis:
        log.info("%s", sentence)
    if attempt.interrupted:
        raise Interrupted((attempt, job.config["study"]))
    save(Path(job.output.solution), attempt)


def _plan(job: Any, scenario: Scenario) -> pd.DataFrame | None:
    if not job.input.design:
        return read_plan(source_path(scenario.design)) if scenario.design else None
    designer = load(Path(job.input.design[0]), Attempt)
    return design_of(scenario.model, designer.case, designer.solution) if designer.solution.found else None
