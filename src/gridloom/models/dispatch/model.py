"""What `dispatch` offers: see models/base.py."""

from gridloom.inputs.dataset.case import Case
from gridloom.models.dispatch.audit import audit
from gridloom.models.dispatch.diagnosis import diagnose
from gridloom.models.dispatch.figures import describe
from gridloom.models.dispatch.formulation import Dispatch as build
from gridloom.models.dispatch.method import solve_dispatch
from gridloom.models.dispatch.results import tabulate
from gridloom.models.dispatch.schema import SCHEMA
from gridloom.models.extra.addition import Addition, joined
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution

__all__ = ["SCHEMA", "audit", "build", "describe", "diagnose", "solve", "tabulate"]


def solve(case: Case, run: Run, addition: Addition | None) -> Solution:
    return solve_dispatch(joined(build(case), addition), run)
