"""A folder, a workbook or a mapping of data frames becomes a data set."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.files import folders
from gridloom.inputs.native.collecting import read_frames, read_path
from gridloom.inputs.schema.declare import Schema
from gridloom.inputs.values.names import nearest, squeezed


class Importer(Protocol):
    LAYOUT: str
    MODEL: str

    def recognises(self, path: Path) -> bool: ...

    def read(self, path: Path) -> Dataset: ...


def importers() -> list[Importer]:
    from gridloom.inputs.importers import enwajo, pglib, sdom

    return [pglib, sdom, enwajo]


def importer_for(path: Path) -> Importer | None:
    """A folder that holds one of our own tables is ours, and loads no importer."""
    stems = (
        {squeezed(folders.table_name(file)) for file in folders.data_files(path)} if path.is_dir() else set()
    )
    if stems & {"sites", "generators", "timeseries"}:
        return None
    return next((importer for importer in importers() if importer.recognises(path)), None)


def read_dataset(source: str | Path | Mapping[str, Any], schema: Schema) -> Dataset:
    """Raises InputError if the source as a whole is unusable. Lesser faults wait for `make_case`."""
    if isinstance(source, Mapping):
        dataset = read_frames(source, schema)
        dataset.source = "the data frames"
        return dataset
    path = Path(source)
    try:
        dataset = _read_any(path, schema)
    except OSError as error:
        raise InputError(f"{error.filename or path}: it cannot be opened: {error.strerror}.") from None
    dataset.source, dataset.folder = str(source), str(path if path.is_dir() else path.parent)
    return dataset


def _read_any(path: Path, schema: Schema) -> Dataset:
    if not path.exists():
        beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = f" Did you mean {path.with_name(near)}?" if (near := nearest(path.name, beside)) else ""
        raise InputError(f"{path}: there is no such folder or workbook.{hint}")
    if path.suffix.lower() == ".zip" and path.is_file():
        from gridloom.inputs.files.archives import unpacked

        with unpacked(path, path.name) as folder:
            return _read_any(folder, schema)
    if importer := importer_for(path):
        if schema.model != importer.MODEL:
            raise InputError(
                f"{path}: this is {importer.LAYOUT}, which is input for the model {importer.MODEL}, "
                f"not {schema.model}. Write `model: {importer.MODEL}`."
            )
        return importer.read(path)
    if not path.is_dir() and path.suffix.lower() not in folders.WORKBOOK:
        remedy = "Save it as xlsx." if path.suffix.lower() in folders.UNSUPPORTED else "Name its folder."
        raise InputError(
            f"{path}: `inputs` must be a folder of tables, a zip of one, or a workbook. {remedy}"
        )
    return read_path(path, schema)
