"""What a download says about itself: in its headers, its metadata, its legend, or by its very layout."""

import math
import re
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import pyarrow.compute as pc

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import UnitHint
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.series.roles import edge_of, words_of
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.names import key, listed, squeezed
from gridloom.inputs.values.numbers import readings
from gridloom.inputs.values.quantities import find_units
from gridloom.inputs.values.units import looks_like_unit, split_unit
from gridloom.inputs.values.zones import ZONE, offset_name, zones_in

_BRACKETED = re.compile(r"[(\[（]([^()\[\]]*)[)\]）]")
_UNIT_WORDS = r"units?(?:ofmeasure(?:ment)?)?|uom|(?:mass)?einheit|unit[eé]s?|unidad|eenheid|単位|单位"
_UNIT_HEADER = re.compile(rf"(?:value|measurement|usage|energy|price|reading)?(?:{_UNIT_WORDS})")
_GENERAL_UNIT = re.compile(
    rf"(?i)(?:^\W*(?:{_UNIT_WORDS}|unit of measure\w*)[\s:=,]+|\bin |[(\[])([^\s,;()\[\]]+)[)\].\s]*$"
)
# In small letters, est and cet are French.
_ZONE_MENTION = re.compile(rf"(?i)(?<![a-z/])(?!(?-i:[a-z]{{3,4}})(?![a-z])(?<!utc)(?<!gmt)){ZONE}")
_UTC_IN_WORDS = re.compile(r"(?i)(?:coordinated )?universal time(?: coordinated)?|greenwich mean time")
_ABOUT_THE_FILE = re.compile(r"(?i)export|creat|generat(?:ed)|download|updat|publi|retriev|extract")
_ENDING = re.compile(
    r"(?i)(?:hour|period|interval)[ -]end(?:ing)?\b(?!\W*\d)"
    r"|end of (?:the |each )?(?:hour|period|interval|step)"
)


class Publisher(NamedTuple):
    """One whose files do not state all of their conventions, which are always the same."""

    name: str
    marks: tuple[str, ...]  # each of these is one of the headers
    zone: str = ""
    ends: bool = False
    order: str = ""  # of dates whose year comes last


_US, _EUROPE = "mm/dd/yyyy", "dd/mm/yyyy"
PUBLISHERS = (
    Publisher("AEMO", ("settlementdate|intervaldatetime", "region|regionid|duid"), "UTC+10:00", ends=True),
    Publisher("EIA", ("balancingauthority", "utctimeatendofhour"), order=_US),
    Publisher("ENTSO-E", (r"mtu(?:utc|[cew]et\w*)?|\w*bzn\w*",), order=_EUROPE),
    Publisher(
        "ERCOT", ("hourending|deliveryhour", "ercot|settlementpoint(?:name)?"), "America/Chicago", order=_US
    ),
    Publisher("NESO", ("settlementperiod", "nd|tsd"), "Europe/London", order=_EUROPE),
    Publisher("NYISO", ("timestamp", "ptid"), "America/New_York", order=_US),
    Publisher("PJM", ("datetime(?:beginning|ending)ept",), order=_US),
    Publisher("PVGIS", ("hsun|gbn", "t2m"), "UTC"),
    Publisher("SMARD", ("datumvon|anfang|startdate", ".*(?:auflösungen|resolutions)"), "Europe/Berlin"),
)


