"""The series that a case needs, and what to tell the user about those that are missing or stray."""

import numpy as np

from gridloom.inputs.dataset import advice
from gridloom.inputs.dataset.catalogue import Catalogue, SeriesKey
from gridloom.inputs.dataset.contents import Offer, SeriesFile
from gridloom.inputs.dataset.draft import Draft
from gridloom.inputs.schema.declare import REQUIRED, Column
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.names import clipped, is_notes, key, listed, misspelling_of, nearest, suggest
from gridloom.inputs.values.units import misspelt

Rules = dict[Column, Place | None]  # those that a series is under, and the cell that asks for each


class Needs:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.dataset = draft, draft.dataset
        if "catalogue" not in self.dataset.memo:
            self.dataset.memo["catalogue"] = Catalogue(self.dataset)
        self.catalogue: Catalogue = self.dataset.memo["catalogue"]
        self.complete = "timeseries" not in self.dataset.unreadable
        filled = {name for name, rows in draft.tables.items() if rows} | set(draft.dataset.unreadable)
        self.declared = {c.name: c for c in draft.schema.series if c.replaced_by not in filled}
        self.rules: dict[str, Rules] = {name: {column: None} for name, column in self.declared.items()}
        for table in draft.schema.tables:
            for column in table.columns:
                for row in draft.tables[table.name] if column.series else ():
                    cell = draft.cell(row, column.name)
                    name = cell.value or (column.default if isinstance(column.default, str) else None)
                    if name and column.series:
                        self.rules.setdefault(name, {}).setdefault(column.series, cell.place)
        self.found = {name: self.catalogue.find(name) for name in self.rules}
        self._missing = 0  # each suggestion compares with every name, so only the first few get one

    def files(self) -> list[int]:
        """Those to be joined: the ones that hold a needed series or, if none does, the first."""
        used = {found[0].file for found in self.found.values() if found}
        return sorted(used) or [0][: len(self.dataset.series)]

    def filled_rows(self, at: int) -> np.ndarray:
        """Those of a file in which no needed series is blank."""
        sources = (found[0] for found in self.found.values() if found and found[0].file == at)
        filled = np.ones(len(self.dataset.series[at].rows), bool)
        for blank in (np.isnan(self.catalogue.series(source).values) for source in sources):
            filled &= ~blank | blank.all()
        return filled

    def pointing(self, file: SeriesFile, cells: dict[str, str]) -> str:
        rows = [
            {**file.pointer, **cells, "name": name, "column": series.header}
            | {"unit": "".join(hint.text for hint in series.hints if hint.told)}
            for name, found in self.found.items()
            if found and self.catalogue.files[found[0].file] is file
            for series in [self.catalogue.series(found[0])]
        ]
        return f"write this {advice.written(self.dataset, rows)}" if rows and file.pointer else ""

    def _choice(self, name: str, offers: list[Offer]) -> str:
        return advice.choice(self.dataset, name, next(iter(self.rules[name])), offers)

    def _offer(self, source: SeriesKey) -> Offer:
        file = self.catalogue.files[source.file]
        return Offer(file.pointer, [self.catalogue.series(source).header], file.filters)

    def report_ambiguous(self, name: str) -> None:
        found = self.found[name]
        places = " and ".join(f"({self.catalogue.place(source)})" for source in found[:2])
        offers = [self._offer(source) for source in found if not self.catalogue.files[source.file].named]
        remedy = self._choice(name, [offer for offer in offers if offer.pointer]) or "Keep or rename one."
        self.draft.errors.add(f"{places}: both stand for the series {clipped(name)}. {remedy}")

    def report_kinds(self, at: int) -> None:
        """Of a file that has several rows for each time."""
        file = self.catalogue.files[at]
        kinds = " and ".join(condition.partition("=")[0] for condition in file.filters[0].split(" & "))
        text = f"{file.file}: each time has several rows, one for each {kinds}."
        sources = {name: found[0] for name, found in self.found.items() if found and found[0].file == at}
        for name, source in sources.items():
            remedy = self._choice(name, [self._offer(source)]) if file.pointer else "Keep one kind."
            self.draft.errors.add(f"{text} Which is the series {clipped(name)}? {remedy}")
        if not sources:
            self.draft.errors.add(f"{text} Name a series from it in the table series, with a filter.")

    def report_missing(self, name: str) -> None:
        rules, names = self.rules[name], [source.name for source in self.catalogue.all]
        named_by = next((place for place in rules.values() if place), None)
        self._missing += 1
        hint = ""
        if self._missing < 10 and named_by and self._is_slip(name, names):
            hint = suggest(name, names)
        elif self._missing < 10:
            hint = self._choice(name, self._free_offers()) or (suggest(name, names) if named_by else "")
        if named_by:
            message = f"{named_by}: there is no series {clipped(name)}. {hint}"
        else:
            file = self.catalogue.files[0].file if len(self.catalogue.files) == 1 else "timeseries"
            message = f"{file}: the column {name} is missing. {next(iter(rules)).meaning} {hint}"
        self.draft.errors.add(message.strip(), "no series" if named_by else None)

    @staticmethod
    def _is_slip(name: str, names: list[str]) -> bool:
        near = nearest(name, names, 0.8)
        return near is not None and abs(len(near) - len(name)) <= 2

    def _free_offers(self) -> list[Offer]:
        """Without the columns that stand for other series already."""
        taken = {
            (file.pointer.get("file"), self.catalogue.series(found[0]).header)
            for found in self.found.values()
            if found and not (file := self.catalogue.files[found[0].file]).pointer.get("filter")
        }
        return [
            offer._replace(headers=[h for h in offer.headers if (offer.pointer["file"], h) not in taken])
            for offer in self.dataset.offers
        ]

    def judge_unused(self) -> None:
        """A series that the data's own tables name is not stray, even if an override has replaced it."""
        if set(self.dataset.unreadable) - {"parameters"}:
            return
        named = {
            row[column.name].value
            for table in self.draft.schema.tables
            for column in table.columns
            if column.series
            for row in self.dataset.tables.get(table.name, [])
            if column.name in row
        }
        used = {source for found in self.found.values() for source in found}
        used |= {source for name in named - self.found.keys() if name for source in self.catalogue.find(name)}
        # One that is required has been reported as missing.
        absent = [
            n for n, column in self.declared.items() if not self.found[n] and column.default is not REQUIRED
        ]
        ignored: dict[str, list[str]] = {}
        for source in self.catalogue.all:
            file, place = self.catalogue.files[source.file], self.catalogue.place(source)
            if source in used or file.claimed or is_notes(source.name) or key(source.name) == "unnamed_0":
                continue
            meant = misspelling_of(source.name, absent)
            if file.named:
                hint = f" Did you mean {meant}?" if meant else ""
                message = (
                    f"{self.draft.file('series')}: {clipped(source.name)} has no effect, as no table "
                    "names it."
                )
                self.draft.warnings.add(message + hint, "unused row")
            elif meant:
                rows = f" {self._choice(meant, [self._offer(source)])}" if file.pointer else ""
                self.draft.errors.add(f"{place}: {misspelt(source.name, meant, 'series')}{rows}")
            else:
                ignored.setdefault(place.file, []).append(place.column)
        for name, headers in ignored.items():
            message = f"{name}: no table names these columns, so they are ignored: {listed(headers)}."
            self.draft.warnings.add(message, "unused series")
