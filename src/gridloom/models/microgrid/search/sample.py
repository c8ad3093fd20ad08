"""A few days that stand for a long horizon. Their best design is where the search begins."""

from dataclasses import replace

import numpy as np

from gridloom.models.microgrid.site import Site

LEAST_DAYS = 7  # for each day that is kept; a shorter horizon is solved as it is


def sample_of(site: Site) -> Site | None:
    """From each month the day of the highest load, and the day that best makes up for it in the means."""
    length = max(round(24 / site.step_hours), 1)
    days = np.arange(len(site.grid) // length * length).reshape(-1, length)
    load = site.electric.sum(axis=0)
    series = np.vstack([load, site.heat.sum(axis=0), site.tariff.purchase, site.gas, site.profile])
    means = series[:, days].mean(axis=-1) / np.maximum(abs(series).mean(axis=1, keepdims=True), 1e-9)
    # An outage would count many times over in a sample, unless outages are the rule.
    usual = site.grid[days].all(axis=1) | (site.grid.mean() < 0.8)
    chosen = []
    for month in range(len(site.tariff.fixed)):
        among = np.flatnonzero((site.tariff.month[days[:, 0]] == month) & usual)
        if len(among):
            peak = among[load[days[among]].max(axis=1).argmax()]
            wanted = 2 * means[:, among].mean(axis=1) - means[:, peak]
            chosen += [peak, among[((means[:, among].T - wanted) ** 2).sum(axis=1).argmin()]]
    steps = days[np.unique(chosen).astype(int)].ravel()
    if not len(steps) or len(steps) * LEAST_DAYS > len(site.grid):
        return None
    return replace(site.during(steps), weight=site.weight * len(site.grid) / len(steps))