class Statements:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.lines = [", ".join(filter(None, cells))[:2000] for cells in grid.around]
        self.doubt = ""  # see `SeriesFile.zone_doubt`

    @cached_property
    def publisher(self) -> Publisher | None:
        names = "\n".join(map(squeezed, self.grid.headers))
        fits = (p for p in PUBLISHERS if all(re.search(f"(?m)^(?:{mark})$", names) for mark in p.marks))
        return next(fits, None)

    @cached_property
    def _pairs(self) -> dict[str, str]:
        """Metadata as a row of names above a row of values, or as a name beside its value."""
        pairs = {key(cells[0]): cells[1] for cells in self.grid.around if len(cells) > 1}
        for names, values in pairwise(self.grid.around):
            if sum(map(bool, names)) > 2:
                pairs |= {key(name): value for name, value in zip(names, values, strict=True)}
        return pairs

    def _about(self, header: str) -> list[str]:
        """What follows the header in a line such as "time in UTC" or "P: the power (W)"."""
        if not header or not self.lines:
            return []
        name = re.escape(header)
        worded = rf"(?<![\w(]){name}(?: in |['\"]: ?['\"])([^,;'\"]+)"
        said = [text for line in self.lines for text in re.findall(worded, line)]
        legend = (re.match(rf"[#\s]*{name}(?:\s*[:=]|\s\s)(.*)", line) for line in self.lines)
        return said + [unit for match in legend if match for unit in _BRACKETED.findall(match[1])[-1:]]

    def zones(self, header: str, alone: bool = False) -> tuple[str, ...]:
        """The zone that the file states for this column of times; if it may be one of two, both.

        With `alone`, only what it states of this very column.
        """
        try:
            for text in (header, words_of(header), self.grid.units[header], *self._about(header)):
                if zones := zones_in(text):
                    return zones
            return () if alone or ("local" in key(header) and self._zone == ("UTC",)) else self._zone
        except ValueError as error:
            raise InputError(f"{Place(self.grid.file, column=header)}: {error}") from None

    @cached_property
    def _zone(self) -> tuple[str, ...]:
        offsets = [(self._pairs.get("utc_offset_seconds", ""), 1)]
        offsets += [
            (self._pairs.get(name, ""), 3600) for name in ("time_zone", "timezone", "tz", "utc_offset")
        ]
        if self.grid.around and "Date (MM/DD/YYYY)" in self.grid.columns:  # TMY3 does not name its metadata
            offsets += [(text, 3600) for text in self.grid.around[0][3:4]]
        for text, seconds in offsets:
            offset = readings(text).get(".", math.inf) * seconds
            if abs(offset) <= 14 * 3600 and offset % 900 == 0:
                return (offset_name(offset),)
        stated, doubted = set(), []
        for line in (_UTC_IN_WORDS.sub("UTC", line) for line in self.lines):
            for match in _ZONE_MENTION.finditer(line):
                zones, before = zones_in(match[0]), line[: match.start()]
                of_one_time = re.search(r"\d:\d\d(?: ?[AP]M)?\W{0,2}$", before)
                denied = re.search(r"(?i)\bnot\b|\bfrom\W+$", before)
                if not (of_one_time or denied or (zones == ("UTC",) and "local" in line.casefold())):
                    stated.add(zones)
                if not (of_one_time and _ABOUT_THE_FILE.search(line)):
                    doubted.append(line)
        if len(stated) == 1:
            return stated.pop()
        self.doubt = doubted[0] if doubted else ""
        return ()

    def ends(self, header: str) -> bool:
        if edge := edge_of(header):
            return edge == "end"
        return bool(self.publisher and self.publisher.ends) or any(map(_ENDING.search, self.lines))

    @cached_property
    def unit_columns(self) -> dict[str, list[str]]:
        """Columns that hold a unit in each row, and their distinct units."""
        found = {}
        for header in self.grid.headers:
            first = self.grid.columns[header][0].as_py()
            plain = not first[:1].isdigit() and looks_like_unit(first) and find_units(first)
            if plain or _UNIT_HEADER.fullmatch(squeezed(header).rstrip("0123456789")):
                texts = [text for text in pc.unique(self.grid.columns[header])[:20].to_pylist() if text]
                if units := [text for text in texts if find_units(text, alone=True)]:
                    found[header] = units
                    if len(units) < len(texts):
                        odd = listed(text for text in texts if text not in units)
                        self.grid.warnings.append(
                            f"{self.grid.file}, {header}: {odd} is taken to be {units[0]}."
                        )
        return found

    @cached_property
    def _general_units(self) -> list[UnitHint]:
        """As in "Unit: kWh" or "Consumption in kW", but not in "Rated power (kW): 5"."""
        hints = []
        for line in self.lines:
            match = _GENERAL_UNIT.search(line)
            if match and find_units(match[1], alone=True) and not any(map(line.__contains__, self._legends)):
                hints.append(UnitHint(match[1], "the text around the table", general=True))
        return hints

    @cached_property
    def _legends(self) -> list[str]:
        return [f"{header}{mark}" for header in self.grid.headers if header for mark in (":", " in ", "  ")]

    def unit_hints(self, header: str, sole: bool) -> tuple[UnitHint, ...]:
        """What is said of a file in general is said of its `sole` column of values."""
        grid, bare = self.grid, _BRACKETED.sub(" ", header)
        hints = [UnitHint(text, "its header") for text in _BRACKETED.findall(header)]
        if units := find_units(bare):
            multiple = re.search(r"(?i)thousand|million", bare)
            hints += [UnitHint(bare if multiple else unit.symbol, "its name") for unit in units]
        if grid.units[header] != split_unit(header)[1]:
            hints.append(UnitHint(grid.units[header], "the row of units"))
        if len(over := grid.over.get(header, "")) < 12 and find_units(over, alone=True):
            hints.append(UnitHint(over, "the row above the header"))
        for text in (*self._about(header), self._pairs.get(f"{key(header)}_units", "")):
            if find_units(text, alone=True):
                hints.append(UnitHint(text.strip(), "the text around the table"))
        for column, texts in self.unit_columns.items():
            beside = grid.headers[max(grid.headers.index(column) - 1, 0)] == header
            hints += [UnitHint(text, f"the column {column}", general=not beside) for text in texts]
        if header == "P" and self.publisher and self.publisher.name == "PVGIS":  # even without its legend
            hints.append(UnitHint("W", "PVGIS"))
        hints += [hint._replace(general=not sole or "/" in hint.text) for hint in self._general_units]
        return tuple(dict.fromkeys(hints))
