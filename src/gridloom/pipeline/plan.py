"""What a study needs done: the files that Snakemake is asked for, named after what they depend on.

A stored data set and a solution carry a key in their names: a hash of the inputs, settings and code behind
them. So neither can be mistaken for current, even if file times or Snakemake's own records are lost.
"""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from gridloom.errors import GridloomError
from gridloom.pipeline.files import read_json
from gridloom.pipeline.fingerprints import code_key, key_of
from gridloom.pipeline.paths import Paths
from gridloom.stages.hashes import (
    SOLVER_LIBRARIES,
    extra_hash,
    file_hashes,
    library_version,
    set_file_hashes,
    solver_of,
)
from gridloom.study.folders import source_path
from gridloom.study.loading import load_study
from gridloom.study.scenario import Scenario

_read_once = cache(read_json)


def unchanged(holds: bool) -> None:
    if not holds:
        raise GridloomError("The study, its inputs or the code changed during this run. Start it again.")


@dataclass
class Reading:
    """One model's reading of one folder or workbook, and the scenarios that use it."""

    name: str
    key: str
    path: Path
    files: dict[str, str]
    scenarios: list[str] = field(default_factory=list)


class Plan:
    def __init__(self, files: Sequence[str], overrides: Mapping[str, Any]) -> None:
        self.origin = {"files": list(files), "overrides": dict(overrides)}
        self.study = load_study(files, overrides)
        self.paths = Paths(self.study.results_dir)
        self.scenarios: dict[str, Scenario] = {name: m.scenario for name, m in self.study.members.items()}
        self.models = sorted({scenario.model for scenario in self.scenarios.values()})
        self.sources: dict[str, Reading] = {}
        self.source_of: dict[str, Reading] = {}
        self.keys: dict[str, str] = {}
        for name, scenario in self.scenarios.items():
            source = self.source_of[name] = self._source(scenario)
            source.scenarios.append(name)
            library = SOLVER_LIBRARIES.get(solver_of(scenario))
            code = code_key("solve", scenario.model), library and library_version(library)
            named = extra_hash(scenario) | set_file_hashes(source.path, scenario)
            self.keys[name] = key_of(source.key, scenario.model_dump(), named, code)

    def _source(self, scenario: Scenario) -> Reading:
        path = source_path(scenario.inputs)
        name = f"{scenario.model}-{key_of(path)[:10]}"
        if name not in self.sources:
            files = file_hashes(path)
            key = key_of(name, files, code_key("data", scenario.model))
            self.sources[name] = Reading(name, key, path, files)
        return self.sources[name]

    def order(self, name: str, key: str) -> str:
        """What a solve is told. One string, because Snakemake compares a rule's parameters as a set."""
        unchanged(self.keys.get(name) == key)
        scenario = self.scenarios[name]
        source = self.source_of[name]
        files = source.files | extra_hash(scenario) | set_file_hashes(source.path, scenario)
        return json.dumps({"scenario": scenario.model_dump(), "files": files})

    def data(self, name: str) -> Path:
        return self.paths.data(self.source_of[name].name, self.source_of[name].key)

    def solution(self, name: str) -> Path:
        return self.paths.solution(name, self.keys[name])

    def missing_files(self) -> list[str]:
        """Each scenario's first missing file. Snakemake makes one only if asked, since later ones may exist.

        Asking for all of them would do too, but planning takes time for every file.
        """
        files = ([self.solution(name), *self.paths.results(name)] for name in self.scenarios)
        firsts = (next((file for file in own if not file.exists()), None) for own in files)
        return [str(file) for file in firsts if file]

    # Every solve must wait until the whole study is valid, and yet a new case must not make the others
    # stale. So each round of validation writes a new list, and a solve depends on the last that names it.

    @cached_property
    def _checks(self) -> dict[str, Path]:
        return {key: path for path in sorted(self.paths.checks.glob("*.json")) for key in read_json(path)}

    @cached_property
    def unchecked(self) -> dict[str, Scenario]:
        """The cases of this run's round of validation. Without a new case there is no such round."""
        if all(key in self._checks for key in self.keys.values()):
            return {}
        return {
            name: scenario
            for name, scenario in self.scenarios.items()
            if self.keys[name] not in self._checks or not self.solution(name).exists()
        }

    @cached_property
    def next_check(self) -> Path:
        last = max((int(path.stem) for path in self._checks.values()), default=0)
        return self.paths.checks / f"{last + 1:06}.json"

    def check(self, name: str) -> Path:
        return self.next_check if name in self.unchecked else self._checks[self.keys[name]]

    def size(self, name: str) -> int:
        """Unknown until validation has run; Snakemake asks again before it submits the job."""
        return _read_once(check).get(self.keys[name], 0) if (check := self.check(name)).exists() else 0

    @cached_property
    def compared(self) -> Path:
        cases = [(name, self.keys[name], case.sweep, case.swept) for name, case in self.study.members.items()]
        return self.paths.compared(key_of(cases, code_key("compare")))

    def summary(self, name: str) -> dict[str, Any]:
        """A scenario's summary.json, unless that is missing or belongs to other settings."""
        with suppress(FileNotFoundError):
            if read_json(self.paths.manifest(name))["solution"] == self.solution(name).name:
                return read_json(self.paths.summary(name))
        return {"scenario": name, "model": self.scenarios[name].model, "status": "failed"}
