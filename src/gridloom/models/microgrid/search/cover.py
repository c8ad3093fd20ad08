"""Which designs ride through the outages: linear conditions on the design alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gridloom.models.microgrid.search.box import DesignBox, add_design
from gridloom.models.microgrid.search.matrix import Matrix, solve_quietly
from gridloom.models.microgrid.site import BATTERY, POWER, Site
from gridloom.solving.run import Run


@dataclass(frozen=True)
class Cover:
    """supply·design[location] ≥ need, in kWh of the battery's level over some steps, or in kW at one."""

    location: int
    supply: tuple[float, ...]
    need: float

    def missing(self, design: np.ndarray) -> float:
        return self.need - float(design[self.location] @ self.supply)

    def add_to(self, matrix: Matrix, design: np.ndarray) -> None:
        matrix.add(matrix.rows(1, self.need, np.inf), design[self.location], self.supply)


def broken_covers(site: Site, design: np.ndarray) -> Iterator[Cover]:
    """For each location, the conditions that this design misses by most.

    A deficit of x kW lowers the level by at least Δ·max(x/η, η·x, −η·Bp), a step with the grid by at least
    the last of these, and a level cannot fall by more than the battery holds. Choosing any one term for each
    step gives a condition that all designs must meet. So does x ≤ Bp.
    """
    if site.grid.all():
        return
    count, eta, per_unit = len(site.grid), site.efficiency, site.unit_output
    # Levels are cyclic, so an outage may run over the end of the horizon.
    steps = np.tile(np.arange(count), 2)
    outages = site.during(steps).outages()
    for at, load in enumerate(site.electric - site.existing @ site.profile):
        deficit, power = load - design[at, :BATTERY] @ per_unit, site.battery_kw(design)[at]
        flat_out = site.grid | (deficit < -power)
        factor = site.step_hours * np.where(deficit > 0, 1 / eta, eta) * ~flat_out
        charging = site.step_hours * eta * flat_out * site.rated[at]
        fall = factor * deficit - charging * design[at, POWER]
        # Without a limit on power, one step with the grid fills the battery.
        runs = [_steepest_fall(steps[part], fall) for part in ([slice(None)] if site.rated[at] else outages)]
        spans = [(max(runs, key=lambda run: fall[run].sum()), site.usable)]
        if site.rated[at] or not site.grid.any():
            spans.append((steps[:count], 0.0))
        covers = [
            Cover(
                at, (*per_unit[:, run] @ factor[run], held, charging[run].sum(), 0.0), load[run] @ factor[run]
            )
            for run, held in spans
        ]
        if site.rated[at]:
            worst = np.where(site.grid, -np.inf, deficit).argmax()
            covers.append(Cover(at, (*per_unit[:, worst], 0.0, 1.0, 0.0), load[worst]))
        yield from (cover for cover in covers if cover.missing(design) > 1e-12 * abs(cover.need))


def smallest_design(site: Site, j: int | None, run: Run) -> np.ndarray | None:
    """A design that rides through the outages, if any does, with the least in its column j."""
    matrix = Matrix()
    design = add_design(matrix, site, DesignBox.of_all_designs(site))
    cost, known = np.zeros(matrix.width), set[Cover]()
    if j is not None:
        cost[design[:, j]] = 1
    while (
        x := solve_quietly(replace(matrix.program(design), cost=cost, offset=0.0), run.part(gap=0)).x
    ) is not None:
        new = [cover for cover in broken_covers(site, x[design]) if cover not in known]
        if not new:
            return np.hstack([x[design[:, :BATTERY]].round(), x[design[:, BATTERY:]]])
        for cover in new:
            known.add(cover)
            cover.add_to(matrix, design)
    return None


def _steepest_fall(steps: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    total = np.r_[0, drawn[steps].cumsum()]
    stop = int(np.argmax(total - np.minimum.accumulate(total)))
    return steps[int(np.argmin(total[: stop + 1])) : stop]
