"""Which files in a folder may hold a table."""

from pathlib import Path

from gridloom.inputs.values.names import squeezed

TEXT = (".csv", ".tsv", ".txt", ".tab")
PARQUET = (".parquet", ".pq")
WORKBOOK = (".xlsx", ".xlsm")
UNSUPPORTED = (".xls", ".xlsb", ".ods", ".numbers")


def _is_litter(path: Path) -> bool:
    """Lock files of Excel and LibreOffice, and the hidden files of macOS."""
    return path.name.startswith(("~", "."))


def data_files(folder: Path) -> list[Path]:
    """The files directly in `folder` that may hold a table."""
    suffixes = TEXT + PARQUET + WORKBOOK + UNSUPPORTED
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
