"""Which files a source consists of. Imports nothing heavy, so that planning a study stays quick."""

from pathlib import Path

from gridloom.inputs.names import key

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


def subfolders(folder: Path, *names: str) -> list[Path]:
    return sorted(
        path for path in folder.iterdir() if key(path.name).replace("_", "") in names and path.is_dir()
    )


def source_files(source: str | Path) -> list[Path]:
    """Every file that reading `source` may depend on, in any layout. Empty if there is no such source."""
    source = Path(source)
    try:
        if source.is_dir():
            folders = [source, *subfolders(source, "timeseries", "input")]
            files = [path for folder in folders for path in data_files(folder)]
            settings = [source / "config.toml"]
        else:
            files = [source]
            settings = [source.parent / "config.toml", source.absolute().parent.parent / "config.toml"]
        return [path for path in files + settings if path.is_file()] if source.exists() else []
    except OSError:
        return []  # reading the source will say why
