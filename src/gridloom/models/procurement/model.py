"""What `procurement` offers: see models/base.py."""

from gridloom.inputs.dataset.case import Case
from gridloom.models.extra.addition import Addition, joined
from gridloom.models.procurement.audit import audit
from gridloom.models.procurement.break_even import with_break_even
from gridloom.models.procurement.diagnosis import diagnose
from gridloom.models.procurement.figures import describe
from gridloom.models.procurement.formulation import Portfolio as build
from gridloom.models.procurement.results import tabulate
from gridloom.models.procurement.schema import SCHEMA
from gridloom.models.procurement.settling import least_paid
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution

__all__ = ["SCHEMA", "audit", "build", "describe", "diagnose", "solve", "tabulate"]


def solve(case: Case, run: Run, addition: Addition | None) -> Solution:
    system = joined(build(case), addition)
    solution = system.solve(run)
    return least_paid(system, with_break_even(system, solution, run)) if solution.found else solution
