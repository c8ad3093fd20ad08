"""The files, sheets and data frames of a source, and those that its table `series` points at."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from gridloom.inputs.files import folders
from gridloom.inputs.files.frames import frame_sheet
from gridloom.inputs.files.grid import Grid, grid_of, read_grids
from gridloom.inputs.files.workbooks import sheet_names
from gridloom.inputs.values.names import key, squeezed, suggest

PROSE = ("readme", "notes", "license", "licence", "sources")


class Holder(NamedTuple):
    """It may hold a table or, if it is an archive, several."""

    name: str
    file: str  # what messages call it
    address: str  # what the table `series` calls it
    read: Callable[..., list[Grid]]  # takes the headers, and `encoding` and `timed` as `read_grids` does
    path: Path | None = None
    in_folder: bool = False  # of series, where there may be several


def frame_holders(frames: Mapping[str, Any]) -> list[Holder]:
    def holder(name: str, frame: Any) -> Holder:
        def read(headers: Iterable[str], **_: Any) -> list[Grid]:
            return [grid_of(frame_sheet(frame, f"data frame {name}"), headers)]

        return Holder(name, f"data frame {name}", name, read)

    return [holder(str(name), frame) for name, frame in frames.items()]


def sheet_holders(path: Path) -> list[Holder]:
    return [
        Holder(name, f"{path.name}, sheet {name}", name, partial(read_grids, path, sheet=name))
        for name in sheet_names(path)
    ]


def _file_holder(path: Path, address: str, part: str | None = None) -> Holder:
    read = partial(read_grids, path, sheet=part, file=address)
    return Holder(folders.table_name(path), address, f"{address}/{part}" if part else address, read, path)


def folder_holders(path: Path, tables: Iterable[str]) -> list[Holder]:
    """A folder's only workbook holds the tables, unless they have files of their own."""
    files = folders.data_files(path)
    holders = [_file_holder(file, file.name) for file in files]
    books = [file for file in files if file.suffix.lower() in folders.WORKBOOK]
    names = {squeezed(holder.name) for holder in holders}
    if len(books) == 1 and names.isdisjoint(map(squeezed, tables)):
        at = files.index(books[0])
        if squeezed(books[0].stem) not in ("timeseries", "parameters", "series"):
            holders[at : at + 1] = sheet_holders(books[0])
    for folder in folders.subfolders(path, "timeseries"):
        for file in (file for file in folders.data_files(folder) if key(file.stem) not in PROSE):
            holder = _file_holder(file, f"{folder.name}/{file.name}")
            holders.append(holder._replace(name="timeseries", in_folder=True))
    return holders


def holders_at(address: str, holders: list[Holder], base: Path) -> list[Holder]:
    """What a cell `file` names: a holder, a path or pattern, or a sheet or member. Raises ValueError."""
    address = address.replace("\\", "/")
    if found := [holder for holder in holders if holder.address.casefold() == address.casefold()]:
        return found[:1]
    known = {holder.path.resolve(): holder for holder in holders if holder.path}
    head, _, part = address.rpartition("/")
    for prefix in ("", "timeseries/"):
        if paths := folders.files_at(base, prefix + address):
            names = (folders.address_of(path, base) for path in paths)
            return [
                known.get(p.resolve()) or _file_holder(p, name) for p, name in zip(paths, names, strict=True)
            ]
        if head and (paths := folders.files_at(base, prefix + head)):
            return [_file_holder(path, folders.address_of(path, base), part) for path in paths]
    if found := [holder for holder in holders if squeezed(holder.name) == squeezed(address)]:
        return found
    raise ValueError(f"there is no such file. {suggest(address, (holder.address for holder in holders))}")
