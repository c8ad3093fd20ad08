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
    design_hash,
    extra_hash,
    file_hashes,
    library_version,
    set_file_hashes,
    solver_of,
)
from gridloom.stages.workload import Workload
from gridloom.study.folders import source_path
from gridloom.study.loading import load_study
from gridloom.study.scenario import Scenario
from gridloom.study.titles import titles_of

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
        self.currency = self.study.currency
        self.titles = titles_of(self.study)
        self.scenarios: dict[str, Scenario] = {name: m.scenario for name, m in self.study.members.items()}
        self.models = sorted({scenario.model for scenario in self.scenarios.values()})
        self.sources: dict[str, Reading] = {}
        self.source_of: dict[str, Reading] = {}
        self.keys: dict[str, str] = {}
        self._tried: dict[tuple[str, str], bool] = {}
        for name, scenario in self.scenarios.items():
            self.source_of[name] = self._source(scenario)
            self.source_of[name].scenarios.append(name)
        for name in self.scenarios:
            self._key(name)

    def _key(self, name: str) -> str:
        """A solution depends on its design's, but not on the ranges that are asked of it."""
        if name not in self.keys:
            scenario, designer = self.scenarios[name], self.study.members[name].designer
            library = SOLVER_LIBRARIES.get(solver_of(scenario))
            code = code_key("solve", scenario.model), library and library_version(library)
            settings = scenario.model_dump(exclude={"ranges"}), designer and self._key(designer)
            self.keys[name] = key_of(self.source_of[name].key, settings, self._further_files(name), code)
        return self.keys[name]

    def _further_files(self, name: str) -> dict[str, str]:
        member = self.study.members[name]
        named = extra_hash(member.scenario) | set_file_hashes(self.source_of[name].path, member.scenario)
        return named | ({} if member.designer else design_hash(member.scenario))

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
        files = self.source_of[name].files | self._further_files(name)
        return json.dumps({"scenario": self.scenarios[name].model_dump(exclude={"ranges"}), "files": files})

    def ranges_key(self, name: str) -> str:
        """Empty for a scenario without ranges."""
        ranges = self.scenarios[name].ranges
        return key_of(self._ends_key(name), ranges.of) if ranges else ""

    def _ends_key(self, name: str) -> str:
        """What every end depends on. The list of technologies is not among that."""
        scenario = self.scenarios[name]
        code = code_key("ranges"), code_key("postprocess", scenario.model)
        return key_of(self.keys[name], scenario.ranges and scenario.ranges.slack, code)

    def ends(self, name: str) -> dict[str, list[str]]:
        """By their keys. They are known once the rule of this name has run."""
        return _read_once(self.paths.ends(name, self.ranges_key(name)))

    def ends_order(self, name: str) -> str:
        return json.dumps({"scenario": self.scenarios[name].model_dump(), "key": self._ends_key(name)})

    def end_order(self, name: str, key: str) -> str:
        scenario = self.scenarios[name].model_dump(exclude={"ranges": {"of"}})
        return json.dumps({"scenario": scenario, "end": self.ends(name)[key]})

    def ranges_order(self, name: str) -> str:
        ranges = self.scenarios[name].ranges
        return json.dumps({"ranges": ranges and ranges.model_dump(), "key": self.ranges_key(name)})

    def titles_order(self, name: str) -> str:
        return json.dumps(self.titles[name])

    def notice_new_titles(self) -> None:
        """A digest goes if its page has other titles or another currency: Snakemake's records may be lost."""
        for name, titles in self.titles.items():
            with suppress(OSError):
                if read_json(self.paths.digest(name)).get("titles") != list(titles):
                    self.paths.digest(name).unlink()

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

    def depth(self, name: str) -> int:
        """How many solves must come before this one's, each giving the next its design."""
        designer = self.study.members[name].designer
        return 1 + self.depth(designer) if designer else 0

    def was_tried(self, name: str, log: str) -> bool:
        """In an earlier run."""
        if (name, log) not in self._tried:
            self._tried[name, log] = self.paths.log(name, log).exists()
        return self._tried[name, log]

    def size(self, name: str) -> Workload:
        """Unknown until validation has run; Snakemake asks again before it submits the job."""
        sizes = _read_once(check) if (check := self.check(name)).exists() else {}
        return Workload(*sizes.get(self.keys[name], ()))

    @cached_property
    def compared(self) -> Path:
        members = self.study.members.items()
        cases = [
            (name, self.keys[name], self.ranges_key(name), case.sweep, case.swept, self.titles[name])
            for name, case in members
        ]
        return self.paths.compared(key_of(cases, code_key("compare")))

    def summary(self, name: str) -> dict[str, Any]:
        """A scenario's summary.json, unless that is missing or belongs to other settings."""
        with suppress(FileNotFoundError):
            if self.paths.interruption(name).exists() and not self.paths.manifest(name).exists():
                return read_json(self.paths.summary(name))
            manifest = read_json(self.paths.manifest(name))
            if (manifest["solution"], manifest.get("ranges", "")) == (
                self.solution(name).name,
                self.ranges_key(name),
            ):
                return read_json(self.paths.summary(name))
        return {"scenario": name, "model": self.scenarios[name].model, "status": "failed"}
