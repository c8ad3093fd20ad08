"""How long each location would last if the grid failed, from every step of the horizon."""

import math

import numpy as np

from gridloom.models.microgrid.schedule import SiteSchedule
from gridloom.models.microgrid.site import BATTERY, Site

SLACK = 1e-6  # kW or kWh


def hours_survived(site: Site, plan: SiteSchedule, critical_kw: np.ndarray) -> np.ndarray:
    """By location and starting step. All that was bought runs flat out, and the battery does the rest."""
    values, step, eta, count = site.parameters, site.step_hours, site.efficiency, site.shape[-1]
    longest = min(values["survival_hours"], count * step)
    lacking = critical_kw - site.most_output(plan.design).sum(axis=1)
    hours = np.full(lacking.shape, longest)
    for at, power in enumerate(site.battery_kw(plan.design)):
        size = plan.design[at, BATTERY]
        level = np.roll(plan.stored[at], 1)
        if values["survival_start_soc"] is not None:
            level = np.full(count, (values["survival_start_soc"] - values["battery_min_soc"]) * size)
        change = step * np.where(lacking[at] > 0, -lacking[at] / eta, eta * np.minimum(-lacking[at], power))
        alive = np.arange(count if lacking[at].max() > 0 else 0)
        for done in range(math.ceil(longest / step - 1e-9)):
            if not len(alive):
                break
            now = (alive + done) % count
            short, level = lacking[at, now], level + change[now]
            level = np.where(short > 0, level, np.minimum(level, site.usable * size))
            fails = (short > 0) & ((short > power + SLACK) | (level < -SLACK))
            hours[at, alive[fails]] = done * step
            alive, level = alive[~fails], level[~fails]
    return hours
