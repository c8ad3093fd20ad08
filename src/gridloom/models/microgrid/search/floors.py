"""Planes below the cost of operation that need no solver, so that a bound exists from the first second."""

from collections.abc import Iterator

import numpy as np

from gridloom.models.microgrid.search.electric import corners
from gridloom.models.microgrid.site import BATTERY, Site

PRICE_LEVELS = 12


def floors(site: Site, loads: dict[int, np.ndarray]) -> Iterator[tuple[float, np.ndarray]]:
    """Pairs of a base and a slope: the loads' worth at some prices, less the most that each asset can earn.

    That is a lower bound for any price of power between the sale and the lowest purchase price, if it is
    negative only where that is, and any constant price of heat up to the boiler's. Since sales never exceed
    purchases, both of those prices may first be lowered by a constant. Charges and minimums only add to it.
    """
    tariff = site.tariff
    lowest, highest = np.where(site.grid, tariff.sale, 0), np.where(site.grid, tariff.purchase, np.inf)
    levels = np.linspace(0, max(tariff.purchase.max(), 0), PRICE_LEVELS)
    lowered = np.minimum(np.maximum(lowest - max(highest.min(), 0), 0), highest)
    for power in [lowered, *(np.clip(level, lowest, highest) for level in levels)]:
        for heat in {0.0, float(site.heat_price.min()) * site.heat.any()}:
            slope = np.zeros_like(site.empty_design())
            base = site.hours * float((site.electric @ power).sum() + heat * site.heat.sum())
            for j, unit in enumerate(site.technologies):
                margin = site.unit_output[j] * (power - unit.om_per_kwh)
                if unit.burns:
                    load, fuel = corners(unit, loads[j])
                    gas = site.gas - heat * unit.conductance * max(unit.exhaust_rise, 0)
                    margin = (np.outer(load, margin) - np.outer(fuel, gas)).max(axis=0)
                slope[:, j] = -site.hours * np.maximum(margin, 0).sum()
                base += slope[:, j] @ site.existing[:, j] / unit.unit_kw
            slope[:, BATTERY] = -earnings_per_kwh(site, power)
            yield base + tariff.fixed.sum(), slope


def earnings_per_kwh(site: Site, price: np.ndarray) -> float:
    """The most that a battery earns: by each rise of the price, and by its losses where that is negative."""
    rises, below_zero = np.maximum(price - np.roll(price, 1), 0).sum(), np.maximum(-price, 0).sum()
    return site.weight * site.usable * float(rises + (1 / site.efficiency - 1) * below_zero)
