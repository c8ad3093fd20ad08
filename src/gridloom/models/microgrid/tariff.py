"""The electricity bill of a horizon, from a utility's rate or from plain prices, in one form."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case, TimeAxis
from gridloom.models.microgrid.urdb import MONTHS, Periodic, Rate, Tiers, rate_of

ENERGY, TOU, FLAT = "energy", "tou_demand", "flat_demand"
# Choosing among falling prices needs a limit on the amount: this many times the site's own peak.
REACH = 10


@dataclass(frozen=True)
class Charge:
    """A month's payment for an amount: its weighted energy, or its highest purchase, in all or in a period.

    No price is negative. Where prices fall, only amounts up to `most` are searched.
    """

    category: str
    month: int
    tiers: Tiers
    period: int = -1
    most: float = math.inf

    @property
    def widths(self) -> np.ndarray:
        return np.diff([0, *self.tiers.limits, self.most])


@dataclass(frozen=True)
class Tariff:
    """Monthly sums are weighted. A step's price is the lowest of its tiers, and a charge adds the rest."""

    charges: tuple[Charge, ...]
    lookback: np.ndarray  # the share of the second charge's amount that the first is billed at least for
    fixed: np.ndarray
    minimum: np.ndarray  # −∞ for none, as for the floor on the sum of all months
    floor: float
    # By step.
    purchase: np.ndarray
    sale: np.ndarray
    month: np.ndarray
    period: np.ndarray

    @property
    def has_minimum(self) -> bool:
        return max(self.minimum.max(), self.floor) > -math.inf

    def steps_of(self, charge: Charge) -> np.ndarray:
        within = (self.period == charge.period) | (charge.category != TOU)
        return np.flatnonzero((self.month == charge.month) & within)

    def amounts(self, buy: np.ndarray, hours: float) -> np.ndarray:
        """What the meter shows for each charge."""
        bought = [(charge.category, buy[self.steps_of(charge)]) for charge in self.charges]
        return np.array([hours * kw.sum() if kind == ENERGY else kw.max(initial=0) for kind, kw in bought])

    def payments(self, amounts: np.ndarray) -> np.ndarray:
        billed = np.maximum(amounts, (self.lookback * amounts).max(axis=1, initial=0))
        return np.array([charge.tiers.cost(x) for charge, x in zip(self.charges, billed, strict=True)])

    def bills(self, buy: np.ndarray, sell: np.ndarray, hours: float) -> dict[str, np.ndarray]:
        """By category and month. What the year's floor adds falls in the last month."""
        months = len(self.fixed)
        parts = {
            ENERGY: hours * np.bincount(self.month, self.purchase * buy, months),
            "sales": 0.0 - hours * np.bincount(self.month, self.sale * sell, months),
            TOU: np.zeros(months),
            FLAT: np.zeros(months),
            "fixed": self.fixed,
        }
        for charge, payment in zip(self.charges, self.payments(self.amounts(buy, hours)), strict=True):
            parts[charge.category][charge.month] += payment
        due = np.sum(list(parts.values()), axis=0)
        parts["minimum"] = np.maximum(self.minimum - due, 0)
        parts["minimum"][-1] += max(self.floor - due.sum() - parts["minimum"].sum(), 0)
        return parts

    def during(self, steps: slice | np.ndarray) -> "Tariff":
        return replace(self, **{n: getattr(self, n)[steps] for n in ("purchase", "sale", "month", "period")})

    def at_the_margin(self, buy: np.ndarray, hours: float) -> "Tariff":
        """With falling prices replaced by the one that holds at this purchase. It is no bound."""
        charges = list(self.charges)
        for c, (charge, amount) in enumerate(zip(charges, self.amounts(buy, hours), strict=True)):
            if charge.tiers.falls:
                price = charge.tiers.prices[np.searchsorted(charge.tiers.limits, amount)]
                charges[c] = replace(charge, tiers=Tiers((price,)), most=math.inf)
        return replace(self, charges=tuple(charges))

    def far_out(self) -> "Tariff":
        """The bill for amounts so large that its limits and fixed sums no longer count."""
        charges = [replace(c, tiers=Tiers(c.tiers.prices[-1:]), most=math.inf) for c in self.charges]
        least = {"minimum": np.minimum(self.minimum, 0), "floor": min(self.floor, 0)}
        return replace(self, charges=tuple(charges), fixed=0 * self.fixed, **least)


