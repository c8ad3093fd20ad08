"""`gridloom.solve`: the stages of one scenario, in memory."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd
from pydantic import ValidationError

from gridloom.errors import InputError
from gridloom.imports import quick_imports
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS
from gridloom.stages.hashes import extra_hash, file_hashes, set_file_hashes
from gridloom.stages.postprocess import Result, postprocess
from gridloom.stages.solve import solve_case
from gridloom.study.folders import source_path
from gridloom.study.hints import dotted, explain
from gridloom.study.scenario import Scenario

Inputs = str | os.PathLike[str] | Mapping[str, pd.DataFrame]


def solve(*, model: str, inputs: Inputs, **keys: Any) -> Result:
    """Validate, solve and audit one scenario, and write nothing.

    `inputs` is a folder, a workbook, or a mapping of table names to data frames. The other keys are
    those of a scenario in the study file: `horizon`, `set`, `scale`, `solver` and `extra`, which may be
    the function itself; and its `name`.

    The result has `summary`, as in summary.json, and `tables`, a mapping of data frames. An infeasible
    case is a result too. Bad input raises `InputError`, and a failed audit raises `AuditError`.
    """
    function = keys["extra"] if callable(keys.get("extra")) else None
    scenario = scenario_of(model, inputs, keys | ({"extra": "function:given"} if function else {}))
    with quick_imports():
        schema = MODELS[model].schema
    source = inputs if isinstance(inputs, Mapping) else source_path(scenario.inputs)
    case = make_case(read_dataset(source, schema), schema, scenario)
    files = {} if isinstance(source, Mapping) else file_hashes(source) | set_file_hashes(source, scenario)
    return postprocess(
        solve_case(case, scenario, files if function else files | extra_hash(scenario), function)
    )


def scenario_of(model: str, inputs: Inputs, keys: dict[str, Any]) -> Scenario:
    if not isinstance(inputs, Mapping | str | os.PathLike):
        raise InputError("inputs: must be a path, or a mapping of table names to data frames.")
    source = "data frames" if isinstance(inputs, Mapping) else os.fspath(inputs)
    try:
        return Scenario(model=model, inputs=source, **{k: v for k, v in keys.items() if v is not None})
    except ValidationError as error:
        raise InputError(f"{dotted(at)}: {message}" for at, message in explain(error, Scenario)) from None
