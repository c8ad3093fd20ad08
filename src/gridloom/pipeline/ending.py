"""What the terminal is told at the end of a run."""

from collections.abc import Iterator
from typing import Any

from gridloom.pipeline.plan import Plan

MOST_NAMED = 20


def closing_lines(plan: Plan) -> list[str]:
    reasons = [path.read_text("utf-8") for path in sorted(plan.paths.failures.glob("[!.]*"))]
    if input_was_invalid(plan):
        return ["The input is not valid, so nothing was solved.", *reasons]
    where = [f"The comparison is in {plan.paths.index}"] if plan.paths.index.exists() else []
    return [*where, *outcome_lines([plan.summary(name) for name in plan.scenarios]), *reasons]


def input_was_invalid(plan: Plan) -> bool:
    return any(plan.paths.failures.glob("*.invalid"))


def outcome_lines(summaries: list[dict[str, Any]]) -> Iterator[str]:
    optimal = sum(summary["status"] == "optimal" for summary in summaries)
    yield f"Solved to the gap asked for, and audited: {optimal} of {len(summaries)}."
    for summary in summaries:
        name, status = summary["scenario"], summary["status"]
        if status == "feasible":
            gap = "no proven bound" if summary["gap"] is None else f"a gap of {summary['gap']:.3%}"
            yield f"{name} is feasible: it stopped early, with an audited solution and {gap}."
        elif status == "no_solution" and summary["diagnosis"]:
            yield f"{name} was not solved. {' '.join(summary['diagnosis'])}"
        elif status == "no_solution":
            yield f"{name} ended with no_solution. Raise solver.time_limit, or see its logs folder."
        elif status in ("infeasible", "unbounded"):
            yield f"{name} is {status}."
            yield from (f"  {sentence}" for sentence in summary["diagnosis"])
    for key, who in (("missed", "The given design"), ("replay", "At the data's own steps, the design")):
        found = [(summary["scenario"], summary.get(key)) for summary in summaries]
        if names := [name for name, own in found if own and (key == "missed" or own["warnings"])]:
            yield f"{who} falls short in {_named(names)}. See the warnings in the report."
    if missing := [summary["scenario"] for summary in summaries if summary["status"] == "failed"]:
        yield f"No result for {_named(missing)}."


def _named(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
