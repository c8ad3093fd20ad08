"""A linear or mixed-integer program as arrays, and the outcome of solving one."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from gridloom.solving.run import Run, checked_bound
from gridloom.solving.solution import Method, Status


@dataclass(frozen=True)
class Family:
    """The consecutive columns or rows of one Pyomo component."""

    start: int
    shape: tuple[int, ...]
    over_steps: bool = False  # its last index is the time step
    policy: bool = False  # its rows are caps or targets

    @property
    def indices(self) -> np.ndarray:
        return self.start + np.arange(math.prod(self.shape)).reshape(self.shape)

    def of(self, vector: np.ndarray) -> np.ndarray:
        return np.asarray(vector[self.indices])


@dataclass(frozen=True)
class Program:
    """Minimise cost·x + offset, with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    cost: np.ndarray
    offset: float
    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    design: np.ndarray
    lazy: np.ndarray
    step: np.ndarray  # each column's time step, or −1
    columns: dict[str, Family] = field(default_factory=dict)
    rows: dict[str, Family] = field(default_factory=dict)

    @property
    def step_count(self) -> int:
        return int(self.step.max(initial=-1)) + 1

    @property
    def policy_rows(self) -> np.ndarray:
        families = (family.indices.ravel() for family in self.rows.values() if family.policy)
        return np.concatenate([np.zeros(0, dtype=int), *families])

    def objective(self, x: np.ndarray) -> float:
        return float(self.cost @ x + self.offset)

    def breach(self, x: np.ndarray) -> float:
        """The most by which `x` breaks a bound or a row. Limits above 1e4 round more, and count less."""
        values = np.r_[x, self.matrix @ x]
        nearest = values.clip(np.r_[self.lower, self.row_lower], np.r_[self.upper, self.row_upper])
        return float((abs(values - nearest) / np.maximum(abs(nearest) / 1e4, 1)).max(initial=0))

    def counting(self, *names: str) -> np.ndarray:
        """A cost of 1 on these variables. Names that the program lacks are passed over."""
        cost = np.zeros(len(self.cost))
        for name in self.columns.keys() & set(names):
            cost[self.columns[name].indices] = 1
        return cost

    def relaxed(self) -> "Program":
        none = np.zeros_like(self.integer)
        return replace(self, integer=none, lazy=none)

    def fixed(self, which: np.ndarray, x: np.ndarray) -> "Program":
        """With the columns of the mask `which` held at their values in `x`."""
        return replace(
            self,
            lower=np.where(which, x, self.lower),
            upper=np.where(which, x, self.upper),
            integer=self.integer & ~which,
            lazy=self.lazy & ~which,
        )

    def lifted(self, rows: np.ndarray) -> "Program":
        """With the rows of this mask no longer binding."""
        return replace(
            self,
            row_lower=np.where(rows, -np.inf, self.row_lower),
            row_upper=np.where(rows, np.inf, self.row_upper),
        )

    def directions(self) -> "Program":
        """The moves that can be added to any solution any number of times."""
        limits = {name: getattr(self, name) for name in ("row_lower", "row_upper", "lower", "upper")}
        cone: dict[str, Any] = {name: np.where(np.isfinite(side), 0.0, side) for name, side in limits.items()}
        return replace(self.relaxed(), offset=0.0, **cone)

    def select(self, rows: np.ndarray | slice, columns: np.ndarray | slice) -> "Program":
        """Only these rows and columns, as masks, positions or slices. The others count as zero."""
        return Program(
            self.cost[columns],
            self.offset,
            self.matrix[rows][:, columns],
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            self.design[columns],
            self.lazy[columns],
            self.step[columns],
        )

    def restricted(self, free: np.ndarray, x: np.ndarray) -> "Program":
        """The program in the columns of the mask `free` alone, with the others as constants from `x`."""
        held = np.where(free, 0.0, x)
        shift = self.matrix @ held
        shifted = replace(
            self,
            offset=self.objective(held),
            row_lower=self.row_lower - shift,
            row_upper=self.row_upper - shift,
        )
        return shifted.select(np.diff(self.matrix[:, free].indptr) > 0, free)

    def with_columns(self, matrix: sparse.sparray, cost: np.ndarray) -> "Program":
        """With further non-negative, continuous columns at the end."""
        count = len(cost)
        no = np.zeros(count, dtype=bool)
        return replace(
            self,
            cost=np.r_[self.cost, cost],
            matrix=sparse.hstack([self.matrix, matrix], format="csr"),
            lower=np.r_[self.lower, np.zeros(count)],
            upper=np.r_[self.upper, np.full(count, np.inf)],
            integer=np.r_[self.integer, no],
            design=np.r_[self.design, no],
            lazy=np.r_[self.lazy, no],
            step=np.r_[self.step, np.full(count, -1)],
        )


@dataclass(frozen=True)
class Outcome:
    status: Status
    objective: float = math.inf
    bound: float = -math.inf
    x: np.ndarray | None = None
    y: np.ndarray | None = None  # the rows' duals
    unique_duals: tuple[int, ...] = ()  # the policies' rows whose duals are known to be the only optimal ones
    method: Method = "direct"
    fallback: str | None = None
    error: str | None = None  # how the solver failed, which matters only if no other attempt succeeds
    cost_size: float = 1.0  # of a typical term, by which rounding is judged where the objective is near 0

    @property
    def settled(self) -> bool:
        return self.status in ("optimal", "infeasible", "unbounded")

    def judged(self, run: Run, bound: float = -math.inf) -> "Outcome":
        """With the better of two valid bounds, and the status that follows from the gap."""
        bound = checked_bound(self.objective, max(self.bound, bound), self.cost_size)
        if self.x is None:
            return replace(self, bound=bound) if self.status == "no_solution" else self
        return replace(
            self, bound=bound, status="optimal" if run.closed(self.objective, bound) else "feasible"
        )

    def or_better(self, other: "Outcome", run: Run) -> "Outcome":
        """Of two attempts at one program: the cheaper solution, with the higher bound."""
        if other.status in ("infeasible", "unbounded") and self.x is None:
            return other
        cheaper = other if other.objective <= self.objective and other.x is not None else self
        cheaper = replace(cheaper, cost_size=max(self.cost_size, other.cost_size), error=other.error)
        return cheaper.judged(run, max(self.bound, other.bound))


class Unsuited(Exception):
    """A method does not apply to a program. The message tells the user why."""
