"""One resolved scenario: what is left once `extends` and `sweep` have been applied."""

import math
import os
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    model_validator,
)

from gridloom.models import MODELS
from gridloom.study import limits
from gridloom.study.hints import Keys, suggestion

OWN_OPTIONS = {"threads": "threads", "time_limit": "time_limit", "mip_rel_gap": "gap"}
# With these, HiGHS would answer for another model, or compare a cost in the user's units with a scaled one.
REFUSED_OPTIONS = {"objective_bound", "objective_target", "solve_relaxation"}


def _plain(value: Any) -> Any:
    """NumPy's numbers, as a notebook passes them, become Python's."""
    return value.item() if getattr(value, "shape", None) == () else value


def _no_flag(value: Any) -> Any:
    if isinstance(_plain(value), bool):
        raise ValueError(f"must be a number, not {str(value).lower()}.")
    return _plain(value)


def _cell(value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, list | tuple):
        raise ValueError("must be one value. To try several, put the list under `sweep`.")
    if isinstance(value, dict):
        raise ValueError(
            "must be one value. Write the whole path as one key, such as `generators.gas.max_mw`."
        )
    if not isinstance(value, bool | int | float | str | None) or (
        isinstance(value, float) and math.isnan(value)
    ):
        raise ValueError(f"must be a number, text, true, false or null, not {value!r}.")
    return value


def _option(value: Any) -> Any:
    if not isinstance(value := _plain(value), bool | int | float | str):
        raise ValueError("must be a number, text, true or false.")
    return value


def _model(name: str) -> str:
    if name not in MODELS:
        raise ValueError(f"there is no model `{name}`. {suggestion(name, MODELS)}")
    return name


def _extra(name: str) -> str:
    file, _, function = name.rpartition(":")
    if not (file and function.isidentifier()) or "\0" in file:
        raise ValueError("must be a Python file and a function in it, such as `my_rules.py:add`.")
    return name


def _years(written: Any) -> list[int]:
    listed = written.tolist() if hasattr(written, "tolist") else written
    years: list[int] = []
    for item in listed if isinstance(listed, list | tuple | range) else [listed]:
        found = re.fullmatch(r"([0-9]{4})(?: *[-–] *([0-9]{4}))?", str(item).strip())
        if not found:
            raise ValueError(f"must be a year, a range such as 1980-2015, or a list, not {item!r:.60}.")
        if (found[2] or found[1]) < found[1]:
            raise ValueError(f"{item} runs backwards. Write {found[2]}-{found[1]}.")
        years += range(int(found[1]), int(found[2] or found[1]) + 1)
        if len(years) > limits.YEARS:
            raise ValueError(f"is limited to {limits.YEARS:,} years.")
    if not years:
        raise ValueError("must not be empty.")
    if twice := [year for year in years if years.count(year) > 1]:
        raise ValueError(f"{twice[0]} is listed twice.")
    return sorted(years)


Years = Annotated[list[int], BeforeValidator(_years)]
ExtraName = Annotated[str, AfterValidator(_extra)]
Number = Annotated[float, BeforeValidator(_no_flag)]
Value = Annotated[Any, PlainValidator(_cell)]
ModelName = Annotated[str, AfterValidator(_model)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Horizon(Strict):
    start: Number = Field(default=0, ge=0)
    hours: Number | None = Field(default=None, gt=0)
    step_hours: Number | None = Field(default=None, gt=0)
    annualise: bool = False
    years: Years | None = None
    carry_storage: bool = False


class Ranges(Strict):
    slack: Number = Field(0.05, gt=0)
    of: list[str] | None = Field(None, min_length=1)  # None: every technology that has a choice


class Solver(Strict):
    name: str = Field(default="highs", pattern=r"^\w+$")
    gap: Number | None = Field(default=None, ge=0, lt=1)  # None: the model's default
    time_limit: Number | None = Field(default=None, gt=0)
    threads: Annotated[int, BeforeValidator(_no_flag)] = Field(default=1, ge=1, le=1024)
    method: Literal["auto", "direct"] = "auto"
    options: dict[str, Annotated[Any, PlainValidator(_option)]] = {}

    @model_validator(mode="before")
    @classmethod
    def _own_keys(cls, keys: Any) -> Any:
        """HiGHS's words for our own keys become those, so that every method keeps to them."""
        if not isinstance(keys, dict) or keys.get("name", "highs") != "highs":
            return keys
        if not isinstance(options := keys.get("options"), dict):
            return keys
        for name in sorted(REFUSED_OPTIONS & options.keys()):
            raise ValueError(
                f"the option `{name}` would make the result's status wrong. Use `gap` to stop early."
            )
        own = {key: options[name] for name, key in OWN_OPTIONS.items() if name in options}
        if own.get("threads") == 0:  # HiGHS's word for half of the cores
            own["threads"] = max((os.cpu_count() or 1) // 2, 1)
        if own.get("time_limit") == math.inf:
            own["time_limit"] = None
        return keys | own | {"options": {k: v for k, v in options.items() if k not in OWN_OPTIONS}}


class Scenario(Strict):
    name: str = "scenario"
    model: ModelName
    inputs: str
    horizon: Horizon | None = None  # None: the data's own horizon, if it brings one
    set: dict[str, Value] = {}
    scale: dict[str, Number] = {}
    solver: Solver = Solver()
    extra: ExtraName | None = None
    design: str | None = Field(None, min_length=1)  # a case of the study, or a path
    ranges: Ranges | None = None
    replay: bool = True

    def conflicts(self) -> Iterator[tuple[Keys, str]]:
        """Keys that are valid alone, but not together."""
        horizon = self.horizon or Horizon()
        years = horizon.years or []
        used = {("horizon", "years"): years, ("design",): self.design, ("ranges",): self.ranges}
        for keys, value in used.items():
            if value and keys[-1] in MODELS[self.model].lacks:
                others = [name for name, model in MODELS.items() if keys[-1] not in model.lacks]
                yield keys, f"the model {self.model} has no such key. It serves {', '.join(others)}."
        for key, plain in (("start", "0"), ("hours", "null"), ("annualise", "false")):
            if years and getattr(horizon, key):
                remedy = f"Remove it, or write `{key}: {plain}` if it is inherited."
                yield ("horizon", key), f"`years` takes whole years, and so excludes `{key}`. {remedy}"
        if horizon.carry_storage and not years:
            yield ("horizon", "carry_storage"), "it carries storage from year to year, and so needs `years`."
        elif horizon.carry_storage and (gaps := sorted(set(range(years[0], years[-1])) - set(years))):
            yield ("horizon", "carry_storage"), f"the years must be consecutive, but {gaps[0]} is left out."
        if self.design and self.ranges:
            yield ("ranges",), "a given `design` leaves no size to choose. Set one of the two to null."
