"""What the terminal is told at the end of a run."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from gridloom.pipeline.plan import Plan

MOST_ROWS = 20
MOST_NAMED = 3
# Sentences of one kind, for the first case and for a whole study.
FEWEST_SENTENCES, MOST_SENTENCES = 8, 40

Summary = dict[str, Any]


def closing_lines(plan: Plan) -> list[str]:
    reasons = failure_reasons(plan)
    if input_was_invalid(plan):
        return ["The input is not valid, so nothing was solved.", *reasons]
    summaries = [plan.summary(name) for name in plan.scenarios]
    page = plan.paths.report(summaries[0]["scenario"]) if len(summaries) == 1 else plan.paths.index
    notes = [*outcome_lines(summaries), *reasons, *warning_lines(summaries)]
    where = ["", f"Open {page}"] if page.exists() else []
    return [*table_lines(summaries, plan.currency), "", *notes, *where]


def failure_reasons(plan: Plan) -> list[str]:
    return [path.read_text("utf-8") for path in sorted(plan.paths.failures.glob("[!.]*"))]


def input_was_invalid(plan: Plan) -> bool:
    return any(plan.paths.failures.glob("*.invalid"))


def table_lines(summaries: list[Summary], currency: str = "") -> Iterator[str]:
    """In a long study, the cases that need attention keep their rows."""
    kept = sorted(range(len(summaries)), key=lambda at: summaries[at]["status"] == "optimal")[:MOST_ROWS]
    rows = [("case", "status", f"cost ({currency})" if currency else "cost", "gap")]
    for summary in (summaries[at] for at in sorted(kept)):
        cost, gap = summary.get("objective"), summary.get("gap")
        figure = "" if cost is None else f"{cost:z,.{0 if abs(cost) >= 1000 else 2}f}"
        rows.append((summary["scenario"], summary["status"], figure, "" if gap is None else f"{gap:.3%}"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(
            f"{cell:{side}{n}}" for cell, side, n in zip(row, "<<>>", widths, strict=True)
        ).rstrip()
    if len(summaries) > MOST_ROWS:
        yield f"and {len(summaries) - MOST_ROWS:,} more, which summary.csv lists"


def outcome_lines(summaries: list[Summary]) -> Iterator[str]:
    optimal = sum(summary["status"] == "optimal" for summary in summaries)
    yield f"Solved to the gap asked for, and audited: {optimal} of {len(summaries)}."
    yield from _at_most([line for summary in summaries for line in _trouble(summary)], len(summaries))
    for key, who in (("missed", "The given design"), ("replay", "At the data's own steps, the design")):
        found = [(summary["scenario"], summary.get(key)) for summary in summaries]
        if names := [name for name, own in found if own and (key == "missed" or own["warnings"])]:
            yield f"{who} falls short in {_named(names)}."
    if missing := [summary["scenario"] for summary in summaries if summary["status"] == "failed"]:
        yield f"No result for {_named(missing)}."


def _trouble(summary: Summary) -> Iterator[str]:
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


def warning_lines(summaries: list[Summary]) -> list[str]:
    cases = defaultdict(list)
    for summary in summaries:
        for warning in summary.get("warnings", ()):
            cases[warning].append(summary["scenario"])
    lines = []
    for warning, names in cases.items():
        where = " in every case" if len(names) == len(summaries) else f" in {_named(names)}"
        lines.append(f"Warning{where if len(summaries) > 1 else ''}: {warning}")
    return _at_most(lines, len(summaries))


def _at_most(lines: list[str], cases: int) -> list[str]:
    most = min(FEWEST_SENTENCES * cases, MOST_SENTENCES)
    return lines if len(lines) <= most else [*lines[:most], f"The reports have {len(lines) - most:,} more."]


def _named(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
