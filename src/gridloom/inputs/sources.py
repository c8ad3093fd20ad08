"""Which files a source consists of. Imports nothing heavy, so that planning a study stays quick."""

from pathlib import Path

from gridloom.errors import InputError
from gridloom.inputs.files.folders import data_files, subfolders


def _named(source: Path) -> list[Path]:
    """The folder in which an EnWaJo scenario says that its workbook lies."""
    if not (source / "config.toml").is_file():
        return []
    from gridloom.inputs.importers.enwajo_config import Config

    try:
        folder = Config.read(source / "config.toml").workbook.parent
    except InputError:
        return []  # reading the source will say why
    return [folder] if folder.is_dir() else []


def source_files(source: str | Path) -> list[Path]:
    """Every file that reading `source` may depend on, in any layout. Empty if there is no such source."""
    source = Path(source)
    try:
        if source.is_dir():
            folders = dict.fromkeys([source, *subfolders(source, "timeseries", "input"), *_named(source)])
            files = [path for folder in folders for path in data_files(folder)]
            settings = [source / "config.toml"]
        else:
            files = [source]
            settings = [source.parent / "config.toml", source.absolute().parent.parent / "config.toml"]
        return [path for path in files + settings if path.is_file()] if source.exists() else []
    except OSError:
        return []  # reading the source will say why
