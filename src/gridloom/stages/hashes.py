"""What identifies input files and libraries. Imports nothing heavy, since planning needs it."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

from gridloom.inputs.files.folders import ATTACHED
from gridloom.inputs.files.limits import MAX_BYTES
from gridloom.inputs.sources import source_files
from gridloom.models import MODELS
from gridloom.study.folders import extra_file, source_path
from gridloom.study.scenario import Scenario

SOLVER_LIBRARIES = {"highs": "highspy", "scip": "pyscipopt", "gurobi": "gurobipy"}


def solver_of(scenario: Scenario) -> str:
    solver = scenario.solver
    whole = (solver.name, solver.method) == ("highs", "direct")
    return MODELS[scenario.model].whole_solver if whole else solver.name


def file_hashes(source: str | Path) -> dict[str, str]:
    """The SHA-256 of each file of a source, by its path within the source."""
    source = Path(source)
    return {
        (file.relative_to(source).as_posix() if source in file.parents else file.name): file_hash(file)
        for file in source_files(source)
    }


def extra_hash(scenario: Scenario) -> dict[str, str]:
    """That of the file which `extra` names, if any."""
    if scenario.extra is None:
        return {}
    return {str(extra_file(scenario.extra)): file_hash(extra_file(scenario.extra))}


def set_file_hashes(source: Path, scenario: Scenario) -> dict[str, str]:
    """Those of the files that the scenario's `set` gives to parameters."""
    names = (value for path, value in scenario.set.items() if path.startswith("parameters."))
    base = source if source.is_dir() else source.parent
    return {name: file_hash(base / name) for name in map(str, names) if name.lower().endswith(ATTACHED)}


def design_hash(scenario: Scenario) -> dict[str, str]:
    """For a `design` that is a path."""
    return {scenario.design: file_hash(source_path(scenario.design))} if scenario.design else {}


def file_hash(path: Path) -> str:
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            return f"not read: {size} bytes"
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return f"not read: {error.strerror}"


@cache
def library_version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None
