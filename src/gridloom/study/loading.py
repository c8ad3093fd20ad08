"""A study file becomes the list of its cases, or the list of all that is wrong with it."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from gridloom.errors import InputError
from gridloom.study import limits
from gridloom.study.document import Block, read_document
from gridloom.study.entries import OWN_KEYS, Keyed, Top, WrittenScenario, inherit
from gridloom.study.folders import inputs_problem, results_problem, source_path
from gridloom.study.hints import Keys, dotted, explain, suggestion
from gridloom.study.names import DESIGN, SCALED, YEARS, folder_key, name_problem, swept_name
from gridloom.study.scenario import Horizon, Scenario


@dataclass(frozen=True)
class Member:
    """A case of the study. `lineage` names the entry that it came from, and those which that extends."""

    scenario: Scenario
    lineage: tuple[str, ...]
    swept: dict[str, Any]
    designer: str | None = None  # the case whose design it is given
    title: str = ""  # the entry's own, which the cases of a sweep share
    description: str = ""

    @property
    def sweep(self) -> str:
        return self.lineage[0] if self.swept else ""


@dataclass(frozen=True)
class Study:
    results_dir: Path
    members: dict[str, Member]
    document: Block
    title: str = ""
    description: str = ""
    currency: str = ""

    def place(self, name: str, *keys: str) -> str:
        """The file and line that gave a case this key, such as "set", "parameters.co2_cap_t"."""
        for entry in self.members[name].lineage:
            for nested in (("sweep", *keys), keys):
                node: Any = self.document["scenarios"][entry]
                for key in nested[:-1]:
                    node = node.get(key) or {}
                if nested[-1] in node:
                    return node.places[nested[-1]]
        return self.document.place(("scenarios", self.members[name].lineage[0]))


def load_study(files: Sequence[str | Path], overrides: Mapping[str, Any] | None = None) -> Study:
    """Later files are laid over earlier ones. `overrides` are those of Snakemake's `--config`."""
    problems: list[str] = []
    document = Block()
    for file in files:
        document = document.overlaid(read_document(Path(file), problems))
    for key, value in (overrides or {}).items():
        if key == "results_dir":
            document.put(key, str(value), "--config")
        else:
            problems.append(f"--config, {key}: only results_dir can be given here. Use the study file.")
    return _Loader(document, str(files[-1]), problems).study()


