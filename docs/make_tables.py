"""Write tables.md from the models' declarations: `python docs/make_tables.py`."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

from gridloom.inputs.schema.declare import REQUIRED, Column, Schema, Table
from gridloom.inputs.schema.standard import SERIES, SERIES_ALIASES, STANDARD
from gridloom.models import MODELS

PAGE = Path(__file__).with_name("tables.md")
INTRODUCTION = """\
<!-- Generated from the schemas by `python docs/make_tables.py`. Edit those, not this page. -->

# Input tables

The tables, columns and parameters of each model. [Input files](inputs.md) describes the files that hold them,
and `resources/examples/` has a data set for each model.

- **If blank** is what a blank cell or an absent column stands for. A dash means that there is no value; the
  meaning then says what happens.
- A **series** cell holds the name of a column of `timeseries`. The unit and range are those of its values.
- Money may be in any one currency. A fraction of 0.9 is 90 %.
- In a study, a cell is `table.row.column`, a parameter `parameters.name` and a series `timeseries.name`."""


def page() -> str:
    contents = [f"| [`{name}`](#{name}) | {model.question} |" for name, model in MODELS.items()]
    parts = [
        INTRODUCTION,
        "\n".join(["| model | question |", "|---|---|", *contents]),
        "## Every model",
        "`parameters` has the columns `name` and `value`, and a row per parameter. All models accept these:",
        _columns("parameter", STANDARD),
        "### Every model: `series`",
        f"{_about(SERIES)} [Downloads](downloads.md) has examples.",
        _columns("column", SERIES.columns),
        *(part for model in MODELS.values() for part in _model(model.schema)),
    ]
    return "\n\n".join(parts) + "\n"


def _model(schema: Schema) -> Iterator[str]:
    yield f"## {schema.model}"
    yield f"The equations are on [the model's page](models/{schema.model}.md)."
    if schema.parameters:
        yield f"### {schema.model}: `parameters`"
        yield _columns("parameter", schema.parameters)
    for table in schema.tables:
        yield f"### {schema.model}: `{table.name}`"
        yield _about(table)
        yield _columns("column", table.columns)
    yield f"### {schema.model}: `timeseries`"
    time = "The time as dates" if schema.needs_dates else "The time, as dates or numbered hours"
    yield f"{time}, then the series that other tables name{', and these:' if schema.series else '.'}"
    if schema.series:
        yield _columns("series", schema.series)
    for column in schema.series:
        if aliases := SERIES_ALIASES.get(column.name):
            yield f"`{column.name}` may also be called {_either(aliases)}."


def _about(table: Table) -> str:
    repeats = "" if table.unique else f" Several rows may have the same `{table.columns[0].name}`."
    return f"{table.meaning}{repeats}{'' if table.required else ' The table is optional.'}"


def _columns(heading: str, columns: Iterable[Column]) -> str:
    rows = [(heading, "unit", "values", "if blank", "meaning"), ("---",) * 5]
    rows += [
        (f"`{column.name}`", (column.series or column).unit, _values(column), _blank(column), column.meaning)
        for column in columns
    ]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows)


def _values(column: Column) -> str:
    if column.series:
        return f"series: {_values(column.series)}"
    if column.choices:
        return _either(column.choices)
    if column.refers_to:
        return f"a name in `{column.refers_to}`"
    if column.kind in ("text", "flag"):
        return "text" if column.kind == "text" else "true or false"
    signs = {"≥": column.at_least, ">": column.above, "≤": column.at_most, "<": column.below}
    limits = [f"{sign} {limit:g}" for sign, limit in signs.items() if limit is not None]
    if column.not_above:
        limits.append(f"≤ `{column.not_above}`")
    if column.unlimited:
        limits.append("or `inf`")
    return ", ".join(["whole"] * (column.kind == "integer") + limits) or "any number"


def _blank(column: Column) -> str:
    value = column.default
    if value is REQUIRED:
        return "**required**"
    if value is None or value == "":
        return "–"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f"`{value}`"
    return "no limit" if math.isinf(value) else f"{value:.10g}"


def _either(words: Iterable[str]) -> str:
    *first, last = (f"`{word}`" for word in words)
    return f"{', '.join(first)} or {last}" if first else last


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
