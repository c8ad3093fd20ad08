"""Hashes of the code that a stage depends on. Snakemake does not look beyond a rule's script."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from gridloom.stages.hashes import file_hash, library_version

PACKAGE = Path(__file__).parents[1]
IMPORT = re.compile(r"^[ \t]*(?:from (gridloom\S*) import (\([^)]*\)|.*)|import (gridloom\S*))", re.M)
# A stage depends on all that its job imports, and on all that these names of the model come from.
# Whatever else a model's model.py imports is its solve.
PARTS = {"data": {"SCHEMA"}, "postprocess": {"tabulate", "audit"}, "report": {"describe"}}
# These lead to every stage's code, but compute no result.
NOT_FOLLOWED = ("__init__.py", "models/__init__.py", "models/base.py", "pipeline/plan.py")
LIBRARIES = {
    "data": ("numpy", "pandas", "pyarrow", "python-calamine", "xlrd"),
    "solve": ("pyomo", "highspy", "scipy"),
    "report": ("plotly", "xlsxwriter"),
    "compare": ("plotly", "xlsxwriter"),
}


def key_of(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:16]


@cache
def code_key(stage: str, model: str = "") -> str:
    files = sorted(code_files(stage, model))
    return key_of(
        [(file.relative_to(PACKAGE).as_posix(), _code_hash(file)) for file in files],
        [library_version(name) for name in LIBRARIES.get(stage, ())],
    )


def code_files(stage: str, model: str = "") -> set[Path]:
    found, waiting = set(), [PACKAGE / "pipeline" / "jobs" / f"{stage}.py"]
    if stage in ("report", "compare"):
        found |= _other_files(PACKAGE / "reports")
    if model:
        offer = PACKAGE / "models" / model / "model.py"
        if stage == "solve":
            later = set().union(*PARTS.values())
            waiting += [file for name, file in _imports(offer) if name not in later]
            found |= {offer, *_other_files(offer.parent)}
        for part in PARTS.get(stage, ()):
            waiting += [file for name, file in _imports(offer) if name == part] or [offer]
    # Validation tries a scenario's own keys on the built model. That is each case's affair, not the data's.
    passed = {PACKAGE / "stages" / "trial.py"} if stage == "data" else set()
    followed = set()
    while waiting:
        if (file := waiting.pop()) not in followed and file not in passed:
            followed.add(file)
            waiting += [imported for _, imported in _imports(file)]
    return found | followed


def _other_files(folder: Path) -> set[Path]:
    """Templates and data, which no import leads to. An editor's backups are left out."""
    files = folder.rglob("[!.#]*[!~]")
    return {file for file in files if file.suffix not in (".py", ".pyc") and file.is_file()}


@cache
def _imports(file: Path) -> list[tuple[str, Path]]:
    """Each name, and its file. Found by pattern, since parsing would cost every run a noticeable wait."""
    found = []
    for origin, names, plain in IMPORT.findall(file.read_text("utf-8")):
        path = PACKAGE.parent.joinpath(*(origin or plain).split("."))
        for name in re.findall(r"\w+", names or plain):  # which may be a module itself
            found += [(name, own) for own in _file(path) + (_file(path / name) if path.is_dir() else [])]
    return found


@cache
def _file(module: Path) -> list[Path]:
    files = (file for file in (module.with_suffix(".py"), module / "__init__.py") if file.is_file())
    return [file for file in files if file.relative_to(PACKAGE).as_posix() not in NOT_FOLLOWED]


_code_hash = cache(file_hash)
