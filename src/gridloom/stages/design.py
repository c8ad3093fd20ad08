"""The scenario key `design`: where a plan comes from, and the case that it gives."""

from typing import Any

import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models import MODELS
from gridloom.models.designs import given, sizes
from gridloom.solving.solution import Solution


def has_own_design(model: str) -> bool:
    """Whether the model holds a design by itself, since its sizes are not those of linear components."""
    return hasattr(MODELS[model].load(), "with_design")


def with_design(model: str, case: Case, plan: pd.DataFrame | None) -> Case:
    if plan is None:
        return case
    own: Any = MODELS[model].load()
    return own.with_design(case, plan) if has_own_design(model) else given.with_design(own.build(case), plan)


def design_of(model: str, case: Case, solution: Solution) -> pd.DataFrame:
    own: Any = MODELS[model].load()
    return (
        own.design_of(case, solution) if has_own_design(model) else sizes.design_of(own.build(case), solution)
    )
