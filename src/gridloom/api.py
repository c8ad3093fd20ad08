"""`gridloom.solve`: the stages of one scenario, in memory."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd
from pydantic import ValidationError

from gridloom.errors import InputError
from gridloom.inputs.cases import make_case
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS
from gridloom.stages.postprocess import Result, postprocess
from gridloom.stages.solve import solve_case
from gridloom.study.scenario import Scenario

Inputs = str | os.PathLike[str] | Mapping[str, pd.DataFrame]


def solve(*, model: str, inputs: Inputs, **keys: Any) -> Result:
    scenario = scenario_of(model, inputs, keys)
    schema = MODELS[model].schema
    case = make_case(read_dataset(inputs, schema), schema, scenario)
    return postprocess(case, scenario, solve_case(case, scenario))


def scenario_of(model: str, inputs: Inputs, keys: dict[str, Any]) -> Scenario:
    source = "data frames" if isinstance(inputs, Mapping) else os.fspath(inputs)
    try:
        return Scenario(model=model, inputs=source, **{k: v for k, v in keys.items() if v is not None})
    except ValidationError as error:
        raise InputError(f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors()) from None