def tariff_of(case: Case, factor: float, peak_kw: float) -> Tariff:
    """With every sum of money times `factor`."""
    if case.parameters["tariff"]:
        return _of_rate(rate_of(case), case.time, factor, REACH * peak_kw)
    time, prices = case.time, {row.month: row.price_per_kw for row in case.rows("demand_charges")}
    calendar = month_starts(time).month
    charges = tuple(
        Charge(FLAT, month, Tiers((factor * time.month_weight * prices[named],)))
        for month, named in enumerate(calendar)
        if prices.get(named)
    )
    purchase, sale = (factor * case.series[n].to_numpy(dtype=float) for n in ("purchase_price", "sale_price"))
    nothing, months = np.zeros(len(calendar)), time.months
    lookback = np.zeros((len(charges), len(charges)))
    return Tariff(
        charges, lookback, nothing, nothing - math.inf, -math.inf, purchase, sale, months, 0 * months
    )


def month_starts(time: TimeAxis) -> pd.DatetimeIndex:
    """The first step of each month of the horizon."""
    return time.stamps[np.unique(time.months, return_index=True)[1]]


def covered_shares(time: TimeAxis) -> np.ndarray:
    """φ, by month of the horizon. A month in which the clocks change has an hour more or less."""
    months = month_starts(time).tz_localize(None).to_period("M")
    summer = np.ones(len(months), dtype=bool)
    start, end = (
        edge.to_timestamp().tz_localize(time.stamps.tz, ambiguous=summer, nonexistent="shift_forward")
        for edge in (months, months + 1)
    )
    return np.bincount(time.months) * time.step_hours / ((end - start).total_seconds().to_numpy() / 3600)


def _of_rate(rate: Rate, time: TimeAxis, factor: float, reach_kw: float) -> Tariff:
    starts, months, monthly = month_starts(time), time.months, factor * time.month_weight
    calendar, covered = starts.month.to_numpy() - 1, covered_shares(time)
    energy = rate.energy or Periodic([Tiers((0.0,))], np.zeros((2, MONTHS, 24), dtype=int))
    when = (time.stamps.day_of_week >= 5).astype(int), time.stamps.month - 1, time.stamps.hour
    priced, period = energy.schedule[when], rate.demand.schedule[when] if rate.demand else 0 * months

    charges = []
    for month, named in enumerate(calendar):
        steps = np.flatnonzero(months == month)
        tiers = energy.tiers[priced[steps[0]]]
        found = [(ENERGY, tiers.scaled(factor, time.weight * covered[month], less=min(tiers.prices)), -1)]
        if rate.demand:
            found += [
                (TOU, rate.demand.tiers[p].scaled(monthly), p) for p in np.unique(period[steps]).tolist()
            ]
        if rate.flat:
            found.append((FLAT, rate.flat[named].scaled(monthly), -1))
        for category, tiers, within in found:
            reach = reach_kw * (time.weighted_hours * len(steps) if category == ENERGY else 1)
            most = tiers.limits[-1] + reach if tiers.falls else math.inf
            # A peak that is free in its own month may still be looked back on.
            if any(tiers.prices) or (category == FLAT and rate.lookback.any()):
                charges.append(Charge(category, month, tiers, within, most))

    flat = np.array([charge.category == FLAT for charge in charges], dtype=bool)
    named = calendar[[charge.month for charge in charges]]
    lookback = rate.lookback[np.ix_(named, named)] * np.outer(flat, flat) * (1 - np.eye(len(charges)))
    times = {"$/month": np.ones(len(starts)), "$/day": starts.days_in_month.to_numpy()}
    times["$/year"] = times["$/month"] / MONTHS
    fixed, minimum = (monthly * amount * times[per] for amount, per in (rate.fixed, rate.minimum))
    return Tariff(
        tuple(charges),
        lookback,
        fixed,
        np.where(minimum > 0, minimum, -math.inf),
        monthly * rate.yearly_minimum * len(starts) / MONTHS if rate.yearly_minimum > 0 else -math.inf,
        factor * np.array([min(tiers.prices) for tiers in energy.tiers])[priced],
        factor * np.array(rate.sell or [0.0])[priced],
        months,
        period,
    )
