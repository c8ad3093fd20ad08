"""A long horizon as one linear program per month, each kept in HiGHS while the design changes.

Peaks and net metering are monthly, so only stored energy and start-ups cross a month's end. Each month buys
its first levels and sells its last at fixed prices. For a true schedule these payments cancel.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gridloom.models.microgrid.search.box import DesignBox, natural_sizes, warmest
from gridloom.models.microgrid.search.electric import Electric
from gridloom.models.microgrid.search.matrix import Matrix
from gridloom.models.microgrid.search.thermal import Thermal
from gridloom.models.microgrid.site import Site
from gridloom.solving.backends.highs import Highs
from gridloom.solving.program import Outcome
from gridloom.solving.run import Run
from gridloom.solving.scaling import scaling_of

# What a seam costs the bound does not shrink with the period, so periods are long.
LEAST_PERIOD_HOURS = 600
# Near an outage, stored energy is worth far more than the price that a seam puts on it.
CLEAR_OF_OUTAGE_HOURS = 12
USUAL = {"solver": "simplex", "simplex_dual_edge_weight_strategy": 1}
# A tank ties long runs of steps together, and the simplex can meet a basis in which that overflows.
RETRIES = ({"solver": "ipx"}, {"simplex_dual_edge_weight_strategy": 2})


class Stopped(Exception):
    """Time ran out, or HiGHS found no optimum."""


@dataclass(frozen=True)
class Planes:
    """By period: its cost of operation is at least base + slope·design, for all designs of a box."""

    base: np.ndarray
    slope: np.ndarray

    def at(self, design: np.ndarray) -> float:
        return float(self.base.sum() + (self.slope * design).sum())


def spans_of(site: Site) -> list[slice]:
    count, cuts = len(site.grid), [0]
    least, clear = (int(np.ceil(h / site.step_hours)) for h in (LEAST_PERIOD_HOURS, CLEAR_OF_OUTAGE_HOURS))

    def suits(step: int) -> bool:
        return bool(site.grid.take(range(step - clear, step + clear), mode="wrap").all())

    for step in (np.flatnonzero(np.diff(site.month)) + 1).tolist():
        if min(step - cuts[-1], count - step) >= least and suits(step) and suits(0):
            cuts.append(step)
    # A battery that is nearly free would be bought just to trade at the seams.
    trade = site.weight * site.usable * abs(site.purchase[cuts]).sum()
    if trade > site.parameters["battery_annual_cost_per_kwh"] / 2:
        cuts = [0]
    return [slice(start, stop) for start, stop in pairwise([*cuts, count])]


class Period:
    def __init__(
        self,
        site: Site,
        span: slice,
        box: DesignBox,
        limit: np.ndarray,
        loads: dict[int, np.ndarray],
        run: Run,
    ) -> None:
        matrix, count = Matrix(), len(site.grid)
        self.design = matrix.columns(box.lower.shape)
        self.electric = electric = Electric(matrix, site.during(span), self.design, loads)
        self.alone = span.stop - span.start == count
        if self.alone:
            electric.make_cyclic()
        else:
            prices = site.weight * site.purchase[[span.start, span.stop % count]]
            matrix.pay(electric.level[:, [0, -1]], prices * [1, -1])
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
        self.program = matrix.program(self.design)
        self.scaling = scaling_of(self.program)
        self.solver = Highs(self.scaling.apply(self.program), run, quiet=True, **USUAL)

    def hold(self, columns: np.ndarray, values: np.ndarray) -> None:
        at, values = columns.ravel(), values.ravel()
        self.program.lower[at] = self.program.upper[at] = values
        scaled = values / self.scaling.column[at]
        self.solver.set_bounds(at, scaled, scaled)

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
        site: Site,
        box: DesignBox,
        loads: dict[int, np.ndarray],
        run: Run,
        like: "Periods | None" = None,
    ) -> None:
        self.site, self.box = site, box
        limit = warmest(site, box)
        self.parts = []
        for place, span in enumerate(spans_of(site)):
            if not run.remaining:
                raise Stopped
            self.parts.append(Period(site, span, box, limit, loads, run))
            if like:
                self.parts[-1].solver.suggest_basis(*like.parts[place].solver.basis())

    def planes(self, design: np.ndarray) -> Planes:
        # At a size of zero, many planes touch. Just inside, only the highest of them does.
        design = np.maximum(design, np.minimum(1e-6 * natural_sizes(self.site), self.box.upper))
        base, slope = np.zeros(len(self.parts)), np.zeros((len(self.parts), *design.shape))
        for place, period in enumerate(self.parts):
            period.hold(period.design, design)
            outcome = period.solve()
            if outcome.y is None:
                raise Stopped
            slope[place] = (period.program.cost - outcome.y @ period.program.matrix)[period.design]
            base[place] = outcome.objective - (slope[place] * design).sum()
        return Planes(base, slope)
