"""The small integer program over designs, in which planes stand for the cost of operation."""

import math
from dataclasses import replace

import numpy as np

from gridloom.models.microgrid.search.box import DesignBox, add_design, natural_sizes
from gridloom.models.microgrid.search.couplings import Couplings, Tiered, Trial
from gridloom.models.microgrid.search.cover import Cover, broken_covers
from gridloom.models.microgrid.search.floors import floors
from gridloom.models.microgrid.search.matrix import Matrix, solve_quietly
from gridloom.models.microgrid.search.periods import NOISE, Planes, Stopped, spans_of
from gridloom.models.microgrid.site import BATTERY, POWER, TANK, Site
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
    """Its designs ride through the outages of its site, and of the `whole` of which that is a sample."""

    def __init__(
        self, couplings: Couplings, whole: Site, loads: dict[int, np.ndarray], run: Run, precision: float
    ) -> None:
        self.site, self.couplings, self.run, self.precision = couplings.site, couplings, run, precision
        self.covered = [whole] if whole is self.site else [self.site, whole]
        self.periods = len(spans := spans_of(self.site))
        self.period_of = {
            m: place for place, span in enumerate(spans) for m in set(self.site.tariff.month[span])
        }
        self.floors = list(floors(self.site, loads))
        self.covers: list[Cover] = []
        sizes = natural_sizes(self.site)
        sizes[:, [BATTERY, TANK]] *= [2, 20]  # these change operation less
        self.weights = 1 / Trial(sizes, couplings.natural_sizes()).flat

    def lowest(self, box: DesignBox, planes: list[Planes]) -> tuple[float, Trial | None]:
        """A bound on all designs of the box, and the one that comes closest to it."""
        while True:
            matrix, chosen = self._matrix(box, planes)
            outcome = self._solve(matrix.program(chosen), self.precision)
            if outcome.x is None:
                return (math.inf if outcome.status == "infeasible" else -math.inf), None
            found = self._covering(outcome.x[chosen], box)
            if found is not None:
                return outcome.bound, found

    def nearest(self, box: DesignBox, planes: list[Planes], centre: Trial, level: float) -> Trial | None:
        """A trial near `centre` that the planes allow to cost no more than `level`."""
        while True:
            matrix, chosen = self._matrix(box, planes)
            # The longest move counts most, as in a sum of squares.
            moves, longest = matrix.columns(chosen.shape), matrix.columns(1)
            for sign in (1, -1):
                rows = matrix.rows(chosen.shape, upper=sign * self.weights * centre.flat)
                matrix.add(rows, chosen, sign * self.weights)
                matrix.add(rows, moves, -1)
            rows = matrix.rows(chosen.shape)
            matrix.add(rows, moves)
            matrix.add(rows, longest, -1)
            program = _costing_at_most(matrix, chosen, level)
            program.cost[moves], program.cost[longest] = 1, 2
            program.cost[moves[centre.design.size :]] /= self.periods  # each coupling is of one month
            outcome = self._solve(program, 0.2)
            if outcome.x is None:
                return None
            found = self._covering(outcome.x[chosen], box)
            if found is not None:
                return found

    def shrunk(self, box: DesignBox, planes: list[Planes], level: float, every: bool) -> DesignBox:
        """A smaller box, outside which every design costs more than `level`.

        Unless `every` side is asked for, only those move that shape the tanks' relaxation or a segment.
        """
        site, lower, upper = self.site, box.lower.copy(), box.upper.copy()
        program = _costing_at_most(*(built := self._matrix(box, planes, whole=False)), level)
        tank = lower.shape[1] + TANK
        shaping = [j for j, unit in enumerate(site.technologies) if unit.recovers or unit.segments] + [tank]
        for at, j in np.argwhere(upper > lower):
            if not every and j not in shaping:
                continue
            for sign, side in ((1, lower), (-1, upper)):
                cost = np.zeros(len(program.cost))
                cost[built[1][at * lower.shape[1] + j]] = sign
                outcome = self._solve(replace(program, cost=cost), 0.01)
                if outcome.x is not None and math.isfinite(outcome.bound):
                    least = outcome.bound - 1e-5 * (1 + abs(outcome.bound))
                    least = math.ceil(least) if j < len(site.technologies) else least
                    side[at, j] = sign * max(sign * side[at, j], least)
        return DesignBox(np.minimum(lower, upper) + 0.0, upper + 0.0)

    def _matrix(self, box: DesignBox, planes: list[Planes], whole: bool = True) -> tuple[Matrix, np.ndarray]:
        matrix = Matrix()
        design = add_design(matrix, self.site, box, whole)
        couplings, bills = self.couplings.add_to(matrix, design)
        chosen = Trial(design, couplings).flat
        operation = matrix.columns(self.periods, lower=-math.inf)
        matrix.pay(operation, 1)
        if planes:
            rows = matrix.rows((len(planes), self.periods), upper=[-plane.base for plane in planes])
            matrix.add(rows[..., None], chosen, [plane.slope for plane in planes])
            matrix.add(rows, operation, -1)
            for coupling, billed in zip(self.couplings.allowed, bills, strict=True):
                if billed.charge.tiers.falls:
                    period = self.period_of[billed.charge.month]
                    lines = np.array([np.r_[plane.base[period], plane.slope[period]] for plane in planes])
                    _add_hull(
                        matrix, box, billed, design.size + coupling, np.r_[operation[period], chosen], lines
                    )
        if self.floors:
            rows = matrix.rows(len(self.floors), upper=[-base for base, _ in self.floors])
            matrix.add(rows[:, None, None], design, [slope for _, slope in self.floors])
            matrix.add(rows[:, None], operation, -1)
        for cover in self.covers:
            cover.add_to(matrix, design)
        return matrix, chosen

    def _solve(self, program: Program, gap: float) -> Outcome:
        run = self.run.part(gap=gap)
        outcome = solve_quietly(program, run, mip_max_nodes=MOST_NODES, **SMALL)
        if outcome.status == "no_solution":
            outcome = solve_quietly(program, run, mip_max_improving_sols=1)
        if outcome.status == "no_solution":
            raise Stopped
        return outcome

    def _covering(self, chosen: np.ndarray, box: DesignBox) -> Trial | None:
        """The trial without rounding errors, or None if it breaks a condition that was not yet known."""
        chosen = np.where(abs(chosen) * self.weights > NOISE, chosen, 0)
        design = np.clip(chosen[: box.lower.size].reshape(box.lower.shape), box.lower, box.upper)
        design[:, :BATTERY] = design[:, :BATTERY].round()
        broken = [cover for site in self.covered for cover in broken_covers(site, design)]
        new = [cover for cover in broken if cover not in self.covers]
        self.covers += new
        for cover in broken:
            if cover.supply[size := BATTERY if cover.supply[BATTERY] else POWER]:
                design[cover.location, size] += max(cover.missing(design), 0) / cover.supply[size]
        return None if new else Trial(design + 0.0, self.couplings.settled(chosen[design.size :]))


