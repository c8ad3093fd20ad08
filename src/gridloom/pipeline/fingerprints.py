"""Hashes of the code that a stage depends on. Snakemake does not look beyond a rule's script."""

import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from gridloom.bundle import __version__
from gridloom.stages.hashes import file_hash, library_version

PACKAGE = Path(__file__).parents[1]
IMPORT = re.compile(r"^[ \t]*(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
# Each stage starts from these files of the package, and depends on all that they import.
ENTRIES = {
    "data": ("pipeline/jobs/data.py", "models/{model}/schema.py"),
    "solve": (
        "pipeline/jobs/solve.py",
        "solving/entry.py",
        *(f"models/{{model}}/{part}.py" for part in ("formulation", "method", "diagnosis")),
    ),
    "postprocess": ("pipeline/jobs/postprocess.py", "models/{model}/results.py", "models/{model}/audit.py"),
    "report": ("pipeline/jobs/report.py", "models/{model}/figures.py", "reports/**/*"),
    "compare": ("pipeline/jobs/compare.py", "reports/**/*"),
}
# Planning imports every stage's description but computes no result, so imports are not followed into it.
# Nor does a result depend on how its job is started.
NOT_FOLLOWED = ("__init__.py", "models/__init__.py", "pipeline/plan.py", "pipeline/job.py")
LIBRARIES = {
    "data": ("numpy", "pandas", "pyarrow", "python-calamine"),
    "solve": ("pyomo", "highspy", "scipy"),
    "report": ("plotly",),
    "compare": ("plotly",),
}


def key_of(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:16]


@cache
def code_key(stage: str, model: str = "") -> str:
    files = sorted(code_files(stage, model))
    return key_of(
        [(file.relative_to(PACKAGE).as_posix(), _code_hash(file)) for file in files],
        [library_version(name) for name in LIBRARIES.get(stage, ())],
        __version__ if stage == "postprocess" else None,  # which records it
    )


def code_files(stage: str, model: str) -> set[Path]:
    files = _imported_from(_entries(stage, model))
    if stage == "solve":
        # What no import accounts for may still be read by the model, so it counts as its formulation.
        known = _imported_from(file for other in ENTRIES for file in _entries(other, model))
        files |= _imported_from(
            set(_matching(f"models/{model}/**/*")) - known - {PACKAGE / "models" / model / "model.py"}
        )
    return files


def _entries(stage: str, model: str) -> list[Path]:
    patterns = [pattern.format(model=model) for pattern in ENTRIES[stage]]
    return [file for pattern in patterns for file in _matching(pattern)]


@cache
def _matching(pattern: str) -> list[Path]:
    files = (file for file in PACKAGE.glob(pattern) if file.is_file() and file.suffix != ".pyc")
    return [file for file in files if not file.name.startswith((".", "#")) and not file.name.endswith("~")]


def _imported_from(entries: Iterable[Path]) -> set[Path]:
    found, waiting = set(), list(entries)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _imports(file)
    return found


@cache
def _imports(file: Path) -> list[Path]:
    """Found by pattern, since parsing the whole package would cost every run a noticeable wait."""
    if file.suffix != ".py":
        return []
    modules = []
    for origin, names, plain in IMPORT.findall(file.read_text("utf-8")):
        module = origin or plain
        if module.startswith("."):
            base = file.parents[len(module) - len(module.lstrip(".")) - 1]
        elif module.partition(".")[0] == PACKAGE.name:
            base = PACKAGE.parent
        else:
            continue
        path = base.joinpath(*module.lstrip(".").split("."))
        modules += [path, *(path / name for name in re.findall(r"\w+", names) if path.is_dir())]
    files = (file for module in modules for file in (module.with_suffix(".py"), module / "__init__.py"))
    return [f for f in files if f.is_file() and f.relative_to(PACKAGE).as_posix() not in NOT_FOLLOWED]


_code_hash = cache(file_hash)
