"""The small integer program over designs, in which planes stand for the cost of operation."""

import math
from dataclasses import replace

import numpy as np

from gridloom.models.microgrid.search.box import DesignBox, add_design, natural_sizes
from gridloom.models.microgrid.search.cover import Cover, broken_covers
from gridloom.models.microgrid.search.floors import floors
from gridloom.models.microgrid.search.matrix import Matrix, solve_quietly
from gridloom.models.microgrid.search.periods import Planes, Stopped, spans_of
from gridloom.models.microgrid.site import BATTERY, TANK, Site
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run

# HiGHS's heuristics and restarts cost more than they save on a program this small.
SMALL = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}
# Locations that are alike make many designs tie, and the last digits of the bound are not worth the search.
MOST_NODES = 60


class Master:
    """Its designs ride through the outages of `site`, and of the horizon `whole` that it is a sample of."""

    def __init__(
        self, site: Site, whole: Site, loads: dict[int, np.ndarray], run: Run, precision: float
    ) -> None:
        self.site, self.run, self.precision = site, run, precision
        self.covered = [site] if whole is site else [site, whole]
        self.periods = len(spans_of(site))
        self.floors = list(floors(site, loads))
        self.covers: list[Cover] = []

    def lowest(self, box: DesignBox, planes: list[Planes]) -> tuple[float, np.ndarray | None]:
        """A bound on all designs of the box, and the design that comes closest to it."""
        while True:
            matrix, design = self._matrix(box, planes)
            outcome = self._solve(matrix.program(design), self.precision)
            if outcome.x is None:
                return (math.inf if outcome.status == "infeasible" else -math.inf), None
            found = self._covering(outcome.x[design], box)
            if found is not None:
                return outcome.bound, found

    def nearest(
        self, box: DesignBox, planes: list[Planes], centre: np.ndarray, level: float
    ) -> np.ndarray | None:
        """A design near `centre` that the planes allow to cost no more than `level`."""
        weights = 1 / natural_sizes(self.site)
        weights[:, [BATTERY, TANK]] *= [0.5, 0.05]  # these change operation less
        while True:
            matrix, design = self._matrix(box, planes)
            # The longest move counts most, as in a sum of squares.
            moves, longest = matrix.columns(design.shape), matrix.columns(1)
            for sign in (1, -1):
                rows = matrix.rows(design.shape, upper=sign * weights * centre)
                matrix.add(rows, design, sign * weights)
                matrix.add(rows, moves, -1)
            rows = matrix.rows(design.shape)
            matrix.add(rows, moves)
            matrix.add(rows, longest, -1)
            program = _costing_at_most(matrix, design, level)
            program.cost[moves], program.cost[longest] = 1, 2
            outcome = self._solve(program, 0.2)
            if outcome.x is None:
                return None
            found = self._covering(outcome.x[design], box)
            if found is not None:
                return found

    def shrunk(self, box: DesignBox, planes: list[Planes], level: float) -> DesignBox:
        """A smaller box, outside which every design costs more than `level`."""
        site, lower, upper = self.site, box.lower.copy(), box.upper.copy()
        program = _costing_at_most(*(built := self._matrix(box, planes, whole=False)), level)
        tank = lower.shape[1] + TANK
        shaping = [j for j, unit in enumerate(site.technologies) if unit.recovers or unit.segments] + [tank]
        for at, j in np.argwhere(upper > lower):
            if j not in shaping:
                continue
            for sign, side in ((1, lower), (-1, upper)):
                cost = np.zeros(len(program.cost))
                cost[built[1][at, j]] = sign
                outcome = self._solve(replace(program, cost=cost), 0.01)
                if outcome.x is not None and math.isfinite(outcome.bound):
                    least = outcome.bound - 1e-5 * (1 + abs(outcome.bound))
                    side[at, j] = sign * max(sign * side[at, j], least if j == tank else math.ceil(least))
        return DesignBox(np.minimum(lower, upper) + 0.0, upper + 0.0)

    def _matrix(self, box: DesignBox, planes: list[Planes], whole: bool = True) -> tuple[Matrix, np.ndarray]:
        matrix = Matrix()
        design = add_design(matrix, self.site, box, whole)
        operation = matrix.columns(self.periods, lower=-math.inf)
        matrix.pay(operation, 1)
        if planes:
            rows = matrix.rows((len(planes), self.periods), upper=[-plane.base for plane in planes])
            matrix.add(rows[..., None, None], design, [plane.slope for plane in planes])
            matrix.add(rows, operation, -1)
        if self.floors:
            rows = matrix.rows(len(self.floors), upper=[-base for base, _ in self.floors])
            matrix.add(rows[:, None, None], design, [slope for _, slope in self.floors])
            matrix.add(rows[:, None], operation, -1)
        for cover in self.covers:
            cover.add_to(matrix, design)
        return matrix, design

    def _solve(self, program: Program, gap: float) -> Outcome:
        run = self.run.part(gap=gap)
        outcome = solve_quietly(program, run, mip_max_nodes=MOST_NODES, **SMALL)
        if outcome.status == "no_solution":
            outcome = solve_quietly(program, run, mip_max_improving_sols=1)
        if outcome.status == "no_solution":
            raise Stopped
        return outcome

    def _covering(self, design: np.ndarray, box: DesignBox) -> np.ndarray | None:
        """The design without rounding errors, or None if it breaks a condition that was not yet known."""
        design = np.clip(design, box.lower, box.upper)
        design[:, :BATTERY] = design[:, :BATTERY].round()
        broken = [cover for site in self.covered for cover in broken_covers(site, design)]
        new = [cover for cover in broken if cover not in self.covers]
        self.covers += new
        for cover in broken:
            if cover.supply[BATTERY]:
                design[cover.location, BATTERY] += max(cover.missing(design), 0) / cover.supply[BATTERY]
        return None if new else design + 0.0


def _costing_at_most(matrix: Matrix, design: np.ndarray, level: float) -> Program:
    """The program with its cost as a limit, and no objective yet."""
    if math.isfinite(level):
        cost = matrix.program(design).cost
        matrix.add(matrix.rows(1, upper=level - matrix.offset), np.arange(len(cost)), cost)
    return replace(matrix.program(design), cost=np.zeros(matrix.width), offset=0.0)
