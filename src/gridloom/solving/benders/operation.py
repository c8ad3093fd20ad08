"""The subproblem: the cheapest operation of a given design."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gridloom.solving.coarse import Likeness
from gridloom.solving.highs import Highs
from gridloom.solving.program import Program
from gridloom.solving.run import Run

# The solver's own feasibility tolerance, in scaled units: less slack than this is none.
NO_SLACK = 1e-7


@dataclass(frozen=True)
class Trial:
    """One design's cost, slack included at its penalty, and a plane below the cost of all designs."""

    design: np.ndarray
    cost: float
    slope: np.ndarray
    slack: float
    x: np.ndarray
    y: np.ndarray
    pivots: int


@dataclass(frozen=True)
class Basis:
    """Simplex statuses by the program's own columns and rows. `slack` has a row for each direction."""

    columns: np.ndarray
    rows: np.ndarray
    slack: np.ndarray

    def spread(self, likeness: Likeness) -> "Basis":
        """For the finer program: every step does what its run of steps did."""
        return Basis(self.columns[likeness.column], self.rows[likeness.row], self.slack[:, likeness.row])


class Operation:
    """With the design fixed, a row with one operating variable is only a bound on it.

    Rows that could be impossible get slack at a penalty, so that every design has a cost. Slack only
    relaxes the problem, so the planes stay below the true cost at any penalty.
    """

    def __init__(self, program: Program, run: Run) -> None:
        self.program = program
        self.columns = np.flatnonzero(~program.design)
        self.by_design = program.matrix[:, program.design]
        by_operation = program.matrix[:, self.columns]
        entries = np.diff(by_operation.indptr)
        binding = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        self.design_rows = np.flatnonzero(binding & (entries == 0))
        self._find_limits(by_operation, np.flatnonzero(binding & (entries == 1)))
        binding[self.limit_rows] = False
        self.rows = np.flatnonzero(binding & (entries > 0))
        self.moving = np.flatnonzero(np.diff(self.by_design.indptr)[self.rows])
        self.effect = self.by_design[np.r_[self.rows, self.limit_rows]]
        self.moving_shift = self.by_design[self.rows[self.moving]]

        fixed = replace(program.select(self.rows, self.columns), offset=0.0)
        slack = self._slack(fixed)
        self.slack_columns = len(self.columns) + np.arange(slack.shape[1])
        self.slack_place = ((slack.tocsc().data < 0).astype(int), self.rows[slack.tocsc().indices])
        self.penalty = 0.0
        self.last_upper = np.full(len(self.limited), np.nan)
        self.solver = Highs(
            fixed.with_columns(slack, np.zeros(slack.shape[1])),
            run.part(),
            quiet=True,
            solver="simplex",
            simplex_dual_edge_weight_strategy=1,  # exact weights cost more to set up than they save
            simplex_scale_strategy=0,
        )

    def _find_limits(self, by_operation: sparse.csr_array, single: np.ndarray) -> None:
        """Keep the rows of the form x ≤ base + slope·design that can never fall below x's lower bound."""
        program = self.program
        first = by_operation.indptr[single]
        column, factor = by_operation.indices[first], by_operation.data[first]
        side = np.where(factor > 0, program.row_upper[single], program.row_lower[single])
        other = np.where(factor > 0, program.row_lower[single], program.row_upper[single])
        slope = sparse.diags_array(-1 / factor) @ self.by_design[single]
        least = side / factor + self._least(slope)
        keep = np.flatnonzero(np.isinf(other) & (least >= program.lower[self.columns[column]]))
        self.limit_rows, self.limit_factor = single[keep], factor[keep]
        self.limit_base, self.limit_slope = (side / factor)[keep], slope[keep]
        self.limited, self.limit_of = np.unique(column[keep], return_inverse=True)

    def _least(self, slope: sparse.csr_array) -> np.ndarray:
        """The least value of each row over the design's bounds."""
        design = self.program.design
        corner = np.where(
            slope.data > 0,
            self.program.lower[design][slope.indices],
            self.program.upper[design][slope.indices],
        )
        terms = sparse.csr_array((slope.data * corner, slope.indices, slope.indptr), shape=slope.shape)
        return terms @ np.ones(slope.shape[1])

    def _slack(self, fixed: Program) -> sparse.csr_array:
        """Slack for the rows that doing nothing could break, which makes doing nothing always possible."""
        idle = np.clip(0.0, fixed.lower, fixed.upper)
        idle[self.limited] = np.where(np.isfinite(fixed.lower), fixed.lower, idle)[self.limited]
        activity, shift = fixed.matrix @ idle, self.by_design[self.rows]
        short = np.flatnonzero(activity + self._least(shift) < fixed.row_lower)
        over = np.flatnonzero(activity - self._least(-shift) > fixed.row_upper)
        rows, signs = np.r_[short, over], np.r_[np.ones(len(short)), -np.ones(len(over))]
        return sparse.csr_array((signs, (rows, np.arange(len(rows)))), shape=(len(self.rows), len(rows)))

    def set_penalty(self, penalty: float) -> None:
        self.penalty = penalty
        self.solver.set_costs(self.slack_columns, np.full(len(self.slack_columns), penalty))

    def basis(self) -> Basis:
        height, width = self.program.matrix.shape
        basis = Basis(np.zeros(width, np.int8), np.ones(height, np.int8), np.zeros((2, height), np.int8))
        columns, basis.rows[self.rows] = self.solver.basis()
        basis.columns[self.columns], basis.slack[self.slack_place] = np.split(columns, [len(self.columns)])
        return basis

    def evaluate(self, design: np.ndarray, hint: Basis | None = None) -> Trial | None:
        """None if time ran out, or the solver found no optimum."""
        program, at = self.program, self.columns[self.limited]
        limits = self.limit_base + self.limit_slope @ design
        upper = program.upper[at].astype(float)
        np.minimum.at(upper, self.limit_of, limits)
        moved = np.flatnonzero(upper != self.last_upper)
        lower, self.last_upper = program.lower[at[moved]], upper
        self.solver.set_bounds(self.limited[moved], lower, np.maximum(upper[moved], lower))
        rows, shift = self.rows[self.moving], self.moving_shift @ design
        self.solver.set_row_bounds(
            self.moving, program.row_lower[rows] - shift, program.row_upper[rows] - shift
        )
        if hint:
            columns = np.r_[hint.columns[self.columns], hint.slack[self.slack_place]]
            self.solver.suggest_basis(columns, hint.rows[self.rows])
        outcome = self.solver.solve()
        if outcome.status == "no_solution" or outcome.status == "feasible":
            self.solver.forget_basis()
            outcome = self.solver.solve()
        if outcome.x is None or outcome.y is None:
            return None

        x, y = np.zeros(len(program.cost)), np.zeros(len(program.row_lower))
        x[program.design], x[self.columns] = design, outcome.x[: len(self.columns)]
        y[self.rows] = outcome.y
        # A variable that presses on its limit hands its reduced cost to one row that sets the limit.
        pressure = np.minimum((program.cost - y @ program.matrix)[at], 0)
        setter = np.full(len(at), -1)
        tight = np.flatnonzero(limits <= upper[self.limit_of])
        setter[self.limit_of[tight]] = tight
        pressure, setter = pressure[setter >= 0], setter[setter >= 0]
        y[self.limit_rows[setter]] = pressure / self.limit_factor[setter]

        slack = outcome.x[len(self.columns) :]
        design_cost = program.cost[program.design]
        return Trial(
            design,
            outcome.objective + float(design_cost @ design) + program.offset,
            design_cost - y @ self.by_design,
            float(slack.sum()) if slack.max(initial=0) > NO_SLACK else 0.0,
            x,
            y,
            self.solver.pivots,
        )
