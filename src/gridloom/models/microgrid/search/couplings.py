"""What ties the months together, or is not convex, and so is chosen with the design and not by each month.

A coupling is a number that the months' programs take as given:

- an allowance for the amount of a charge that has falling prices or a look-back. The allowance is paid for
  here, and a month pays for going beyond it, at a price that nothing it could save exceeds;
- the least that each month pays, which carries the minimum charges;
- where nothing burns, each battery's level at the start of each period.

A true schedule costs the same in this form, with its own amounts as allowances, and no choice of couplings
makes it cost less. So nothing is relaxed.
"""

from dataclasses import dataclass

import numpy as np

from gridloom.models.microgrid.schedule import Power
from gridloom.models.microgrid.search.matrix import Matrix
from gridloom.models.microgrid.site import BATTERY, Site
from gridloom.models.microgrid.tariff import ENERGY, Charge

Payments = list[tuple[int, np.ndarray, np.ndarray]]  # each a month, columns and their prices


@dataclass(frozen=True)
class Trial:
    design: np.ndarray
    couplings: np.ndarray

    @property
    def flat(self) -> np.ndarray:
        return np.r_[self.design.ravel(), self.couplings]


class Couplings:
    """`allowed`, `least` and `level` are positions among them. `seams` has each period's first step."""

    def __init__(self, site: Site, seams: list[int] | None = None) -> None:
        self.site, self.seams, tariff = site, seams or [], site.tariff
        tied = (tariff.lookback + tariff.lookback.T).sum(axis=0) > 0
        self.outer = [c for c, charge in enumerate(tariff.charges) if charge.tiers.falls or tied[c]]
        sizes = [len(self.outer), len(tariff.fixed) * tariff.has_minimum, len(self.seams) * site.shape[0]]
        self.count = sum(sizes)
        self.allowed, self.least, level = np.split(np.arange(self.count), np.cumsum(sizes[:-1]))
        self.level = level.reshape(len(self.seams), site.shape[0])
        highest = np.array([max(charge.tiers.prices) for charge in tariff.charges])
        self.excess_price = highest + highest @ tariff.lookback
        # A kWh in a battery saves at most its price, and a month's peak. Any figure keeps the bound valid.
        months = np.array([charge.month for charge in tariff.charges], dtype=int)
        dearest = np.bincount(months, self.excess_price, 1).max() / site.step_hours
        self.missed_price = 2 * (dearest + site.weight * abs(tariff.purchase).max()) / site.efficiency

    def add_to(self, matrix: Matrix, design: np.ndarray) -> tuple[np.ndarray, list["Tiered"]]:
        """Columns for the couplings, with their cost and their limits, and for the bill of each allowance."""
        tariff, outer = self.site.tariff, self.outer
        couplings = matrix.columns(
            self.count, lower=np.where(np.isin(range(self.count), self.least), -np.inf, 0)
        )
        bills = [Tiered(matrix, tariff.charges[c]) for c in outer]
        for c, billed in zip(outer, bills, strict=True):
            shares = (np.eye(len(tariff.charges))[c] + tariff.lookback[c])[outer]
            covers = matrix.rows(len(outer), where=shares > 0)
            matrix.add(covers, couplings[self.allowed], shares)
            matrix.add(covers[:, None], billed.parts, -1)
            matrix.pay(billed.paid, billed.prices)
        if tariff.has_minimum:
            monthly = matrix.rows(len(self.least), tariff.minimum, np.inf)
            for rows in (monthly, np.repeat(matrix.rows(1, tariff.floor, np.inf), len(monthly))):
                matrix.add(rows, couplings[self.least])
                for billed in bills:
                    matrix.add(rows[billed.charge.month], billed.paid, billed.prices)
        fits = matrix.rows(self.level.shape)
        matrix.add(fits, couplings[self.level])
        matrix.add(fits, design[:, BATTERY], -self.site.usable)
        return couplings, bills

    def owed(self, couplings: np.ndarray) -> np.ndarray:
        """What the allowances cost, by month."""
        tariff = self.site.tariff
        amounts = np.zeros(len(tariff.charges))
        amounts[self.outer] = couplings[self.allowed]
        months = np.array([tariff.charges[c].month for c in self.outer], dtype=int)
        return np.bincount(months, tariff.payments(amounts)[self.outer], len(tariff.fixed))

    def of(self, power: Power) -> np.ndarray:
        """The couplings at which this schedule costs what it truly does."""
        tariff, hours, couplings = self.site.tariff, self.site.hours, np.zeros(self.count)
        couplings[self.allowed] = tariff.amounts(power.buy, hours)[self.outer]
        couplings[self.level] = power.stored[:, np.array(self.seams, dtype=int) - 1].T
        if tariff.has_minimum:
            # Any shares of the floor would do that are below the months' bills.
            bills = np.sum(list(tariff.bills(power.buy, power.sell, hours).values()), axis=0)
            shares = bills - (bills.sum() - tariff.floor) / len(bills)
            couplings[self.least] = np.maximum(tariff.minimum, shares) - self.owed(couplings)
        return couplings

    def settled(self, couplings: np.ndarray) -> np.ndarray:
        """So that `owed` is all that they cost: a solver might meet a minimum by paying for unused tiers."""
        tariff, couplings = self.site.tariff, couplings.copy()
        if tariff.has_minimum:
            owed = self.owed(couplings)
            least = np.maximum(couplings[self.least], tariff.minimum - owed)
            couplings[self.least] = least + max(tariff.floor - (least + owed).sum(), 0) / len(least)
        return couplings

    def natural_sizes(self) -> np.ndarray:
        site, tariff, load = self.site, self.site.tariff, self.site.electric.sum(axis=0)
        peak, months = float(load.max()) or 1.0, len(tariff.fixed)
        sizes = np.full(self.count, peak)
        sizes[self.allowed] *= [
            site.hours * len(load) / months if tariff.charges[c].category == ENERGY else 1 for c in self.outer
        ]
        sizes[self.least] = (
            abs(np.sum(list(tariff.bills(load, 0 * load, site.hours).values()))) / months or 1.0
        )
        sizes[self.level] *= 10  # a level changes the cost little
        return sizes


