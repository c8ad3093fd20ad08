"""Checks that a study's results have somewhere to go, and that this is never among its inputs."""

import os
from collections.abc import Container
from pathlib import Path

from gridloom.study.names import OWN_FILES, folder_key

OWN_FOLDERS = ("_logs", "_static", "_work")


def source_path(inputs: str) -> Path:
    return Path(os.path.expanduser(inputs))  # noqa: PTH111 (pathlib raises on a name like ~data)


def extra_file(extra: str) -> Path:
    return source_path(extra.rpartition(":")[0])


def results_problem(results: Path) -> str | None:
    if any(character in "{}<>" or character < " " for character in str(results)):
        return "must not hold { } < > or a control character, which Snakemake would interpret."
    try:
        results = results.expanduser().absolute()
        existing = next(path for path in (results, *results.parents) if path.exists())
    except (OSError, RuntimeError) as error:
        return f"this is not a usable path ({error})."
    return None if existing.is_dir() else f"{existing} is a file, not a folder."


def inputs_problem(inputs: str, results: Path, scenario_folders: Container[str]) -> str | None:
    if "\0" in inputs:
        return "this is not a usable path."
    source, target = (Path(os.path.realpath(path)) for path in (source_path(inputs), results))
    remedy = "Nothing is ever written among inputs: move them, or choose another results_dir."
    if target.is_relative_to(source):
        return f"results_dir ({results}) lies within these inputs. {remedy}"
    if source.is_relative_to(target):
        first = folder_key(source.relative_to(target).parts[0])
        if first in scenario_folders or first in (*OWN_FILES, *OWN_FOLDERS):
            return f"these inputs lie in {results / first}, where results are written. {remedy}"
    return None