def _add_hull(
    matrix: Matrix, box: DesignBox, billed: Tiered, own: int, columns: np.ndarray, lines: np.ndarray
) -> None:
    """Balas's convex hull of the choice of a tier. Without it, a mix of the tiers pays only the lowest price.

    `columns` are a period's cost, the design and the couplings, and `lines` its planes' bases and slopes.
    Each tier gets a copy of them that obeys the planes. Any whole choice meets that: its copy takes all.
    """
    used = np.flatnonzero(lines.any(axis=0) | np.isin(range(len(columns)), (0, 1 + own)))
    lower, upper = np.full((2, len(columns)), [[-np.inf], [np.inf]])
    lower[1 : 1 + box.lower.size], upper[1 : 1 + box.lower.size] = box.lower.ravel(), box.upper.ravel()
    lower[1 + own] = 0
    copies, chosen = matrix.columns((len(billed.chosen), len(used)), lower=-np.inf), billed.chosen[:, None]
    summed = matrix.rows(len(used), lower=0)
    matrix.add(summed, copies)
    matrix.add(summed, columns[used], -1)
    for sign, side in ((-1, lower[used]), (1, upper[used])):
        within = matrix.rows(copies.shape, where=np.isfinite(side))
        matrix.add(within, copies, sign)
        matrix.add(within, chosen, -sign * side)
    in_tier = matrix.rows(len(copies))
    matrix.add(in_tier, copies[:, np.searchsorted(used, 1 + own)])
    matrix.add(in_tier, billed.parts, -1)
    lines = np.unique(lines, axis=0)
    above = matrix.rows((len(copies), len(lines)))
    matrix.add(above, chosen, lines[:, 0])
    matrix.add(above[..., None], copies[:, None], np.c_[-np.ones(len(lines)), lines[:, used[1:]]])


def _costing_at_most(matrix: Matrix, design: np.ndarray, level: float) -> Program:
    """The program with its cost as a limit, and no objective yet."""
    if math.isfinite(level):
        cost = matrix.program(design).cost
        matrix.add(matrix.rows(1, upper=level - matrix.offset), np.arange(len(cost)), cost)
    return replace(matrix.program(design), cost=np.zeros(matrix.width), offset=0.0)
