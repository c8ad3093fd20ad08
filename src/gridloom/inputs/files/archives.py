"""gz and zip files, unpacked into a temporary folder for as long as they are read."""

import gzip
import lzma
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from gridloom.errors import InputError
from gridloom.inputs.files import folders, limits
from gridloom.inputs.values.names import clipped, key, suggest

MAX_MEMBERS = 20_000


@contextmanager
def unpacked(path: Path, file: str) -> Iterator[Path]:
    """The folder that holds the archive's files. If they all lie in one folder of their own, that one."""
    limits.check_bytes(file, path.stat().st_size)
    with TemporaryDirectory(prefix="gridloom-") as name:
        folder = Path(name)
        try:
            (_gunzip if path.suffix.lower() == ".gz" else _unzip)(path, file, folder)
        except (
            OSError,
            EOFError,
            ValueError,
            RuntimeError,
            zipfile.BadZipFile,
            zlib.error,
            lzma.LZMAError,
        ) as error:
            raise InputError(
                f"{file}: it cannot be unpacked ({clipped(str(error))}). It may be damaged or protected by "
                "a password: download it again, or unpack it yourself."
            ) from None
        while len(inside := list(folder.iterdir())) == 1 and inside[0].is_dir():
            folder = inside[0]
        yield folder


def members(folder: Path, file: str, chosen: str | None) -> list[Path]:
    """The tables of an unpacked archive, or the one of that name. Archives inside it are left packed."""
    paths = sorted(
        path for path in folder.rglob("*") if path.suffix.lower() in folders.READABLE and path.is_file()
    )
    paths = [path for path in paths if not re.match("(?i)readme|licen[cs]e", path.name)]
    if not paths:
        raise InputError(f"{file}: it holds no CSV file, workbook or Parquet file.")
    if chosen and not (found := [path for path in paths if key(chosen) in (key(path.name), key(path.stem))]):
        raise InputError(
            f"{file}: it holds no {clipped(chosen)}. {suggest(chosen, (path.name for path in paths))}"
        )
    return found if chosen else paths


def _gunzip(path: Path, file: str, folder: Path) -> None:
    """A gz file does not state its true size, so that is counted."""
    name = path.stem if Path(path.stem).suffix.lower() in folders.READABLE else f"{path.stem}.csv"
    with gzip.open(path) as packed, (folder / name).open("wb") as plain:
        while chunk := packed.read(1 << 20):
            limits.check_bytes(file, plain.tell() + len(chunk), unpacked=True)
            plain.write(chunk)


def _unzip(path: Path, file: str, folder: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        limits.check_bytes(file, sum(member.file_size for member in members), unpacked=True)
        if len(members) > MAX_MEMBERS:
            raise InputError(f"{file}: it holds {len(members):,} files, and the limit is {MAX_MEMBERS:,}.")
        for member in members:
            parts = PurePosixPath(member.filename.replace("\\", "/").replace(":", "_").lstrip("/")).parts
            # Hidden files, macOS's shadow copies, and paths that lead out of the folder.
            if parts and not any(part.startswith((".", "__MACOSX")) for part in parts):
                folder.joinpath(*parts[:-1]).mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, folder.joinpath(*parts).open("xb") as plain:
                    shutil.copyfileobj(packed, plain)
