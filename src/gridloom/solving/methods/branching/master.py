"""The design alone: its own rows, and cuts that stand for operation. For scaled programs."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.interior import proof
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run

# These programs are small, and one that is not easy is not worth more nodes than this.
NODES = 500
LEAST_WORTH = 1e-3


class DesignMaster:
    """Each cut says that no solution with the design x costs less than constant + slope·x."""

    def __init__(self, program: Program, run: Run) -> None:
        self.run = replace(run.part(gap=0), options={})
        self.own_rows = np.diff(program.matrix[:, ~program.design].indptr) == 0
        limits = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        self.design = program.select(self.own_rows & limits, program.design)
        self.operation = program.fixed(program.design, np.zeros(len(program.cost)))
        self.by_design = program.matrix[:, program.design]
        self.slopes, self.constants = np.zeros((0, len(self.design.cost))), np.zeros(0)
        # From the first solve: what each size is worth to operation, and a cost of the right order.
        self.worth, self.first_cost = (abs(self.by_design[~self.own_rows]).sum(axis=0) > 0) * 1.0, 0.0

    def add_cut(self, x: np.ndarray, y: np.ndarray) -> None:
        """The Lagrangian of the rows of operation, least over operation's own bounds.

        Valid for any `y`, and in every branch, as branching moves only the bounds of the design.
        """
        y = np.where(self.own_rows, 0.0, y)
        constant = proof.lower_bound(self.operation, y, x)
        if not math.isfinite(constant):
            return
        if not len(self.constants):
            worth = abs(y) @ abs(self.by_design) + abs(self.design.cost)
            self.worth *= np.maximum(worth / (worth.max() or 1), LEAST_WORTH)
            self.first_cost = self.operation.objective(x)
        self.slopes = np.vstack([self.slopes, self.design.cost - y @ self.by_design])
        self.constants = np.r_[self.constants, constant]

    def bound(self, lower: np.ndarray, upper: np.ndarray) -> float:
        """On the cost of all whole designs in this box."""
        if not len(self.constants):
            return -math.inf
        unit, near = self._unit(), self.first_cost
        program = self._with_cuts(lower, upper, near)
        height, count = len(self.design.row_lower), len(self.constants)
        # The last column is the cost beyond `near`.
        program = program.with_columns(
            sparse.csr_array(np.r_[np.zeros(height), -np.ones(count)][:, None]), np.ones(1)
        )
        program.lower[-1] = -np.inf
        outcome = self._solve(program)
        return math.inf if outcome.status == "infeasible" else near + unit * outcome.bound

    def nearest(
        self, lower: np.ndarray, upper: np.ndarray, to: np.ndarray, cost: float, shrinking: float = 1.0
    ) -> np.ndarray | None:
        """The whole design nearest to `to`, of those in the box that no cut proves dearer than `cost`."""
        program = self._with_cuts(lower, upper, cost)
        (height, width), sizes = program.matrix.shape, np.flatnonzero(~program.integer & (self.worth > 0))
        chosen, identity = sparse.eye_array(width, format="csr")[sizes], sparse.eye_array(len(sizes))
        program = replace(
            program,
            matrix=sparse.vstack([program.matrix, chosen], format="csr"),
            row_lower=np.r_[program.row_lower, to[sizes]],
            row_upper=np.r_[program.row_upper, to[sizes]],
        )
        apart = sparse.vstack(
            [sparse.csr_array((height, 2 * len(sizes))), sparse.hstack([identity, -identity])]
        )
        weights = self.worth[sizes]
        x = self._solve(program.with_columns(apart, np.r_[shrinking * weights, weights])).x
        return None if x is None else x[:width]

    def completed(self, x: np.ndarray) -> np.ndarray | None:
        """The design `x` with other integers, if whole ones fit its sizes and change nothing else."""
        free = (
            self.design.integer
            & (self.design.cost == 0)
            & (np.diff(self.by_design[~self.own_rows].tocsc().indptr) == 0)
        )
        if (abs(x - np.round(x))[self.design.integer & ~free] > 1e-6).any():
            return None
        return self._solve(self.design.fixed(~free, x)).x

    def _unit(self) -> float:
        return float(abs(self.slopes).max(initial=0)) or 1.0

    def _with_cuts(self, lower: np.ndarray, upper: np.ndarray, cost: float) -> Program:
        """Without costs, and with each cut at most `cost`."""
        design, unit = self.design, self._unit()
        return replace(
            design,
            cost=np.zeros(len(lower)),
            offset=0.0,
            matrix=sparse.vstack([design.matrix, sparse.csr_array(self.slopes / unit)], format="csr"),
            row_lower=np.r_[design.row_lower, np.full(len(self.constants), -np.inf)],
            row_upper=np.r_[design.row_upper, (cost - self.constants) / unit],
            lower=lower,
            upper=upper,
        )

    def _solve(self, program: Program) -> Outcome:
        return Highs(
            program, self.run, quiet=True, mip_max_nodes=NODES, mip_heuristic_run_feasibility_jump=False
        ).solve()
