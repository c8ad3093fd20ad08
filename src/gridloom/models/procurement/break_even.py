"""The price at which each offer that was passed over would be worth signing.

The other choices are held: what is signed stays signed, in as many units, and what is passed over stays so.
Sizes that may be any number adapt, as does operation. A variant takes the place of its group's signed one.
"""

from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.procurement import contracts
from gridloom.models.procurement.formulation import Portfolio
from gridloom.solving.methods.auto import FEW_STEPS, solve_program
from gridloom.solving.methods.disjunctions import with_integers_held, without_lazy
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution

# The name in Solution.values of each offer's Price, with its basis as a place in BASES.
KEY = "break_even"
BASES = ("unknown", "margin", "trial", "resized", "impossible")
# Shares of peak demand: a size below the first is rounding, and an offer of any size is tried at the second.
NOTHING, SLIVER = 1e-7, 1e-3
# A trial is a solve. The offers nearest to being worth it get one: at least so many, and up to so many steps.
LEAST_TRIALS, TRIAL_STEPS = 5, 20_000
# Where the best size depends on the price, a trial is repeated at its result until that moves by this share.
ROUNDS, SETTLED = {"trial": 5, "resized": 2}, 1e-3
GAP = 1e-6


class Price(NamedTuple):
    price: float = np.nan
    size_mw: float = np.nan
    basis: str = "unknown"


