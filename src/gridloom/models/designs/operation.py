"""Operate a given design. It may miss requirements, and does so by as little as it can.

Up to three solves settle, in this order: the least demand unserved where that has no price, the least by
which caps and targets are missed, and the least cost. Each keeps what those before it reached.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from gridloom.inputs.dataset.case import Case
from gridloom.models.components.balance import Balance
from gridloom.models.components.frame import System
from gridloom.models.designs.programs import Solve, with_row, without_slopes, x_of
from gridloom.models.designs.sizes import sizes_of
from gridloom.solving.compile.marks import LAZY, mark_of
from gridloom.solving.infeasibility import least_violation
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.program import Family, Program
from gridloom.solving.run import Run
from gridloom.solving.solution import Slope, Solution

MISSES = "design.misses"
# As shares of all demand: a shortfall that is rounding, and the room that one is given in later solves.
NOTHING, ROOM = 1e-11, 1e-9


def held(system: System, program: Program) -> Program:
    """With the design's sizes fixed, and without the rows that limit sizes alone."""
    design = system.case.design
    assert design is not None
    values = design.set_index(["asset", "quantity"])["value"].to_dict()
    fixed, x = np.zeros_like(program.design), np.zeros(len(program.cost))
    for number, size in enumerate(sizes_of(system)):
        columns, value = size.columns(program), values[size.asset, size.quantity] - size.constant
        factors = np.array(list(columns.values()))
        if len(columns) == 1:
            fixed[list(columns)], x[list(columns)] = True, value / factors
        elif columns:
            row = sparse.csr_array((factors, ([0] * len(columns), list(columns))), shape=(1, len(x)))
            program = with_row(program, f"design.size_{number}", row, value, value)
    program, entries = program.fixed(fixed, x), abs(program.matrix)
    of_sizes, lifted = entries @ ~program.design == 0, entries @ ~fixed == 0
    lifted[program.policy_rows] = of_sizes[program.policy_rows]
    if (rest := of_sizes & ~lifted).any():
        # These settle what the sizes leave open, such as how much is new. The plan may break some.
        choices = replace(program.select(rest, program.design), rows={"all": Family(0, (int(rest.sum()),))})
        if broken := least_violation(choices, ["all"], Run(method="direct")):
            lifted[rest] = broken.short["all"] + broken.over["all"] > 0
        # Where operation has no say in them, they are settled now, and no search is left for the solves.
        open_ = program.design & ~fixed & (~of_sizes @ entries == 0)
        cheapest = solve_whole(choices.lifted(lifted[rest]), Run(gap=0)).x
        if cheapest is not None and not (entries @ ~(fixed | open_))[rest].any():
            x[program.design] = cheapest
            program, lifted = program.fixed(open_, x), lifted | rest
    return program.lifted(lifted)


def without_requirements(system: System, program: Program) -> Program:
    program = held(system, program)
    return program.lifted(np.isin(np.arange(len(program.row_lower)), program.policy_rows))


class _NothingToSettle(Exception):
    pass


