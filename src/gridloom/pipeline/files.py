"""Writing and removing files so that a kill at any moment leaves nothing that looks finished."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gridloom.pipeline.paths import Paths


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Gives a path beside `path`, which takes its place if the block succeeds. It may be made a folder."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for abandoned in path.parent.glob(f".{path.name}.*.part"):
        remove(abandoned)
    part = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield part
        if part.is_dir():
            remove(path)
        part.replace(path)
    finally:
        remove(part)


def remove(path: Path) -> None:
    """A link is removed, never followed."""
    if path.is_dir() and not path.is_symlink():
        # Renamed first: half a folder must not stay under its proper name.
        doomed = path if path.suffix == ".part" else path.with_name(f".{path.name}.old{os.getpid()}.part")
        shutil.rmtree(path.replace(doomed))
    else:
        path.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic(path) as part:
        part.write_text(text, "utf-8")


def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as part:
        part.write_bytes(content)


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text("utf-8"))


def retract(paths: Paths, scenario: str) -> None:
    """Remove a scenario's results before new ones are attempted, so that a failure cannot pass for them."""
    compared = paths.index, paths.summary_csv, paths.summary_xlsx
    for path in (*compared, *paths.results(scenario), paths.tables(scenario)):
        remove(path)
