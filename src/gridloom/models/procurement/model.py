"""What `procurement` offers: see models/base.py."""

from dataclasses import replace

import numpy as np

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
from gridloom.solving.run import Run, checked_bound
from gridloom.solving.solution import Solution

__all__ = ["SCHEMA", "audit", "build", "describe", "diagnose", "solve", "tabulate"]


def solve(case: Case, run: Run, addition: Addition | None) -> Solution:
    system = joined(build(case), addition)
    solution = system.solve(run)
    if not solution.found:
        return solution
    if case.amend is None:
        return least_paid(system, with_break_even(system, solution, run))
    # No offer is to be judged, and the objective may be something other than the cost.
    program, values = system.program(run), least_paid(system, replace(solution, objective=None)).values
    objective = program.objective(np.concatenate([values[name].ravel() for name in program.columns]))
    bound = (
        None if solution.bound is None else checked_bound(objective, solution.bound, abs(program.offset) + 1)
    )
    return replace(solution, objective=objective, bound=bound, values=values)
