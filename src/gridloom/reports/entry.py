"""A case of a study, as the comparison sees it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from gridloom.reports.blocks import Metric
from gridloom.reports.titles import Titles
from gridloom.reports.words import STATUSES, Status

COST = Metric("objective", "Cost", "currency")
FACTOR = "factor"  # the unit of a swept `scale`


@dataclass(frozen=True)
class Compared:
    """`digest` is what `render_report` gave, or None where there is no report.

    `sweep` names the scenario that this case was swept from, and `swept` has the case's own values.
    `labels` has the name and the unit of each of those, and `question` is the one that the model answers.
    """

    summary: Mapping[str, Any]
    digest: Mapping[str, Any] | None
    sweep: str
    swept: Mapping[str, Any]
    labels: Mapping[str, tuple[str, str]]
    question: str
    titles: Titles

    @property
    def name(self) -> str:
        return self.summary["scenario"]

    @property
    def title(self) -> str:
        return self.titles.case or self.name

    @property
    def heading(self) -> str:
        """Without the swept values."""
        return self.titles.scenario or self.sweep or self.name

    @property
    def status(self) -> Status:
        return STATUSES[self.summary["status"]]

    @property
    def solved(self) -> bool:
        return self.summary.get("objective") is not None

    @property
    def link(self) -> str:
        return "" if self.digest is None else f"{quote(self.name)}/report.html"

    @property
    def replayed(self) -> dict[str, Any]:
        """The figures of its design at the data's own steps, if it has a replay."""
        replay = self.summary.get("replay")
        return (
            {"status": replay["status"], "objective": replay["objective"], **replay["metrics"]}
            if replay
            else {}
        )

    def value(self, metric: Metric) -> float | None:
        return (self.summary if metric is COST else self.summary.get("metrics", {})).get(metric.name)

    def digested(self, key: str) -> Any:
        return (self.digest or {}).get(key)


def grouped(cases: Iterable[Compared], key: Callable[[Compared], Any]) -> dict[Any, list[Compared]]:
    groups: dict[Any, list[Compared]] = {}
    for case in cases:
        groups.setdefault(key(case), []).append(case)
    return groups


def headlines(entries: Sequence[Compared]) -> list[Metric]:
    """Those that any of the cases has a value for."""
    found = {line["name"]: Metric(**line) for entry in entries for line in entry.digested("headlines") or ()}
    return [metric for metric in found.values() if any(entry.value(metric) is not None for entry in entries)]