class _Loader:
    def __init__(self, document: Block, file: str, problems: list[str]) -> None:
        self.document, self.file, self.problems = document, file, problems
        self.entries: dict[str, Keyed | None] = {}  # None: it has faults of its own
        self.cases = self.characters = 0
        self.made: dict[str, list[Member]] = {}
        self.making: list[str] = []  # each entry waits for the next, which gives its design

    def study(self) -> Study:
        top = self._valid(Top, self.document, ())
        written = self.document.get("scenarios")
        for name, entry in written.items() if isinstance(written, Block) else ():
            if problem := name_problem(name):
                self._fault(("scenarios", name), problem)
            self.entries[name] = self._valid(WrittenScenario, entry, ("scenarios", name))

        members: dict[str, Member] = {}
        for member in (member for name in self.entries for member in self._made(name)):
            first = members.setdefault(folder_key(member.scenario.name), member)
            if first is not member:
                self._fault(
                    ("scenarios", member.lineage[0]),
                    f"`{member.scenario.name}` would share a folder with `{first.scenario.name}`. "
                    "Names must differ by more than letter case.",
                )
        results = self._results_dir(members)
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))
        named = {member.scenario.name: member for member in members.values()}
        return Study(results, named, self.document, **_texts(top, "title", "description", "currency"))

    def _fault(self, keys: Keys, message: str) -> None:
        self.problems.append(f"{self.document.place(keys) or self.file}, {dotted(keys)[:300]}: {message}")

    def _valid(self, model: type[BaseModel], written: Any, keys: Keys) -> Keyed | None:
        try:
            return model.model_validate(written).model_dump(exclude_unset=True)
        except ValidationError as error:
            for inner, message in explain(error, model):
                self._fault((*keys, *inner), message)
            return None

    def _lineage(self, name: str) -> tuple[str, ...]:
        """Empty if the chain of `extends` is broken."""
        chain = [name]
        while isinstance(entry := self.document["scenarios"][chain[-1]], Block):
            parent, keys = entry.get("extends"), ("scenarios", chain[-1], "extends")
            if not isinstance(parent, str):
                return tuple(chain)
            if parent not in self.entries:
                self._fault(keys, f"there is no scenario `{parent}`. {suggestion(parent, self.entries)}")
                break
            if parent in chain:
                if parent == name:
                    self._fault(("scenarios", name, "extends"), f"a circle: {' → '.join([*chain, name])}.")
                break
            if len(chain) == limits.EXTENDS_CHAIN:
                self._fault(keys, f"a chain of `extends` is limited to {limits.EXTENDS_CHAIN} scenarios.")
                break
            chain.append(parent)
        return ()

    def _made(self, name: str) -> list[Member]:
        if name not in self.made:
            self.making.append(name)
            self.made[name] = list(self._members(name))
            self.making.pop()
        return self.made[name]

    def _designers(self, name: str, design: str, model: str) -> list[Member] | None:
        """The cases that `design` names. None if it is a file, and empty after a fault."""
        keys = "scenarios", name, "design"
        owners = [entry for entry in self.entries if design == entry or design.startswith(f"{entry}--")]
        if not owners:
            if os.path.isfile(source_path(design)):  # noqa: PTH113 (pathlib raises on a name that is too long)
                return None
            self._fault(keys, f"`{design}` is no scenario and no file. {suggestion(design, self.entries)}")
            return []
        owner = max(owners, key=len)
        if owner in self.making:
            circle = " → ".join([*self.making[self.making.index(owner) :], owner])
            self._fault(keys, f"a circle of designs: {circle}. `design: null` drops an inherited one.")
            return []
        if len(self.making) == limits.EXTENDS_CHAIN:
            self._fault(keys, f"a chain of designs is limited to {limits.EXTENDS_CHAIN} scenarios.")
            return []
        cases = {member.scenario.name: member for member in self._made(owner)}
        found = [member for case, member in cases.items() if design in (owner, case)]
        if cases and not found:
            self._fault(keys, f"{owner} has no case `{design}`. {suggestion(design, cases)}")
        elif found and (other := found[0].scenario.model) != model:
            self._fault(keys, f"`{design}` has the model {other}, so its design cannot serve {model}.")
        return found

    def _members(self, name: str) -> Iterator[Member]:
        lineage = self._lineage(name)
        merged: Keyed = {}
        for ancestor in reversed(lineage):
            if (entry := self.entries[ancestor]) is None:
                return
            merged = inherit(merged, entry)
        missing = [key for key in ("model", "inputs") if lineage and not merged.get(key)]
        for key in missing:
            self._fault(
                ("scenarios", name), f"`{key}` is missing. Give it, or `extends` a scenario that has it."
            )
        if missing or not lineage:
            return
        sweep = merged.pop("sweep", None) or {}
        axes = {**(sweep.get("set") or {}), **{SCALED + p: v for p, v in (sweep.get("scale") or {}).items()}}
        keys = {key: value for key, value in merged.items() if value is not None and key not in OWN_KEYS}
        for key in axes.keys() & {YEARS, DESIGN}:
            self._fault(("scenarios", name, "sweep"), f"`{key}` is no path, so it cannot be under `set`.")
            return
        if sweep.get(YEARS):
            axes[YEARS] = sweep[YEARS]
        designers = self._designers(name, keys[DESIGN], keys["model"]) if DESIGN in keys else None
        if designers == []:
            return
        if designers and designers[0].scenario.name != keys[DESIGN]:
            axes[DESIGN] = [member.scenario.name for member in designers]
        self._count(name, math.prod(map(len, axes.values())), keys, axes)
        try:
            base = Scenario(**inherit({"solver": self.document.get("solver") or {}}, keys), name=name)
        except ValidationError as error:
            # Faults of the study's solver defaults are already listed.
            for inner, message in () if self.problems else explain(error, Scenario):
                self._fault(("scenarios", name, *inner), message)
            return
        texts = _texts(self.entries[name], "title", "description")
        for values in product(*axes.values()):
            swept = dict(zip(axes, values, strict=True))
            member = Member(_swept(base, swept) if swept else base, lineage, swept, None, **texts)
            for inner, message in member.scenario.conflicts():
                self._fault(("scenarios", name, *inner), message)
            yield replace(member, designer=member.scenario.design) if designers else member

    def _count(self, name: str, cases: int, keys: Keyed, axes: Keyed) -> None:
        self.cases += cases
        longest = sum(len(path) + max(len(str(value)) for value in values) for path, values in axes.items())
        self.characters += cases * (len(str([keys, self.document.get("solver")])) + longest)
        for count, limit, what in (
            (cases, limits.CASES_PER_SWEEP, "cases in a sweep"),
            (self.cases, limits.CASES_PER_STUDY, "cases in a study"),
            (self.characters, limits.RESOLVED_CHARACTERS, "characters in all cases, written out"),
        ):
            if count > limit:
                size = f"{count:,}" if count < 10**15 else "over 10^15"
                self._fault(
                    ("scenarios", name), f"this makes {size} {what}; the limit is {limit:,}. Split it."
                )
                raise InputError(dict.fromkeys(self.problems))

    def _results_dir(self, members: dict[str, Member]) -> Path:
        written = self.document.get("results_dir")
        results = Path(written if isinstance(written, str) and written else "results")
        if problem := results_problem(results):
            self._fault(("results_dir",), problem)
            return results
        results = results.expanduser()
        for inputs, member in {member.scenario.inputs: member for member in members.values()}.items():
            if problem := inputs_problem(inputs, results, members):
                entry = next(name for name in member.lineage if "inputs" in self.document["scenarios"][name])
                self._fault(("scenarios", entry, "inputs"), problem)
        return results


def _texts(entry: Keyed | None, *keys: str) -> dict[str, str]:
    return {key: (entry or {}).get(key) or "" for key in keys}


def _swept(base: Scenario, swept: Keyed) -> Scenario:
    paths = {path: value for path, value in swept.items() if path not in (YEARS, DESIGN)}
    values = {path: value for path, value in paths.items() if not path.startswith(SCALED)}
    factors = {path.removeprefix(SCALED): value for path, value in paths.items() if path not in values}
    changed = inherit({"set": base.set, "scale": base.scale}, {"set": values, "scale": factors})
    if YEARS in swept:
        changed["horizon"] = (base.horizon or Horizon()).model_copy(update={YEARS: [swept[YEARS]]})
    if DESIGN in swept:
        changed[DESIGN] = swept[DESIGN]
    return base.model_copy(update={"name": swept_name(base.name, swept), **changed})
