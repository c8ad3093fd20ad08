"""What a study needs done: the files that Snakemake is asked for, named after what they depend on.

A stored data set and a solution carry a key in their names: a hash of the inputs, settings and code behind
them. So neither can be mistaken for current, even if file times or Snakemake's own records are lost.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any

from gridloom.errors import GridloomError
from gridloom.pipeline.files import read_json
from gridloom.pipeline.fingerprints import code_key, key_of
from gridloom.pipeline.layout import Paths
from gridloom.stages.hashes import SOLVER_LIBRARIES, file_hashes, library_version, solver_of
from gridloom.study.folders import source_path
from gridloom.study.loading import load_study
from gridloom.study.scenario import Scenario

CHANGED = "The study, its inputs or the code changed during this run. Start it again."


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
        self.layout = Paths(self.study.results_dir)
        self.scenarios: dict[str, Scenario] = {name: m.scenario for name, m in self.study.members.items()}
        self.sources: dict[str, Reading] = {}
        self.source_of: dict[str, Reading] = {}
        self.keys: dict[str, str] = {}
        for name, scenario in self.scenarios.items():
            source = self.source_of[name] = self._source(scenario)
            source.scenarios.append(name)
            library = SOLVER_LIBRARIES.get(solver_of(scenario))
            code = code_key("solve", scenario.model), library and library_version(library)
            self.keys[name] = key_of(source.key, scenario.model_dump(), code)

    def _source(self, scenario: Scenario) -> Reading:
        path = source_path(scenario.inputs)
        name = f"{scenario.model}-{key_of(path)[:10]}"
        if name not in self.sources:
            files = file_hashes(path)
            self.sources[name] = Reading(
                name, key_of(name, files, code_key("data", scenario.model)), path, files
            )
        return self.sources[name]

    def source(self, name: str, key: str) -> Reading:
        if name not in self.sources or self.sources[name].key != key:
            raise GridloomError(CHANGED)
        return self.sources[name]

    def scenario(self, name: str, key: str) -> Scenario:
        if self.keys.get(name) != key:
            raise GridloomError(CHANGED)
        return self.scenarios[name]

    def data(self, name: str) -> Path:
        return self.layout.data(self.source_of[name].name, self.source_of[name].key)

    def solution(self, name: str) -> Path:
        return self.layout.solution(name, self.keys[name])

    def code(self, stage: str, name: str) -> str:
        return code_key(stage, self.scenarios[name].model)

    def missing_files(self) -> list[str]:
        """Each scenario's first missing file. Snakemake makes one only if asked, since later ones may exist.

        Asking for all of them would do too, but planning takes time for every file.
        """
        layout = self.layout
        missing: list[str] = []
        for name in self.scenarios:
            later = (layout.summary, layout.manifest, layout.report, layout.digest)
            files = chain([self.solution(name)], (file(name) for file in later))
            missing += islice((str(file) for file in files if not file.exists()), 1)
        return missing

    # Every solve must wait until the whole study is valid, and yet a new case must not make the others
    # stale. So each round of validation writes a new list, and a solve depends on the last that names it.

    @cached_property
    def _checks(self) -> dict[str, Path]:
        return {key: path for path in sorted(self.layout.checks.glob("*.json")) for key in read_json(path)}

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
        return self.layout.checks / f"{last + 1:06}.json"

    def check(self, name: str) -> Path:
        return self.next_check if name in self.unchecked else self._checks[self.keys[name]]

    @cached_property
    def compared(self) -> Path:
        cases = [(name, self.keys[name], case.sweep, case.swept) for name, case in self.study.members.items()]
        return self.layout.compared(key_of(cases, code_key("compare")))

    def summary(self, name: str) -> dict[str, Any]:
        """A scenario's summary.json, unless that is missing or belongs to other settings."""
        with suppress(FileNotFoundError):
            if read_json(self.layout.manifest(name))["solution"] == self.solution(name).name:
                return read_json(self.layout.summary(name))
        return {"scenario": name, "model": self.scenarios[name].model, "status": "failed"}