@dataclass
class _Stages:
    """Each stage amends the program, and keeps what it needs to read its solution."""

    slopes: bool
    program: Program = field(init=False)
    demand: float = 0.0  # summed over zones and steps, in the units of unserved and of the misses
    unserved: float | None = None
    rows: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    shifts: np.ndarray = field(default_factory=lambda: np.zeros(0))  # of the rows' limits, per unit missed
    missed: np.ndarray = field(default_factory=lambda: np.zeros(0))

    def least_unserved(self, system: System, program: Program) -> Program:
        self.program = program = without_requirements(system, program)
        return without_slopes(replace(program, cost=_unpriced(system, program), offset=self.demand))

    def least_missed(self, system: System, program: Program) -> Program:
        self.program = program = self._serving(system, held(system, program))
        policies = program.policy_rows
        under, over = (
            policies[np.isfinite(side[policies])] for side in (program.row_lower, program.row_upper)
        )
        self.rows = np.r_[under, over]
        if not (count := len(self.rows)):
            raise _NothingToSettle
        # A miss counts as the power that would cause it through the row's largest term.
        largest = abs(program.matrix[self.rows][:, ~program.design]).max(axis=1).toarray().ravel()
        self.shifts = largest * np.r_[-np.ones(len(under)), np.ones(len(over))]
        slack = sparse.csr_array((-self.shifts, (self.rows, range(count))), (len(program.row_lower), count))
        columns = program.columns | {MISSES: Family(len(program.cost), (count,))}
        free = replace(program, cost=np.zeros(len(program.cost)), offset=self.demand, columns=columns)
        return without_slopes(free.with_columns(slack, np.ones(count)))

    def least_cost(self, system: System, program: Program) -> Program:
        program = self._serving(system, held(system, program))
        lower, upper, by = program.row_lower.copy(), program.row_upper.copy(), self.shifts * self.missed
        lower[self.rows[by < 0]] += by[by < 0]
        upper[self.rows[by > 0]] += by[by > 0]
        self.program = program = replace(program, row_lower=lower, row_upper=upper)
        return program if self.slopes else without_slopes(program)

    def _serving(self, system: System, program: Program) -> Program:
        if self.unserved is None:
            return program
        counted = _unpriced(system, program)
        if not self.unserved:
            return program.fixed(counted > 0, 0 * counted)
        return with_row(program, "design.unserved", sparse.csr_array(counted[None]), -np.inf, self.unserved)

    def allowing(self, least: np.ndarray, room: float) -> np.ndarray:
        return np.where(least > NOTHING * self.demand, least + room * self.demand, 0.0)


def operate(build: Callable[[Case], System], solve: Solve, case: Case, run: Run, slopes: bool) -> Solution:
    """Marginal costs are found only if `slopes` asks for them, and nothing is missed."""
    system, stages = build(case), _Stages(slopes)
    balances = [part for part in system.components if isinstance(part, Balance)]
    stages.demand = float(sum(abs(part.demand).sum() for part in balances)) or 1.0
    # Only the least shortfall is wanted of the first stages, but a point amid ties would break lazy binaries.
    searches = any(mark_of(variable) == LAZY for variable in system.model.component_objects())
    reached: list[Solution] = []

    def settle(amend: Callable[[System, Program], Program]) -> Solution:
        part = replace(run.part(run.remaining / 2), needs_vertex=searches)
        reached.append(solve(replace(case, amend=amend), part))
        run.build_s = part.build_s
        return reached[-1]

    if lost := _unpriced_load(system):
        if not (served := settle(stages.least_unserved)).found:
            return served
        stages.unserved = float(stages.allowing(served.values[lost].sum(), ROOM))
    try:
        if not (nearest := settle(stages.least_missed)).found:
            return _as_it_stands(stages.program, reached[0]) if reached[0].found else nearest
        # A search proves the least miss only to within its gap, and would hardly find that solution again.
        room = max(ROOM, run.gap / 10 * stages.program.integer.any())
        stages.missed = stages.allowing(nearest.values[MISSES], room)
    except _NothingToSettle:
        pass
    stages.slopes &= not (stages.unserved or stages.missed.any())
    solution = solve(replace(case, amend=stages.least_cost), run)
    if reached and solution.status in ("infeasible", "no_solution"):
        solution = _as_it_stands(stages.program, reached[-1])
    if any(earlier.status == "feasible" for earlier in reached) and solution.found:
        doubt = "The search for the least shortfall stopped early, so the design may be able to miss less."
        solution = replace(solution, status="feasible", warnings=[*solution.warnings, doubt])
    if not stages.slopes:
        blanks = {
            name: np.full(rows.shape, np.nan) for name, rows in stages.program.rows.items() if rows.policy
        }
        solution.slopes = {name: Slope(blank, blank) for name, blank in blanks.items()}
    return solution


def _as_it_stands(program: Program, earlier: Solution) -> Solution:
    """An earlier stage's operation is valid, though not the cheapest."""
    cost = program.objective(x_of(program, earlier))
    return Solution("feasible", cost, None, earlier.values, method=earlier.method, fallback=earlier.fallback)


def _unpriced_load(system: System) -> str:
    """The name of the variable of lost load, if it has no price."""
    lost = getattr(system, "lost_load", None)
    return lost.power.name if lost and not lost.payments else ""


def _unpriced(system: System, program: Program) -> np.ndarray:
    return program.counting(_unpriced_load(system))
