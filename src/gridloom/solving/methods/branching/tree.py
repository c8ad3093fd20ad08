"""Search the whole-number designs, best bound first.

A branch is a box of designs. Its relaxation is a long linear program, which gives a bound, and a cut that
holds in every branch. The cuts close many branches without a solve, and propose the designs to try.
Work is limited by counts, so without a time limit the answer is the same every time.
"""

import heapq
import math
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from gridloom.solving.methods.branching.master import DesignMaster
from gridloom.solving.methods.disjunctions import Solve, with_integers_held
from gridloom.solving.methods.interior.presolve import presolved
from gridloom.solving.methods.interior.proof import TOLERANCE
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, solver_log
from gridloom.solving.scaling import scaling_of

# A value this near to a whole number is one, and a row that is broken by less holds.
WHOLE = 1e-6
# The gap of each linear program, as a share of the search's.
LINEAR_SHARE = 0.1
# The share of a time limit that the search leaves for marginal costs and other questions to its answer.
AFTERWARDS = 0.1
# Until there is a solution, a relaxation may take only this share of the time that is left.
BEFORE_A_SOLUTION = 0.7
# Without a solution after this share of a time limit, a larger design is tried too: in finding it, a size
# that shrinks counts as this many times further away.
HURRY_AFTER, GENEROUS = 0.1, 100.0
# A part with at most this share of the columns is searched for solutions, with so many relaxations.
SMALL_SHARE, PART_RELAXATIONS = 0.5, 12


@dataclass(order=True)
class Branch:
    bound: float
    lower: np.ndarray = field(compare=False)  # of the design's columns
    upper: np.ndarray = field(compare=False)


def solve_by_branching(program: Program, run: Run, solve: Solve) -> Outcome:
    """`solve` takes linear programs. An outcome that is not settled still has a valid bound."""
    scaling = scaling_of(program)
    tree = DesignTree(scaling.apply(program), run, solve, 1 / scaling.cost)
    outcome = scaling.undo(tree.search())
    if outcome.status == "unbounded":
        # The relaxation's ray can be followed in whole steps, from any solution that there is.
        anywhere = solve_by_branching(replace(program, cost=0 * program.cost, offset=0.0), run.part(), solve)
        return Outcome(anywhere.status if anywhere.x is None else "unbounded")
    return outcome.judged(run)


