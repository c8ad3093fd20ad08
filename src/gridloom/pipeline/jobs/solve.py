"""The rule solve."""

import json
from pathlib import Path
from typing import Any

from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.dataset.store import load_dataset
from gridloom.models import MODELS
from gridloom.pipeline.files import remove, retract, write_pickle
from gridloom.pipeline.job import log
from gridloom.pipeline.layout import Paths
from gridloom.stages.solve import solve_case
from gridloom.study.scenario import Scenario


def solve(job: Any, layout: Paths) -> None:
    order = json.loads(job.params.order)
    # Snakemake gives fewer threads than asked for where there are fewer cores.
    order["scenario"]["solver"]["threads"] = job.threads
    scenario = Scenario(**order["scenario"])
    retract(layout, scenario.name)
    log_file = Path(job.log[0])
    for older in {*layout.private(scenario.name).glob("*solution-*"), *log_file.parent.glob("solve-*.log")}:
        if older != log_file:
            remove(older)
    case = make_case(load_dataset(Path(job.input.data)), MODELS[scenario.model].schema, scenario)
    solved = solve_case(case, scenario)
    log.info("%s after %.1f s", solved.solution.status, solved.build_s + solved.solve_s)
    for sentence in solved.diagnosis:
        log.info("%s", sentence)
    write_pickle(Path(job.output.solution), (case, scenario, solved, order["files"]))
