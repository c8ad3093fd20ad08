"""Which designs ride through the outages: linear conditions on the design alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gridloom.models.microgrid.search.box import DesignBox, add_design
from gridloom.models.microgrid.search.matrix import Matrix, solve_quietly
from gridloom.models.microgrid.site import BATTERY, Site
from gridloom.solving.run import Run


@dataclass(frozen=True)
class Cover:
    """supply·design[location] ≥ need, in kWh of the battery's level, over some steps of an outage."""

    location: int
    supply: tuple[float, ...]
    need: float

    def missing(self, design: np.ndarray) -> float:
        return self.need - float(design[self.location] @ self.supply)

    def add_to(self, matrix: Matrix, design: np.ndarray) -> None:
        matrix.add(matrix.rows(1, self.need, np.inf), design[self.location], self.supply)


def broken_covers(site: Site, design: np.ndarray) -> Iterator[Cover]:
    """For each location, the condition that this design misses by most.

    A deficit of x kW lowers the level by at least Δ·max(x/η, η·x), and a level cannot fall by more than
    the battery holds. Choosing either factor for each step gives a condition that all designs must meet.
    """
    if site.grid.all():
        return
    count, eta = len(site.grid), site.efficiency
    per_unit = np.array([unit.unit_kw for unit in site.technologies])[:, None] * site.profile
    # Levels are cyclic, so an outage may run over the end of the horizon.
    steps = np.tile(np.arange(count), 2)
    outages = site.during(steps).outages()
    for at, load in enumerate(site.electric):
        deficit = load - design[at, :BATTERY] @ per_unit
        factor = site.step_hours * np.where(deficit > 0, 1 / eta, eta)
        runs = [_steepest_fall(steps[outage], factor * deficit) for outage in outages]
        spans = [(max(runs, key=lambda run: (factor * deficit)[run].sum()), site.usable)]
        if not site.grid.any():
            spans.append((steps[:count], 0.0))
        for run, battery in spans:
            supply = (*(per_unit[:, run] @ factor[run]).tolist(), battery, 0.0)
            cover = Cover(at, supply, float(load[run] @ factor[run]))
            if cover.missing(design) > 1e-12 * cover.need:
                yield cover


def fewest_units(site: Site, j: int | None, run: Run) -> np.ndarray | None:
    """A design that rides through the outages, if any does, with technology j freed of its segments."""
    units = tuple(replace(unit, segments=()) if i == j else unit for i, unit in enumerate(site.technologies))
    site, matrix = replace(site, technologies=units), Matrix()
    design = add_design(matrix, site, DesignBox.of_all_designs(site))
    cost, known = np.zeros(matrix.width), set[Cover]()
    if j is not None:
        cost[design[:, j]] = 1
    while (
        x := solve_quietly(replace(matrix.program(design), cost=cost, offset=0.0), run.part(gap=0)).x
    ) is not None:
        new = [cover for cover in broken_covers(site, x[design]) if cover not in known]
        if not new:
            return x[design].round()
        for cover in new:
            known.add(cover)
            cover.add_to(matrix, design)
    return None


def _steepest_fall(steps: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    total = np.r_[0, drawn[steps].cumsum()]
    stop = int(np.argmax(total - np.minimum.accumulate(total)))
    return steps[int(np.argmin(total[: stop + 1])) : stop]
