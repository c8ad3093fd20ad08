"""The study's table: a row for each case, as summary.csv and summary.xlsx hold it."""

from collections import ChainMap
from collections.abc import Sequence
from typing import Any

from gridloom.reports.entry import Compared

OUTCOME = ("status", "method", "objective", "bound", "gap")


def summary_rows(entries: Sequence[Compared]) -> list[list[Any]]:
    """The first has the columns' names."""
    groups = [_column_groups(entry) for entry in entries]
    columns = dict.fromkeys(column for same in zip(*groups, strict=True) for row in same for column in row)
    return [list(columns), *(list(map(ChainMap(*group).get, columns)) for group in groups)]


def _column_groups(entry: Compared) -> list[dict[str, Any]]:
    summary = entry.summary
    return [
        {"scenario": summary["scenario"], "model": summary["model"], "sweep": entry.sweep},
        dict(entry.swept),
        {key: summary.get(key) for key in OUTCOME} | {"audit_passed": summary.get("audit", {}).get("passed")},
        summary.get("metrics", {}),
        {f"replay_{key}": value for key, value in entry.replayed.items()},
        summary.get("timing", {}),
    ]
