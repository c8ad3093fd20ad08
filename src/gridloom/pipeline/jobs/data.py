"""The rules validate, preprocess and admit: from the user's files to cases that may be solved."""

from pathlib import Path
from typing import Any

from gridloom.errors import GridloomError, InputError
from gridloom.inputs.dataset.store import load_dataset, save_dataset
from gridloom.pipeline.files import atomic, read_json, read_pickle, remove, write_json, write_pickle
from gridloom.pipeline.job import log
from gridloom.pipeline.layout import Paths
from gridloom.pipeline.plan import CHANGED, Plan
from gridloom.stages.hashes import file_hashes

CHECKED = "checked.json"


def validate(job: Any, layout: Paths) -> None:
    from gridloom.stages.validate import read_inputs

    # The scenarios are no parameter of the rule: a new one would then have all of them solved again.
    plan = Plan(**job.config["study"])
    source = plan.source(job.wildcards.source, job.wildcards.key)
    dataset = read_inputs(plan.study, source.scenarios[0])
    if file_hashes(source.path) != source.files:
        raise GridloomError(CHANGED)
    sizes = _validated(plan, source.scenarios, dataset)
    dataset.memo.clear()
    write_pickle(Path(job.output.validated), (dataset, sizes))


def preprocess(job: Any, layout: Paths) -> None:
    dataset, sizes = read_pickle(Path(job.input.validated))
    folder = Path(job.output.data)
    for older in folder.parent.iterdir():
        if older.is_dir():
            remove(older)
    with atomic(folder) as part:
        save_dataset(dataset, part)
        write_json(part / CHECKED, sizes)


def admit(job: Any, layout: Paths) -> None:
    """Validates the cases that came after their data set was read, and lets the solves begin."""
    plan = Plan(**job.config["study"])
    sizes: dict[str, Any] = {}
    problems: list[str] = []
    for source in plan.sources.values():
        if names := [name for name in source.scenarios if name in plan.unchecked]:
            if str(data := plan.data(names[0])) not in job.input:
                raise GridloomError(CHANGED)
            known = read_json(data / CHECKED)
            try:
                if new := [name for name in names if plan.keys[name] not in known]:
                    known |= _validated(plan, new, load_dataset(data))
                sizes |= {plan.keys[name]: known[plan.keys[name]] for name in names}
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(problems)
    write_json(Path(job.output.check), sizes)


def _validated(plan: Plan, names: list[str], dataset: Any) -> dict[str, int]:
    from gridloom.stages.validate import validate

    sizes, warnings = validate(plan.study, names, dataset)
    if warnings:
        log.warning("Warnings. %s", "\n".join(warnings))
    return {plan.keys[name]: size for name, size in sizes.items()}
