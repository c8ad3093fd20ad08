"""An EnWaJo scenario's config.toml, and where it says that the workbook lies."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridloom.errors import InputError
from gridloom.inputs.dataset.contents import Dataset
from gridloom.inputs.files import limits
from gridloom.inputs.values.cells import Cell, Place
from gridloom.inputs.values.names import clipped, key, misspelling_of

CONFIG, WORKBOOK = "config.toml", "input.xlsx"
SWITCHES = {"commitment": "pmin", "part_load": "eta_partial"}
# Each setting of time, and its least value.
TIME = {"t_start": 0, "t_end": 1, "t_resolution": 1}


def entry(folder: Path, name: str) -> Path:
    """In any letter case, as on the Windows machine that the scenario may come from."""
    if (folder / name).exists() or not folder.is_dir():
        return folder / name
    return next((path for path in sorted(folder.iterdir()) if key(path.name) == key(name)), folder / name)


@dataclass(frozen=True)
class Config:
    path: Path
    sections: dict[str, Any]

    @classmethod
    def read(cls, path: Path) -> "Config":
        limits.check_bytes(CONFIG, path.stat().st_size)
        content = path.read_bytes()
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")  # only names and comments can differ
        try:
            return cls(path, tomllib.loads("\n".join(text.splitlines())))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{CONFIG}: it cannot be read as TOML: {clipped(str(error))}.") from None

    @classmethod
    def of_workbook(cls, workbook: Path) -> "Config | None":
        """The one beside the workbook, or one folder up if it names the workbook's folder as its input."""
        folder = workbook.absolute().parent
        if (beside := entry(folder, CONFIG)).is_file():
            return cls.read(beside)
        if (above := entry(folder.parent, CONFIG)).is_file():
            config = cls.read(above)
            if config.section("model") and config.workbook.parent.resolve() == folder.resolve():
                return config
        return None

    def section(self, name: str) -> dict[str, Any]:
        found = self.sections.get(name)
        return found if isinstance(found, dict) else {}

    @property
    def workbook(self) -> Path:
        folder = self.section("model").get("input", "input")
        if not isinstance(folder, str) or not folder.isprintable():
            raise InputError(f'{CONFIG}, [model] input: it must name a folder, as in input = "input".')
        return entry(entry(self.path.parent, folder.replace("\\", "/")), WORKBOOK)

    def apply(self, data: Dataset, rows: int | None) -> None:
        """Give the data set its switches, horizon and colours. `rows` is the length of the profiles."""
        data.origins["parameters"] = data.origins["horizon"] = CONFIG
        data.parameters |= {name: self._switch(setting) for name, setting in SWITCHES.items()}
        data.colors = {
            name: color for name, color in self.section("colors").items() if isinstance(color, str)
        }
        faults = [fault for name in TIME if (fault := self._time_fault(name))]
        if faults:
            data.problems += faults
            return
        start, end, step = (float(self.section("model")[name]) for name in TIME)
        if end <= start:
            data.problems.append(
                f"{CONFIG}, [model] t_end: {end:g} is not after t_start, which is {start:g}."
            )
            return
        # EnWaJo slices its rows, so an end past the last of them means all.
        end = min(end, rows) if rows and rows > start else end
        data.horizon = {"start": start, "hours": end - start, "step_hours": step}

    def _switch(self, name: str) -> Cell:
        value, place = self.section("constraints").get(name), Place(CONFIG, column=f"[constraints] {name}")
        if isinstance(value, int) and value in (0, 1):
            return Cell(bool(value), place)
        # EnWaJo would take "false" in quotes as true.
        fault = "it must be true or false, without quotes."
        return Cell(None, place, self._missing("constraints", name) or fault)

    def _time_fault(self, name: str) -> str:
        value: Any = self.section("model").get(name)
        if type(value) in (int, float) and TIME[name] <= value < 1e9 and value == int(value):
            return ""
        fault = f"{clipped(repr(value))} is not a whole number of hours, {TIME[name]} or more."
        return f"{CONFIG}, [model] {name}: {self._missing('model', name) or fault}"

    def _missing(self, section: str, name: str) -> str:
        if name in self.section(section):
            return ""
        near = misspelling_of(name, self.section(section).keys() - TIME.keys())
        return "it is missing." + (f" Is it {clipped(near)}? Then rename that." if near else "")
