"""Branch and bound over boxes of designs. Within a box, Benders planes with a level method."""

import math
import time
from dataclasses import dataclass

import numpy as np

from gridloom.models.microgrid.schedule import from_the_grid
from gridloom.models.microgrid.search.box import DesignBox, natural_sizes
from gridloom.models.microgrid.search.couplings import Trial
from gridloom.models.microgrid.search.electric import tangent_loads
from gridloom.models.microgrid.search.large_units import LargeUnits
from gridloom.models.microgrid.search.master import Master
from gridloom.models.microgrid.search.operate import operate, stand_by
from gridloom.models.microgrid.search.periods import Periods, Planes, Stopped, couplings_of
from gridloom.models.microgrid.search.record import Record
from gridloom.models.microgrid.site import TANK, Site
from gridloom.solving.run import solver_log

FINEST = 2e-4  # finer than this, relative to the cost, the relaxation of a design is not worth solving
FINEST_IF_EXACT = 1e-8  # where nothing burns
MOST_TRIALS = 600  # without a time limit
SHORT_STRIDE = 0.005
NEGLIGIBLE = 0.01  # of the precision: a box that hides less is not split
FEW_CELLS = 100  # locations times steps; up to here, refining is the quicker way to try all designs


@dataclass
class Node:
    """Planes hold in the box for which they were made, and so in its parts."""

    box: DesignBox
    planes: list[Planes]
    bound: float = -math.inf


