"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution"]
# These names are public: summary.json has them, and docs/methods.md explains them.
Method = Literal["direct", "interior_point", "lazy_binaries", "windows", "design_search", "design_branching"]


@dataclass(frozen=True)
class Slope:
    """By row of a policy: the cost per unit by which it is made tighter, and the saving per unit looser.

    Neither is negative. `tighter` is infinite where no solution is left, and NaN means unknown.
    """

    tighter: np.ndarray
    looser: np.ndarray

    @property
    def value(self) -> np.ndarray:
        """The marginal cost to report."""
        return np.where(np.isfinite(self.tighter), self.tighter, self.looser)

    @property
    def side(self) -> np.ndarray:
        """Where `value` holds: "both", "tighter", "looser", or None if there is no value."""
        cases = [np.isnan(self.value), self.tighter == self.looser, np.isfinite(self.tighter)]
        return np.select(cases, [np.array(None), "both", "tighter"], "looser")

    def times(self, units: np.ndarray | float) -> "Slope":
        """Per this many units of each row."""
        return Slope(*(np.where(units > 0, part, 0.0) * units for part in (self.tighter, self.looser)))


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
    slopes: dict[str, Slope] = field(default_factory=dict)

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    def dual(self, name: str, shape: int | tuple[int, ...] = ()) -> np.ndarray:
        """A constraint's duals, or blanks of that shape where there are none."""
        return self.duals.get(name, np.full(shape, np.nan))

    def slope(self, name: str, shape: int | tuple[int, ...] = ()) -> Slope:
        """Of a constraint that is marked as a policy. One that the model lacks costs nothing."""
        default = np.full(shape, 0.0 if self.duals else np.nan)
        return self.slopes.get(name, Slope(default, default))
