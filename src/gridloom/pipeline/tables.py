"""Result tables on disk: Parquet keeps them exact, and CSV is for spreadsheets."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

Tables = dict[str, pd.DataFrame]
# Some spreadsheets split a CSV line at semicolons or tabs, so a formula may also start after one of them.
FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])|^(?=[\t\r])""")


def inert(value: Any) -> Any:
    """An apostrophe goes before what would start a formula. Numbers are left alone."""
    return FORMULA.sub(lambda start: f"{start[0]}'", value) if isinstance(value, str) else value


def through_parquet(folder: Path, tables: Tables) -> Tables:
    """Writes the tables, and gives what a reader of the files will see."""
    folder.mkdir()
    for name, frame in tables.items():
        with (folder / f"{name}.parquet").open("wb") as file:
            pq.write_table(pa.Table.from_pandas(frame, preserve_index=False, nthreads=1), file)
    return read_tables(folder, tables)


def read_tables(folder: Path, names: Iterable[str]) -> Tables:
    tables = {}
    for name in names:
        with (folder / f"{name}.parquet").open("rb") as file:
            tables[name] = pq.ParquetFile(file).read(use_threads=False).to_pandas(use_threads=False)
    return tables


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    columns = {}
    for name, column in frame.items():
        if not pd.api.types.is_numeric_dtype(column):
            # Names and times repeat, so each is turned into text once.
            codes, distinct = pd.factorize(column)
            texts = pd.array([inert(str(value)) for value in distinct], dtype=object)
            column = pd.Series(texts.take(codes, allow_fill=True), index=frame.index, dtype=object)
        columns[inert(name)] = column
    pd.DataFrame(columns).to_csv(path, index=False, lineterminator="\r\n")
