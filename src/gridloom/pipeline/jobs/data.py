"""The rules validate and admit: from the user's files to cases that may be solved."""

import logging
from pathlib import Path
from typing import Any, NamedTuple

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset
from gridloom.pipeline.files import write_json
from gridloom.pipeline.paths import Paths
from gridloom.pipeline.plan import Plan, unchanged
from gridloom.pipeline.records import load, save
from gridloom.stages import validate as stage
from gridloom.stages.hashes import file_hashes
from gridloom.stages.workload import Workload


class StoredData(NamedTuple):
    dataset: Dataset
    sizes: dict[str, Workload]  # of the cases that were validated with it, by their keys


def validate(job: Any, paths: Paths) -> None:
    # The scenarios are no parameter of the rule: a new one would then have all of them solved again.
    plan = Plan(**job.config["study"])
    unchanged(job.wildcards.key in {source.key for source in plan.sources.values()})
    source = plan.sources[job.wildcards.source]
    dataset = stage.read_inputs(plan.study, source.scenarios[0])
    unchanged(file_hashes(source.path) == source.files)
    save(Path(job.output.validated), StoredData(dataset, _validated(plan, source.scenarios, dataset)))


def admit(job: Any, paths: Paths) -> None:
    """Validates the cases that came after their data set was read, and lets the solves begin."""
    plan = Plan(**job.config["study"])
    sizes: dict[str, Workload] = {}
    problems: list[str] = []
    for source in plan.sources.values():
        if names := [name for name in source.scenarios if name in plan.unchecked]:
            unchanged(str(plan.data(names[0])) in job.input)
            dataset, known = load(plan.data(names[0]), StoredData)
            try:
                if new := [name for name in names if plan.keys[name] not in known]:
                    known |= _validated(plan, new, dataset)
                sizes |= {plan.keys[name]: known[plan.keys[name]] for name in names}
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(problems)
    write_json(Path(job.output.check), sizes)


def _validated(plan: Plan, names: list[str], dataset: Dataset) -> dict[str, Workload]:
    sizes, warnings = stage.validate(plan.study, names, dataset)
    if warnings:
        logging.getLogger("gridloom").warning("Warnings. %s", "\n".join(warnings))
    return {plan.keys[name]: size for name, size in sizes.items()}
