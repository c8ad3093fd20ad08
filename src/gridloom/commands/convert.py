"""`gridloom convert`: another tool's layout, written as our tables."""

from pathlib import Path

from gridloom.errors import InputError
from gridloom.inputs.importers import IMPORTERS, importer_for
from gridloom.inputs.native.writing import write_native
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS


def convert(source: Path, folder: Path) -> None:
    if not source.exists():
        raise InputError(f"{source}: there is no such folder or workbook.")
    if (importer := importer_for(source)) is None:
        layouts = " or ".join(known.layout for known in IMPORTERS)
        raise InputError(f"{source}: this is not {layouts}. Gridloom's own tables need no conversion.")
    schema = MODELS[importer.model].schema
    dataset = read_dataset(source, schema)
    written = write_native(dataset, schema, folder)
    for warning in dataset.warnings:
        print(f"Warning. {warning}")
    print(*written, sep="\n")
    print(f"Use them with `model: {importer.model}` and `inputs: {folder}`.")
