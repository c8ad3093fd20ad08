"""Why a case of `microgrid` has no optimum. Grid and boiler have no limits, so only an outage can fail."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.wording import amount, listed, rounded_up, when_and_how_much
from gridloom.models.microgrid.finance import Finance
from gridloom.models.microgrid.search.cover import smallest_design
from gridloom.models.microgrid.search.floors import earnings_per_kwh
from gridloom.models.microgrid.search.rays import paying_ray
from gridloom.models.microgrid.search.shortage import least_shortage
from gridloom.models.microgrid.site import BATTERY, POWER, Site, site_of
from gridloom.solving.run import Run
from gridloom.solving.solution import Status

NOISE = 1e-7


def diagnose(case: Case, status: Status, run: Run) -> list[str]:
    # The options of `direct` are meant for SCIP, and HiGHS would refuse them.
    site, run = site_of(case), replace(run, options={}) if run.method == "direct" else run
    return list(_unbounded(case, site, run) if status == "unbounded" else _infeasible(case, site, run))


def _infeasible(case: Case, site: Site, run: Run) -> Iterator[str]:
    if site.grid.all():
        return
    too_small = smallest_design(site, None, run) is None
    missing = least_shortage(site, run.part(gap=0.01), whole_running=not too_small)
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
    remedies = list(_larger_batteries(case, site, run)) if too_small else []
    if too_small:
        yield from _limits(site)
        remedies += _larger_sizes(site, run) or ["offer a generator that has no size limit"]
    else:
        burners = listed(unit.name for unit in site.technologies if unit.min_load)
        yield f"Whole units of {burners} give too much at their min_load, and the surplus has nowhere to go."
        remedies.append(f"lower the min_load of {burners}, to 0 if need be")
    if site.grid.any() and not site.usable:
        remedies.append("set battery_min_soc below battery_max_soc")
    elif site.usable and not site.grid.any():
        remedies.append("choose a horizon in which the grid is up at some time")
    if too_small:
        remedies.append("lower critical_load_fraction")
    advice = "; or ".join(remedies)
    yield f"{advice[0].upper()}{advice[1:]}."


def _limits(site: Site) -> Iterator[str]:
    for unit in site.technologies:
        if unit.max_units < np.inf:
            size = amount(unit.max_units * unit.unit_kw)
            yield f"The max_kw of its segments limits {unit.name} to {size} kW."
    if site.recovering:
        names = listed(site.technologies[j].name for j in site.recovering)
        yield f"Heat recovery ({names}) is limited to the units that a location's peak load needs."


def _larger_batteries(case: Case, site: Site, run: Run) -> Iterator[str]:
    """The least power that would do, and the least capacity with it, where either is over its limit."""
    largest = site.largest.copy()
    largest[:, BATTERY], largest[site.rated, POWER] = np.inf, np.inf
    freed = replace(site, largest=largest)
    if (design := smallest_design(freed, POWER, run)) is None:
        return
    largest[:, POWER] = np.maximum(site.largest[:, POWER], [rounded_up(kw) for kw in design[:, POWER]])
    if (design := smallest_design(freed, BATTERY, run)) is None:
        return
    largest[:, BATTERY] = [rounded_up(kwh) for kwh in design[:, BATTERY]]
    changes = [
        f"locations.{place}.battery_max_{unit} to {largest[at, size]:.12g}"
        for at, place in enumerate(case.tables["locations"]["name"])
        for size, unit in ((BATTERY, "kwh"), (POWER, "kw"))
        if largest[at, size] > site.largest[at, size]
    ]
    if changes:
        yield f"raise {listed(changes)}"


def _larger_sizes(site: Site, run: Run) -> list[str]:
    remedies = []
    for j, unit in enumerate(site.technologies):
        units = tuple(replace(u, segments=()) if u is unit else u for u in site.technologies)
        freed = replace(site, technologies=units)
        if unit.max_units < np.inf and (design := smallest_design(freed, j, run)) is not None:
            size = rounded_up(design[:, j].sum() * unit.unit_kw)
            remedies.append(f"raise segments.{unit.name}.max_kw to {size:.12g}")
    return remedies


def _unbounded(case: Case, site: Site, run: Run) -> Iterator[str]:
    ray = paying_ray(site, run.part())
    if ray is None:
        return
    design, power = ray
    names = listed(unit.name for j, unit in enumerate(site.technologies) if design[j] > NOISE)
    selling = "the tariff and net_metering" if site.parameters["tariff"] else "sale_price"
    if names:
        yield f"The cost falls without limit as more of {names} is bought: it earns more than it costs."
        yield f"Give {names} a row in segments with a max_kw, or check its costs and {selling}."
    elif design[BATTERY] > NOISE:
        bills = site.tariff.far_out().bills(power.buy, power.sell, site.hours)
        earned = -np.sum(list(bills.values())) / design[BATTERY]
        cost = site.design_prices[[BATTERY, POWER]] @ design[[BATTERY, POWER]] / design[BATTERY]
        paid = np.flatnonzero((power.buy > NOISE) & site.paid_to_buy)
        how = (
            f"being paid to buy, first at {case.time.label(int(paid[0]))}"
            if len(paid)
            else "buying cheap and selling dear"
        )
        yield (
            f"The cost falls without limit as the battery grows: by {how}, each kWh "
            f"earns at least {amount(earned)} a year, and costs {amount(cost)}."
        )
        enough = rounded_up(_most_earned(site) / Finance(site.parameters).factor("om"))
        yield f"Raise battery_annual_cost_per_kwh to {enough:.12g}, set battery_max_kwh, or check {selling}."


def _most_earned(site: Site) -> float:
    """By a kWh of battery: no more than if it traded at one price between sale and purchase price."""
    high = site.tariff.purchase[site.grid]
    low = np.minimum(site.tariff.sale[site.grid].clip(0), high)
    price, prices = low[0], []
    for floor, ceiling in zip(np.tile(low, 2).tolist(), np.tile(high, 2).tolist(), strict=True):
        price = min(max(price, floor), ceiling)
        prices.append(price)
    settled = np.array(prices[len(low) :])
    return earnings_per_kwh(site, settled)
