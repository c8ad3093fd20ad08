"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution"]
# These names are public: summary.json has them, and docs/methods.md explains them.
Method = Literal["direct", "interior_point", "lazy_binaries", "windows", "design_search"]


@dataclass
class Solution:
    """Arrays by Pyomo component name, such as "generators.output", shaped like the component's index.

    A dual is the change in cost per unit more on the right-hand side, with variables on the left.
    `duals` is empty if the solver gave none, and `bound` is None if nothing was proven.
    `method` is what produced the answer, and `fallback` says why a faster method did not.
    """

    status: Status
    objective: float | None = None
    bound: float | None = None
    values: dict[str, np.ndarray] = field(default_factory=dict)
    duals: dict[str, np.ndarray] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    method: Method = "direct"
    fallback: str | None = None

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    def dual(self, name: str, shape: int | tuple[int, ...] = ()) -> np.ndarray:
        """A constraint's duals, or blanks of that shape where there are none."""
        return self.duals.get(name, np.full(shape, np.nan))
