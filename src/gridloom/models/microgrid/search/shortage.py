"""The load that cannot be met in outages."""

from dataclasses import replace

import numpy as np

from gridloom.models.microgrid.search.box import DesignBox, add_design
from gridloom.models.microgrid.search.electric import Electric
from gridloom.models.microgrid.search.matrix import Matrix, solve_quietly
from gridloom.models.microgrid.site import Site
from gridloom.solving.run import Run

NOISE = 1e-7


def least_shortage(site: Site, run: Run, whole_running: bool) -> np.ndarray | None:
    """The unmet load by location and step, for the design that leaves the least."""
    steps = site.around_outages(site.battery_kw(DesignBox.of_all_designs(site).upper))
    islands, matrix, box = site.during(steps), Matrix(), DesignBox.of_all_designs(site)
    design = add_design(matrix, site, box)
    loads = {j: np.array([unit.min_load, 1]) for j, unit in enumerate(site.technologies) if unit.burns}
    electric = Electric(
        matrix, islands, design, loads, np.full_like(box.upper, np.inf) if whole_running else None
    )
    electric.make_cyclic()
    unmet = matrix.columns(islands.electric.shape, upper=islands.electric * ~islands.grid)
    matrix.add(electric.balance, unmet)
    cost = np.zeros(matrix.width)
    cost[unmet] = 1
    x = solve_quietly(replace(matrix.program(design), cost=cost, offset=0.0), run).x
    if x is None:
        return None
    missing = np.zeros(site.electric.shape)
    missing[:, steps] = np.where(x[unmet] > NOISE * site.electric.max(), x[unmet], 0)
    return missing


def as_far_as_served(site: Site, run: Run) -> Site | None:
    """With as much of the outages' load as its given design can meet. None if time runs out."""
    if site.grid.all():
        return site
    missing = least_shortage(site, run.part(run.remaining / 2, gap=1e-6), whole_running=True)
    return None if missing is None else replace(site, electric=np.maximum(site.electric - missing, 0))
