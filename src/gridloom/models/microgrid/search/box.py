"""A range of designs, what its designs cost, and how warm their tanks can get."""

import math
from dataclasses import dataclass

import numpy as np

from gridloom.models.microgrid.search.matrix import Matrix
from gridloom.models.microgrid.site import BATTERY, POWER, TANK, Site


@dataclass(frozen=True)
class DesignBox:
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of_all_designs(cls, site: Site) -> "DesignBox":
        if site.given is not None:
            return cls(site.given, site.given)
        most = [
            np.minimum(u.max_units, site.chp_limit) if u.recovers else u.max_units for u in site.technologies
        ]
        counts = np.array([np.broadcast_to(count, site.shape[0]) for count in most]).T
        return cls(site.least_design(), np.hstack([counts, site.largest]))

    def split(self, at: tuple[int, int], below: float, above: float) -> list["DesignBox"]:
        lower, upper = self.lower.copy(), self.upper.copy()
        upper[at], lower[at] = below, above
        return [DesignBox(self.lower, upper), DesignBox(lower, self.upper)]

    def holds(self, design: np.ndarray) -> bool:
        return bool(((self.lower <= design) & (design <= self.upper)).all())

    def most_fuel(self, site: Site, j: int) -> np.ndarray:
        """Of a technology whose heat is recovered, at each location."""
        return np.where(site.heated, self.upper[:, j], 0) * site.technologies[j].most_fuel


def add_design(matrix: Matrix, site: Site, box: DesignBox, whole: bool = True) -> np.ndarray:
    """Columns for a design in the box, with its cost and its limits. Segments are cut to the box's sizes."""
    counted = np.arange(box.lower.shape[1]) < len(site.technologies)
    design = matrix.columns(box.lower.shape, box.lower, box.upper, integer=counted & whole)
    matrix.pay(design, site.design_prices)
    matrix.offset -= float((site.empty_design() @ site.design_prices).sum())
    matrix.add(matrix.rows(len(design), upper=site.chp_limit)[:, None], design[:, site.recovering])
    for j, unit in enumerate(site.technologies):
        if not unit.segments:
            continue
        least, most = box.lower[:, j].sum(), box.upper[:, j].sum()
        holds = np.array([min(unit.units_in(size), most) for size, _ in unit.segments])
        chosen = matrix.columns(len(holds), upper=holds >= least, integer=True)
        matrix.pay(chosen, [cost for _, cost in unit.segments])
        matrix.add(matrix.rows(1, lower=min(least, 1), upper=1), chosen)
        # Without a finite size there is no linear row; leaving it out can only lower the cost.
        if np.isfinite(holds).all():
            size = matrix.rows(1)
            matrix.add(size, design[:, j])
            matrix.add(size, chosen, -holds)
    return design


def natural_sizes(site: Site) -> np.ndarray:
    """The units that carry the peak load, a battery for an hour of it, and the largest tanks."""
    peak = float(site.electric.sum(axis=0).max()) or 1.0
    sizes = np.ones_like(site.empty_design())
    sizes[:, :BATTERY] = [math.ceil(peak / unit.unit_kw) for unit in site.technologies]
    sizes[:, [BATTERY, POWER]], sizes[:, TANK] = peak, site.largest[:, TANK]
    return sizes


def warmest(site: Site, box: DesignBox) -> np.ndarray:
    """A rise that no design in the box can pass, by location and step, and after the last step.

    Between 0, the margin, the delivery temperature and the present limit, the next rise is convex in this
    one, and it is monotone in the volume. So it is highest at one of those, in the least or largest tank.
    That needs cold water no warmer than the return, and a return of at least 0 °C, as validation does.
    """
    water, (places, _, steps) = site.water, site.shape
    limit = np.zeros((places, steps + 1))
    for at in np.flatnonzero(box.upper[:, site.recovering].any(axis=1) & site.heated):
        units = [(site.technologies[j], box.most_fuel(site, j)[at]) for j in site.recovering]
        sources = [(unit.exhaust_rise, unit.conductance * fuel) for unit, fuel in units]
        per_kw = site.step_hours / water.kwh_per_gal_c / np.array([box.lower[at, TANK], box.upper[at, TANK]])
        corners, per_kw = np.array([0.0, water.margin, water.delivery, math.inf]), per_kw[:, None]
        for t, load in enumerate(site.heat[at]):
            rise = np.minimum(corners, limit[at, t])
            heat = sum(pull * np.maximum(hot - rise, 0) for hot, pull in sources)
            limit[at, t + 1] = min((water.drained(rise, per_kw * load) + per_kw * heat).max(), water.highest)
    return limit
