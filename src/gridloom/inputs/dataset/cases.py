"""A data set and a scenario become a case, or an error that lists all that is wrong."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import Case, TimeAxis
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.dataset.horizon import Window, window
from gridloom.inputs.dataset.overrides import apply_overrides
from gridloom.inputs.dataset.tables import as_frame, check_parameters, check_tables
from gridloom.inputs.dataset.timeseries import check_series
from gridloom.inputs.dataset.tracks import Track
from gridloom.inputs.schema.declare import Finding, Schema
from gridloom.inputs.values.cells import Place


class Variation(Protocol):
    """What a scenario changes in its data. A horizon has start, hours, step_hours and annualise."""

    @property
    def set(self) -> Mapping[str, Any]: ...
    @property
    def scale(self) -> Mapping[str, float]: ...
    @property
    def horizon(self) -> Any: ...


def make_case(dataset: Dataset, schema: Schema, scenario: Variation) -> Case:
    draft = Draft(dataset, schema)
    apply_overrides(draft, scenario.set, scenario.scale)
    tables = check_tables(draft)
    parameters = check_parameters(draft)
    time, tracks = check_series(draft, parameters)
    part = None if time is None else _window(draft, time, scenario)
    if draft.errors or time is None or part is None:
        raise InputError(draft.errors.lines())

    axis = part.axis(time, bool(scenario.horizon and scenario.horizon.annualise))
    series = np.empty((len(tracks), len(axis)))
    for values, track in zip(series, tracks.values(), strict=True):
        values[:] = part.of(track.values, track.flag)
    case = Case(
        {table.name: as_frame(table, tables[table.name]) for table in schema.tables},
        parameters,
        pd.DataFrame(series.T, columns=list(tracks), copy=False),
        axis,
        colors=dict(dataset.colors),
    )
    for check in schema.checks:
        for finding in check(case):
            messages = draft.warnings if finding.warning else draft.errors
            place = _place(finding, draft, tracks, part, axis)
            messages.add(f"{place}: {finding.message}", (check, finding.table, finding.column))
    if draft.errors:
        raise InputError(draft.errors.lines())
    return replace(case, warnings=draft.warnings.lines())


def _window(draft: Draft, time: TimeAxis, scenario: Variation) -> Window | None:
    try:
        if (horizon := scenario.horizon) is None:
            return window(time, **draft.dataset.horizon)
        return window(time, horizon.start, horizon.hours, horizon.step_hours)
    except InputError as error:
        whose = "" if scenario.horizon else f"{draft.file('horizon')}: the data's own "
        draft.errors.extend(whose + problem for problem in error.problems)
        return None


def _place(finding: Finding, draft: Draft, tracks: dict[str, Track], part: Window, axis: TimeAxis) -> Place:
    table, row, column = finding.table, finding.row, finding.column or ""
    if table == "parameters" and column:
        return draft.parameter(column).place
    if table == "timeseries":
        label = "" if row is None else axis.label(row)
        if column in tracks:
            place = tracks[column].place(None if row is None else part.first + row * part.merged)
            return place._replace(label=label)
        files = draft.dataset.series
        return Place(files[0].file if len(files) == 1 else table, label=label, column=column)
    rows = draft.tables.get(table, [])
    if row is None:
        header = next((cells[column].place.column for cells in rows if column in cells), column)
        return Place(draft.file(table), column=header)
    return draft.cell(rows[row], column).place
