"""A data set and a scenario become a case, or an error that lists all that is wrong."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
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
from gridloom.inputs.dataset.timeline import Timeline
from gridloom.inputs.dataset.timeseries import check_series
from gridloom.inputs.dataset.tracks import Track
from gridloom.inputs.dataset.understanding import understood
from gridloom.inputs.files.encodings import decode
from gridloom.inputs.files.folders import ATTACHED
from gridloom.inputs.files.limits import check_bytes
from gridloom.inputs.schema.declare import Finding, Schema
from gridloom.inputs.values.cells import Place


class Variation(Protocol):
    """What a scenario changes in its data. A horizon has the keys of the study file's."""

    @property
    def set(self) -> Mapping[str, Any]: ...
    @property
    def scale(self) -> Mapping[str, float]: ...
    @property
    def horizon(self) -> Any: ...


def make_case(dataset: Dataset, schema: Schema, scenario: Variation, merge: bool = True) -> Case:
    """Without `merge`, it keeps the data's own steps, whatever the horizon's step_hours."""
    draft = Draft(dataset, schema)
    apply_overrides(draft, scenario.set, scenario.scale)
    tables = check_tables(draft)
    parameters = check_parameters(draft)
    files = _attached(draft, parameters)
    timeline, tracks = check_series(draft, parameters)
    part = None if timeline is None else _window(draft, timeline, scenario)
    if draft.errors or timeline is None or part is None:
        raise InputError(draft.errors.lines())

    part, horizon = part if merge else part._replace(merged=1), scenario.horizon
    axis = part.axis(
        timeline.time, bool(horizon and horizon.annualise), bool(horizon and horizon.carry_storage)
    )
    case = Case(
        {table.name: as_frame(table, tables[table.name]) for table in schema.tables},
        parameters,
        _frame(tracks, part),
        axis,
        colors=dict(dataset.colors),
        files=files,
        unmerged=_frame(tracks, part._replace(merged=1)) if part.merged > 1 else None,
        understood=understood(tracks, timeline.time),
    )
    for check in schema.checks:
        for finding in check(case):
            messages = draft.warnings if finding.warning else draft.errors
            place = _place(finding, draft, tracks, part, axis)
            messages.add(f"{place}: {finding.message}", (check, finding.table, finding.column))
    if draft.errors:
        raise InputError(draft.errors.lines())
    return replace(case, warnings=draft.warnings.lines())


def _frame(tracks: dict[str, Track], part: Window) -> pd.DataFrame:
    series = np.empty((len(tracks), sum(map(len, part.runs)) // part.merged))
    for values, track in zip(series, tracks.values(), strict=True):
        values[:] = part.of(track.values, track.flag)
    return pd.DataFrame(series.T, columns=list(tracks), copy=False)


def _attached(draft: Draft, parameters: dict[str, Any]) -> dict[str, str]:
    """The text of each file that a parameter names."""
    texts = {}
    for name in (
        column.name for column in draft.schema.parameters if column.file and parameters[column.name]
    ):
        path, place = Path(draft.dataset.folder, parameters[name]), draft.parameter(name).place
        try:
            if path.suffix.lower() not in ATTACHED or not path.is_file():
                raise InputError(
                    f"{path} is no {' or '.join(ATTACHED)} file. Give its path from the inputs' folder."
                )
            check_bytes(path.name, path.stat().st_size)
            texts[name] = decode(path.read_bytes(), path.name)[0]
        except (InputError, OSError) as error:
            draft.errors.add(f"{place}: {error}")
    return texts


def _window(draft: Draft, timeline: Timeline, scenario: Variation) -> Window | None:
    horizon = scenario.horizon
    settings = (
        {name: getattr(horizon, name) for name in ("start", "hours", "step_hours")} if horizon else None
    )
    settings = settings or draft.dataset.horizon
    _judge_steps(draft, timeline, settings.get("step_hours"))
    try:
        return window(timeline.time, years=(horizon and horizon.years) or (), **settings)
    except InputError as error:
        whose = "" if scenario.horizon else f"{draft.file('horizon')}: the data's own "
        draft.errors.extend(whose + problem for problem in error.problems)
        return None


def _judge_steps(draft: Draft, timeline: Timeline, step_hours: float | None) -> None:
    """Files with different steps are joined only at a step that the user has chosen."""
    (short, fine), *_ = timeline.steps.items()
    *_, (long, coarse) = timeline.steps.items()
    if long == timeline.time.step_hours:
        return
    if step_hours is None:
        other = f"those of {fine} last {short:g} h" if short < long else "other files' begin at other minutes"
        draft.errors.add(
            f"{coarse}: its steps last {long:g} h, but {other}. To join them, set "
            f"horizon.step_hours to {long:g}."
        )
    elif step_hours < long:
        draft.warnings.add(
            f"{coarse}: its steps last {long:g} h, so each value holds for several of the case's."
        )


def _place(finding: Finding, draft: Draft, tracks: dict[str, Track], part: Window, axis: TimeAxis) -> Place:
    table, row, column = finding.table, finding.row, finding.column or ""
    if table == "parameters" and column:
        return draft.parameter(column).place
    if table == "timeseries":
        label = "" if row is None else axis.label(row)
        if column in tracks:
            place = tracks[column].place(None if row is None else int(part.steps[row]))
            return place._replace(label=label)
        files = draft.dataset.series
        return Place(files[0].file if len(files) == 1 else table, label=label, column=column)
    rows = draft.tables.get(table, [])
    if row is None:
        header = next((cells[column].place.column for cells in rows if column in cells), column)
        return Place(draft.file(table), column=header)
    return draft.cell(rows[row], column).place
