"""The electricity bill in the exact program. docs/models/microgrid.md has the same equations."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from gridloom.models.microgrid.site import Site
from gridloom.models.microgrid.tariff import ENERGY
from gridloom.solving.compile.arrays import new_block

Block = Any  # Pyomo creates attributes at run time


def add_bill(model: Block, site: Site) -> None:
    tariff, utility = site.tariff, model.utility
    block = new_block(model, "bill", len(tariff.charges))
    add_amounts(block, site)
    add_tiers(block, site)

    purchase, sale = (site.hours * tariff.purchase).tolist(), (site.hours * tariff.sale).tolist()
    due: list[Any] = tariff.fixed.tolist()
    for t, month in enumerate(tariff.month.tolist()):
        due[month] += purchase[t] * utility.buy[t] - sale[t] * utility.sell[t]
    for c, charge in enumerate(tariff.charges):
        due[charge.month] += sum(price * block.part[c, i] for i, price in enumerate(charge.tiers.prices))
    block.topped_up = pyo.Var(utility.units, bounds=(0, None if tariff.has_minimum else 0))
    bills = [due[month] + block.topped_up[month] for month in utility.units]

    @block.Constraint(np.flatnonzero(np.isfinite(tariff.minimum)).tolist())
    def minimum(block: Block, month: int) -> Any:
        return bills[month] >= float(tariff.minimum[month])

    if np.isfinite(tariff.floor):
        block.yearly_minimum = pyo.Constraint(expr=sum(bills) >= tariff.floor)
    model.costs += bills


def add_amounts(block: Block, site: Site) -> None:
    """`metered` is a charge's energy or peak. As no price is negative, it need only be held up."""
    tariff, buy = site.tariff, block.model().utility.buy
    steps = [tariff.steps_of(charge).tolist() for charge in tariff.charges]
    on_energy = [c for c, charge in enumerate(tariff.charges) if charge.category == ENERGY]
    block.metered = pyo.Var(block.units, within=pyo.NonNegativeReals)

    @block.Constraint(on_energy)
    def energy(block: Block, c: int) -> Any:
        return block.metered[c] >= site.hours * sum(buy[t] for t in steps[c])

    block.peak = pyo.ConstraintList()
    for c in sorted(set(block.units) - set(on_energy)):
        for t in steps[c]:
            block.peak.add(block.metered[c] >= buy[t])


def add_tiers(block: Block, site: Site) -> None:
    """`part` is the billed amount in each tier. Where prices fall, `full` makes the tiers fill in order."""
    charges, lookback = site.tariff.charges, site.tariff.lookback
    block.tiers = pyo.RangeSet(0, max((len(charge.widths) for charge in charges), default=0) - 1)
    widths = [[*charge.widths.tolist(), *[0.0] * len(block.tiers)] for charge in charges]
    block.part = pyo.Var(block.units, block.tiers, bounds=lambda _, c, i: (0, widths[c][i]))
    block.falling = pyo.Set(initialize=[c for c, charge in enumerate(charges) if charge.tiers.falls])
    block.full = pyo.Var(block.falling, block.tiers, within=pyo.Binary)

    @block.Constraint(block.units, block.units)
    def billed(block: Block, c: int, other: int) -> Any:
        """Σ part ≥ its own amount, and ≥ lookbackpercent·each peak that it looks back on."""
        share = 1.0 if other == c else float(lookback[c, other])
        return sum(block.part[c, :]) >= share * block.metered[other] if share else pyo.Constraint.Skip

    @block.Constraint(block.falling, block.tiers)
    def filled(block: Block, c: int, i: int) -> Any:
        return block.part[c, i] >= widths[c][i] * block.full[c, i]

    @block.Constraint(block.falling, block.tiers)
    def in_order(block: Block, c: int, i: int) -> Any:
        return block.part[c, i] <= widths[c][i] * block.full[c, i - 1] if i else pyo.Constraint.Skip
