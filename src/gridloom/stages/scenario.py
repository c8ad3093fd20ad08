"""From a data set to a scenario's solution, with its replay at the data's own steps."""

from dataclasses import replace

import pandas as pd

from gridloom.errors import GridloomError
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.dataset.contents import Dataset
from gridloom.models import MODELS
from gridloom.models.extra.surface import Extra
from gridloom.solving.run import log
from gridloom.solving.solution import Solution
from gridloom.stages.design import design_of, with_design
from gridloom.stages.provenance import provenance
from gridloom.stages.solve import Attempt, solve_case
from gridloom.study.scenario import Scenario

# A replay's cost is a check on another figure, and need not be proven closely.
REPLAY_GAP = 1e-3


def solve_scenario(
    dataset: Dataset,
    scenario: Scenario,
    files: dict[str, str],
    plan: pd.DataFrame | None = None,
    extra: Extra | None = None,
) -> Attempt:
    """`plan` is the scenario's design. It is None if the case that should give one has no solution."""
    model = MODELS[scenario.model]
    case = with_design(model.name, make_case(dataset, model.schema, scenario), plan)
    if scenario.design and plan is None:
        reason = f"Its design, {scenario.design}, has no solution, so there is nothing to operate."
        timing = dict.fromkeys(("build_s", "solve_s", "peak_memory_mb"), 0.0)
        return Attempt(case, Solution("no_solution"), [reason], timing, provenance(case, scenario, files))
    attempt = solve_case(case, scenario, files, extra)
    if not (scenario.replay and case.time.merged > 1 and attempt.solution.found):
        return attempt
    log.debug("Replaying the design at the data's own steps")
    solver = scenario.solver
    gap = max(model.default_gap if solver.gap is None else solver.gap, REPLAY_GAP)
    checking = scenario.model_copy(update={"solver": solver.model_copy(update={"gap": gap})})
    try:
        sizes = None if "design" in model.lacks else design_of(model.name, case, attempt.solution)
        fine = with_design(model.name, make_case(dataset, model.schema, scenario, merge=False), sizes)
        replay = solve_case(fine, checking, files, extra, slopes=False)
    except GridloomError as error:  # the scenario's own result stands
        attempt.solution.warnings.append(f"The design could not be replayed at the data's own steps. {error}")
        return attempt
    return replace(attempt, replay=replay)