class Tiered:
    """Columns whose sum is a charge's amount, and others, or the same, that have `prices`.

    Rising prices fill the tiers in order by themselves. Where prices fall, one tier is `chosen`, and its
    column holds all of the amount.
    """

    def __init__(self, matrix: Matrix, charge: Charge) -> None:
        self.charge, tiers, edges = charge, charge.tiers, np.r_[0, charge.widths.cumsum()]
        self.parts = matrix.columns(len(tiers.prices), upper=np.inf if tiers.falls else charge.widths)
        self.paid, self.prices = self.parts, np.array(tiers.prices)
        if not tiers.falls:
            return
        self.chosen = matrix.columns(len(self.parts), upper=1, integer=True)
        matrix.add(matrix.rows(1, 1, 1), self.chosen)
        for sign, edge in ((-1, edges[:-1]), (1, edges[1:])):
            rows = matrix.rows(len(self.parts))
            matrix.add(rows, self.parts, sign)
            matrix.add(rows, self.chosen, -sign * edge)
        intercepts = [tiers.cost(start) for start in edges[:-1]] - self.prices * edges[:-1]
        self.paid, self.prices = np.r_[self.parts, self.chosen], np.r_[self.prices, intercepts]


def add_bill(
    matrix: Matrix, site: Site, buy: np.ndarray, sell: np.ndarray, couplings: Couplings, given: np.ndarray
) -> None:
    """What the months of `site` pay themselves, with the couplings in the columns `given`."""
    tariff, months = site.tariff, np.unique(site.tariff.month)
    payments: Payments = []
    for month in months.tolist():
        steps = tariff.month == month
        payments.append((month, buy[steps], site.hours * tariff.purchase[steps]))
        payments.append((month, sell[steps], -site.hours * tariff.sale[steps]))
    # Each step is held below one peak only: its period's, if there is one, and that below the month's.
    below = buy.copy()
    for c, charge in enumerate(tariff.charges):
        if not len(steps := tariff.steps_of(charge)):
            continue
        amount = matrix.columns(1)
        if charge.category == ENERGY:
            rows = matrix.rows(1)
            matrix.add(rows, buy[steps], site.hours)
        else:
            rows = matrix.rows(len(lower := np.unique(below[steps])))
            matrix.add(rows, lower)
            below[steps] = amount
        matrix.add(rows, amount, -1)
        paid = matrix.rows(1)
        if c in couplings.outer:
            parts, prices = matrix.columns(1), couplings.excess_price[[c]]
            matrix.add(paid, given[couplings.allowed[couplings.outer.index(c)]], -1)
        else:
            parts, prices = Tiered(matrix, charge).parts, np.array(charge.tiers.prices)
        matrix.add(paid, np.r_[amount, parts], np.r_[1, -np.ones(len(parts))])
        payments.append((charge.month, parts, prices))

    matrix.offset += float(tariff.fixed[months].sum())
    for _, columns, prices in payments:
        matrix.pay(columns, prices)
    if tariff.has_minimum:
        topped_up = matrix.columns(len(months))
        matrix.pay(topped_up, 1)
        enough = matrix.rows(len(months), -tariff.fixed[months], np.inf)
        matrix.add(enough, topped_up)
        matrix.add(enough, given[couplings.least[months]], -1)
        for month, columns, prices in payments:
            matrix.add(enough[np.searchsorted(months, month)], columns, prices)
