"""`gridloom.solve`: the stages of one scenario, in memory."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd
from pydantic import ValidationError

from gridloom.errors import InputError
from gridloom.imports import quick_imports
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.plans import read_plan
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS
from gridloom.stages.ends import ends_of, reach
from gridloom.stages.hashes import design_hash, extra_hash, file_hashes, set_file_hashes
from gridloom.stages.postprocess import Result, postprocess
from gridloom.stages.scenario import solve_scenario
from gridloom.study.folders import source_path
from gridloom.study.hints import dotted, explain
from gridloom.study.scenario import Scenario

Inputs = str | os.PathLike[str] | Mapping[str, pd.DataFrame]


def solve(*, model: str, inputs: Inputs, **keys: Any) -> Result:
    """Validate, solve and audit one scenario, and write nothing.

    `inputs` is a folder, a workbook, or a mapping of table names to data frames. The other keys are
    those of a scenario in the study file: `horizon`, `set`, `scale`, `solver`, `ranges`, `replay` and its
    `name`; `extra`, which may be the function itself; and `design`: a result, a data frame or a path.

    The result has `summary`, as in summary.json, and `tables`, a mapping of data frames. An infeasible
    case is a result too. Bad input raises `InputError`, and a failed audit raises `AuditError`.
    """
    function = keys["extra"] if callable(keys.get("extra")) else None
    plan, label = _plan(keys.get("design"), model)
    given = {"design": label} | ({"extra": "function:given"} if function else {})
    scenario = scenario_of(model, inputs, keys | given)
    with quick_imports():
        schema = MODELS[model].schema
    source = inputs if isinstance(inputs, Mapping) else source_path(scenario.inputs)
    dataset = read_dataset(source, schema)
    ends = ends_of(make_case(dataset, schema, scenario), scenario) if scenario.ranges else []
    files = {} if isinstance(source, Mapping) else file_hashes(source) | set_file_hashes(source, scenario)
    files |= {} if function else extra_hash(scenario)
    files |= design_hash(scenario) if isinstance(keys.get("design"), str | os.PathLike) else {}
    attempt = solve_scenario(dataset, scenario, files, plan, function)
    return postprocess(attempt, ends=[reach(attempt, scenario, end) for end in ends])


def _plan(design: Any, model: str) -> tuple[pd.DataFrame | None, str | None]:
    """The sizes, and what to call them."""
    if design is None:
        return None, None
    if isinstance(design, Result):
        if (other := design.summary["model"]) != model:
            raise InputError(f"design: it is a result of {other}, so it cannot serve {model}.")
        sizes = design.tables.get("design", design.tables.get("capacities"))
        return None if sizes is None else read_plan(sizes), design.summary["scenario"]
    if isinstance(design, pd.DataFrame):
        return read_plan(design), "data frame"
    if not isinstance(design, str | os.PathLike):
        raise InputError("design: must be a result, a data frame or a path.")
    return read_plan(source_path(os.fspath(design))), os.fspath(design)


def scenario_of(model: str, inputs: Inputs, keys: dict[str, Any]) -> Scenario:
    if not isinstance(inputs, Mapping | str | os.PathLike):
        raise InputError("inputs: must be a path, or a mapping of table names to data frames.")
    source = "data frames" if isinstance(inputs, Mapping) else os.fspath(inputs)
    try:
        scenario = Scenario(model=model, inputs=source, **{k: v for k, v in keys.items() if v is not None})
    except ValidationError as error:
        raise InputError(f"{dotted(at)}: {message}" for at, message in explain(error, Scenario)) from None
    if conflicts := [f"{dotted(at)}: {message}" for at, message in scenario.conflicts()]:
        raise InputError(conflicts)
    return scenario