def with_break_even(system: Portfolio, solution: Solution, run: Run) -> Solution:
    passed = np.flatnonzero(_is_passed_over(system, solution)).tolist()
    if not passed:
        return solution
    held = Held(system, solution, run)
    prices, tried = [Price()] * len(held.signed), passed if held.optimum.y is not None else []
    if len(system.time) > FEW_STEPS:
        for o in tried:
            prices[o] = held.at_the_margin(o)
        cut = (held.asked - [found.price for found in prices]) / np.maximum(abs(held.asked), 1e-9)
        tried = [o for o in np.argsort(cut, kind="stable").tolist() if o in tried and held.is_lumpy(o)][
            : max(LEAST_TRIALS, TRIAL_STEPS // len(system.time))
        ]
    for o in tried:
        prices[o] = held.by_trial(o) or prices[o]
    numbers = np.array([(price, size, BASES.index(basis)) for price, size, basis in prices])
    return replace(solution, values=solution.values | {KEY: numbers})


def passed_over(system: Portfolio, solution: Solution) -> pd.DataFrame:
    case, groups = system.case, contracts.sizes_on_offer(system.case).group
    names, (per_mwh, asked) = contracts.of_offers(case, "name", object), _asked(case)
    price, size, basis = solution.values.get(KEY, np.full((len(names), 3), [np.nan, np.nan, 0])).T
    taken = dict(compress(zip(groups, names, strict=True), _is_signed(system, solution) & (groups != "")))
    table = pd.DataFrame(
        {
            "asset": pd.array(names, dtype="str"),
            "priced_by": np.where(per_mwh, "ppa_price_per_mwh", "capacity_price_per_mw_year"),
            "price": asked,
            "break_even_price": price,
            "size_mw": size,
            "basis": np.take(BASES, basis.astype(int)),
            "replaces": pd.array([taken.get(group, "") for group in groups], dtype="str"),
        }
    )
    return table[_is_passed_over(system, solution)].reset_index(drop=True)


def _is_signed(system: Portfolio, solution: Solution) -> np.ndarray:
    size = np.r_[solution.values[system.generators.capacity.name], solution.values[system.stores.power.name]]
    return (size > NOTHING * system.demand.max()) | (contracts.of_offers(system.case, "min_mw") > 0)


def _is_passed_over(system: Portfolio, solution: Solution) -> np.ndarray:
    """What has no size above 0 is not on offer."""
    sizes = contracts.sizes_on_offer(system.case)
    return ~_is_signed(system, solution) & (sizes.most > 0) & (sizes.least <= sizes.most)


def _asked(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """Whether each offer is judged by its price per MWh, or else per MW and year; and that price."""
    per_mw, batteries = (
        contracts.of_offers(case, "capacity_price_per_mw_year"),
        np.zeros(len(case.tables["storage"])),
    )
    energy = np.r_[case.tables["generators"]["ppa_price_per_mwh"], batteries]
    produces = np.r_[case.profiles("generators", "profile").sum(axis=1), batteries] > 0
    per_mwh = produces & ((energy != 0) | (per_mw == 0))
    return per_mwh, np.where(per_mwh, energy, per_mw)


class Held:
    """The solved portfolio, as a program in which one more offer can be let in. Overlap is allowed in it."""

    def __init__(self, system: Portfolio, solution: Solution, run: Run) -> None:
        self.system, self.terms, self.search_gap = (
            system,
            contracts.sizes_on_offer(system.case),
            max(run.gap, GAP),
        )
        # These are side questions, so they take the fastest way whatever method the scenario asks for.
        self.run = replace(run.part(gap=GAP).on_highs(), method="auto", options={})
        whole = system.program(run)
        self.program = program = without_lazy(whole) if whole.lazy.any() else whole
        self.x = x = np.concatenate([solution.values[name].ravel() for name in program.columns])
        self.signed, (self.per_mwh, self.asked) = _is_signed(system, solution), _asked(system.case)
        generators, stores = system.generators, system.stores
        self.first = len(generators.names)  # of the batteries among the offers
        self.size = np.r_[self._at(generators.capacity), self._at(stores.power)]
        plant = np.r_[np.full(self.first, -1), contracts.plant_of(system.case)]
        self.site = np.where(plant >= 0, plant, np.arange(len(plant)))  # a hybrid's is its generator

        self.owner = np.full(len(x), -1)  # each column's offer
        self.owner[self.size] = np.arange(len(self.size))
        for flow in (stores.charge, stores.discharge, stores.level):
            self.owner[self._at(flow)] = np.arange(self.first, len(self.size))[:, None]
        if generators.curtailable:
            self.owner[self._at(generators.curtailment).T] = generators.curtailable
            self.owner[self._paid().T] = generators.curtailable
        for count in (system.offers.signed, system.offers.unit_count) if system.offers else ():
            self.owner[self._at(count)] = np.arange(len(self.size))

        if solution.duals and not whole.lazy.any():
            y = np.concatenate([solution.duals[name].ravel() for name in whole.rows])
            self.optimum = Outcome("optimal", program.objective(x), y=y)
        else:
            none = np.zeros_like(self.signed)
            self.optimum = solve_program(self._letting_in(none, none), self.run)

    def _at(self, variable: Any) -> np.ndarray:
        return self.program.columns[variable.name].indices

    def _paid(self) -> np.ndarray:
        """The columns of paid curtailment, by plant and year."""
        return self._at(self.system.generators.paid_curtailment).reshape(-1, len(self.system.time.spans))

    def _columns_of(self, offers: np.ndarray) -> np.ndarray:
        return np.r_[offers, False][self.owner]

    def _with(self, o: int) -> np.ndarray:
        """The offer, and the parts of its hybrid that may have to be signed with it."""
        return (
            ~self.signed
            & (self.site == self.site[o])
            & (~self.signed[self.site[o]] | (np.arange(len(self.site)) == o))
        )

    def _replaced_by(self, o: int) -> np.ndarray:
        """The signed variants of it or of its generator, with their batteries."""
        groups = {self.terms.group[at] for at in (o, self.site[o]) if not self.signed[at]} - {""}
        rivals = self.signed & np.isin(self.terms.group, list(groups))
        return rivals | (self.signed & rivals[self.site])

    def _has_steps(self, offers: np.ndarray) -> bool:
        return bool(((self.terms.least > 0) & offers).any())

    def is_lumpy(self, o: int) -> bool:
        """Whether its first MW cannot be had by itself."""
        return self._has_steps(self._with(o)) or bool(self._replaced_by(o).any())

    def _may_be_too_large(self, o: int) -> bool:
        """Whether anything but its max_mw may limit its size."""
        case = self.system.case
        return bool(contracts.excess_limits(case) or case.extended or (self.site == self.site[o]).sum() > 1)

    def _price_terms(self, o: int) -> np.ndarray:
        """What each column adds to the amount on which the offer's price is paid."""
        system, terms = self.system, np.zeros(len(self.x))
        generators, stores, hours = system.generators, system.stores, system.time.weighted_hours
        terms[self.size[o]] = system.time.total(generators.profile[o]) if self.per_mwh[o] else 1
        if self.per_mwh[o]:
            metered = (self.site[self.first :] == o) & np.isnan(stores["discharge_price_per_mwh"])
            terms[self._at(stores.discharge)[metered]], terms[self._at(stores.charge)[metered]] = (
                hours,
                -hours,
            )
            if o in generators.curtailable:
                k = generators.curtailable.index(o)
                (
                    terms[self._at(generators.curtailment)[k]],
                    terms[self._paid()[k]],
                ) = -hours, 1 / len(system.time.spans)
        return terms

    def _price_that_saves(self, o: int, loss: float, amount: float) -> float:
        return self.asked[o] - loss / amount if amount > 0 else np.nan

    def at_the_margin(self, o: int) -> Price:
        """What a sliver of it is worth, at the solution's prices for what it shares with the others."""
        program, y = self.program, self.optimum.y
        assert y is not None
        own, entries = self._columns_of(self._with(o)) & ~program.integer, abs(program.matrix)
        others = ~self._columns_of(~self.signed) & ~program.integer
        shared, of_terms = entries @ others > 0, entries @ program.integer > 0
        reduced = program.cost - np.where(shared & ~of_terms, y, 0.0) @ program.matrix
        size = np.array(self._sliver(o))
        alone = replace(program, cost=reduced, offset=0.0).fixed(np.arange(len(own)) == self.size[o], size)
        alone = alone.select((entries @ own > 0) & ~shared & ~of_terms, own)
        x = alone.lower if own.sum() == 1 else solve_program(alone, self.run).x
        if x is None:
            return Price()
        price = self._price_that_saves(o, alone.objective(x), self._price_terms(o)[own] @ x)
        return Price(price, basis="impossible" if np.isnan(price) else "margin")

    def _sliver(self, o: int) -> float:
        return float(min(SLIVER * (self.system.demand.max() or 1.0), self.terms.most[o]))

    def by_trial(self, o: int) -> Price | None:
        """None if time ran out."""
        entering, leaving = self._with(o), self._replaced_by(o)
        if (leaving & self.terms.required).any():
            return Price(basis="impossible")
        found = self._break_even(o, entering, leaving, "trial")
        if found and found.basis == "impossible":
            # All that needs no decision to sign may change in size: whole units, and new contracts too.
            resized = entering | ((self.signed | ~self.terms.decided) & ~leaving)
            return self._break_even(o, resized, leaving, "resized") or found
        return found

    def _break_even(self, o: int, opened: np.ndarray, leaving: np.ndarray, basis: str) -> Price | None:
        """The price at which a portfolio with the offer costs the same.

        The cost is convex in its size, so by itself the least size bears the highest price. Otherwise this
        is Dinkelbach's iteration, of which every round gives a price that is low enough.
        """
        least, terms = self.terms.least[o] or self._sliver(o), self._price_terms(o)
        simple = not leaving.any() and not self._has_steps(opened & (np.arange(len(opened)) != o))
        # At its own price, a variant would be as small as it can. It starts as large as what it replaces.
        first = np.clip(self.x[self.size][leaving].max(initial=0), least, self.terms.most[o])
        found, price = None, self.asked[o]
        for turn in range(1 if simple else ROUNDS[basis]):
            program = self._letting_in(opened, leaving, o, least if turn else first, simple)
            run = self.run.part(gap=self.search_gap) if program.integer.any() else self.run
            outcome = solve_program(
                replace(program, cost=program.cost + (price - self.asked[o]) * terms), run
            )
            if (
                outcome.settled
                and outcome.x is None
                and not turn
                and first > least
                and self._may_be_too_large(o)
            ):
                continue
            if outcome.x is None:
                return found or (Price(basis="impossible") if outcome.settled else None)
            loss = program.objective(outcome.x) - self.optimum.objective
            last, price = price, self._price_that_saves(o, loss, terms @ outcome.x)
            if np.isnan(price):
                return found or Price(basis="impossible")
            size = float(outcome.x[self.size[o]])
            if found is None or price > found.price:
                found = Price(price, size, basis)
            if turn and price - last <= SETTLED * abs(price):
                break
        return found

    def _letting_in(
        self,
        opened: np.ndarray,
        leaving: np.ndarray,
        o: int | None = None,
        least: float = 0.0,
        exactly: bool = False,
    ) -> Program:
        """With the offer `o` at `least` MW or more, and all choices held but those of the `opened` offers."""
        program, offers = self.program, self.system.offers
        out = self._columns_of((~self.signed & ~opened) | leaving)
        x, free = np.where(out, 0.0, self.x), program.integer & self._columns_of(opened)
        free &= program.lower < program.upper
        program = program.fixed(out & program.design & ~program.integer, x)
        if o is not None:
            program.lower[self.size[o]] = least
        if o is not None and offers:
            signed, count = self._at(offers.signed), self._at(offers.unit_count)[o]
            free[signed[self.signed]] = free[signed[o]] = False
            x[signed[o]] = program.upper[signed[o]]
            if exactly and self.terms.unit[o]:
                x[count], free[count] = least / self.terms.unit[o], False
        held = with_integers_held(replace(program, integer=program.integer & ~free), x)
        return replace(held, integer=free, rows={})
