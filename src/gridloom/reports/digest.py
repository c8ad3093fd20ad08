"""What the comparison needs of a solved case beyond its summary, so that it never reads tables."""

from dataclasses import asdict
from typing import Any

from gridloom.reports.blocks import Report
from gridloom.reports.colors import Palette
from gridloom.reports.solved_case import SolvedCase


def digest_of(solved: SolvedCase, report: Report, palette: Palette) -> dict[str, Any]:
    kinds = dict.fromkeys(solved.tables["capacities"][["quantity", "unit"]].itertuples(index=False))
    capacities = [
        (kind, unit, solved.totals("capacities", "value", groups=report.groups, quantity=kind, unit=unit))
        for kind, unit in kinds
    ]
    return {
        "hours": solved.case.time.hours,
        "headlines": [asdict(metric) for metric in report.headlines],
        "curve": report.curve,
        "capacities": [
            {"quantity": kind, "unit": unit, "values": values} for kind, unit, values in capacities
        ],
        "costs": solved.totals("costs", "cost", by="category"),
        "colors": {name: palette.of(name) for *_, values in capacities for name in values},
    }
