"""What a model offers. Each model's folder has a `model.py` that meets this protocol."""

from typing import Protocol

import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Schema
from gridloom.models.auditing.audit import Audit
from gridloom.models.common.results import Tabulation
from gridloom.models.components.frame import System
from gridloom.models.extra.addition import Addition
from gridloom.reports.blocks import Report
from gridloom.reports.solved_case import SolvedCase
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution, Status


class Model(Protocol):
    SCHEMA: Schema

    def build(self, case: Case) -> System: ...

    def solve(self, case: Case, run: Run, addition: Addition | None) -> Solution: ...

    def diagnose(self, case: Case, status: Status, run: Run) -> list[str]:
        """Sentences on why the case is infeasible or unbounded."""

    def tabulate(self, case: Case, solution: Solution) -> Tabulation: ...

    def audit(self, case: Case, tables: dict[str, pd.DataFrame]) -> Audit:
        """Checks the tables as written, without the formulation."""

    def describe(self, solved: SolvedCase) -> Report: ...