class Tree:
    def __init__(self, record: Record, whole: Site | None = None) -> None:
        self.record, self.site, self.run = record, record.site, record.run.part()
        site, self.couplings = self.site, couplings_of(self.site)
        self.precision = max(self.run.gap / 5, FINEST if site.burns else FINEST_IF_EXACT)
        self.loads = {
            j: tangent_loads(unit, 1.5 * self.precision)
            for j, unit in enumerate(site.technologies)
            if unit.burns
        }
        self.master = Master(self.couplings, whole or site, self.loads, self.run, self.precision / 10)
        self.nodes = [Node(DesignBox.of_all_designs(site), [])]
        self.outside = math.inf  # a bound on the designs that no node holds any more
        self.centre = Trial(site.least_design(), self.couplings.of(from_the_grid(site)))
        self.periods: Periods | None = None
        self.operated: list[tuple[Trial, float]] = []  # each with its own relaxed cost
        self.wide = False
        self.large: LargeUnits | None = None
        # The technologies that were tried as large units. A sample only finds a start, and tries none.
        self.examined = set(range(site.shape[1]) if whole else ())
        self.spared = 0.0  # what fractions of the large units saved the relaxation of the best design
        self.trials, self.reserve_s = 0, 0.0
        self.stride = 0.05  # the share of the cost that the next design should promise to save

    def begin(self) -> None:
        """A first bound and a first schedule, without solving the horizon."""
        root = self.nodes[0]
        root.bound, lowest = self.master.lowest(root.box, [])
        self._report()
        if root.bound == math.inf:
            return
        modest = self.master.nearest(root.box, [], self.centre, math.inf)
        if modest is None:
            raise Stopped
        self.centre = Trial((lowest or modest).design, modest.couplings)
        self.record.offer(stand_by(self.site, modest.design, self.loads, self.run))

    def start_from(self, design: np.ndarray, of_the_bill: np.ndarray) -> None:
        """Near a good design, short moves are enough, and HiGHS needs few pivots for them."""
        self.centre = Trial(design, np.r_[of_the_bill, np.zeros(self.couplings.level.size)])
        self.stride = SHORT_STRIDE
        self.record.offer(stand_by(self.site, design, self.loads, self.run))

    def search(self) -> None:
        """Until the gap is closed, or the relaxation of some single design holds the bound down."""
        while (node := min(self.nodes, key=lambda node: node.bound)).bound < self._goal(node):
            self._explore(node)
            self._keep_large_units_whole()

    def widen(self, seconds: float) -> None:
        """Try every other count of burners that may win: whole running units may suit it better."""
        self.wide, end = True, self.run.elapsed + seconds
        sizes = np.array([unit.unit_kw * unit.burns for unit in self.site.technologies] + [0, 0, 0])
        while self.run.elapsed < end and not self.record.closed:
            nodes = [node for node in self.nodes if node.bound < self.record.below_cost(0.999)]
            free = [node for node in nodes if ((node.box.upper > node.box.lower) * sizes).any()]
            if rising := [node for node in nodes if node.bound < self._goal(node)]:
                self._explore(min(rising, key=lambda node: node.bound))
                self._keep_large_units_whole()
            elif free:
                node = min(free, key=lambda node: node.bound)
                box, design = node.box, self._lowest_operated(node.box)[0].design
                at, j = np.unravel_index(((box.upper > box.lower) * sizes).argmax(), design.shape)
                below = design[at, j] - (design[at, j] > box.lower[at, j])
                self._split(node, (int(at), int(j)), below, below + 1)
            else:
                return

    def choose_units(self) -> None:
        """Where rounding the running units cost much, try harder on the best design."""
        record, ceiling = self.record, self._lowest_operated()[1]
        if record.schedule and self.site.burns and record.cost - ceiling > self.precision * abs(record.cost):
            design, couplings = record.schedule.design, self.couplings.of(record.schedule)
            periods = self._periods(DesignBox(design, design))
            record.offer(operate(periods, Trial(design, couplings), self.run, choose=True))

    def remainder(self) -> tuple[DesignBox, float]:
        """A box around the designs that may still be better, and a bound on all others."""
        level = self.record.below_cost(0.5)
        for node in self.nodes:
            if node.bound < level < math.inf:
                self._shrink(node, level)
        least = min(node.bound for node in self.nodes)
        boxes = [node.box for node in self.nodes if node.bound < level or node.bound == least]
        lower, upper = (
            np.min([box.lower for box in boxes], axis=0),
            np.max([box.upper for box in boxes], axis=0),
        )
        return DesignBox(lower, upper), min(self.outside, level)

    def _keep_large_units_whole(self) -> None:
        """If the relaxation cannot reach the gap, and fractions of the best design's units are why."""
        schedule, ceiling = self.record.schedule, self._lowest_operated()[1]
        if self.large or not schedule or self._reachable(ceiling) >= self.record.below_cost(1):
            return
        large = LargeUnits.of(self.site, schedule)
        if not large or large.technology in self.examined or self.site.electric.size <= FEW_CELLS:
            return
        self.examined.add(large.technology)
        trial = Trial(schedule.design, self.couplings.of(schedule))
        box = DesignBox(trial.design, trial.design)
        periods = Periods(self.couplings, box, self.loads, self.run, large=large)
        self.spared = periods.planes(trial).at(trial) - self._periods(box).planes(trial).at(trial)
        if self.spared > self.precision * abs(self.record.cost) / 2:
            # The planes still hold, but the relaxed costs that are known no longer limit the bound.
            self.large, self.periods, self.operated, self.centre = large, periods, [], trial
            self._operate(trial, periods)
            for node in self.nodes:
                if node.bound < (level := self.record.below_cost(0.9)):
                    self._shrink(node, level)

    def _lowest_operated(self, box: DesignBox | None = None) -> tuple[Trial, float]:
        """No bound on the box can pass this relaxed cost."""
        inside = [pair for pair in self.operated if box is None or box.holds(pair[0].design)]
        return min(inside, key=lambda pair: pair[1], default=(self.centre, math.inf))

    def _goal(self, node: Node) -> float:
        ceiling = self._lowest_operated(node.box if self.wide else None)[1]
        return min(self.record.below_cost(0.999), self._reachable(ceiling))

    def _reachable(self, ceiling: float) -> float:
        return ceiling - 2 * self.precision * abs(ceiling) if ceiling < math.inf else ceiling

    def _explore(self, node: Node) -> None:
        """Raise the node's bound to the goal, or find that its relaxation is too weak and tighten it."""
        master = self.master
        trial = master.nearest(node.box, [], self.centre, math.inf)
        if trial is None:
            node.bound = math.inf
            return self._report()
        started = time.monotonic()
        periods = self._periods(node.box)
        best, level, tried = math.inf, -math.inf, set()
        while trial is not None:
            node.planes.append(periods.planes(trial))
            self.periods, self.trials = periods, self.trials + 1
            tried.add(trial.flat.tobytes())
            relaxed = self._relaxed(node.planes[-1], trial)
            if best - relaxed > self.stride * abs(best) / 2 and len(tried) > 1:
                self.stride *= 2
            if relaxed < best:
                best, self.centre = relaxed, trial
            bound, lowest = master.lowest(node.box, node.planes)
            node.bound = max(node.bound, bound)
            self._report()
            solver_log.debug(
                "Design %d: relaxed cost %.9g, bound of its box %.9g", self.trials, relaxed, bound
            )
            # Enough for one more round, and then to turn the best design into a schedule.
            lasted, started = time.monotonic() - started, time.monotonic()
            self.reserve_s = max(self.reserve_s, lasted * (2 if self.site.burns else 4))
            spent = self.trials >= MOST_TRIALS and math.isinf(self.run.time_limit)
            if spent or self.run.remaining < self.reserve_s:
                self._operate(self.centre)
                started = time.monotonic()
                if spent:
                    raise Stopped

            room, enough = best - node.bound, self.precision * abs(best)
            # Where the planes foretold the last cost, they are trusted with nearly all of the rest.
            share = 0.95 if relaxed - level < room / 100 else 0.5
            level = best - min(share * room, self.stride * abs(best))
            trial = master.nearest(node.box, node.planes, self.centre, level)
            if trial is None or trial.flat.tobytes() in tried:
                trial = lowest
            settled = trial is None or trial.flat.tobytes() in tried or room <= enough / 4
            if settled or room <= enough:
                # Large units take long to schedule, so a design must promise more than its box may hide.
                hidden = self._looseness(node.box).sum() if self.large else 0.0
                if best + hidden < self.record.cost - enough:
                    self._operate(self.centre)
                if node.bound < self._goal(node) and (settled or best < self._goal(node)):
                    return self._tighten(node)
            if node.bound >= self._goal(node) and (self.operated or settled or not self.site.burns):
                return None

    def _periods(self, box: DesignBox) -> Periods:
        # Only tanks and large units make the relaxation depend on the box.
        if self.periods and not self.site.recovering and not self.large:
            return self.periods
        return Periods(self.couplings, box, self.loads, self.run, self.periods, self.large)

    def _relaxed(self, planes: Planes, trial: Trial) -> float:
        return (
            self.site.design_cost(trial.design)
            + self.couplings.owed(trial.couplings).sum()
            + planes.at(trial)
        )

    def _operate(self, trial: Trial, periods: Periods | None = None) -> None:
        if any((trial.flat == known.flat).all() for known, _ in self.operated):
            return
        periods = periods or self._periods(DesignBox(trial.design, trial.design))
        planes = periods.planes(trial)
        relaxed = self._relaxed(planes, trial)
        self.operated.append((trial, relaxed))
        if plan := operate(periods, trial, self.run):
            self.record.offer(plan, self._relaxed(planes, Trial(plan.design, self.couplings.of(plan))))
        solver_log.debug(
            "Operated a design: relaxed cost %.9g, best exact cost %.9g", relaxed, self.record.cost
        )

    def _shrink(self, node: Node, level: float) -> None:
        """The designs that are cut off cost more than `level`, which remains their bound."""
        node.box = self.master.shrunk(node.box, node.planes, level, every=self.large is not None)
        self.outside = min(self.outside, level)

    def _tighten(self, node: Node) -> None:
        before = self._looseness(node.box).sum()
        if self.record.schedule:
            self._shrink(node, self.record.below_cost(0.9))
        scores = self._looseness(node.box)
        if scores.sum() < 0.7 * before:
            return
        if scores.sum() <= NEGLIGIBLE * self.precision * abs(self._relaxed(node.planes[-1], self.centre)):
            # The relaxation is as tight as it gets, and its lowest point is found.
            inside = np.clip(self.centre.design, node.box.lower, node.box.upper)
            return self.operated.append((Trial(inside, self.centre.couplings), node.bound))
        at, j = (int(index) for index in np.unravel_index(scores.argmax(), scores.shape))
        self._split(node, (at, j), *_cut(self.site, node.box, self.centre.design, at, j))

    def _looseness(self, box: DesignBox) -> np.ndarray:
        design = np.clip(self.centre.design, box.lower, box.upper)
        lent = self.large.looseness(self.site, box, design) if self.large else 0
        return looseness(self.site, box, design) + self.spared * lent

    def _split(self, node: Node, at: tuple[int, int], below: float, above: float) -> None:
        self.nodes = [other for other in self.nodes if other is not node]
        self.nodes += [Node(box, list(node.planes), node.bound) for box in node.box.split(at, below, above)]

    def _report(self) -> None:
        self.record.prove(min(self.outside, *(node.bound for node in self.nodes)))


