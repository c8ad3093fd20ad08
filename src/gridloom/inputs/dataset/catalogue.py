"""Finding a series by name."""

from typing import NamedTuple

from gridloom.inputs.dataset.contents import Dataset, Series
from gridloom.inputs.schema.standard import SERIES_ALIASES
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.names import key
from gridloom.inputs.values.quantities import without_unit
from gridloom.inputs.values.units import split_unit


class SeriesKey(NamedTuple):
    """A column of one of the data set's files."""

    file: int
    name: str


class Catalogue:
    """The data set's series, by every name that they answer to."""

    def __init__(self, dataset: Dataset) -> None:
        self.files = dataset.series
        self.all = [SeriesKey(at, name) for at, file in enumerate(self.files) for name in file.series]
        self._by_name: dict[tuple[int, str], list[SeriesKey]] = {}
        for source in self.all:
            name = source.name
            for spelling in enumerate((name, key(name), key(split_unit(name)[0]), key(without_unit(name)))):
                self._by_name.setdefault(spelling, []).append(source)

    def find(self, name: str) -> list[SeriesKey]:
        """The closest matches: more than one is a conflict. The table `series` has the last word."""
        plain = key(name) or name
        spellings = [(0, name), (1, plain), (2, plain), (3, plain), (3, key(without_unit(name)) or plain)]
        matches = [self._by_name[spelling] for spelling in spellings if spelling in self._by_name]
        aliases = SERIES_ALIASES.get(plain, ())
        matches += [list(dict.fromkeys(source for alias in aliases for source in self.find(alias)))]
        if aliases and spellings[-1] in self._by_name and len(matches) == 2:
            del matches[0]  # demand_kw does not outrank load
        named = [[source for source in found if self.files[source.file].named] for found in matches]
        return next(filter(None, named + matches), [])

    def series(self, source: SeriesKey) -> Series:
        return self.files[source.file].series[source.name]

    def place(self, source: SeriesKey) -> Place:
        return Place(self.files[source.file].file, column=self.series(source).header)
