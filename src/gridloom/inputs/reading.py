"""A folder, a workbook or a mapping of data frames becomes a data set."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.files import folders
from gridloom.inputs.importers import importer_for
from gridloom.inputs.native.collecting import read_frames, read_path
from gridloom.inputs.schema.declare import Schema
from gridloom.inputs.sources import source_files
from gridloom.inputs.values.names import nearest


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
    dataset.source = str(source)
    dataset.files = [str(file) for file in source_files(path)]
    return dataset


def _read_any(path: Path, schema: Schema) -> Dataset:
    if not path.exists():
        beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = f" Did you mean {path.with_name(near)}?" if (near := nearest(path.name, beside)) else ""
        raise InputError(f"{path}: there is no such folder or workbook.{hint}")
    if importer := importer_for(path):
        if importer.model != schema.model:
            raise InputError(
                f"{path}: this is {importer.layout}, which is input for the model {importer.model}, "
                f"not {schema.model}. Write `model: {importer.model}`."
            )
        return importer.read(path)
    if not path.is_dir() and path.suffix.lower() not in folders.WORKBOOK:
        remedy = "Save it as xlsx." if path.suffix.lower() in folders.UNSUPPORTED else "Name its folder."
        raise InputError(f"{path}: `inputs` must be a folder of tables or an xlsx workbook. {remedy}")
    return read_path(path, schema)
