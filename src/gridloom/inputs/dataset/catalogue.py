"""Finding a series by name."""

from typing import NamedTuple

from gridloom.inputs.dataset.contents import Dataset, Series
from gridloom.inputs.schema.standard import SERIES_ALIASES
from gridloom.inputs.values import units
from gridloom.inputs.values.cells import Place
from gridloom.inputs.values.names import key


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
            for spelling in enumerate((source.name, key(source.name), key(units.split_unit(source.name)[0]))):
                self._by_name.setdefault(spelling, []).append(source)

    def find(self, name: str) -> list[SeriesKey]:
        """The closest matches: more than one is a conflict."""
        for spelling in ((0, name), (1, key(name)), (2, key(name))):
            if spelling in self._by_name:
                return self._by_name[spelling]
        aliases = SERIES_ALIASES.get(key(name), ())
        return list(dict.fromkeys(source for alias in aliases for source in self.find(alias)))

    def series(self, source: SeriesKey) -> Series:
        return self.files[source.file].series[source.name]

    def place(self, source: SeriesKey) -> Place:
        return Place(self.files[source.file].file, column=self.series(source).header)
