"""What `expansion` offers: see models/base.py."""

from gridloom.inputs.dataset.case import Case
from gridloom.models.expansion.audit import audit
from gridloom.models.expansion.diagnosis import diagnose
from gridloom.models.expansion.figures import describe
from gridloom.models.expansion.formulation import Expansion as build
from gridloom.models.expansion.results import tabulate
from gridloom.models.expansion.schema import SCHEMA
from gridloom.models.extra.addition import Addition, joined
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution

__all__ = ["SCHEMA", "audit", "build", "describe", "diagnose", "solve", "tabulate"]


def solve(case: Case, run: Run, addition: Addition | None) -> Solution:
    return joined(build(case), addition).solve(run)
