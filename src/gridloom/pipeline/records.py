"""What one job hands to the next, as one Parquet file: a column for each array, and JSON for the rest.

A record is a dataclass or a named tuple, and is stored by its fields. Reading builds only the records that
the fields' annotations name, so a file from somebody else cannot run code. A function is stored as None.
"""

import json
import math
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gridloom.errors import GridloomError
from gridloom.pipeline.files import atomic

Record = TypeVar("Record")


def save(path: Path, record: Any) -> None:
    known = _records(type(record), {})
    columns: dict[str, pa.Array] = {}

    def stored(value: Any) -> Any:
        """A plain value stands for itself, and any other is a list of its kind and its parts."""
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return ["float", str(value)]
        if isinstance(value, str | int | float | None):
            return value
        if callable(value):
            return None
        if isinstance(value, np.ndarray) and value.dtype != object:
            name = str(len(columns))
            columns[name] = pa.LargeListArray.from_arrays([0, value.size], value.ravel())
            return ["array", name, str(value.dtype), *value.shape]
        kind, parts = _taken_apart(value, known)
        return [kind, *map(stored, parts)]

    columns["record"] = pa.array([json.dumps(stored(record))], pa.large_string())
    with atomic(path) as part, part.open("wb") as file:
        pq.write_table(pa.table(columns), file, use_dictionary=False, write_statistics=False)


def load(path: Path, kind: type[Record]) -> Record:
    def array(name: str, dtype: str, *shape: int) -> np.ndarray:
        return table[name][0].values.to_numpy(zero_copy_only=False).astype(dtype).reshape(shape)

    def built(node: Any) -> Any:
        if not isinstance(node, list):
            return node
        build, parts = builders[node[0]], map(built, node[1:])
        return build(**next(parts)) if hasattr(build, "__dataclass_fields__") else build(*parts)

    builders: dict[str, Any] = {**BUILDERS, "array": array, **_records(kind, {})}
    try:
        with path.open("rb") as file:
            table = pq.ParquetFile(file).read(use_threads=False)
        return built(json.loads(table["record"][0].as_py()))
    except (LookupError, TypeError, ValueError, pa.ArrowException) as error:
        raise GridloomError(f"{path} is damaged ({error}). Delete it, and run again.") from None


def _taken_apart(value: Any, known: dict[str, type]) -> tuple[str, Any]:
    kind = type(value).__name__
    if type(value) in (list, tuple, set) or (kind in known and isinstance(value, tuple)):
        return kind, value
    if kind in known:
        return kind, [{field.name: getattr(value, field.name) for field in fields(value) if field.init}]
    if isinstance(value, dict):
        return "dict", value.items()
    if isinstance(value, np.ndarray):
        return "objects", [value.shape, *value.flat]
    if isinstance(value, pd.DataFrame):
        return "frame", [value.index, {name: pd.Index(cells, cells.dtype) for name, cells in value.items()}]
    if isinstance(value, pd.RangeIndex):
        return "range", [value.start, value.stop, value.step]
    if isinstance(value, pd.Index):
        cells = value.asi8 if isinstance(value, pd.DatetimeIndex) else value.to_numpy()
        return "index", [cells, str(value.dtype), value.name]
    raise TypeError(f"A {kind} cannot be stored. If it is a record, name it in its field's annotation.")


BUILDERS: dict[str, Any] = {
    "float": float,
    "list": lambda *items: list(items),
    "tuple": lambda *items: items,
    "set": lambda *items: set(items),
    "dict": lambda *pairs: dict(pairs),
    "frame": lambda index, cells: pd.DataFrame(
        {n: pd.Series(c, index, c.dtype) for n, c in cells.items()}, index
    ),
    "objects": lambda shape, *items: np.fromiter(items, object).reshape(shape),
    "range": pd.RangeIndex,
    "index": lambda cells, dtype, name: pd.Index(cells, dtype, copy=False, name=name),
}


def _records(hint: Any, found: dict[str, type]) -> dict[str, type]:
    """The records that an annotation leads to, by name."""
    inner = get_args(hint)
    if (is_dataclass(hint) or hasattr(hint, "_fields")) and hint not in found.values():
        found[hint.__name__], inner = hint, tuple(get_type_hints(hint).values())
    for each in inner:
        _records(each, found)
    return found
