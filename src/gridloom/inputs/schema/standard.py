"""What every model reads, beside its own tables."""

from gridloom.inputs.schema.declare import Column, Schema, Table

TIMEZONE = Column(
    "timezone",
    "The IANA name of the zone whose local time the series use, such as Europe/Berlin.",
    kind="text",
    default=None,
)
FILL_GAPS = Column(
    "fill_gaps_hours", "The longest gap in a series to interpolate.", "hours", default=0.0, at_least=0
)
HORIZON = (
    Column("start", "Hours from the first row.", "hours", default=None, at_least=0),
    Column("hours", "The horizon's length.", "hours", default=None, above=0),
    Column("step_hours", "The length of a step.", "hours", default=None, above=0),
)
COLORS = Table(
    "colors",
    "The colours of assets in reports.",
    (Column("name", "An asset.", kind="text"), Column("color", "Its colour.", kind="text")),
    required=False,
)
SERIES_ALIASES = {"demand_mw": ("demand", "load", "load_mw")}


def parameters_of(schema: Schema) -> dict[str, Column]:
    return {column.name: column for column in (*schema.parameters, TIMEZONE, FILL_GAPS)}
