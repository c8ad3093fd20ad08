"""The tanks' side of the relaxation.

A tank is written as gallons at four temperatures: the ends of a range that holds its true temperature, the
loss margin and the delivery temperature. The true tank is a mix of two neighbours among them. Stored heat
and losses are then linear in the gallons, whatever the volume. Draw and heat recovery depend on the mean
over the gallons, and dividing by the least or the largest volume of the box bounds that mean.

All this holds while the true rise is within `edges`, and the design within the box. Heat may be thrown away
at will, so a true schedule fits even if it cools its tank with exhaust.
"""

import numpy as np

from gridloom.models.microgrid.search.box import DesignBox
from gridloom.models.microgrid.search.electric import Electric
from gridloom.models.microgrid.site import TANK


class Thermal:
    """`edges` cuts each location's and step's possible rises into ranges, of which one is chosen.

    `last` limits the rise after the last step. `tight` adds the rows that only a short horizon can afford.
    Arrays are by location, step, range and temperature.
    """

    def __init__(
        self, electric: Electric, box: DesignBox, edges: np.ndarray, last: np.ndarray, tight: bool = False
    ) -> None:
        self.matrix, self.site, self.tight = electric.matrix, electric.site, tight
        self.least, self.most = (side[:, TANK, None, None] for side in (box.lower, box.upper))
        water, volume = self.site.water, electric.design[:, TANK]
        low, high = edges[..., :-1, None], edges[..., 1:, None]
        self.rises = np.clip(np.sort([0, water.margin, water.delivery, np.inf]), low, high)
        self._add_gallons(volume, edges)

        # Heat at the start of the next step ≤ heat now − losses + Δ·(recovered − drawn).
        matrix = self.matrix
        self.carried = matrix.rows(edges.shape[:2])
        self.heat = water.kwh_per_gal_c * self.rises
        loses = (self.rises > water.margin) | (low >= water.margin)
        lost = water.kwh_per_gal_c * water.loss(self.rises) * loses
        matrix.add(self.carried[..., None, None], self.gallons, lost - self.heat)
        matrix.add(self.carried[:, :-1, None, None], self.gallons[:, 1:], self.heat[:, 1:])
        self.left = matrix.columns(len(volume))
        matrix.add(self.carried[:, -1], self.left)
        fits = matrix.rows(len(volume))
        matrix.add(fits, self.left)
        matrix.add(fits, volume, -water.kwh_per_gal_c * last)
        self._add_draw()
        for j in self.site.recovering:
            self._add_recovery(electric, j, box.most_fuel(self.site, j)[:, None, None])

    def _add_gallons(self, volume: np.ndarray, edges: np.ndarray) -> None:
        matrix, shape = self.matrix, self.rises.shape[:-1]
        self.gallons = matrix.columns(self.rises.shape)
        filled = matrix.rows(shape[:2], lower=0)
        matrix.add(filled[..., None, None], self.gallons)
        matrix.add(filled, volume[:, None], -1)
        if shape[-1] == 1:
            self.chosen = np.broadcast_to(matrix.columns(1, lower=1, upper=1), shape)
            return
        possible = (np.diff(edges) > 0) | (np.arange(shape[-1]) == 0)
        self.chosen = matrix.columns(shape, upper=possible, integer=True)
        matrix.add(matrix.rows(shape[:2], 1, 1)[..., None], self.chosen)
        for sign, size in ((1, self.most), (-1, self.least)):
            within = matrix.rows(shape)
            matrix.add(within[..., None], self.gallons, sign)
            matrix.add(within, self.chosen, -sign * size)

    def _at_most_mean(self, columns: np.ndarray, sign: float, values: np.ndarray) -> None:
        """sign·column ≤ the mean of `values` over the gallons. Exact at the least volume, or the largest."""
        sides = [(values.min(axis=-1), self.least), (values.max(axis=-1), self.most)]
        for base, volume in sides[: 1 + self.tight]:
            rows = self.matrix.rows(columns.shape)
            self.matrix.add(rows, columns, sign)
            self._add_mean(rows, -values, -base, volume)

    def _add_mean(self, rows: np.ndarray, values: np.ndarray, base: np.ndarray, volume: np.ndarray) -> None:
        self.matrix.add(rows, self.chosen, base)
        self.matrix.add(rows[..., None], self.gallons, (values - base[..., None]) / volume[..., None])

    def _add_draw(self) -> None:
        matrix, site, water = self.matrix, self.site, self.site.water
        load = site.heat[..., None]
        self.served = matrix.columns(self.chosen.shape, upper=load)
        matrix.offset += site.hours * float((site.heat @ site.heat_price).sum())
        matrix.pay(self.served, -site.hours * site.heat_price[:, None])
        matrix.add(self.carried[..., None], self.served, site.step_hours)
        served = load[..., None] * (1 - water.boiler_share(self.rises))
        self._at_most_mean(self.served, 1, served)
        # Holding heat back is tempting only if gas will be dearer later.
        if self.tight or np.ptp(site.gas):
            self._at_most_mean(self.served, -1, -served)
        # The mixing valve takes a little more heat than it delivers. That is concave, so above its chords.
        mixing = site.step_hours * load[..., None] * (self.rises * water.draw(self.rises) - 1)
        mixing[self.rises <= water.delivery] = 0
        self._add_mean(self.carried[..., None], mixing, mixing.min(axis=-1), self.most)

    def _add_recovery(self, electric: Electric, j: int, most_fuel: np.ndarray) -> None:
        """McCormick's envelope: fuel heats as if the tank were at the cool end of its range, or the warm.

        It holds for fuel up to `most_fuel`. The difference is convex in the rise, so its mean is not too low.
        """
        matrix, unit, burner = self.matrix, self.site.technologies[j], electric.burners[j]
        difference = np.maximum(unit.exhaust_rise - self.rises, 0)
        cool, warm = difference[..., :1], difference[..., -1:]
        used = matrix.columns((*self.chosen.shape, 2))
        gain = self.site.step_hours * unit.conductance * difference[..., [0, -1]]
        matrix.add(self.carried[..., None, None], used, -gain)
        burnt = matrix.rows(self.carried.shape)
        matrix.add(burnt[..., None, None], used)
        matrix.add(burnt[..., None], burner.spread, -burner.fuel)
        coolness = np.divide(difference - warm, cool - warm, out=np.zeros_like(difference), where=cool > warm)
        self._at_most_mean(used[..., 0], 1, most_fuel[..., None] * coolness)
        if self.chosen.shape[-1] > 1:
            only = matrix.rows(self.chosen.shape)
            matrix.add(only[..., None], used)
            matrix.add(only, self.chosen, -most_fuel)

    def rise(self, x: np.ndarray) -> np.ndarray:
        gallons = x[self.gallons]
        return (gallons * self.rises).sum(axis=(2, 3)) / gallons.sum(axis=(2, 3))