class DesignTree:
    def __init__(self, program: Program, run: Run, solve: Solve, cost_unit: float) -> None:
        self.program, self.run, self.solve, self.cost_unit = program, run, solve, cost_unit
        self.reserve = AFTERWARDS * run.remaining if math.isfinite(run.remaining) else 0.0
        self.master = DesignMaster(program, run)
        design = self.master.design
        self.integer = design.integer
        lower = np.where(self.integer, np.ceil(design.lower - WHOLE), design.lower)
        upper = np.where(self.integer, np.floor(design.upper + WHOLE), design.upper)
        self.open = [Branch(-math.inf, lower, upper)]
        self.floor = math.inf  # the least bound of the branches that were left
        self.best = Outcome("no_solution")
        self.tried: set[bytes] = set()
        self.solved, self.is_whole = 0, True  # and not a part that is searched only for solutions

    @property
    def bound(self) -> float:
        return min(self.floor, self.best.objective, *(branch.bound for branch in self.open[:1]))

    @property
    def seconds(self) -> float:
        """What the next solve may take."""
        return self.run.remaining - (0 if self.best.x is None else self.reserve)

    def search(self, most: float = math.inf) -> Outcome:
        """With at most so many relaxations."""
        while self.open and not self._closes(self.open[0].bound) and self.seconds > 0 and self.solved < most:
            branch = heapq.heappop(self.open)
            bound = self.master.bound(branch.lower, branch.upper)
            if self._closes(bound):
                self.floor = min(self.floor, bound)
            elif not self._explore(replace(branch, bound=max(bound, branch.bound))):
                return Outcome("unbounded")
            if self.is_whole:
                self.run.progress(self.best.objective * self.cost_unit, self.bound * self.cost_unit)
        if self.bound == math.inf:
            return Outcome("infeasible")
        # No relative gap closes on an optimum of zero.
        exact = self.best.objective - self.bound <= TOLERANCE
        return replace(self.best, bound=self.best.objective if exact else self.bound)

    def _closes(self, bound: float) -> bool:
        cost = self.best.objective
        return bound == math.inf or cost - bound <= TOLERANCE or self.run.closed(cost, bound)

    def _relaxation(self, branch: Branch) -> Program:
        program = self.program
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[program.design], upper[program.design] = branch.lower, branch.upper
        return replace(program.relaxed(), lower=lower, upper=upper)

    def _explore(self, branch: Branch) -> bool:
        """Solve its relaxation, and split it unless that settles it. False if there is no least cost."""
        relaxed = self._linear(self._relaxation(branch), BEFORE_A_SOLUTION if self.best.x is None else 1)
        if relaxed.status in ("infeasible", "unbounded"):
            return relaxed.status == "infeasible"
        branch.bound, self.solved = max(branch.bound, relaxed.bound), self.solved + 1
        column = None
        if relaxed.x is None:
            if self.best.x is None:
                self._propose(branch, np.where(np.isfinite(branch.upper), branch.upper, branch.lower))
        elif not self._closes(branch.bound):
            column = self._look_into(branch, relaxed.x[self.program.design].clip(branch.lower, branch.upper))
        if column is None or relaxed.x is None or self._closes(branch.bound):
            self.floor = min(self.floor, branch.bound)
            return True
        value, below, above = relaxed.x[self.program.design][column], branch.upper.copy(), branch.lower.copy()
        below[column], above[column] = math.floor(value), math.ceil(value)
        solver_log.debug("Branching on column %d, at %.6g", column, value)
        heapq.heappush(self.open, replace(branch, upper=below))
        heapq.heappush(self.open, replace(branch, lower=above))
        return True

    def _look_into(self, branch: Branch, x: np.ndarray) -> int | None:
        """Try designs near its relaxed one, and give the column on which to split it."""
        column = self._most_broken(x)
        if column is None:
            self._try(self.master.completed(x))
            apart = np.where(self.integer, abs(x - np.round(x)), 0)
            return int(apart.argmax()) if apart.max() > 0 else None
        self._propose(branch, x)
        if self.is_whole and self.solved == 1 and not self._closes(branch.bound):
            self._search_without_unused(branch, x)
        return column

    def _propose(self, branch: Branch, x: np.ndarray) -> None:
        cost = self.best.objective
        level = cost - self.run.gap * abs(cost) if math.isfinite(cost) else cost
        self._try(self.master.nearest(branch.lower, branch.upper, x, level))
        if self.best.x is None and self.run.elapsed > HURRY_AFTER * self.run.time_limit:
            self._try(self.master.nearest(branch.lower, branch.upper, x, level, shrinking=GENEROUS))

    def _search_without_unused(self, root: Branch, x: np.ndarray) -> None:
        """Among many candidates, most are not built. Without them, a solve is so quick that a search pays."""
        unused = ~self.integer & (self.master.worth > 0) & (x <= root.lower + WHOLE)
        branch = replace(root, upper=np.where(unused, root.lower, root.upper))
        whole, smaller = (presolved(self._relaxation(box)) for box in (root, branch))
        if whole and smaller and smaller.columns.sum() <= SMALL_SHARE * whole.columns.sum():
            part = copy(self)  # with the same cuts, and the same record of what was tried
            part.open, part.is_whole = [branch], False
            part.search(most=PART_RELAXATIONS)
            self.best = part.best

    def _most_broken(self, x: np.ndarray) -> int | None:
        """The integer whose rounding, to its better side, breaks the rows of the design the most."""
        design = self.master.design
        activity, scores = design.matrix @ x, np.zeros(len(x))
        by_column = design.matrix.tocsc()
        for column in np.flatnonzero(self.integer & (abs(x - np.round(x)) > WHOLE)):
            entries = by_column[:, [column]].toarray()
            moved = activity[:, None] + entries * ([np.floor(x[column]), np.ceil(x[column])] - x[column])
            breach = np.maximum(design.row_lower[:, None] - moved, moved - design.row_upper[:, None]).clip(
                min=0
            )
            in_units = np.divide(breach, abs(entries), out=np.zeros_like(breach), where=entries != 0)
            scores[column] = in_units.max(axis=0, initial=0).min() * abs(entries).max(initial=0)
        return int(scores.argmax()) if scores.max() > WHOLE else None

    def _try(self, design: np.ndarray | None) -> None:
        """Hold the design's integers, and solve for all else."""
        if design is None or (key := (np.round(design[self.integer]) + 0.0).tobytes()) in self.tried:
            return
        self.tried.add(key)
        x = np.zeros(len(self.program.cost))
        x[self.program.design] = design
        held = self._linear(with_integers_held(self.program, x))
        if held.x is not None and held.objective < self.best.objective:
            self.best = replace(held, status="feasible", bound=-math.inf)

    def _linear(self, program: Program, share_of_time: float = 1) -> Outcome:
        outcome = self.solve(
            program, self.run.part(share_of_time * self.seconds, self.run.gap * LINEAR_SHARE)
        )
        solver_log.debug(
            "Relaxed or held design: %s, %.9g", outcome.status, outcome.objective * self.cost_unit
        )
        if outcome.x is not None and outcome.y is not None:
            self.master.add_cut(outcome.x, outcome.y)
        return outcome
