"""SDOM's areas: tags such as Load@A1@ in headers, the column area_id, and the lines between them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset, Series, SeriesFile
from gridloom.inputs.files.grid import Grid
from gridloom.inputs.series.columns import read_series
from gridloom.inputs.values.cells import Cell, Place, Row
from gridloom.inputs.values.names import listed, squeezed

TAGGED = re.compile(r"\s*([^@]+?)\s*@\s*([^@]+?)\s*@\s*")
NETWORKS = {"CopperPlateNetwork": "plate", "AreaTransportationModelNetwork": "lines"}


class Areas:
    """With `apart`, each area becomes a zone. Else they are one copper plate, and their series are summed."""

    def __init__(self, data: Dataset, grid: Callable[[str, Iterable[str]], Grid]) -> None:
        self.data, self.grid, self.apart = data, grid, False
        self.zones: dict[str, Row] = {}

    def named(self, header: Cell) -> Row:
        """The name and zone of a storage technology."""
        if not (tag := TAGGED.fullmatch(header.value)):
            return {"name": header}
        zone = {"zone": Cell(tag[2], header.place)} if self.apart else {}
        return {"name": Cell(f"{tag[1]}_{tag[2]}", header.place), **zone}

    @property
    def column(self) -> dict[str, tuple[str, str]]:
        """For reading rows of assets."""
        return {"zone": ("area_id", "text")} if self.apart else {}

    def series(self, grid: Grid, header: str, name: str) -> SeriesFile | None:
        """None for a file without tags in a folder without a network."""
        tags = {written: tag for written in grid.headers if (tag := TAGGED.fullmatch(written))}
        if not tags and not self.apart:
            return None
        if not name.endswith("_mw") or "limit" in name:
            raise InputError(
                f"{grid.file}: imports and exports by area are not supported. Model them as an area."
            )
        areas = {written: tag[2] for written, tag in tags.items() if squeezed(tag[1]) == squeezed(header)}
        if not areas or grid.find(header) or len(areas) < len(tags):
            raise InputError(f"{grid.file}: in a folder with areas, each column is headed as {header}@A1@.")
        column = name.removesuffix("_mw")
        file = read_series(grid, {written: f"{column}_{area}" for written, area in areas.items()})
        if self.apart:
            for written, area in areas.items():
                place = Place(grid.file, column=written)
                self.zones.setdefault(area, {"name": Cell(area, place)})[column] = Cell(
                    f"{column}_{area}", place
                )
            return file
        parts = list(file.series.values())
        whole = next((part for part in parts if not np.isfinite(part.values).all()), parts[0])
        file.series.clear()
        file.series[name] = replace(whole, values=np.sum([part.values for part in parts], axis=0))
        return file

    def lines(self) -> None:
        self.data.tables["zones"] = list(self.zones.values())
        grid = self.grid("interconnections", ["line_id", "from_area", "to_area"])
        self.data.origins["lines"] = grid.file
        columns = {"name": "line_id", "from_zone": "from_area", "to_zone": "to_area"}
        grid.require(*columns.values())
        rows = grid.records({ours: (theirs, "text") for ours, theirs in columns.items()})
        self.data.tables["lines"] = rows
        named = {row["name"].value: row for row in rows if row["name"].value}
        for prefix, way, size in (
            ("LineCap_FT", "forward", "existing_mw"),
            ("LineCap_TF", "reverse", "reverse_mw"),
        ):
            limits = self.grid(prefix, ["Hour", *named])
            if missing := [name for name in named if not limits.find(name)]:
                raise InputError(f"{limits.file}: there is no column for the line {listed(missing)}.")
            file = read_series(limits, {name: f"{name}_{way}" for name in named})
            # A limit in MW by hour becomes the highest limit, and a profile.
            for name, row in named.items():
                series, place = file.series[f"{name}_{way}"], Place(limits.file, column=name)
                most = float(np.fmax.reduce(series.values, initial=0))
                file.series[f"{name}_{way}"] = Series(
                    series.values / (most or 1), series.header, fault=series.fault
                )
                row |= {size: Cell(most, place), f"{way}_profile": Cell(f"{name}_{way}", place)}
            self.data.series += [file] * bool(named)
