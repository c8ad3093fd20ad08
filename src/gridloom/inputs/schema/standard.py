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
TRIM = Column("trim_series", "Use only the hours that all files of series cover.", kind="flag", default=False)
ENCODING = Column(
    "encoding",
    "That of text files which are not Unicode, such as gbk. Blank: a guess.",
    kind="text",
    default=None,
)
STANDARD = (TIMEZONE, FILL_GAPS, TRIM, ENCODING)
SERIES = Table(
    "series",
    "Series by name, in files as their publishers ship them.",
    (
        Column("name", "What the model and the other tables call the series.", kind="text"),
        Column(
            "file", "A path from the inputs' folder, or a sheet. `*` joins files end to end.", kind="text"
        ),
        Column("column", "The header of its values.", kind="text"),
        Column(
            "unit",
            "Such as kWh or ct/kWh. Blank: as the file says, or else the model's.",
            kind="text",
            default=None,
        ),
        Column("timezone", "That of the file's times: Europe/Berlin, UTC, UTC+1.", kind="text", default=None),
        Column(
            "stamps",
            "Whether a time starts or ends its step.",
            kind="text",
            default=None,
            choices=("start", "end"),
        ),
        Column(
            "filter", "The rows to take: `TYPE=LMP`, with ` & ` between several.", kind="text", default=None
        ),
        Column("time", "The header of the times, where the file has several.", kind="text", default=None),
        Column("encoding", "That of the file, if it is not Unicode.", kind="text", default=None),
    ),
    required=False,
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
    return {column.name: column for column in (*schema.parameters, *STANDARD)}
