"""The master problem: what the planes found so far say about the cost of every design."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from gridloom.solving.benders.operation import Trial
from gridloom.solving.highs import Highs
from gridloom.solving.program import Program
from gridloom.solving.run import Run


class Master:
    """Minimises the highest plane over the designs allowed, which gives a lower bound.

    Costs are counted in `unit`, so that the solver's tolerances resolve a small gap.
    """

    def __init__(self, designs: Program, run: Run) -> None:
        self.designs = designs
        self.unit = 1.0
        self.slopes = np.zeros((0, len(designs.cost)))
        self.heights = np.zeros(0)
        self.had_slack = np.zeros(0, dtype=bool)
        self._duals: list[sparse.csr_array] = []
        self._weights: np.ndarray | None = None
        self.lowest: np.ndarray | None = None  # the design at which the bound is reached

        top = replace(designs, cost=np.zeros(len(designs.cost)), offset=0.0).with_columns(
            sparse.csr_array((len(designs.row_lower), 1)), np.ones(1)
        )
        top.lower[-1] = -np.inf
        self.solver = Highs(
            top, run.part(), quiet=True, solver="simplex", presolve="off", dual_feasibility_tolerance=1e-9
        )

    def add(self, trial: Trial) -> None:
        if not self._duals:
            self.unit = max(abs(trial.cost), 1.0) * 1e-6
        height = trial.cost - trial.slope @ trial.design
        self.slopes = np.vstack([self.slopes, trial.slope])
        self.heights = np.r_[self.heights, height]
        self.had_slack = np.r_[self.had_slack, trial.slack > 0]
        self._duals.append(sparse.csr_array(trial.y[None, :]))
        row = sparse.csr_array(np.r_[-trial.slope / self.unit, 1.0][None, :])
        self.solver.add_rows(row, np.array([height / self.unit]), np.array([np.inf]))

    def bound(self) -> float:
        outcome = self.solver.solve()
        if outcome.status in ("no_solution", "feasible"):
            self.solver.forget_basis()
            outcome = self.solver.solve()
        if outcome.x is None or outcome.y is None:
            self.lowest = None
            return -math.inf
        self._weights, self.lowest = outcome.y, outcome.x[:-1]
        return self.unit * outcome.objective

    def duals(self, design_rows: np.ndarray) -> np.ndarray | None:
        """The trials' duals, mixed as the master mixes their planes.

        That is a dual solution of the whole problem, whose value is the bound.
        """
        if self._weights is None:
            return None
        own, weights = np.split(self._weights, [len(design_rows)])
        used = np.flatnonzero(weights)
        y = weights[used] @ sparse.vstack([self._duals[trial] for trial in used])
        y[design_rows] = own * self.unit
        return y

    def nearest(
        self, center: np.ndarray, axes: np.ndarray, levels: np.ndarray
    ) -> tuple[np.ndarray, float] | None:
        """The allowed design center + axes·z with the shortest z at which no plane is above its level."""
        designs = self.designs
        sides = np.vstack([designs.matrix.toarray(), np.eye(len(center))])
        normals = np.vstack([-self.slopes, sides, -sides])
        limits = np.r_[
            self.heights - levels, designs.row_lower, designs.lower, -designs.row_upper, -designs.upper
        ]
        finite = np.isfinite(limits)
        step = _shortest(normals[finite] @ axes, limits[finite] - normals[finite] @ center)
        if step is None:
            return None
        design = np.clip(center + axes @ step, designs.lower, designs.upper)
        # What the projection's rounding leaves beside a bound is no capacity at all.
        noise = 1e-11 * np.linalg.norm(axes, axis=1)
        design = np.where(design - designs.lower < noise, designs.lower, design)
        design = np.where(designs.upper - design < noise, designs.upper, design)
        return (design, float(np.linalg.norm(step))) if self.allows(design) else None

    def allows(self, design: np.ndarray) -> bool:
        activity = self.designs.matrix @ design
        margin = 1e-8 + 1e-10 * (abs(self.designs.matrix) @ abs(design))
        return bool(
            np.all(
                (activity >= self.designs.row_lower - margin) & (activity <= self.designs.row_upper + margin)
            )
        )


def _shortest(normals: np.ndarray, limits: np.ndarray) -> np.ndarray | None:
    """The shortest z with normals·z ≥ limits, by Lawson and Hanson's reduction to least squares."""
    lengths = np.linalg.norm(normals, axis=1)
    if (limits[lengths == 0] > 0).any():
        return None
    normals, limits = (
        normals[lengths > 0] / lengths[lengths > 0, None],
        limits[lengths > 0] / lengths[lengths > 0],
    )
    size = limits.max(initial=0)
    if size == 0:
        return np.zeros(normals.shape[1])
    system = np.vstack([normals.T, limits / size])
    target = np.r_[np.zeros(normals.shape[1]), 1.0]
    try:
        weights, distance = nnls(system, target, maxiter=20 * len(limits))
    except RuntimeError:
        return None
    if distance < 1e-7:
        return None
    # Solving the active rows again restores the digits that the reduction loses.
    active = weights > 0
    return np.linalg.lstsq(normals[active], limits[active], rcond=1e-12)[0]
