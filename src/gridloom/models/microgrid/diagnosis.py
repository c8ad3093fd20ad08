"""Why a case of `microgrid` has no optimum. Grid and boiler have no limits, so only an outage can fail."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.wording import amount, listed, rounded_up, when_and_how_much
from gridloom.models.microgrid.search.box import DesignBox, add_design
from gridloom.models.microgrid.search.cover import fewest_units
from gridloom.models.microgrid.search.electric import Electric
from gridloom.models.microgrid.search.matrix import Matrix, solve_quietly
from gridloom.models.microgrid.search.rays import paying_ray
from gridloom.models.microgrid.site import BATTERY, Site, site_of
from gridloom.solving.run import Run
from gridloom.solving.solution import Status

NOISE = 1e-7


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    # The options of `direct` are meant for SCIP, and HiGHS would refuse them.
    site, run = site_of(case), replace(run, options={}) if run.method == "direct" else run
    return list(_unbounded(case, site, run) if status == "unbounded" else _infeasible(case, site, run))


def _infeasible(case: Case, site: Site, run: Run) -> Iterator[str]:
    too_small = fewest_units(site, None, run) is None
    missing = _least_shortage(site, run, whole_running=not too_small)
    if missing is None or not missing.any():
        return
    places = case.tables["locations"]["name"]
    for place, short in zip(places, missing, strict=True):
        if short.any():
            detail = when_and_how_much(case.time, short, "kW")
            yield f"In an outage, the load of {place} cannot be met {detail}."
    if not site.usable:
        yield "No battery can help, since battery_min_soc equals battery_max_soc."
    if not site.grid.any():
        yield "The grid is down for the whole horizon, so it cannot charge a battery."
    remedies = []
    if too_small:
        yield from _limits(site)
        remedies += _larger_sizes(site, run) or ["offer a generator that has no size limit"]
    else:
        burners = listed(unit.name for unit in site.technologies if unit.min_load)
        yield f"Whole units of {burners} give too much at their min_load, and the surplus has nowhere to go."
        remedies.append(f"lower the min_load of {burners}, to 0 if need be")
    if site.grid.any():
        remedies.append("set battery_min_soc below battery_max_soc")
    elif site.usable:
        remedies.append("choose a horizon in which the grid is up at some time")
    advice = "; or ".join(remedies)
    yield f"{advice[0].upper()}{advice[1:]}."


def _least_shortage(site: Site, run: Run, whole_running: bool) -> np.ndarray | None:
    """The unmet load by location and step, for the design that leaves the least."""
    steps = site.around_outages()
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
    x = solve_quietly(replace(matrix.program(design), cost=cost, offset=0.0), run.part(gap=0.01)).x
    if x is None:
        return None
    missing = np.zeros(site.electric.shape)
    missing[:, steps] = np.where(x[unmet] > NOISE * site.electric.max(), x[unmet], 0)
    return missing


def _limits(site: Site) -> Iterator[str]:
    for unit in site.technologies:
        if unit.max_units < np.inf:
            size = amount(unit.max_units * unit.unit_kw)
            yield f"The max_kw of its segments limits {unit.name} to {size} kW."
    if site.recovering:
        names = listed(site.technologies[j].name for j in site.recovering)
        yield f"Heat recovery ({names}) is limited to the units that a location's peak load needs."


def _larger_sizes(site: Site, run: Run) -> list[str]:
    remedies = []
    for j, unit in enumerate(site.technologies):
        if unit.max_units < np.inf and (design := fewest_units(site, j, run)) is not None:
            size = rounded_up(design[:, j].sum() * unit.unit_kw)
            remedies.append(f"raise segments.{unit.name}.max_kw to {size:.12g}")
    return remedies


def _unbounded(case: Case, site: Site, run: Run) -> Iterator[str]:
    ray = paying_ray(site, run.part())
    if ray is None:
        return
    design, power = ray
    paid = np.flatnonzero((power.buy > NOISE) & (site.purchase < 0))
    names = listed(unit.name for j, unit in enumerate(site.technologies) if design[j] > NOISE)
    if len(paid):
        yield (
            f"The cost falls without limit: purchase_price is negative, first at "
            f"{case.time.label(int(paid[0]))}, and the battery, which has no limit on its power, can waste "
            "or store any amount."
        )
        yield (
            "Raise negative values of purchase_price to 0, or give their months a demand charge that "
            "outweighs them."
        )
    elif names:
        yield f"The cost falls without limit as more of {names} is bought: it earns more than it costs."
        yield f"Give {names} a row in segments with a max_kw, or check its costs and sale_price."
    elif design[BATTERY] > NOISE:
        spent = site.hours * (site.purchase @ power.buy) + site.peak_price @ site.monthly_peaks(power.buy)
        earned = (site.hours * (site.sale @ power.sell) - spent) / design[BATTERY]
        yield (
            "The cost falls without limit as the battery grows: by buying cheap and selling dear, each kWh "
            f"earns at least {amount(earned)} a year, and costs {amount(site.design_prices[BATTERY])}."
        )
        enough = rounded_up(_most_earned(site))
        yield f"Raise battery_annual_cost_per_kwh to {enough:.12g}, or lower sale_price."


def _most_earned(site: Site) -> float:
    """By a kWh of battery: no more than if it traded at one price between sale and purchase price."""
    low, high = site.sale[site.grid].clip(0), site.purchase[site.grid]
    price, prices = low[0], []
    for floor, ceiling in zip(np.tile(low, 2).tolist(), np.tile(high, 2).tolist(), strict=True):
        price = min(max(price, floor), ceiling)
        prices.append(price)
    settled = np.array(prices[len(low) :])
    return site.weight * site.usable * float(np.maximum(settled - np.roll(settled, 1), 0).sum())
