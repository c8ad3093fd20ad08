"""Data frames and Parquet files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gridloom.errors import InputError
from gridloom.inputs.files import limits
from gridloom.inputs.files.sheet import Sheet, column_of
from gridloom.inputs.values.names import clipped


def read_parquet(path: Path, file: str) -> Sheet:
    import pyarrow.parquet as pq

    limits.check_bytes(file, path.stat().st_size)
    try:
        with path.open("rb") as stream:
            meta = pq.read_metadata(stream)
            groups = [meta.row_group(group) for group in range(meta.num_row_groups)]
            limits.check_shape(file, max(meta.num_rows, sum(g.num_rows for g in groups)), meta.num_columns)
            limits.check_bytes(file, sum(group.total_byte_size for group in groups), unpacked=True)
            fields = meta.schema.to_arrow_schema()
            flat = [field.name for field in fields if not pa.types.is_nested(field.type)]
            # Text stays encoded until we know its size: one long cell may be repeated a million times.
            table = pq.ParquetFile(stream, read_dictionary=flat).read(flat, use_threads=False)
        table.validate(full=True)
        limits.check_bytes(file, sum(map(_text_bytes, table.columns)), unpacked=True)
        return frame_sheet(table.to_pandas(use_threads=False), file)
    except InputError:
        raise
    except Exception as error:  # damaged metadata fails in Arrow, json or pandas, each in its own way
        raise InputError(
            f"{file}: it cannot be read as Parquet ({clipped(str(error))}). Write the file again."
        ) from None


def _text_bytes(column: pa.ChunkedArray) -> int:
    import pyarrow.compute as pc

    return sum(
        pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
        for chunk in column.chunks
        if pa.types.is_dictionary(chunk.type) and not pa.types.is_primitive(chunk.dictionary.type)
    )


def frame_sheet(frame: Any, file: str) -> Sheet:
    if isinstance(frame, pd.Series) and isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        frame = frame.to_frame()
    if isinstance(frame, pd.Series):
        frame = pd.DataFrame({"name": list(frame.index), "value": frame.to_numpy()})
    if isinstance(frame, Mapping):
        frame = pd.DataFrame({"name": list(frame), "value": pd.Series(list(frame.values()), dtype=object)})
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{file}: it is a {type(frame).__name__}, but must be a pandas DataFrame.")
    limits.check_shape(file, *frame.shape)
    named = [(str(header), frame.iloc[:, j]) for j, header in enumerate(frame.columns)]
    for level, name in reversed(list(enumerate(frame.index.names))):
        index = frame.index.get_level_values(level)
        dated = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
        header = str(name or ("time" if dated else ""))
        if header not in frame.columns and (header or index.dtype.kind == "O"):
            named.insert(0, (header, index.to_series()))
    sheet = Sheet(file, "frame", [], headed=True)
    sheet.typed = []
    for header, values in named:
        text, typed = _column(values)
        sheet.columns.append(pa.concat_arrays([column_of([header])[0], text]))
        sheet.typed.append(np.concatenate([[False], typed]))
        zone = getattr(values.dtype, "tz", None)
        sheet.zone = sheet.zone or getattr(zone, "key", None) or getattr(zone, "zone", None) or ""
    return sheet


def _column(values: pd.Series) -> tuple[pa.Array, np.ndarray]:
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiu":
        text = pa.array(values.to_numpy(), from_pandas=True).cast(pa.string()).fill_null("")
        return text, np.ones(len(values), bool)
    if values.dtype.kind == "M":
        values = values.astype(str)
    return column_of(values.astype(object).where(values.notna(), None).tolist())
