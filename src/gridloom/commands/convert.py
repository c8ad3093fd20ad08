"""`gridloom convert`: another tool's layout, written as our tables."""

from pathlib import Path

from gridloom.errors import InputError
from gridloom.inputs.native.writing import write_native
from gridloom.inputs.reading import importer_for, importers, read_dataset
from gridloom.models import MODELS


def convert(source: Path, folder: Path) -> None:
    if not source.exists():
        raise InputError(f"{source}: there is no such folder or workbook.")
    if (importer := importer_for(source)) is None:
        layouts = " or ".join(known.LAYOUT for known in importers())
        raise InputError(f"{source}: this is not {layouts}. Gridloom's own tables need no conversion.")
    schema = MODELS[importer.MODEL].schema
    dataset = read_dataset(source, schema)
    written = write_native(dataset, schema, folder)
    for warning in dataset.warnings:
        print(f"Warning. {warning}")
    print(*written, sep="\n")
    print(f"Use them with `model: {importer.MODEL}` and `inputs: {folder}`.")
