"""Whether the cost falls without limit. Tanks and heat recovery are limited, so only power can cause that."""

import math
from dataclasses import replace

import numpy as np

from gridloom.models.microgrid.schedule import Power
from gridloom.models.microgrid.search.box import DesignBox
from gridloom.models.microgrid.search.electric import Electric, tangent_loads
from gridloom.models.microgrid.search.matrix import Matrix, solve_quietly
from gridloom.models.microgrid.site import Site
from gridloom.solving.run import Run


def paying_ray(site: Site, run: Run) -> tuple[np.ndarray, Power] | None:
    """Equipment and its operation that earn money without any load, so that they can be repeated for ever."""
    unlimited, matrix = np.isinf(DesignBox.of_all_designs(site).upper), Matrix()
    site = replace(site, electric=0 * site.electric, existing=0 * site.existing, tariff=site.tariff.far_out())
    design = matrix.columns(unlimited.shape, upper=unlimited)
    matrix.pay(design, site.design_prices)
    loads = {j: tangent_loads(unit, 0) for j, unit in enumerate(site.technologies) if unit.burns}
    electric = Electric(matrix, site, design, loads)
    electric.make_cyclic()
    electric.pay_whole_bill()
    program = matrix.program(design)
    program.upper[electric.buy] = site.grid
    x = solve_quietly(program, run).x
    if x is None:
        return None
    power, cost = electric.read(x), program.objective(x)
    for j, burner in electric.burners.items():
        exact = site.technologies[j].fuel(power.output[:, j], power.running[:, j])
        cost += site.hours * float((site.gas * (exact - (x[burner.spread] * burner.fuel).sum(axis=-1))).sum())
    return (x[design].sum(axis=0), power) if cost < -1e-7 * math.fsum(abs(program.cost * x)) else None
