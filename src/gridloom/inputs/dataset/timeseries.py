"""A draft's series: found by name, put on the time axis, overridden, filled and checked."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.dataset.catalogue import SeriesKey
from gridloom.inputs.dataset.conversion import Converted, converted
from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.dataset.needs import Needs, Rules
from gridloom.inputs.dataset.overrides import given
from gridloom.inputs.dataset.timeline import Timeline, join
from gridloom.inputs.dataset.tracks import Track, mended
from gridloom.inputs.schema.declare import REQUIRED, Column
from gridloom.inputs.schema.rules import explain, explain_unusual, snapped, unusual
from gridloom.inputs.schema.validation import Expected, breaches
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.names import suggest
from gridloom.inputs.values.numbers import shown
from gridloom.inputs.values.zones import find_zone

IDLE_DRAW = 0.02  # of its capacity: what a plant may take while it stands still


def check_series(draft: Draft, parameters: dict[str, Any]) -> tuple[Timeline | None, dict[str, Track]]:
    """No timeline means that errors have been reported."""
    needs = Needs(draft)
    timeline = _timeline(draft, needs, parameters)
    builder = _Builder(draft, needs, timeline, parameters["fill_gaps_hours"] or 0)
    if draft.dataset.series or draft.dataset.offers:
        return timeline, builder.build()
    return None, {}


def _timeline(draft: Draft, needs: Needs, parameters: dict[str, Any]) -> Timeline | None:
    dataset, name, chosen = draft.dataset, parameters["timezone"], needs.files()
    try:
        zone = find_zone(name) if name else None
    except ValueError as error:
        draft.errors.add(f"{draft.parameter('timezone').place}: {error}")
        return None
    if not chosen:
        if needs.complete:
            draft.errors.add(
                f"{dataset.source}: the table timeseries is missing. It is a file such as timeseries.csv, "
                "a sheet of that name, or a folder timeseries/ of files. Or a table series names other files."
            )
        return None
    files = [dataset.series[at] for at in chosen]
    if draft.schema.needs_dates and not files[0].dated:
        draft.errors.add(
            f"{files[0].file}, {files[0].time_header}: the model {draft.schema.model} needs dates, for its "
            "days and months. Give a column time, as in 2030-01-31 13:00."
        )
    if zone and not files[0].dated:
        draft.warnings.add(
            f"{draft.parameter('timezone').place}: it has no effect, as the hours are numbered."
        )
    if long := [at for at in chosen if dataset.series[at].filters]:
        for at in long:
            needs.report_kinds(at)
        return None
    fill = parameters["fill_gaps_hours"] or 0
    trim = [needs.filled_rows(at) for at in chosen if parameters["trim_series"]]
    mark = ("timeline", name, fill, *chosen, *(rows.tobytes() for rows in trim))
    try:
        if mark not in dataset.memo:
            dataset.memo[mark] = join(files, zone, fill, trim, needs.pointing)
    except InputError as error:
        draft.errors.extend(error.problems)
        return None
    draft.warnings.extend(dataset.memo[mark].warnings)
    return dataset.memo[mark]


class _Builder:
    def __init__(self, draft: Draft, needs: Needs, timeline: Timeline | None, fill_hours: float) -> None:
        self.draft, self.needs, self.timeline, self.fill_hours = draft, needs, timeline, fill_hours
        self.catalogue = needs.catalogue
        self.placements = dict(zip(needs.files(), timeline.placements, strict=True)) if timeline else {}
        self.sets = self._resolved("set", draft.set_series)
        self.scales = self._resolved("scale", draft.scaled_series)

    def _identity(self, name: str) -> SeriesKey | str:
        """An override reaches a series under whichever of its names it is used."""
        return next(iter(self.needs.found.get(name) or self.catalogue.find(name)), name)

    def _resolved(self, verb: str, overrides: dict[str, Any]) -> dict[SeriesKey | str, list[tuple[str, Any]]]:
        resolved: dict[SeriesKey | str, list[tuple[str, Any]]] = {}
        used = {self._identity(name) for name in self.needs.rules} if overrides else set()
        for name, value in overrides.items():
            identity, path = self._identity(name), f"{verb} timeseries.{name}"
            if identity in used:
                resolved.setdefault(identity, []).append((path, value))
            elif isinstance(identity, SeriesKey):
                self.draft.warnings.add(f"{path}: it changes nothing, as the case does not use that series.")
            elif self.needs.complete:
                self.draft.errors.add(f"{path}: there is no series {name}. {suggest(name, self._names())}")
        return resolved

    def _names(self) -> list[str]:
        return [*(source.name for source in self.catalogue.all), *self.needs.declared]

    def build(self) -> dict[str, Track]:
        tracks, needed = {}, self.needs.rules
        for name, rules in needed.items():
            track = self._track(name, rules)
            flag = any(column.kind == "flag" for column in rules)
            for path, factor in self.scales.get(self._identity(name), ()):
                if track is None or flag:
                    what = "it is yes or no" if track else "the data has no such series"
                    self.draft.errors.add(f"{path}: it cannot be scaled, as {what}. Use set.")
                elif np.isfinite(track.values[0]):
                    factor = self._beyond_conversion(path, factor, track)
                    origin = track.origin.noting(f"after {path} by {shown(factor)}")
                    track = replace(track, values=track.values * factor, origin=origin)
            if track is not None:
                tracks[name] = replace(track, flag=flag)
        for name, column in self.needs.declared.items():
            if self.timeline and name in tracks and column.not_above in tracks:
                values = snapped(tracks[name].values, tracks[column.not_above].values)
                tracks[name] = replace(tracks[name], values=values)
        for column in dict.fromkeys(column for rules in needed.values() for column in rules):
            self._validate(column, [track for name, track in tracks.items() if column in needed[name]])
        signs = sorted({t.converted.currency for t in tracks.values() if t.converted} - {"", "$", "currency"})
        if len(signs) > 1:
            self.draft.warnings.add(f"The series mix {' and '.join(signs)}. No currency is converted.")
        self.needs.judge_unused()
        return tracks

    def _beyond_conversion(self, path: str, factor: float, track: Track) -> float:
        """A study may use `scale` to convert a unit that is now found by itself. That is done only once."""
        done = track.converted
        if not done or not done.how or done.told or np.ptp(done.factor):
            return factor
        own, message = float(done.factor[0]), f"{path}: {track.origin.column} is converted from {done.how}."
        if not 0.02 < own < 50 and 0.2 < factor / own < 5:
            self.draft.warnings.add(
                f"{message} This scale is taken to include that, and multiplies the file's own values. To "
                "have it apply after the conversion, give the unit in the table series."
            )
            return factor / own
        if np.isclose(own, factor):
            self.draft.warnings.add(f"{message} If this scale is meant to do that, remove it.")
        return factor

    def _constant(self, value: float, origin: Place) -> Track:
        return Track(np.full(len(self.timeline.time) if self.timeline else 1, float(value)), origin)

    def _track(self, name: str, rules: Rules) -> Track | None:
        found, column = self.needs.found[name], next(iter(rules))
        named_by = next((place for place in rules.values() if place), None)
        optional = name in self.needs.declared and column.default is not REQUIRED
        for path, value in self.sets.get(self._identity(name), [])[-1:]:
            cell = given(value, column, Place(path))
            if cell.fault or (cell.value is None and not optional):
                self.draft.errors.add(f"{path}: {cell.fault or 'this series needs a value.'}")
                return self._constant(np.nan, cell.place)
            if cell.value is not None:
                return self._constant(cell.value, cell.place)
            found = []
        if len(found) > 1:
            self.needs.report_ambiguous(name)
        if found and not (
            optional and not named_by and np.isnan(self.catalogue.series(found[0]).values).all()
        ):
            return self._read(found[0], rules)
        if optional and column.default is not None:
            return self._constant(column.default, Place("timeseries", column=name))
        if self.needs.complete and (named_by or not optional):
            self.needs.report_missing(name)
        return None

    def _read(self, source: SeriesKey, rules: Rules) -> Track:
        file, series = self.catalogue.files[source.file], self.catalogue.series(source)
        column, origin = next(iter(rules)), self.catalogue.place(source)
        values, placed = series.values, self.placements.get(source.file)
        if file.filters:
            return self._constant(np.nan, origin)  # its values are of several kinds, as has been reported
        if placed and not placed.in_order:
            values = values[placed.at]
            values[placed.at < 0] = np.nan
        unit = Converted(np.ones(1))
        try:
            unit = converted(series, column, placed.hours if placed else np.ones(1))
        except ValueError as error:
            self.draft.errors.add(f"{origin}: {error}", "unit")
        if unit.warning:
            self.draft.warnings.add(f"{origin}: {unit.warning}", "unit")
        if unit.how:
            values = values * unit.factor
        time = self.timeline.time if self.timeline else None
        track = Track(
            values, origin, file, placed, time, unit, any(column.kind == "flag" for column in rules)
        )
        if not np.isfinite(values).all():
            track = mended(self.draft, track, series, self.fill_hours)
        if unit.how:
            track = replace(track, origin=origin.noting(unit.how))
        if column.unit == "fraction" and column.at_least == 0 and -IDLE_DRAW <= track.values.min() < 0:
            below = np.flatnonzero(track.values < 0)
            self.draft.warnings.add(
                track.message(below[0], "it is just below 0, and is read as 0.", len(below))
            )
            track = replace(track, values=np.maximum(track.values, 0))
        return track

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
