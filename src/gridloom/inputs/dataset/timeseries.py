"""A draft's series: found by name, put on the time axis, overridden, filled and checked."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import TimeAxis
from gridloom.inputs.dataset.catalogue import Catalogue, SeriesKey
from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.dataset.overrides import given
from gridloom.inputs.dataset.timeline import Timeline, find_zone, join
from gridloom.inputs.dataset.tracks import Track, mended, on_axis
from gridloom.inputs.schema.declare import REQUIRED, Column
from gridloom.inputs.schema.rules import explain, explain_unusual, unusual
from gridloom.inputs.schema.validation import Expected, breaches
from gridloom.inputs.values import units
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.names import clipped, is_notes, key, listed, misspelling_of, suggest
from gridloom.inputs.values.numbers import shown


def check_series(draft: Draft, parameters: dict[str, Any]) -> tuple[TimeAxis | None, dict[str, Track]]:
    """No axis means that errors have been reported."""
    memo = draft.dataset.memo
    if "catalogue" not in memo:
        memo["catalogue"] = Catalogue(draft.dataset)
    builder = _Builder(
        draft, memo["catalogue"], _timeline(draft, parameters), parameters["fill_gaps_hours"] or 0
    )
    if not draft.dataset.series:
        return None, {}
    tracks = builder.build()
    return builder.timeline.time if builder.timeline else None, tracks


def _timeline(draft: Draft, parameters: dict[str, Any]) -> Timeline | None:
    dataset, name, fill = draft.dataset, parameters["timezone"], parameters["fill_gaps_hours"] or 0
    try:
        zone = find_zone(name) if name else None
    except ValueError as error:
        draft.errors.add(f"{draft.parameter('timezone').place}: {error}")
        return None
    if not dataset.series:
        if "timeseries" not in dataset.unreadable:
            draft.errors.add(
                f"{dataset.source}: the table timeseries is missing. It is a file such as timeseries.csv, "
                "a sheet of that name, or a folder timeseries/ of files."
            )
        return None
    first = dataset.series[0]
    if draft.schema.needs_dates and not first.dated:
        draft.errors.add(
            f"{first.file}, {first.time_header}: the model {draft.schema.model} needs dates, for its days "
            "and months. Give a column time, as in 2030-01-31 13:00."
        )
    try:
        if ("timeline", name, fill) not in dataset.memo:
            dataset.memo["timeline", name, fill] = join(dataset.series, zone, fill)
    except InputError as error:
        draft.errors.extend(error.problems)
        return None
    timeline = dataset.memo["timeline", name, fill]
    draft.warnings.extend(timeline.warnings)
    return timeline


class _Builder:
    def __init__(
        self, draft: Draft, catalogue: Catalogue, timeline: Timeline | None, fill_hours: float
    ) -> None:
        self.draft, self.catalogue, self.timeline, self.fill_hours = draft, catalogue, timeline, fill_hours
        self.complete = "timeseries" not in draft.dataset.unreadable
        self.declared = {column.name: column for column in draft.schema.series}
        self.needs = self._needs()
        self.sets = self._resolved("set", draft.set_series)
        self.scales = self._resolved("scale", draft.scaled_series)
        self._rows: dict[int, np.ndarray] = {}
        self._missing = 0  # each suggestion compares with every name, so only the first few get one

    def _needs(self) -> dict[str, dict[Column, Place | None]]:
        """Each series that the case uses: the rules that it is under, and the cell that asks for them."""
        needs: dict[str, dict[Column, Place | None]] = {
            n: {column: None} for n, column in self.declared.items()
        }
        for table in self.draft.schema.tables:
            for column in table.columns:
                for row in self.draft.tables[table.name] if column.series else ():
                    cell = self.draft.cell(row, column.name)
                    name = cell.value or (column.default if isinstance(column.default, str) else None)
                    if name and column.series:
                        needs.setdefault(name, {}).setdefault(column.series, cell.place)
        return needs

    def _identity(self, name: str) -> SeriesKey | str:
        """An override reaches a series under whichever of its names it is used."""
        return next(iter(self.catalogue.find(name)), name)

    def _resolved(self, verb: str, overrides: dict[str, Any]) -> dict[SeriesKey | str, list[tuple[str, Any]]]:
        resolved: dict[SeriesKey | str, list[tuple[str, Any]]] = {}
        used = {self._identity(name) for name in self.needs} if overrides else set()
        for name, value in overrides.items():
            identity, path = self._identity(name), f"{verb} timeseries.{name}"
            if identity in used:
                resolved.setdefault(identity, []).append((path, value))
            elif isinstance(identity, SeriesKey):
                self.draft.warnings.add(f"{path}: it changes nothing, as the case does not use that series.")
            elif self.complete:
                self.draft.errors.add(f"{path}: there is no series {name}. {suggest(name, self._names())}")
        return resolved

    def _names(self) -> list[str]:
        return [*(source.name for source in self.catalogue.all), *self.declared]

    def build(self) -> dict[str, Track]:
        tracks = {}
        for name, rules in self.needs.items():
            track = self._track(name, rules)
            flag = any(column.kind == "flag" for column in rules)
            for path, factor in self.scales.get(self._identity(name), ()):
                if track is None or flag:
                    what = "it is yes or no" if track else "the data has no such series"
                    self.draft.errors.add(f"{path}: it cannot be scaled, as {what}. Use set.")
                elif np.isfinite(track.values[0]):
                    origin = track.origin.noting(f"after {path} by {shown(factor)}")
                    track = replace(track, values=track.values * factor, origin=origin)
            if track is not None:
                tracks[name] = replace(track, flag=flag)
        for column in dict.fromkeys(column for rules in self.needs.values() for column in rules):
            self._validate(column, [track for name, track in tracks.items() if column in self.needs[name]])
        self._judge_unused()
        return tracks

    def _constant(self, value: float, origin: Place) -> Track:
        return Track(np.full(len(self.timeline.time) if self.timeline else 1, float(value)), origin)

    def _track(self, name: str, rules: dict[Column, Place | None]) -> Track | None:
        found, column = self.catalogue.find(name), next(iter(rules))
        named_by = next((place for place in rules.values() if place), None)
        optional = name in self.declared and column.default is not REQUIRED
        for path, value in self.sets.get(self._identity(name), [])[-1:]:
            cell = given(value, column, Place(path))
            if cell.fault or (cell.value is None and not optional):
                self.draft.errors.add(f"{path}: {cell.fault or 'this series needs a value.'}")
                return self._constant(np.nan, cell.place)
            if cell.value is not None:
                return self._constant(cell.value, cell.place)
            found = []
        if len(found) > 1:
            places = " and ".join(f"({self.catalogue.place(source)})" for source in found[:2])
            self.draft.errors.add(f"{places}: both stand for the series {clipped(name)}. Keep or rename one.")
        if found and not (
            optional and not named_by and np.isnan(self.catalogue.series(found[0]).values).all()
        ):
            return self._read(found[0], rules)
        if optional and column.default is not None:
            return self._constant(column.default, Place("timeseries", column=name))
        if self.complete and named_by:
            self._missing += 1
            hint = suggest(name, (source.name for source in self.catalogue.all)) if self._missing < 10 else ""
            self.draft.errors.add(
                f"{named_by}: there is no series {clipped(name)}. {hint}".strip(), "no series"
            )
        elif self.complete and not optional:
            file = self.catalogue.files[0].file if len(self.catalogue.files) == 1 else "timeseries"
            self.draft.errors.add(f"{file}: the column {name} is missing. {column.meaning}")
        return None

    def _read(self, source: SeriesKey, rules: dict[Column, Place | None]) -> Track:
        file, series = self.catalogue.files[source.file], self.catalogue.series(source)
        origin, values = self.catalogue.place(source), series.values
        step_hours = self.timeline.time.step_hours if self.timeline else 1
        for column in rules if series.unit else ():
            conflict = units.conflict(series.unit, column.unit)
            if conflict := conflict or units.energy_for_power(series.unit, column.unit, step_hours):
                self.draft.errors.add(f"{origin}: {conflict}", "unit")
            elif doubt := units.percent_doubt(series.unit):
                self.draft.warnings.add(f"{origin}: {doubt}", "unit")
        track = Track(values, origin, file.rows)
        if self.timeline:
            steps, time = self.timeline.steps[source.file], self.timeline.time
            if source.file not in self._rows:
                self._rows[source.file] = on_axis(file.rows, steps, len(time), 0)
            track = Track(on_axis(values, steps, len(time), np.nan), origin, self._rows[source.file], time)
        if np.isfinite(track.values).all():
            return track
        flag = any(column.kind == "flag" for column in rules)
        return mended(self.draft, replace(track, flag=flag), file, series, self.fill_hours)

    def _validate(self, column: Column, tracks: list[Track]) -> None:
        """Series under the same rules pass pandera end to end, as its cost is by the column."""
        marks = [(column, hash(track.values.tobytes())) for track in tracks]
        new = [track for track, mark in zip(tracks, marks, strict=True) if mark not in self.draft.passed]
        starts = np.cumsum([0, *(len(track.values) for track in new)])
        values = {"series": np.concatenate([track.values for track in new])} if new else {}
        found = breaches({"series": Expected(column)}, values) if new else []
        if not found:
            self.draft.passed.update(marks)
        for _, rule, positions in found:
            parts = np.split(positions, np.searchsorted(positions, starts[1:-1]))
            for track, start, steps in zip(new, starts, parts, strict=False):
                if len(steps):
                    text = explain(column, rule, track.values[step := steps[0] - start])
                    self.draft.errors.add(track.message(step, text, len(steps)), (column, rule))
        for track in tracks:
            if len(steps := unusual(column, track.values)):
                step = int(steps[np.argmax(np.abs(track.values[steps]))])
                text = explain_unusual(column, track.values[step])
                self.draft.warnings.add(track.message(step, text, len(steps)), column)

    def _judge_unused(self) -> None:
        """A series that the data's own tables name is not stray, even if an override has replaced it."""
        dataset = self.draft.dataset
        if set(dataset.unreadable) - {"parameters"}:
            return
        named = {
            row[column.name].value
            for table in self.draft.schema.tables
            for column in table.columns
            if column.series
            for row in dataset.tables.get(table.name, [])
            if column.name in row
        }
        used = {source for name in {*named, *self.needs} if name for source in self.catalogue.find(name)}
        absent = [name for name in self.declared if not self.catalogue.find(name)]
        ignored: dict[str, list[str]] = {}
        for source in self.catalogue.all:
            if source in used or is_notes(source.name) or key(source.name) == "unnamed_0":
                continue
            place = self.catalogue.place(source)
            if meant := misspelling_of(source.name, absent):
                self.draft.errors.add(f"{place}: {units.misspelt(source.name, meant, 'series')}")
            else:
                ignored.setdefault(place.file, []).append(place.column)
        for file, headers in ignored.items():
            message = f"{file}: no table names these columns, so they are ignored: {listed(headers)}."
            self.draft.warnings.add(message, "unused series")