def looseness(site: Site, box: DesignBox, design: np.ndarray) -> np.ndarray:
    """Roughly, the cost that the width of each side of the box hides at this design."""
    scores = np.zeros(design.shape)
    worth = site.hours * (site.heat @ site.heat_price) * design[:, site.recovering].any(axis=1)
    for j, unit in enumerate(site.technologies):
        upper = box.upper[:, j]
        if unit.segments and box.lower[:, j].sum() <= _largest_limited(site, j):
            scores[:, j] = np.isinf(upper) * unit.installation_cost(design[:, j].sum())
        if unit.recovers:
            effect, most = (
                site.water.highest / max(unit.exhaust_rise, site.water.highest, 1),
                upper[site.heated],
            )
            unused = (most - design[site.heated, j]) / np.maximum(most, 1)
            scores[site.heated, j] = worth[site.heated] * effect * unused
    least, most = box.lower[:, TANK], box.upper[:, TANK]
    scores[:, TANK] = worth * (0.03 * (1 - least / most) + 0.2 * (1 - least / design[:, TANK]))
    return scores


def _largest_limited(site: Site, j: int) -> float:
    unit = site.technologies[j]
    return max((unit.units_in(size) for size, _ in unit.segments if size < math.inf), default=0.0)


def _cut(site: Site, box: DesignBox, design: np.ndarray, at: int, j: int) -> tuple[float, float]:
    """Where the lower part ends and the upper begins."""
    low, high = box.lower[at, j], box.upper[at, j]
    here = min(max(design[at, j], low), high)
    if j == design.shape[1] + TANK:
        middle = math.sqrt(low * max(here, math.sqrt(low * high)))
        return middle, middle
    if j >= len(site.technologies):
        return (middle := here + (high - here) / 3), middle
    if math.isinf(high):
        below = max(2 * here, _largest_limited(site, j), natural_sizes(site)[at, j])
    else:
        below = here + (high - here) // 3
    return below, below + 1
