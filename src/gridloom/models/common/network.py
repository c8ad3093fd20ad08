"""The input of zones and lines, which `expansion`, `storage` and `dispatch` share."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Column, Finding, Table, Usual
from gridloom.models.common import columns as common

DEMAND = replace(common.DEMAND, replaced_by="zones")
ZONE = Column(
    "zone", "Its row of `zones`. Needed if there are zones.", kind="text", default=None, refers_to="zones"
)
TECHNOLOGY = Column(
    "technology", "Groups assets in results and charts. Blank: the asset's name.", kind="text", default=None
)

ZONES = Table(
    "zones",
    "The places that each have a balance of their own. Without it there is one, whose demand is `demand_mw`.",
    (
        common.NAME,
        Column("demand", "The series of its demand.", kind="text", series=common.DEMAND),
        Column("longitude", "Places it in the report.", "degrees", default=None, at_least=-180, at_most=360),
        Column("latitude", "Places it in the report.", "degrees", default=None, at_least=-90, at_most=90),
    ),
    required=False,
)

_SHARE = replace(
    common.PROFILE,
    meaning="The share of a line's capacity that is available.",
    usual=Usual(0, 1.5, "It is a share of the line's capacity. Is it in per cent, or in MW?"),
)
LINES = Table(
    "lines",
    "Links that carry power either way between two zones.",
    (
        common.NAME,
        Column("from_zone", "Where forward flow leaves.", kind="text", refers_to="zones"),
        Column("to_zone", "Where forward flow arrives.", kind="text", refers_to="zones"),
        Column(
            "existing_mw", "The most forward flow, measured where it leaves.", "MW", default=0.0, at_least=0
        ),
        Column("reverse_mw", "The most reverse flow. Blank: as existing_mw.", "MW", default=None, at_least=0),
        Column(
            "loss",
            "The share of a flow that does not arrive.",
            "fraction",
            default=0.0,
            at_least=0,
            below=1,
            usual=Usual(0, 0.3, "It is the share lost, not the share that arrives."),
        ),
        Column(
            "flow_cost_per_mwh", "The cost of a flow either way.", "currency/MWh", default=0.0, at_least=0
        ),
        *(
            Column(
                f"{way}_profile",
                f"The series that scales the {way} limit. Blank: always 1.",
                kind="text",
                default=None,
                series=_SHARE,
            )
            for way in ("forward", "reverse")
        ),
    ),
    required=False,
    assets=True,
)


def zone_names(case: Case) -> list[str]:
    """Empty without a table of zones."""
    return case.tables["zones"]["name"].tolist() if "zones" in case.tables else []


def by_zone(case: Case, column: str, blank: float = 0.0) -> np.ndarray:
    """The series that the zones name in `column`, or without zones the series `<column>_mw`, as one row."""
    if zone_names(case):
        return case.profiles("zones", column, blank)
    return np.full((1, len(case.time)), case.series.get(f"{column}_mw", blank), dtype=float)


def check_network(case: Case) -> Iterator[Finding]:
    zones = zone_names(case)
    for name, table in case.tables.items():
        if "zone" not in table:
            continue
        placed = (table["zone"] != "").to_numpy()
        if not zones and placed.any():
            message = "it has no effect, as there is no table zones."
            yield Finding(name, int(placed.argmax()), "zone", message, warning=True)
        for row in np.flatnonzero(~placed).tolist() if zones and name != "limits" else ():
            yield Finding(name, row, "zone", "is blank, but with a table zones each asset needs one.")
    for row, line in enumerate(case.rows("lines")):
        if not zones:
            yield Finding(
                "lines", row, "from_zone", "there is no table zones, and a line joins two of its rows."
            )
        elif line.from_zone == line.to_zone:
            yield Finding(
                "lines", row, "to_zone", f"{line.to_zone} is also its from_zone. A line joins two zones."
            )
        elif not (line.existing_mw or line.reverse_mw > 0 or getattr(line, "capex_per_mw", np.nan) >= 0):
            yield Finding("lines", row, "existing_mw", "the line has no capacity, so it has no effect.", True)
