"""Judge a data set as each of its scenarios will see it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import Case
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.plans import read_plan
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS, Listing
from gridloom.models.common.wording import listed
from gridloom.stages.trial import tried
from gridloom.stages.workload import Workload
from gridloom.study.folders import source_path
from gridloom.study.loading import Study
from gridloom.study.names import YEARS


def read_inputs(study: Study, name: str) -> Dataset:
    scenario = study.members[name].scenario
    try:
        return read_dataset(source_path(scenario.inputs), MODELS[scenario.model].schema)
    except InputError as error:
        raise InputError(
            [f"In the inputs of {name} ({study.place(name, 'inputs')}):", *_indented(error.problems)]
        ) from None


def validate(study: Study, names: Sequence[str], dataset: Dataset) -> tuple[dict[str, Workload], list[str]]:
    """Gives each case's size, and the warnings. A fault that many cases share is stated once."""
    sizes = {}
    problems: dict[str, list[str]] = defaultdict(list)
    warnings: dict[str, list[str]] = defaultdict(list)
    datasets = {study.members[names[0]].scenario.inputs: dataset}

    @cache
    def assets_of(designer: str) -> set[str]:
        scenario = study.members[designer].scenario
        try:
            if scenario.inputs not in datasets:
                datasets[scenario.inputs] = read_inputs(study, designer)
            model = MODELS[scenario.model]
            return _assets(model, make_case(datasets[scenario.inputs], model.schema, scenario))
        except InputError:  # which its own validation reports
            return set()

    for name in names:
        scenario, designer = study.members[name].scenario, study.members[name].designer
        model = MODELS[scenario.model]
        try:
            case = make_case(dataset, model.schema, scenario)
            if designer and (lacking := assets_of(designer) - _assets(model, case)):
                raise InputError(f"design: it has {listed(sorted(lacking))}, which this data lacks.")
            plan = read_plan(source_path(scenario.design)) if scenario.design and not designer else None
            sizes[name], own = tried(case, scenario, plan)
        except InputError as error:
            for problem in error.problems:
                problems[_placed(study, name, problem)].append(name)
        else:
            for warning in own:
                warnings[warning].append(name)
    inputs = study.members[names[0]].scenario.inputs
    if problems:
        raise InputError(_grouped(problems, inputs))
    return sizes, _grouped(warnings, inputs)


def _assets(model: Listing, case: Case) -> set[str]:
    tables = (case.tables[table.name] for table in model.schema.tables if table.assets)
    return {name for table in tables for name in table.iloc[:, 0]}


def _placed(study: Study, name: str, problem: str) -> str:
    """Adds the line of the study file to a fault that one of its keys has caused."""
    scenario = study.members[name].scenario
    for kind, paths in (("scale", scenario.scale), ("set", scenario.set)):
        for path in sorted(paths, key=len, reverse=True):
            if f"{kind} {path}" in problem:
                return f"{problem} ({study.place(name, kind, path)})"
    if problem.startswith("horizon") and YEARS in study.members[name].swept:
        return f"{problem} ({study.place(name, YEARS)})"
    for key in ("horizon", "design", "ranges"):
        if problem.startswith((f"{key}:", f"{key}.")):
            return f"{problem} ({study.place(name, key)})"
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
