"""The vocabulary of result tables that all models use."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import TimeAxis


@dataclass(frozen=True)
class Tabulation:
    tables: dict[str, pd.DataFrame]
    metrics: Mapping[str, float | str | None]
    warnings: list[str] = field(default_factory=list)


def cost_table(rows: Iterable[tuple[str, str, float]]) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows), columns=["asset", "category", "cost"])
    return frame.astype({"asset": "str", "category": "str", "cost": float})


def step_table(time: TimeAxis, **columns: np.ndarray) -> pd.DataFrame:
    """A row per step."""
    return pd.DataFrame({time.column: time.stamps, **columns})


def asset_step_table(
    time: TimeAxis, names: Sequence[str], key: str = "asset", **columns: np.ndarray
) -> pd.DataFrame:
    """A row per asset and step, from arrays of assets by steps."""
    steps = np.tile(np.arange(len(time)), len(names))
    return pd.DataFrame(
        {
            time.column: time.stamps.take(steps),
            key: pd.array(list(names), dtype="str").repeat(len(time)),
            **{name: np.asarray(values).ravel() for name, values in columns.items()},
        }
    )


def ratio(part: float, whole: float) -> float | None:
    """A metric that has no value when its base is zero."""
    return float(part / whole) if whole else None


def ratios(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    """A column that is blank where its base is zero."""
    return np.divide(parts, wholes, out=np.full(np.shape(parts), np.nan), where=wholes != 0)


def horizon_warnings(time: TimeAxis) -> list[str]:
    """For models that weigh operation against a year's fixed costs."""
    if time.annualise or time.years or 8736 <= time.hours <= 8784:
        return []
    return [
        f"The horizon has {time.hours:,.10g} hours, but fixed costs are those of one year. "
        "Set `annualise: true` in `horizon` to weigh operation as a year."
    ]
