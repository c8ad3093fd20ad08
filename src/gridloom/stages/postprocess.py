"""A solution becomes tables, the tables are audited, and both become the summary."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gridloom.bundle import __version__
from gridloom.errors import AuditError
from gridloom.models import MODELS
from gridloom.models.auditing.audit import TOLERANCE, Audit, Missed
from gridloom.models.base import Model
from gridloom.models.common.results import Tabulation
from gridloom.models.common.ties import tie_warnings
from gridloom.models.extra.results import audit_note, audit_with, with_addition
from gridloom.solving.run import relative_gap
from gridloom.solving.solution import Solution
from gridloom.stages import misses
from gridloom.stages.ranges import Reached, range_results
from gridloom.stages.solve import Attempt
from gridloom.stages.years import audit_years, years_table

FORMAT = 1
# Where costs and revenues cancel, this share of their size is rounding.
ROUNDING = 1e-12

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Result:
    """`summary` is what summary.json holds. `tables` is empty without a solution."""

    summary: dict[str, Any]
    tables: Tables

    def __repr__(self) -> str:
        status, objective = self.summary["status"], self.summary["objective"]
        return f"Result(status={status!r}, objective={objective!r}, tables={list(self.tables)})"


def postprocess(
    attempt: Attempt, as_written: Callable[[Tables], Tables] = dict, ends: Sequence[Reached] = ()
) -> Result:
    """`as_written` stores the tables, and reads them back for the audit. `ends` are those of the ranges."""
    case, solution, origin = attempt.case, attempt.solution, attempt.provenance
    name, model = origin["scenario"]["name"], origin["scenario"]["model"]
    results = Tabulation({}, {})
    objective = bound = gap = None
    audit: dict[str, Any] = dict.fromkeys(("passed", "max_violation", "objective"))
    further: dict[str, Any] = {}
    warnings: list[str] = []
    if solution.found:
        ranged: Tables = {}
        if settings := origin["scenario"].get("ranges"):
            system = MODELS[model].load().build(case)
            ranged, further["ranges"], warnings = range_results(system, solution, settings, ends)
        results, audit = audited(attempt, lambda tables: as_written(tables | ranged))
        results, missed = replace(results, tables=results.tables | ranged), audit.pop("missed")
        if case.design is not None:
            further["missed"] = [miss._asdict() for miss in missed]
            results = replace(results, metrics={**results.metrics, "requirements_missed": len(missed)})
            warnings += misses.sentences("The design", missed)
        if attempt.replay:
            further["replay"] = _replayed(attempt.replay, missed)
            warnings += further["replay"]["warnings"]
        objective, bound = solution.objective, solution.bound
        if objective is not None and bound is not None:
            gap = relative_gap(objective, bound)
    summary = {
        "format": FORMAT,
        "scenario": name,
        "model": model,
        "status": solution.status,
        "method": solution.method,
        "fallback": solution.fallback,
        "objective": objective,
        "bound": bound,
        "gap": gap,
        "audit": audit,
        "metrics": results.metrics,
        "warnings": list(dict.fromkeys([*case.warnings, *solution.warnings, *results.warnings, *warnings])),
        **further,
        "diagnosis": attempt.diagnosis,
        "timing": attempt.timing,
        "provenance": origin | {"versions": {"gridloom": __version__} | origin["versions"]},
    }
    return Result(_plain(summary), results.tables)


def audited(
    attempt: Attempt, as_written: Callable[[Tables], Tables] = dict, by_year: bool = True
) -> tuple[Tabulation, dict[str, Any]]:
    """The results of a solution, and the audit's verdict with what is `missed`. Raises AuditError."""
    case, addition, scenario = attempt.case, attempt.addition, attempt.provenance["scenario"]
    model = MODELS[scenario["model"]].load()
    results = _tabulated(model, attempt)
    if by_year := by_year and bool(case.time.years):
        results.tables["years"] = years_table(model, case, attempt.solution, results.tables, addition)
    written, check = as_written(results.tables), partial(model.audit, case)
    audit = audit_with(addition, check, written, case.time) if addition else check(written)
    if by_year:
        audit_years(audit, model, case, written, addition)
    if case.design is not None:
        audit.given_sizes(case.design, written)
    verdict = _judged(audit, attempt.solution, written, scenario["name"])
    verdict["missed"] = misses.unserved(results.metrics) + audit.missed
    return results, verdict | ({"extra": audit_note(addition)} if addition else {})


def _replayed(replay: Attempt, own: list[Missed]) -> dict[str, Any]:
    """The summary's entry. A replay that fails takes nothing from the scenario's own result."""
    solution, hours = replay.solution, replay.case.time.step_hours
    steps = f"the data's own steps of {hours:g} h"
    entry: dict[str, Any] = {"step_hours": hours, "status": solution.status, "objective": None}
    entry |= {"metrics": {}, "missed": [], "timing": replay.timing}
    if not solution.found:
        reason = replay.diagnosis[:2] or ["It found no solution within solver.time_limit."]
        return entry | {"warnings": [" ".join([f"The replay at {steps} has no result.", *reason])]}
    try:
        results, verdict = audited(replay, by_year=False)
    except AuditError as error:
        return entry | {"status": "no_solution", "warnings": [f"The replay at {steps} is unusable. {error}"]}
    return entry | {
        "objective": solution.objective,
        "metrics": results.metrics,
        "missed": [miss._asdict() for miss in verdict["missed"]],
        "warnings": misses.sentences(f"At {steps}, the design", misses.worse(verdict["missed"], own)),
    }


def _tabulated(model: Model, attempt: Attempt) -> Tabulation:
    case, solution, addition = attempt.case, attempt.solution, attempt.addition
    if addition is None:
        results = model.tabulate(case, solution)
        return replace(
            results, warnings=[*results.warnings, *tie_warnings(case, model.SCHEMA, results.tables)]
        )
    own = {key: values for key, values in solution.values.items() if key not in addition.variables()}
    results = model.tabulate(case, replace(solution, values=own))
    return replace(results, tables=with_addition(results.tables, addition, solution.values, case.time))


def _judged(audit: Audit, solution: Solution, tables: Tables, scenario: str) -> dict[str, Any]:
    faults = [f"{name} is broken, by {audit.violations[name]:.3g} of its size" for name in audit.failed]
    cost, claimed = audit.objective, math.nan if solution.objective is None else solution.objective
    slack = max(TOLERANCE * abs(cost), ROUNDING * max(tables["costs"]["cost"].abs().sum(), 1.0))
    # Written so that a NaN fails.
    if not (math.isfinite(cost) and abs(cost - claimed) <= slack):
        faults.append(f"the cost is {cost:,.12g} when recomputed, but the solver gave {claimed:,.12g}")
    if solution.bound is not None and not solution.bound <= cost + slack:
        faults.append(f"the lower bound {solution.bound:,.12g} exceeds the cost {cost:,.12g}")
    if faults:
        raise AuditError(
            f"The solution of {scenario} failed its audit, so it gives no result: {'; '.join(faults)}. "
            "Try `solver: {method: direct}`, and please report this as a fault."
        )
    return {"passed": True, "max_violation": audit.max_violation, "objective": cost}


def _plain(value: Any) -> Any:
    """As strict JSON holds it: Python's own types, and None for NaN and infinity."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
