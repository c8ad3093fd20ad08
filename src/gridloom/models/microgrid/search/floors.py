"""Planes below the cost of operation that need no solver, so that a bound exists from the first second."""

from collections.abc import Iterator

import numpy as np

from gridloom.models.microgrid.search.electric import corners
from gridloom.models.microgrid.site import BATTERY, Site

PRICE_LEVELS = 12


def floors(site: Site, loads: dict[int, np.ndarray]) -> Iterator[tuple[float, np.ndarray]]:
    """Pairs of a base and a slope: the loads' worth at some prices, less the most that each asset can earn.

    That is a lower bound for any price of power that is not negative and lies between the sale and the
    purchase price, and any constant price of heat up to the boiler's. Since sales never exceed purchases,
    both of those prices may first be lowered by a constant.
    """
    if (site.purchase[site.grid] < 0).any():
        return
    lowest, highest = np.where(site.grid, site.sale, 0), np.where(site.grid, site.purchase, np.inf)
    levels = np.linspace(0, max(site.purchase.max(), 0), PRICE_LEVELS)
    lowered = np.maximum(lowest - highest.min(), 0)
    for power in [lowered, *(np.clip(level, lowest, highest) for level in levels)]:
        for heat in (0.0, float(site.heat_price.min())):
            slope = np.zeros_like(site.empty_design())
            for j, unit in enumerate(site.technologies):
                margin = unit.unit_kw * site.profile[j] * (power - unit.om_per_kwh)
                if unit.burns:
                    load, fuel = corners(unit, loads[j])
                    gas = site.gas - heat * unit.conductance * max(unit.exhaust_rise, 0)
                    margin = (np.outer(load, margin) - np.outer(fuel, gas)).max(axis=0)
                slope[:, j] = -site.hours * np.maximum(margin, 0).sum()
            slope[:, BATTERY] = -site.weight * site.usable * np.maximum(power - np.roll(power, 1), 0).sum()
            yield site.hours * float((site.electric @ power).sum() + heat * site.heat.sum()), slope
