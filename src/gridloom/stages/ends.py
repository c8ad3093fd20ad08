"""The scenario key `ranges`: which ends there are, and what each comes to."""

from dataclasses import replace
from functools import partial

from gridloom.errors import AuditError
from gridloom.inputs.dataset.case import Case
from gridloom.models import MODELS
from gridloom.models.auditing.audit import TOLERANCE
from gridloom.models.designs.ranges import SIDES, budget_of, solve_end, totals_of
from gridloom.stages.postprocess import audited
from gridloom.stages.ranges import End, Reached
from gridloom.stages.solve import Attempt, run_of
from gridloom.study.scenario import Scenario


def ends_of(case: Case, scenario: Scenario) -> list[End]:
    if scenario.ranges is None:
        return []
    totals = totals_of(MODELS[scenario.model].load().build(case), scenario.ranges.of)
    return [End(t.technology, t.quantity, side) for t in totals if t.like == t.quantity for side in SIDES]


def reach(attempt: Attempt, scenario: Scenario, end: End) -> Reached:
    """Solves one end, and audits its solution as any other."""
    case, optimum, model = attempt.case, attempt.solution, MODELS[scenario.model].load()
    if not (optimum.found and scenario.ranges):
        return Reached(end, "no_solution")
    run, slack = run_of(scenario), scenario.ranges.slack
    total = next(t for t in totals_of(model.build(case), [end.technology]) if t.quantity == end.quantity)
    with run.heartbeat():
        solve = partial(model.solve, addition=attempt.addition)
        solution, bound = solve_end(solve, case, run.part(), optimum, slack, total, end.side)
    if not solution.found:
        return Reached(end, solution.status)
    results, audit = audited(replace(attempt, solution=solution), by_year=False)
    cost, budget = audit["objective"], budget_of(optimum.objective or 0.0, slack)
    if not cost <= budget + TOLERANCE * results.tables["costs"]["cost"].abs().sum():
        raise AuditError(
            f"The {end.side} {end.technology} costs {cost:,.12g}, over the budget of {budget:,.12g}."
        )
    sizes = results.tables["capacities"][["asset", "quantity", "value", "unit"]]
    return Reached(
        end,
        solution.status,
        cost,
        bound,
        sizes,
        audit["max_violation"],
        solution.method,
        round(run.elapsed, 3),
    )
