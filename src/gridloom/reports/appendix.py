"""The end of every report: the data that the model saw, and where the result came from."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from gridloom.inputs.dataset.case import Case, TimeAxis
from gridloom.inputs.schema.declare import Schema
from gridloom.inputs.schema.standard import parameters_of
from gridloom.reports.blocks import Block, Field, Rows, Section
from gridloom.reports.numbers import labelled, number
from gridloom.reports.tables import as_given
from gridloom.reports.words import counted


def horizon(time: TimeAxis) -> str:
    step = (
        counted(time.step_hours, "hour") if time.step_hours >= 1 else counted(60 * time.step_hours, "minute")
    )
    if years := time.years:
        words = ("from", "to") if years[-1] - years[0] == len(years) - 1 else ("between", "and")
        span = f"{len(years)} years {words[0]} {years[0]} {words[1]} {years[-1]}"
        carried = ", with storage carried from year to year" if time.carry else ""
        return f"{span if years[1:] else f'The year {years[0]}'}, in steps of {step}{carried}"
    weighed = ", weighed as a year" if time.annualise else ""
    return f"{counted(time.hours, 'hour')} from {time.label(0)}, in steps of {step}{weighed}"


def changes(summary: Mapping[str, Any]) -> list[Block]:
    scenario = summary["provenance"]["scenario"]
    rows = [
        (path, f"{verb} {'blank' if value is None else as_given(value).text}")
        for key, verb in (("set", "set to"), ("scale", "scaled by"))
        for path, value in scenario[key].items()
    ]
    frame = pd.DataFrame(rows, columns=["path", "change"])
    return [
        Rows("This scenario's changes", frame, [Field("path", "Input"), Field("change", "Change")], table=())
    ]


def inputs(case: Case, schema: Schema) -> Iterator[Section]:
    """A section per table, as the model saw it: with defaults, changes and the horizon applied."""
    rows = [
        (name, as_given(case.parameters[name]), labelled(column.unit), column.meaning)
        for name, column in parameters_of(schema).items()
        if name in case.parameters
    ]
    yield _section("parameters", pd.DataFrame(rows, columns=["name", "value", "unit", "meaning"]))
    for table in schema.tables:
        frame = case.tables[table.name]
        cells = pd.DataFrame({name: list(map(as_given, column.tolist())) for name, column in frame.items()})
        units = {column.name: column.unit for column in table.columns}
        yield _section(table.name, cells, units)
    series = case.series.select_dtypes("number")
    ranges = {"least": series.min(), "mean": series.mean(), "most": series.max()}
    frame = pd.DataFrame(
        {name: [as_given(float(f"{v:.6g}")) for v in values] for name, values in ranges.items()}
    )
    yield _section("timeseries", pd.concat([pd.DataFrame({"series": series.columns}), frame], axis=1))
    if case.understood:
        yield Section("How the series were read", [_understood(case)])


def _understood(case: Case) -> Rows:
    frame = pd.DataFrame(case.understood)
    for name in ("least", "mean", "most"):
        frame[name] = [as_given(float(f"{value:.6g}")) for value in frame[name]]
    labels = {"unit": "stated unit", "zone": "time zone", "peak": "daily peak"}
    note = (
        "Over all the data, before the horizon. Numbers are in the model's units, and times start "
        "their steps."
    )
    return Rows("", frame, [Field(name, labels.get(name, name)) for name in frame], table=(), note=note)


def _section(name: str, frame: pd.DataFrame, units: Mapping[str, str] | None = None) -> Section:
    columns = [Field(column, column, (units or {}).get(column, "")) for column in frame.columns]
    return Section(name, [Rows("", frame, columns, table=())])


def provenance(summary: Mapping[str, Any]) -> list[tuple[str, str, bool]]:
    """A label, a fact, and whether it is a hash."""
    origin, timing = summary["provenance"], summary["timing"]
    solver = origin["scenario"]["solver"]
    settings = {
        key: value for key, value in solver.items() if key not in ("name", "options") and value is not None
    }
    asked = ", ".join(f"{key} {value}" for key, value in (settings | solver["options"]).items())
    seconds = f"{number(timing['build_s'], 2)} s to build, {number(timing['solve_s'], 2)} s to solve"
    exact = [
        (label, as_given(value).text, False)
        for label, value in (
            ("Cost", summary["objective"]),
            ("Cost, as the audit recomputed it", summary["audit"]["objective"]),
            ("Proven lower bound", summary["bound"]),
        )
        if value is not None
    ]
    return [
        *exact,
        ("Solver", f"{solver['name']}: {asked}", False),
        ("Effort", f"{seconds}, {timing['peak_memory_mb']:,.0f} MB at the peak", False),
        ("Versions", ", ".join(f"{name} {v}" for name, v in origin["versions"].items() if v), False),
        ("Scenario", summary["scenario"], False),
        ("Inputs", origin["scenario"]["inputs"], False),
        ("SHA-256 of the case", origin["case_sha256"], True),
        *((name, digest, True) for name, digest in origin["inputs"].items()),
    ]
