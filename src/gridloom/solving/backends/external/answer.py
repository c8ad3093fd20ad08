"""What a solver claims, before anything is checked."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gridloom.solving.run import Run


@dataclass(frozen=True)
class Answer:
    """`unbounded` includes "infeasible or unbounded". After a stop, `x` may be an infeasible iterate."""

    ending: Literal["optimal", "stopped", "infeasible", "unbounded"]
    x: np.ndarray | None = None
    y: np.ndarray | None = None
    bound: float = -math.inf


def gap_to_ask(run: Run) -> float:
    """Some solvers divide the gap by the bound, and some print few digits. This is enough for all."""
    return 0.99 * run.gap / (1 + run.gap)
