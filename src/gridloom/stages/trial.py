"""What validation can tell only from a case's built model."""

import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models import MODELS
from gridloom.models.designs.ranges import totals_of
from gridloom.models.designs.years import share_no_rows
from gridloom.stages.design import with_design
from gridloom.stages.extra import addition_for
from gridloom.stages.workload import Workload
from gridloom.study.scenario import Scenario


def tried(case: Case, scenario: Scenario, plan: pd.DataFrame | None) -> tuple[Workload, list[str]]:
    """Its size and its warnings. Raises InputError for a fault in `design`, `ranges` or `extra`."""
    case = with_design(scenario.model, case, plan)
    if scenario.ranges:
        totals_of(MODELS[scenario.model].load().build(case), scenario.ranges.of)
    addition_for(case, scenario)
    return _workload(case, scenario), case.warnings


def _workload(case: Case, scenario: Scenario) -> Workload:
    model, time = MODELS[scenario.model], case.time
    own = len(time) * (1 + sum(len(table) for table in case.tables.values()))
    replay = own * time.merged * (scenario.replay and time.merged > 1)
    given = bool(scenario.design) or "design" in model.lacks
    apart = (given or replay) and not scenario.extra and share_no_rows(model.load().build, case)
    share = min(scenario.solver.threads / len(time.years), 1) if apart else 1
    return Workload(own + replay, round(max(own * (share if given else 1), replay * share)), replay > 0)
