"""What `expansion` offers: see models/base.py."""

from dataclasses import replace

from gridloom.inputs.dataset.case import Case
from gridloom.models.expansion.audit import audit
from gridloom.models.expansion.diagnosis import diagnose
from gridloom.models.expansion.figures import describe
from gridloom.models.expansion.formulation import Expansion as build
from gridloom.models.expansion.overlap import keeps_overlap
from gridloom.models.expansion.results import tabulate
from gridloom.models.expansion.schema import SCHEMA
from gridloom.models.extra.addition import Addition, joined
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution

__all__ = ["SCHEMA", "audit", "build", "describe", "diagnose", "solve", "tabulate"]


def solve(case: Case, run: Run, addition: Addition | None) -> Solution:
    if case.design is not None and not addition and run.needs_vertex:
        # With given sizes, much of operation is a tie, and a vertex takes many times as long as an optimum.
        quick = replace(run, needs_vertex=False)
        solution, run.build_s = build(case).solve(quick), quick.build_s
        if solution.method != "interior_point" or not (
            solution.found and keeps_overlap(build(case).given(solution))
        ):
            return solution
    return joined(build(case), addition).solve(run)
