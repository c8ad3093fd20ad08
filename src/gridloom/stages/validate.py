"""Judge a data set as each of its scenarios will see it."""

from collections import defaultdict
from collections.abc import Sequence

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import Case
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS
from gridloom.models.common.wording import listed
from gridloom.stages.extra import addition_for
from gridloom.study.folders import source_path
from gridloom.study.loading import Study


def read_inputs(study: Study, name: str) -> Dataset:
    scenario = study.members[name].scenario
    try:
        return read_dataset(source_path(scenario.inputs), MODELS[scenario.model].schema)
    except InputError as error:
        raise InputError(
            [f"In the inputs of {name} ({study.place(name, 'inputs')}):", *_indented(error.problems)]
        ) from None


def validate(study: Study, names: Sequence[str], dataset: Dataset) -> tuple[dict[str, int], list[str]]:
    """Gives each case's size, and the warnings. A fault that many cases share is stated once."""
    sizes = {}
    problems: dict[str, list[str]] = defaultdict(list)
    warnings: dict[str, list[str]] = defaultdict(list)
    for name in names:
        scenario = study.members[name].scenario
        try:
            case = make_case(dataset, MODELS[scenario.model].schema, scenario)
            addition_for(case, scenario)
        except InputError as error:
            for problem in error.problems:
                problems[_placed(study, name, problem)].append(name)
        else:
            sizes[name] = _size(case)
            for warning in case.warnings:
                warnings[warning].append(name)
    inputs = study.members[names[0]].scenario.inputs
    if problems:
        raise InputError(_grouped(problems, inputs))
    return sizes, _grouped(warnings, inputs)


def _size(case: Case) -> int:
    """Steps times assets, with which a model's memory and time grow."""
    return len(case.time) * (1 + sum(len(table) for table in case.tables.values()))


def _placed(study: Study, name: str, problem: str) -> str:
    """Adds the line of the study file to a fault that one of its keys has caused."""
    scenario = study.members[name].scenario
    for kind, paths in (("scale", scenario.scale), ("set", scenario.set)):
        for path in sorted(paths, key=len, reverse=True):
            if f"{kind} {path}" in problem:
                return f"{problem} ({study.place(name, kind, path)})"
    if problem.startswith("horizon"):
        return f"{problem} ({study.place(name, 'horizon')})"
    return problem


def _grouped(messages: dict[str, list[str]], inputs: str) -> list[str]:
    groups = defaultdict(list)
    for message, names in messages.items():
        groups[listed(dict.fromkeys(names), most=4)].append(message)
    return [
        line
        for names, own in groups.items()
        for line in (f"In {inputs}, as used by {names}:", *_indented(own))
    ]


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]
