"""The electric side of the relaxation. Only whole running units and the fuel curve are not exact."""

from dataclasses import dataclass

import numpy as np

from gridloom.models.microgrid.equipment import Technology
from gridloom.models.microgrid.schedule import Power
from gridloom.models.microgrid.search.couplings import Couplings, add_bill
from gridloom.models.microgrid.search.matrix import Matrix
from gridloom.models.microgrid.site import BATTERY, POWER, Site

MOST_TANGENTS = 16


def tangent_loads(unit: Technology, error: float) -> np.ndarray:
    """Evenly spaced loads whose tangents stay within this share of the fuel."""
    for count in range(2, MOST_TANGENTS + 1):
        loads = np.linspace(unit.min_load, 1, count)
        load, fuel = corners(unit, loads)
        if (abs(unit.unit_fuel(load) - fuel) <= error * np.maximum(fuel, unit.unit_fuel(0.5))).all():
            break
    return loads


def corners(unit: Technology, loads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Load and fuel at the corners of a polygon around the fuel curve: its ends, and where tangents meet.

    It holds the curve whichever way that bends, since it bends only one way.
    """
    ends = loads[..., [0, -1]]
    if not unit.curvature:
        return ends, unit.unit_fuel(ends)
    left, right = loads[..., :-1], loads[..., 1:]
    both = unit.efficiency(left) + unit.efficiency(right)
    load = (left * unit.efficiency(right) + right * unit.efficiency(left)) / both
    fuel = unit.unit_kw * (left + right) / both
    return np.concatenate([ends, load], axis=-1), np.concatenate([unit.unit_fuel(ends), fuel], axis=-1)


@dataclass(frozen=True)
class Burner:
    """`spread` counts the units at each corner of the polygon, by location, step and corner."""

    spread: np.ndarray
    idle: np.ndarray
    output: np.ndarray
    fuel: np.ndarray


class Electric:
    """`loads` has each burner's tangents. With `most_units`, running units are whole.

    `copies` repeats the corners of each polygon, for a caller that treats the copies differently.

    The battery's level has one more entry than there are steps. The caller ties or prices its two ends,
    and adds the bill.
    """

    def __init__(
        self,
        matrix: Matrix,
        site: Site,
        design: np.ndarray,
        loads: dict[int, np.ndarray],
        most_units: np.ndarray | None = None,
        copies: int = 1,
    ) -> None:
        self.matrix, self.site, self.design, self.most_units = matrix, site, design, most_units
        self.shape = site.electric.shape
        total = site.electric.sum(axis=0)
        pooled = matrix.rows(len(total), total, total, where=site.grid)
        islands = matrix.rows(self.shape, site.electric, site.electric, where=~site.grid)
        self.balance = np.where(site.grid, pooled, islands)
        self.burners = {j: self._add_burner(j, points, copies) for j, points in loads.items()}
        self.renewables = {j: self._add_renewable(j) for j in range(site.shape[1]) if j not in loads}
        self._add_battery()
        self._add_utility(pooled)

    def _add_renewable(self, j: int) -> np.ndarray:
        matrix, site, unit = self.matrix, self.site, self.site.technologies[j]
        output, existing = matrix.columns(self.shape), site.existing[:, [j]] * site.profile[j]
        matrix.cap(output, self.design[:, [j]], site.unit_output[j], existing)
        matrix.add(self.balance, output)
        matrix.pay(output, site.hours * unit.om_per_kwh)
        return output

    def _add_burner(self, j: int, loads: np.ndarray, copies: int) -> Burner:
        matrix, site, unit = self.matrix, self.site, self.site.technologies[j]
        if self.most_units is not None and gains_from_uneven_loads(site, unit):
            spread, load, fuel = self._add_triangles(unit, loads, self.most_units[:, j])
        else:
            load, fuel = (np.tile(part, copies) for part in corners(unit, loads))
            spread = matrix.columns((*self.shape, load.shape[-1]))
        idle = matrix.columns(self.shape, integer=self.most_units is not None)
        bought = matrix.rows(self.shape, lower=0)
        matrix.add(bought[..., None], spread)
        matrix.add(bought, idle)
        matrix.add(bought, self.design[:, [j]], -1)
        output = unit.unit_kw * load
        matrix.add(self.balance[..., None], spread, output)
        matrix.pay(spread, site.hours * (unit.om_per_kwh * output + site.gas[:, None] * fuel))
        if unit.startup_fuel_kwh:
            lag = unit.startup_steps
            starts = matrix.columns(idle[:, lag:].shape)
            counted = matrix.rows(starts.shape)
            for columns, sign in ((idle[:, :-lag], 1), (idle[:, lag:], -1), (starts, -1)):
                matrix.add(counted, columns, sign)
            matrix.pay(starts, site.weight * unit.startup_fuel_kwh * site.gas[lag:])
        return Burner(spread, idle, output, fuel)

    def _add_triangles(self, unit: Technology, loads: np.ndarray, most: np.ndarray) -> list[np.ndarray]:
        """Keep all running units between the same two tangents. Truly they share one load, and `most` run."""
        matrix = self.matrix
        load, fuel = corners(unit, np.stack([loads[..., :-1], loads[..., 1:]], axis=-1))
        spread = matrix.columns((*self.shape, *load.shape[-2:]))
        chosen = matrix.columns(spread.shape[:-1], upper=1, integer=True)
        matrix.add(matrix.rows(self.shape, upper=1)[..., None], chosen)
        most = most[:, None, None]
        only = matrix.rows(chosen.shape, where=np.isfinite(most))
        matrix.add(only[..., None], spread)
        matrix.add(only, chosen, -most)
        return [part.reshape(*part.shape[:-2], -1) for part in (spread, load, fuel)]

    def _add_battery(self) -> None:
        matrix, site, (places, steps) = self.matrix, self.site, self.shape
        self.charge, self.discharge = matrix.columns((2, *self.shape))
        self.level = matrix.columns((places, steps + 1))
        matrix.add(self.balance, self.charge, -1)
        matrix.add(self.balance, self.discharge, site.efficiency)
        carried = matrix.rows(self.shape, lower=0)
        matrix.add(carried, self.level[:, 1:])
        matrix.add(carried, self.level[:, :-1], -1)
        matrix.add(carried, self.charge, -site.step_hours * site.efficiency)
        matrix.add(carried, self.discharge, site.step_hours)
        energy, power, eta = self.design[:, [BATTERY]], self.design[site.rated][:, [POWER]], site.efficiency
        matrix.cap(self.level, energy, site.usable)
        matrix.cap(self.charge[site.rated], power, 1)
        matrix.cap(self.discharge[site.rated], power, 1 / eta)
        moved = matrix.rows(self.shape, where=site.paid_to_buy)
        matrix.add(moved, self.charge, site.step_hours * eta)
        matrix.add(moved, self.discharge, site.step_hours)
        matrix.add(moved, energy, -site.usable)

    def make_cyclic(self) -> None:
        cycle = self.matrix.rows(len(self.level), lower=0)
        self.matrix.add(cycle[:, None], self.level[:, [0, -1]], [1, -1])

    def _add_utility(self, pooled: np.ndarray) -> None:
        matrix, site = self.matrix, self.site
        self.buy, self.sell = matrix.columns((2, len(pooled)), upper=np.where(site.grid, np.inf, 0))
        months, month = np.unique(site.tariff.month, return_inverse=True)
        metered = matrix.rows(len(months))
        for columns, sign in ((self.buy, 1), (self.sell, -1)):
            matrix.add(pooled, columns, sign)
            matrix.add(metered[month], columns, -sign)

    def pay_whole_bill(self) -> None:
        """For a program of the whole horizon, which chooses the couplings itself."""
        couplings = Couplings(self.site)
        add_bill(
            self.matrix,
            self.site,
            self.buy,
            self.sell,
            couplings,
            couplings.add_to(self.matrix, self.design)[0],
        )

    def read(self, x: np.ndarray) -> Power:
        running, output = np.zeros((2, *self.site.shape))
        for j, burner in self.burners.items():
            running[:, j] = x[burner.spread].sum(axis=-1)
            output[:, j] = (x[burner.spread] * burner.output).sum(axis=-1)
        for j, columns in self.renewables.items():
            output[:, j] = x[columns]
        flows = (self.charge, self.discharge, self.level[:, 1:], self.buy, self.sell)
        return Power(running, output, *(x[columns] for columns in flows))


def gains_from_uneven_loads(site: Site, unit: Technology) -> bool:
    """Whether a relaxation would run units at different loads: to save fuel, or to burn more for its heat."""
    worth_burning = unit.conductance * unit.exhaust_rise * site.heat_price.max() > site.gas.min()
    return unit.curvature < 0 or (unit.curvature > 0 and worth_burning)
