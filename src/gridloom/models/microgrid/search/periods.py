"""A long horizon as one linear program per month, each kept in HiGHS while the design changes.

Only stored energy, start-ups and the couplings cross a month's end. Each month buys its first levels and
sells its last at fixed prices. For a true schedule these payments cancel.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gridloom.models.microgrid.search.box import DesignBox, natural_sizes, warmest
from gridloom.models.microgrid.search.couplings import Couplings, Trial, add_bill
from gridloom.models.microgrid.search.electric import Electric
from gridloom.models.microgrid.search.large_units import LargeUnits
from gridloom.models.microgrid.search.matrix import Matrix
from gridloom.models.microgrid.search.thermal import Thermal
from gridloom.models.microgrid.site import BATTERY, Site
from gridloom.solving.backends.highs import Highs
from gridloom.solving.program import Outcome
from gridloom.solving.run import Run
from gridloom.solving.scaling import scaling_of

# What a seam costs the bound does not shrink with the period, so periods are long.
LEAST_PERIOD_HOURS = 600
# Near an outage, stored energy is worth far more than the price that a seam puts on it.
CLEAR_OF_OUTAGE_HOURS = 12
CLEAR_IF_RATED_HOURS = 72  # a battery of limited power takes longer to fill
NOISE = 1e-12  # what is left where terms cancel. It would mislead the scaling of the program over designs
USUAL = {"solver": "simplex", "simplex_dual_edge_weight_strategy": 1}
# A tank ties long runs of steps together, and the simplex can meet a basis in which that overflows.
RETRIES = ({"solver": "ipx"}, {"simplex_dual_edge_weight_strategy": 2})


class Stopped(Exception):
    """Time ran out, or HiGHS found no optimum."""


@dataclass(frozen=True)
class Planes:
    """By period: its cost of operation is at least base + slope·trial, for all designs of a box."""

    base: np.ndarray
    slope: np.ndarray

    def at(self, trial: Trial) -> float:
        return float(self.base.sum() + (self.slope @ trial.flat).sum())


def spans_of(site: Site) -> list[slice]:
    count, cuts = len(site.grid), [0]
    clear_hours = CLEAR_IF_RATED_HOURS if site.rated.any() else CLEAR_OF_OUTAGE_HOURS
    least, clear = (int(np.ceil(hours / site.step_hours)) for hours in (LEAST_PERIOD_HOURS, clear_hours))

    def suits(step: int) -> bool:
        return bool(site.grid.take(range(step - clear, step + clear), mode="wrap").all())

    for step in (np.flatnonzero(np.diff(site.tariff.month)) + 1).tolist():
        if min(step - cuts[-1], count - step) >= least and suits(step) and suits(0):
            cuts.append(step)
    # A battery that is nearly free would be bought just to trade at the seams.
    trade = site.weight * site.usable * abs(site.tariff.purchase[cuts]).sum()
    if site.burns and trade > site.size_prices[BATTERY] / 2:
        cuts = [0]
    return [slice(start, stop) for start, stop in pairwise([*cuts, count])]


def couplings_of(site: Site) -> Couplings:
    """Levels are among them only where the relaxation is otherwise exact. Elsewhere prices will do."""
    starts = [span.start for span in spans_of(site)]
    return Couplings(site, starts if len(starts) > 1 and not site.burns else None)


class Period:
    def __init__(
        self,
        couplings: Couplings,
        span: slice,
        box: DesignBox,
        limit: np.ndarray,
        loads: dict[int, np.ndarray],
        run: Run,
        large: LargeUnits | None,
    ) -> None:
        site, matrix = couplings.site, Matrix()
        design, coupled = matrix.columns(box.lower.shape), matrix.columns(couplings.count)
        self.given, part, count = np.r_[design.ravel(), coupled], site.during(span), len(site.grid)
        self.electric = electric = Electric(matrix, part, design, loads, copies=2 if large else 1)
        if large:
            large.during(span).add_to(electric, box)
        add_bill(matrix, part, electric.buy, electric.sell, couplings, coupled)
        ends, levels = [span.start, span.stop % count], electric.level[:, [0, -1]]
        if span.stop - span.start == count:
            electric.make_cyclic()
        else:
            matrix.pay(levels, site.weight * site.tariff.purchase[ends] * [1, -1])
        if couplings.seams:
            # Missing a level has a price too, so that every choice of couplings can be evaluated.
            agreed, missed = matrix.rows(levels.shape, lower=0), matrix.columns((2, *levels.shape))
            matrix.add(agreed, levels)
            matrix.add(agreed, coupled[couplings.level[[couplings.seams.index(end) for end in ends]]].T, -1)
            matrix.add(agreed, missed, [[[1]], [[-1]]])
            matrix.pay(missed, couplings.missed_price)
        if site.recovering:
            edges = limit[:, span, None] * np.array([0, 1])
            thermal = Thermal(electric, box, edges, limit[:, span.stop])
            prices = site.weight * np.r_[0, site.heat_price[1:], 0]
            matrix.pay(thermal.gallons[:, 0], prices[span.start] * thermal.heat[:, 0])
            matrix.pay(thermal.left, -prices[span.stop])
            # A further source can only lower the bound. It keeps the duals from growing step by step.
            extra = matrix.columns(thermal.carried.shape)
            matrix.add(thermal.carried, extra, -1)
            matrix.pay(extra, 1.2 * site.weight * site.heat_price.max())
        else:
            matrix.offset += site.hours * float((site.heat[:, span] @ site.heat_price[span]).sum())
        self.caps = matrix.take_caps()
        self.program = matrix.program(self.given)
        self.limits = self.program.lower.copy(), self.program.upper.copy()
        self.scaling = scaling_of(self.program)
        self.solver = Highs(self.scaling.apply(self.program), run, quiet=True, **USUAL)

    def take(self, trial: Trial) -> None:
        """Fix the design and the couplings, and let go of all that was held."""
        (lower, upper), (capped, sizes, factors, base) = (side.copy() for side in self.limits), self.caps
        lower[self.given] = upper[self.given] = trial.flat
        upper[capped] = base + factors * upper[sizes]
        changed = np.flatnonzero((lower != self.program.lower) | (upper != self.program.upper))
        self.bound(changed, lower[changed], upper[changed])

    def hold(self, columns: np.ndarray, values: np.ndarray) -> None:
        self.bound(columns, values, values)

    def bounds(self, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.program.lower[at], self.program.upper[at]

    def bound(self, at: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        at, lower, upper = at.ravel(), lower.ravel(), upper.ravel()
        self.program.lower[at], self.program.upper[at] = lower, upper
        self.solver.set_bounds(at, lower / self.scaling.column[at], upper / self.scaling.column[at])

    def slope(self, duals: np.ndarray) -> np.ndarray:
        """Of the cost, by what is given. A column that presses on its cap passes its worth to the size."""
        (capped, sizes, factors, _), reduced = self.caps, self.program.cost - duals @ self.program.matrix
        pressure = np.bincount(sizes, factors * np.minimum(reduced[capped], 0), len(reduced))
        slope = (reduced + pressure)[self.given]
        return np.where(abs(slope) > NOISE * abs(self.program.cost).max(), slope, 0)

    def solve(self) -> Outcome:
        outcome = self.solver.solve()
        for options in RETRIES:
            if not outcome.settled:
                self.solver.forget_basis()
                self.solver.set_options(**options)
                outcome = self.solver.solve()
                self.solver.set_options(**USUAL)
        return self.scaling.undo(outcome)


class Periods:
    """The relaxation of one box. It starts from the bases of `like`, the relaxation of another."""

    def __init__(
        self,
        couplings: Couplings,
        box: DesignBox,
        loads: dict[int, np.ndarray],
        run: Run,
        like: "Periods | None" = None,
        large: LargeUnits | None = None,
    ) -> None:
        self.site, self.box, self.large = couplings.site, box, large
        limit = warmest(self.site, box)
        self.parts = []
        for place, span in enumerate(spans_of(self.site)):
            if not run.remaining:
                raise Stopped
            self.parts.append(Period(couplings, span, box, limit, loads, run, large))
            if like and like.large is large:
                self.parts[-1].solver.suggest_basis(*like.parts[place].solver.basis())

    def planes(self, trial: Trial) -> Planes:
        # At a size of zero, many planes touch. Just inside, only the highest of them does.
        inside = np.minimum(1e-6 * natural_sizes(self.site), self.box.upper)
        trial = Trial(np.maximum(trial.design, inside), trial.couplings)
        base, slope = np.zeros(len(self.parts)), np.zeros((len(self.parts), len(trial.flat)))
        for place, period in enumerate(self.parts):
            period.take(trial)
            outcome = period.solve()
            if outcome.y is None:
                raise Stopped
            slope[place] = period.slope(outcome.y)
            rest = outcome.objective - slope[place] @ trial.flat
            base[place] = rest if abs(rest) > NOISE * abs(outcome.objective) else 0
        return Planes(base, slope)
