"""What a given design misses, and how a design fares at the data's own steps."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from gridloom.reports.blocks import Block, Field, Metric, Report, Rows, Section
from gridloom.reports.entry import COST
from gridloom.reports.numbers import quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.tables import Shown

# The metrics that targets are set for, which the comparison shows both ways.
PROMISED = ("clean_share", "hourly_share", "emissions_t", "unserved_mwh", "unserved_kwh")
UNSERVED = Metric("unserved_mwh", "Unserved", "MWh"), Metric("unserved_kwh", "Unserved", "kWh")


def design_section(solved: SolvedCase) -> Section | None:
    missed = solved.summary.get("missed")
    return Section("What is missed", [_missed("By the given design", missed)]) if missed else None


def replay_section(solved: SolvedCase, report: Report) -> Section | None:
    if not (replay := solved.summary.get("replay")):
        return None
    own, fine = (f"In steps of {hours:g} h" for hours in (solved.case.time.step_hours, replay["step_hours"]))
    both = [{"objective": entry["objective"], **entry["metrics"]} for entry in (solved.summary, replay)]
    rows = [
        (metric.label, *(None if value is None else _shown(value, metric.unit) for value in values))
        for metric in {each.name: each for each in (COST, *report.headlines, *UNSERVED)}.values()
        if (values := [figures.get(metric.name) for figures in both])[1] is not None
    ]
    frame, fields = pd.DataFrame(rows, columns=["a", "b", "c"]), map(Field, "abc", ("Figure", own, fine))
    verdict = " ".join(replay["warnings"]) or "It misses nothing that it meets at the averaged steps."
    text = (
        "Averaging hides peaks and lulls, so the same design was also operated at the data's own steps. "
        f"{verdict} All other figures of this page are those of the averaged steps."
    )
    blocks: list[Block] = [text, Rows("Averaged and replayed", frame, list(fields), table=())]
    return Section("Replay", [*blocks, _missed("Missed in the replay", replay["missed"])])


def listed_misses(missed: Sequence[Mapping[str, Any]], lead: str) -> str:
    """As a sentence. Unserved demand is left out if the `lead` tells of it."""
    names = dict.fromkeys(miss["requirement"] for miss in missed)
    others = " and ".join(f"the {name}" for name in names if name != "demand")
    short = "It does not serve all demand. " * ("demand" in names and "unserved" not in lead)
    return f"{short}It misses {others}." if others else short.strip()


def _missed(title: str, missed: Sequence[Mapping[str, Any]]) -> Rows:
    rows = [
        (
            miss["requirement"].capitalize(),
            miss["where"],
            *(_shown(value, miss["unit"]) for value in (miss["reached"], miss["limit"])),
            _shown(abs(miss["reached"] - miss["limit"]), miss["unit"]),
        )
        for miss in missed
    ]
    labels = "Requirement", "Where", "Reached", "Asked", "Missed by"
    return Rows(title, pd.DataFrame(rows, columns=labels), list(map(Field, labels, labels)), table=())


def _shown(value: float, unit: str) -> Shown:
    return Shown(quantity(value, unit), value)
