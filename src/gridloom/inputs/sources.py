"""Which files a source consists of. Imports nothing heavy, so that planning a study stays quick."""

import re
import zipfile
import zlib
from pathlib import Path

from gridloom.errors import InputError
from gridloom.inputs.files.folders import WORKBOOK, data_files, may_hold, subfolders, table_name
from gridloom.inputs.values.names import squeezed

_NAMING = re.compile(rb'(?i)\.json|name="\W*series\W*"')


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


def _may_name_files(file: Path) -> bool:
    """A quick look, which spares most sources the reading of their tables."""
    name, suffix = squeezed(table_name(file)), file.suffix.lower()
    if name in ("series", "parameters"):
        return name == "series" or may_hold(file, b".json")
    if suffix in (".xlsx", ".xlsm") and zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as book:
            # A sheet of parameters is small, unless its texts are among the shared ones.
            parts = (p for p in book.infolist() if p.file_size < (5e7 if "shared" in p.filename else 2e5))
            return any(_NAMING.search(book.read(part)) for part in parts)
    return suffix in WORKBOOK and name != "timeseries"


def _pointed_at(source: Path, files: list[Path]) -> list[Path]:
    """The files that the tables `series` and `parameters` name."""
    try:
        if any(map(_may_name_files, files)):
            from gridloom.inputs.native.collecting import named_files

            return named_files(source)
    except (InputError, zipfile.BadZipFile, zlib.error, RuntimeError):
        pass  # reading the source will say why
    return []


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
        own = [path for path in files if path.is_file() and source in (path, path.parent)]
        found = dict.fromkeys(files + settings + _pointed_at(source, own))
        return [path for path in found if path.is_file()] if source.exists() else []
    except OSError:
        return []  # reading the source will say why
