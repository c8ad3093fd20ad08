"""What a result came from."""

import hashlib
import json
import math
import platform
from typing import Any

import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models import MODELS
from gridloom.stages.hashes import SOLVER_LIBRARIES, library_version, solver_of
from gridloom.study.scenario import Scenario

LIBRARIES = {name: library_version(name) for name in ("numpy", "scipy", "pyomo", "highspy")}


def provenance(case: Case, scenario: Scenario, files: dict[str, str]) -> dict[str, Any]:
    resolved = scenario.model_dump()
    if scenario.solver.gap is None:
        resolved["solver"]["gap"] = MODELS[scenario.model].default_gap
    # JSON has no infinity, and null would say that the cell was made blank.
    resolved["set"] = {path: str(v) if v in (math.inf, -math.inf) else v for path, v in scenario.set.items()}
    return {
        "inputs": files,
        "case_sha256": case_hash(case),
        "scenario": resolved,
        "versions": {
            "python": platform.python_version(),
            **LIBRARIES,
            **_solver_version(solver_of(scenario)),
        },
    }


def case_hash(case: Case) -> str:
    """Of the numbers that the model saw, whatever files, formats and overrides they came from."""
    digest = hashlib.sha256()
    time = case.time
    settings = [case.parameters, str(time.stamps[0]), len(time), float(time.step_hours), time.annualise]
    settings += case.files.values()
    settings += [time.years, time.carry] if time.years else []
    design = {} if case.design is None else {"design": case.design}
    digest.update(json.dumps(settings, sort_keys=True, default=str).encode())
    for name, table in sorted({**case.tables, **design, "timeseries": case.series}.items()):
        for column in sorted(table.columns):
            digest.update(json.dumps([name, column, len(table)]).encode())
            if pd.api.types.is_numeric_dtype(table[column]):
                digest.update((table[column].to_numpy(dtype="<f8") + 0.0).tobytes())
            else:
                digest.update(json.dumps(table[column].tolist(), default=str).encode())
    return digest.hexdigest()


def _solver_version(name: str) -> dict[str, str | None]:
    """That of its Python package, or else what its executable tells Pyomo."""
    if name in SOLVER_LIBRARIES and (version := library_version(SOLVER_LIBRARIES[name])):
        return {SOLVER_LIBRARIES[name]: version}
    from pyomo.environ import SolverFactory

    try:
        return {name: ".".join(map(str, SolverFactory(name).version()[:3]))}
    except Exception:  # each of Pyomo's interfaces fails in its own way, and a result must not be lost to it
        return {name: None}
