"""What `dispatch` offers: see models/base.py."""

from gridloom.inputs.dataset.case import Case
from gridloom.models.dispatch.audit import audit
from gridloom.models.dispatch.diagnosis import diagnose
from gridloom.models.dispatch.figures import describe
from gridloom.models.dispatch.formulation import build
from gridloom.models.dispatch.results import tabulate
from gridloom.models.dispatch.schema import SCHEMA
from gridloom.solving.entry import solve_formulation
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution

__all__ = ["SCHEMA", "audit", "describe", "diagnose", "solve", "tabulate"]


def solve(case: Case, run: Run) -> Solution:
    return solve_formulation(lambda: build(case), run)
