"""The inputs that tie a generator's steps together, and its curves of fuel and start cost."""

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import NO_LIMIT, Column, Table


def _limit(name: str, meaning: str, unit: str) -> Column:
    return Column(name, meaning, unit, default=NO_LIMIT, at_least=0)


ALWAYS = (
    _limit("ramp_up_mw_per_hour", "The fastest rise of output, with the reserve held.", "MW/h"),
    _limit("ramp_down_mw_per_hour", "The fastest fall of output.", "MW/h"),
    Column("gives_reserve", "The unit's headroom may count as reserve.", kind="flag", default=True),
)

WITH_COMMITMENT = (
    Column("start_cost", "The cost of one start.", "currency", default=0.0, at_least=0),
    Column("min_up_hours", "The least time on after a start.", "hours", default=0.0, at_least=0),
    Column("min_down_hours", "The least time off after a stop.", "hours", default=0.0, at_least=0),
    _limit("start_limit_mw", "The most output and reserve in the step of a start.", "MW"),
    _limit("stop_limit_mw", "The most output and reserve in the last step before a stop.", "MW"),
    Column(
        "initial_on",
        "The unit is on before the first step. Blank: it has no history, and its first step is free.",
        kind="flag",
        default=None,
    ),
    _limit("initial_hours", "How long it has been on, or off, before the first step.", "hours"),
    Column(
        "initial_mw", "Its output before the first step. Blank: its minimum.", "MW", default=None, at_least=0
    ),
)

_GENERATOR = Column("generator", "A row of `generators`.", kind="text", refers_to="generators")

FUEL_CURVES = Table(
    "fuel_curves",
    "With commitment: points of a generator's convex fuel curve, from its least output to its most. "
    "They replace its efficiency.",
    (
        _GENERATOR,
        Column("output_mw", "The output at this point.", "MW", at_least=0),
        Column("fuel_mw", "All the fuel burnt at that output.", "MW of fuel", at_least=0),
    ),
    required=False,
    unique=False,
)

START_COSTS = Table(
    "start_costs",
    "With commitment: the cost of a start, by how long a generator was off. It replaces start_cost.",
    (
        _GENERATOR,
        Column(
            "off_hours",
            "The row applies from this time off. A unit's first row also applies before it.",
            "hours",
            at_least=0,
        ),
        Column("cost", "The cost of one start. It may not fall with the time off.", "currency", at_least=0),
    ),
    required=False,
    unique=False,
)


def stated_columns(case: Case) -> dict[str, np.ndarray]:
    """Of the generators' columns that need commitment: the rows that say more than a blank would."""
    cells = {column: case.tables["generators"][column.name].to_numpy(float) for column in WITH_COMMITMENT}
    rows = {c.name: np.flatnonzero(~np.isnan(values) & (values != c.default)) for c, values in cells.items()}
    return {name: found for name, found in rows.items() if len(found)}


def states_commitment(case: Case) -> bool:
    """Whether any input that needs commitment is given."""
    return bool(stated_columns(case) or len(case.tables["fuel_curves"]) or len(case.tables["start_costs"]))
