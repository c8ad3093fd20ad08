"""A data set as canonical Parquet: a folder with a file per table, and dataset.json for the rest."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset, Series, SeriesFile
from gridloom.inputs.values.cells import Cell, Place, Row

FORMAT = 2
MANIFEST = "dataset.json"
_PLAIN = ("horizon", "colors", "warnings", "problems", "unreadable", "origins", "source")
_ORIGINS = b"gridloom.origins"


def save_dataset(dataset: Dataset, folder: Path) -> None:
    """The manifest comes last, so a folder that has one is complete."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MANIFEST).unlink(missing_ok=True)
    for name, rows in {**dataset.tables, "parameters": [dataset.parameters]}.items():
        _save_rows(rows, folder / f"{name}.parquet")
    for at, file in enumerate(dataset.series):
        _save_series(file, folder / f"timeseries-{at}.parquet")
    manifest = {name: getattr(dataset, name) for name in _PLAIN}
    manifest |= {"format": FORMAT, "tables": list(dataset.tables), "series": len(dataset.series)}
    unfinished = folder / f"{MANIFEST}.part"
    unfinished.write_text(json.dumps(manifest, indent=1), encoding="utf-8")
    unfinished.replace(folder / MANIFEST)


def load_dataset(folder: Path) -> Dataset:
    manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    if manifest["format"] != FORMAT:
        raise InputError(f"{folder}: another version of Gridloom wrote it. Delete it, and run again.")
    return Dataset(
        {name: _load_rows(folder / f"{name}.parquet") for name in manifest["tables"]},
        _load_rows(folder / "parameters.parquet")[0],
        [_load_series(folder / f"timeseries-{at}.parquet") for at in range(manifest["series"])],
        **{name: manifest[name] for name in _PLAIN},
    )


def _write(columns: dict[str, Any], origins: Any, path: Path) -> None:
    table = pa.table(columns).replace_schema_metadata({_ORIGINS: json.dumps(origins)})
    pq.write_table(table, path, use_dictionary=False)


def _read(path: Path) -> tuple[pa.Table, Any]:
    with pq.ParquetFile(path) as file:
        return file.read(use_threads=False), json.loads(file.schema_arrow.metadata[_ORIGINS])


def _save_rows(rows: list[Row], path: Path) -> None:
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row[name].value if name in row else None for row in rows] for name in names}
    _write(columns, [{name: [cell.place, cell.fault] for name, cell in row.items()} for row in rows], path)


def _load_rows(path: Path) -> list[Row]:
    table, origins = _read(path)
    columns = table.to_pydict()
    return [
        {name: Cell(columns[name][at], Place(*place), fault) for name, (place, fault) in row.items()}
        for at, row in enumerate(origins)
    ]


def _save_series(file: SeriesFile, path: Path) -> None:
    # The prefix keeps users' names apart from ours.
    columns = {"row": file.rows, "time": file.stamps} | {
        f"series.{n}": s.values for n, s in file.series.items()
    }
    if file.offsets is not None:
        columns["utc_offset_s"] = file.offsets
    series = {name: [series.header, series.unit, series.fault] for name, series in file.series.items()}
    _write(columns, [file.file, file.time_header, file.zone, series], path)


def _load_series(path: Path) -> SeriesFile:
    table, (file, header, zone, described) = _read(path)
    columns: dict[str, np.ndarray] = {
        name: column.to_numpy() for name, column in zip(table.column_names, table.columns, strict=True)
    }
    stamps = columns["time"].astype("datetime64[s]") if columns["time"].dtype.kind == "M" else columns["time"]
    series = {name: Series(columns[f"series.{name}"], *origin) for name, origin in described.items()}
    return SeriesFile(file, columns["row"], header, stamps, series, columns.get("utc_offset_s"), zone)
