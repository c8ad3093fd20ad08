"""Which files in a folder may hold a table."""

import glob
import os
from pathlib import Path

from gridloom.inputs.values.names import squeezed

TEXT = (".csv", ".tsv", ".txt", ".tab")
PARQUET = (".parquet", ".pq")
WORKBOOK = (".xlsx", ".xlsm", ".xls", ".ods")
READABLE = TEXT + PARQUET + WORKBOOK
ARCHIVE = (".gz", ".zip")
UNSUPPORTED = (".xlsb", ".numbers")
ATTACHED = (".json",)  # files that a parameter may name


def _is_litter(path: Path) -> bool:
    """Lock files of Excel and LibreOffice, and the hidden files of macOS."""
    return path.name.startswith(("~", "."))


def data_files(folder: Path) -> list[Path]:
    """The files directly in `folder` that may hold a table."""
    suffixes = READABLE + ARCHIVE + UNSUPPORTED
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower().strip() in suffixes and not _is_litter(path) and not path.is_dir()
    )


def foreign_files(folder: Path) -> list[Path]:
    """What lies directly in `folder` and is in no format of ours, such as storage.json."""
    known = set(data_files(folder))
    return sorted(path for path in folder.iterdir() if path not in known and not _is_litter(path))


def subfolders(folder: Path, *names: str) -> list[Path]:
    return sorted(path for path in folder.iterdir() if squeezed(path.name) in names and path.is_dir())


def table_name(path: Path) -> str:
    """That of generators.csv.gz is generators."""
    inner = Path(path.stem)
    return inner.stem if path.suffix.lower() in ARCHIVE and inner.suffix.lower() in READABLE else path.stem


def files_at(base: Path, address: str) -> list[Path]:
    """The file at a path from `base`, or the files of tables whose names fit one with a * in it."""
    path = base / address
    if os.path.isfile(path):  # noqa: PTH113, since Path.is_file raises for a name that is too long
        return [path]
    if "*" not in path.name or not os.path.isdir(path.parent):  # noqa: PTH112
        return []
    return [
        file for file in data_files(path.parent) if file.match(glob.escape(path.name).replace("[*]", "*"))
    ]


def address_of(path: Path, base: Path) -> str:
    return (path.relative_to(base) if path.is_relative_to(base) else path).as_posix()


def may_hold(path: Path, word: bytes) -> bool:
    """False only for a small text file that lacks the word, in any letter case."""
    if path.suffix.lower() not in TEXT or not path.is_file() or path.stat().st_size > 1e6:
        return True
    return word in path.read_bytes().replace(b"\0", b"").lower()
