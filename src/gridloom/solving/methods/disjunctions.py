"""Binaries that only pick one branch of a disjunction, and a diving heuristic that rounds them.

They cost nothing, and no row holds two of them.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from gridloom.solving.backends.highs import Highs
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, solver_log
from gridloom.solving.scaling import scaling_of

Solve = Callable[[Program, Run], Outcome]
# Adds, after the program's own, rows and columns that exclude no solution within its bounds.
Tighten = Callable[[Program], Program]

# A violation below this share of the largest flow is the solver's rounding.
ROUNDING = 1e-9
DIVE_ROUNDS = 40
# The penalties for leaving a chosen branch, and for exceeding a limit on a sum, in multiples of the duals.
PENALTY, ELASTIC_PENALTY = 10.0, 1.5


class Disjunctions:
    """Such binaries of a program, and the rows that hold them."""

    def __init__(self, program: Program, which: np.ndarray) -> None:
        self.program, self.which = program, which
        self.columns = np.flatnonzero(which)
        entries = program.matrix[:, self.columns].tocoo()
        self.rows, self.owner, self.factor = entries.row, entries.col, entries.data
        self.others = program.matrix[self.rows]

    def only(self, enforced: np.ndarray) -> Program:
        """The program with just these of the binaries, as ordinary ones."""
        program = self.program
        lifted = np.zeros(len(program.row_lower), dtype=bool)
        lifted[self.rows[~enforced[self.owner]]] = True
        unused = np.zeros_like(self.which)
        unused[self.columns[~enforced]] = True
        return replace(program.lifted(lifted).fixed(unused, program.lower), lazy=np.zeros_like(unused))

    def violations(self, x: np.ndarray) -> np.ndarray:
        """By how much `x` violates each binary's rows at 0, and at 1. Rounding counts as 0."""
        activity = self.others @ np.where(self.which, 0.0, x)
        low, high = self.program.row_lower[self.rows], self.program.row_upper[self.rows]
        violation = np.zeros((2, len(self.columns)))
        for branch in (0, 1):
            value = activity + branch * self.factor
            np.maximum.at(violation[branch], self.owner, np.maximum(low - value, value - high))
        violation[violation <= ROUNDING * abs(activity).max(initial=0)] = 0
        violation[0, self.program.lower[self.columns] > 0] = np.inf
        violation[1, self.program.upper[self.columns] < 1] = np.inf
        return violation

    def complete(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`x` with each binary on the branch that suits it best, and the binaries that suit neither."""
        violation, x = self.violations(x), x.copy()
        x[self.columns] = violation[1] < violation[0]
        return x, violation.min(axis=0) > 0


def without_lazy(program: Program) -> Program:
    return Disjunctions(program, program.lazy).only(np.zeros(program.lazy.sum(), dtype=bool))


def with_integers_held(program: Program, x: np.ndarray) -> Program:
    """Their terms move to the right-hand side, where a big-M cannot upset the scaling of its row."""
    whole = np.where(program.integer, np.round(x), 0.0)
    shift, matrix = program.matrix @ whole, program.matrix.copy()
    matrix.data[program.integer[matrix.indices]] = 0
    matrix.eliminate_zeros()
    return replace(
        program.fixed(program.integer, whole),
        matrix=matrix,
        row_lower=program.row_lower - shift,
        row_upper=program.row_upper - shift,
    )


def rounded(binaries: Disjunctions, x: np.ndarray, run: Run, solve: Solve, tighten: Tighten) -> Outcome:
    """A solution near the relaxed `x`, priced with its integers held. It proves no bound."""
    program = binaries.program
    x, is_solution = _dive(binaries, x, run.part(run.remaining / 2), tighten)
    held = solve(with_integers_held(program, x), run.part(gap=run.gap / 10))
    if is_solution and program.objective(x) < held.objective:
        held = replace(held, objective=program.objective(x), x=x)
    return replace(held, status="no_solution" if held.x is None else "feasible", bound=-np.inf)


def _dive(binaries: Disjunctions, x: np.ndarray, run: Run, tighten: Tighten) -> tuple[np.ndarray, bool]:
    """With the design held, choose a branch for violated binaries and solve again, until none is.

    A penalty, unlike a bound, keeps each round feasible. Also says whether the result is a solution.
    """
    program, width = binaries.program, len(x)
    x, violated = binaries.complete(x)
    if not violated.any():
        return x, True
    held = program.design | (program.integer & ~binaries.which)
    tight = tighten(program.fixed(held, x)).relaxed()
    free = np.r_[~held, np.ones(len(tight.cost) - width, dtype=bool)]
    linear, elastics = _with_elastic_sums(tight.restricted(free, np.r_[x, tight.lower[width:]]))
    scaling = scaling_of(
        replace(linear, integer=np.r_[binaries.which[~held], linear.integer[(~held).sum() :]])
    )
    linear = scaling.apply(linear)
    # Devex pricing, since the exact weights that are the default take longer to set up than the whole dive.
    solver = Highs(
        linear, replace(run, options={}), quiet=True, solver="simplex", simplex_dual_edge_weight_strategy=1
    )
    outcome = solver.solve()
    if outcome.x is None or outcome.y is None:
        return x, False
    largest_price = max(abs(outcome.y).max(), abs(linear.cost).max(), 1.0)
    solver.set_bounds(elastics, np.zeros(len(elastics)), np.full(len(elastics), np.inf))
    shadow_price = abs(outcome.y @ linear.matrix[:, elastics])
    solver.set_costs(elastics, np.where(shadow_price > 0, ELASTIC_PENALTY * shadow_price, largest_price))

    at = (np.cumsum(~held) - 1)[binaries.columns]
    penalty = PENALTY * largest_price * abs(linear.matrix[:, at]).max(axis=0).toarray().ravel()
    penalised = np.zeros(len(at), dtype=int)  # how often
    towards = np.zeros(len(at))  # −1 for 0, and 1 for 1
    for turn in range(DIVE_ROUNDS):
        if outcome.x is None:
            return x, False
        values = outcome.x
        x = x.copy()
        x[~held] = (values * scaling.column)[: (~held).sum()]
        x, violated = binaries.complete(x)
        solver_log.debug(
            "Rounding: %d binaries are violated at a cost of %.9g", violated.sum(), program.objective(x)
        )
        if not violated.any():
            return x, not values[elastics].any()
        chosen = violated & (penalised < 2)
        if turn < DIVE_ROUNDS / 2:
            # Neighbouring steps can make up for one another, so only the first of each run is decided.
            chosen[1:] &= ~chosen[:-1].copy() | (np.diff(program.step[binaries.columns]) != 1)
        if not chosen.any():
            break
        towards[chosen] = np.where(penalised > 0, -towards, 2 * x[binaries.columns] - 1)[chosen]
        penalised += chosen
        solver.set_costs(at[chosen], -(penalty * towards)[chosen])
        outcome = solver.solve()
    return x, False


def _with_elastic_sums(program: Program) -> tuple[Program, np.ndarray]:
    """With a column, still held at 0, by which each limit on a sum over many steps may be exceeded.

    The design was sized to meet such a limit exactly, and is sized again once the branches are chosen.
    """
    one_sided = np.isfinite(program.row_lower) != np.isfinite(program.row_upper)
    entries = program.matrix.tocoo()
    first, last = np.full(len(one_sided), program.step_count), np.full(len(one_sided), -1)
    np.minimum.at(first, entries.row, program.step[entries.col])
    np.maximum.at(last, entries.row, program.step[entries.col])
    rows = np.flatnonzero(one_sided & (last - first > 1))
    signs = np.where(np.isfinite(program.row_upper[rows]), -1.0, 1.0)
    slack = sparse.csr_array((signs, (rows, np.arange(len(rows)))), shape=(len(one_sided), len(rows)))
    wider = program.with_columns(slack, np.zeros(len(rows)))
    columns = len(program.cost) + np.arange(len(rows))
    wider.upper[columns] = 0
    return wider, columns
