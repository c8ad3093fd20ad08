"""The sentences that pages and workbooks open with: how sure a result is, and how cases compare."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from gridloom.reports.entry import Compared, grouped
from gridloom.reports.numbers import decimals, number, quantity
from gridloom.reports.words import counted

# Below this gap, or this relative difference, two costs differ by the solver's rounding.
ROUNDING = 1e-6
MOST_SENTENCES = 5


def assurance(summary: Mapping[str, Any]) -> str:
    """For a solved case."""
    gap, warnings = summary["gap"], len(summary["warnings"])
    other = "operation of these sizes" if summary["provenance"]["scenario"].get("design") else "solution"
    if gap is None:
        proof = (
            "" if summary["status"] == "optimal" else "How much cheaper another solution may be is unknown."
        )
    elif gap < ROUNDING:
        proof = f"No other {other} is cheaper."
    else:
        scale = 10 ** decimals(100 * gap, 2)  # rounded up, since it is a promise
        proof = (
            f"No other {other} is more than {number(math.ceil(100 * gap * scale - 1e-9) / scale)} % cheaper."
        )
    caution = f" Read the {counted(warnings, 'warning').removeprefix('1 ')} before you rely on these figures."
    return f"{proof}{caution * bool(warnings)}".strip()


def study_answer(cases: Sequence[Compared]) -> str:
    """For the cases of one model. A cost is set against another only where both count the same things."""
    solved = [case for case in cases if case.solved]
    if not solved:
        return "No case has a solution." if cases[1:] else f"“{cases[0].title}” has no solution."
    if len(cases) == 1:
        return " ".join(filter(None, [cases[0].digested("lead"), _early(cases[0])]))
    sentences: list[str] = []
    for first, *others in grouped((case for case in solved if not case.sweep), _footing).values():
        lead = first.digested("lead") if not sentences else None
        if lead:
            sentences.append(f"{first.title}: {lead} {_early(first)}".rstrip())
        else:
            sentences.append(f"“{first.title}” costs {_cost(first)}. {_reservations(first)}".rstrip())
        sentences += [f"{_against(case, first)} {_reservations(case)}".rstrip() for case in others]
    sweeps = [_span(own) for name, own in grouped(cases, lambda case: case.sweep).items() if name]
    sentences += filter(None, sweeps)
    if sentences[MOST_SENTENCES:]:
        sentences[MOST_SENTENCES:] = ["The table has the other cases."]
    return " ".join(sentences)


def _footing(case: Compared) -> str:
    scenario = case.summary.get("provenance", {}).get("scenario", {})
    return str([scenario.get("inputs"), scenario.get("horizon"), case.digested("cost")])


def _cost(case: Compared) -> str:
    return quantity(case.summary["objective"], "currency") + (case.digested("period") or "")


def _against(case: Compared, first: Compared) -> str:
    cost, base = case.summary["objective"], first.summary["objective"]
    if abs(cost - base) <= ROUNDING * abs(base):
        return f"“{case.title}” costs the same as “{first.title}”."
    share = f" ({number(100 * abs(cost - base) / base, 2)} %)" if base > 0 else ""
    amount = f"{quantity(abs(cost - base), 'currency')}{case.digested('period') or ''}{share}"
    text = f"“{case.title}” costs {amount} {'more' if cost > base else 'less'} than “{first.title}”"
    # The dearer one is truly dearer only if its bound lies above the other's cost.
    bound = (case if cost > base else first).summary.get("bound")
    proven = bound is not None and bound > min(cost, base)
    return f"{text}." if proven else f"{text}, which is within the solver's gap and so not proven."


def _early(case: Compared) -> str:
    return "Its solve stopped early." if case.summary["status"] == "feasible" else ""


def _reservations(case: Compared) -> str:
    """What a cost alone would hide. A case's own lead already tells what it misses."""
    return f"{_shortfall(case)} {_early(case)}".strip()


def _shortfall(case: Compared) -> str:
    metrics = case.summary.get("metrics", {})
    unserved, demand = (metrics.get(key) or 0 for key in ("unserved_mwh", "demand_mwh"))
    if unserved > ROUNDING * demand > 0:
        return f"It leaves {number(100 * unserved / demand, 2)} % of demand unserved."
    missed = case.summary.get("missed") or case.summary.get("replay", {}).get("warnings")
    return "It falls short of its requirements." if missed else ""


def _span(cases: Sequence[Compared]) -> str:
    solved = sorted((case for case in cases if case.solved), key=lambda case: case.summary["objective"])
    if not solved:
        return ""
    least, most = (quantity(case.summary["objective"], "currency") for case in (solved[0], solved[-1]))
    periods = {case.digested("period") or "" for case in solved}
    span = f"is {least}" if least == most else f"runs from {least} to {most}"
    which = counted(len(solved), "case" if len(solved) == len(cases) else "solved case")
    text = (
        f"In “{cases[0].heading}”, over {which}, the cost {span}{'' if len(periods) > 1 else min(periods)}."
    )
    if short := sum(bool(_shortfall(case)) for case in solved):
        text += f" Of these, {short} {'falls' if short == 1 else 'fall'} short of demand or a target."
    return text
