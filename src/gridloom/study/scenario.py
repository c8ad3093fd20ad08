"""One resolved scenario: what is left once `extends` and `sweep` have been applied."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Value = bool | int | float | str | None


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Horizon(Strict):
    start: float = Field(0, ge=0)
    hours: float | None = Field(None, gt=0)
    step_hours: float | None = Field(None, gt=0)
    annualise: bool = False


class Solver(Strict):
    name: str = "highs"
    gap: float | None = Field(None, ge=0, lt=1)  # None: the model's default
    time_limit: float | None = Field(None, gt=0)
    threads: int = Field(1, ge=1)
    method: Literal["auto", "direct"] = "auto"
    options: dict[str, bool | int | float | str] = {}


class Scenario(Strict):
    name: str = "scenario"
    model: str
    inputs: str
    horizon: Horizon | None = None  # None: the data's own horizon, if it brings one
    set: dict[str, Value] = {}
    scale: dict[str, float] = {}
    solver: Solver = Solver()
