"""The least and the most of a technology, among all solutions within a budget."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import Case
from gridloom.inputs.values.names import suggest
from gridloom.models.components.frame import System
from gridloom.models.designs.programs import Solve, with_row, without_slopes, x_of
from gridloom.models.designs.sizes import Size, sizes_of
from gridloom.solving.program import Program
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution

BUDGET = "range.budget"
SIDES = {"least": 1, "most": -1}
# Totals that differ by less than this share of the optimum's largest size are the same.
SAME = 1e-7
# The share of its optimal size that a total would give up to save the whole slack.
THRIFT = 0.01


class Total(NamedTuple):
    """A technology's sizes of one quantity. It has its ends in the same designs as the quantity `like`."""

    technology: str
    quantity: str
    sizes: list[Size]
    like: str

    def value(self, solution: Solution) -> float:
        return sum(size.value(solution) for size in self.sizes)


def totals_of(system: System, technologies: Sequence[str] | None = None) -> list[Total]:
    """Of these technologies, or else of all that have a choice."""
    groups: dict[tuple[str, str], list[Size]] = {}
    for size in sizes_of(system):
        groups.setdefault((size.part.technology[size.u], size.quantity), []).append(size)
    known = dict.fromkeys(technology for technology, _ in groups)
    if unknown := [name for name in technologies or () if name not in known]:
        raise InputError(
            f"ranges.of: there is no technology {name}. {suggest(name, known)}" for name in unknown
        )
    totals = []
    first: dict[tuple[object, ...], str] = {}
    for (technology, quantity), sizes in groups.items():
        if technology in technologies if technologies else any(size.chosen for size in sizes):
            terms = sorted(term for size in sizes for term in size.terms.items())
            direction = technology, *((cell, round(factor / terms[0][1], 12)) for cell, factor in terms)
            totals.append(Total(technology, quantity, sizes, first.setdefault(direction, quantity)))
    return totals


def budget_of(optimum: float, slack: float) -> float:
    return optimum + slack * abs(optimum)


def solve_end(
    solve: Solve, case: Case, run: Run, optimum: Solution, slack: float, total: Total, side: str
) -> tuple[Solution, float | None]:
    """The cheapest solution at this end, with its own cost as objective, and the total's proven bound."""
    sign, start, budget = SIDES[side], total.value(optimum), budget_of(optimum.objective or 0.0, slack)
    constant, same = sum(size.constant for size in total.sizes), SAME * max(abs(start), 1)
    low, high = np.add(_limits(total), constant)
    limit = low if side == "least" else high
    if abs(limit - start) <= same:
        return replace(optimum, status="optimal", bound=None), limit
    # No relative gap closes on a least size of 0.
    shift = abs(start) if side == "least" else 0.0
    spare = budget - (optimum.objective or 0.0)
    seen: list[Program] = []

    def weights(program: Program) -> np.ndarray:
        vector = np.zeros(len(program.cost))
        for size in total.sizes:
            for column, factor in size.columns(program).items():
                vector[column] += sign * factor
        return vector

    def within_budget(thrift: float, _: System, program: Program) -> Program:
        """min ±total + thrift·(cost − budget). As cost ≤ budget, its bound is one on ±total too."""
        seen[:] = [program]
        capped = with_row(
            program, BUDGET, sparse.csr_array(program.cost[None]), -np.inf, budget - program.offset
        )
        offset = sign * constant + shift + thrift * (program.offset - budget)
        return without_slopes(replace(capped, cost=weights(program) + thrift * program.cost, offset=offset))

    def at_end(_: System, program: Program) -> Program:
        row = sparse.csr_array(weights(program)[None])
        return without_slopes(with_row(program, "range.end", row, -np.inf, sign * (reached - constant)))

    # A little thrift picks the cheapest of the many designs at a size's own limit. Where it has neither
    # reached that limit nor spent the budget, it may have held the size back, so it is dropped.
    for thrift in (THRIFT * max(abs(start), 1) / (spare or np.inf), 0.0):
        found = solve(replace(case, amend=partial(within_budget, thrift)), run)
        if not found.found:
            return found, None
        reached, cost = total.value(found), seen[0].objective(x_of(seen[0], found))
        at_limit, spent = abs(limit - reached) <= same, thrift * (budget - cost) <= same
        if at_limit or spent:
            break
    bound = limit if at_limit else None if found.bound is None else sign * (found.bound - shift)
    status = "optimal" if at_limit else found.status
    end = Solution(status, cost, None, found.values, method=found.method, fallback=found.fallback)
    if not thrift and not abs(found.dual(BUDGET, 1)[0]) * spare > same:
        # Something other than the budget has set this end, so many designs reach it.
        cheapest = solve(replace(case, amend=at_end), run)
        if cheapest.objective is not None and cheapest.objective < cost:
            end = replace(end, objective=cheapest.objective, values=cheapest.values)
    return end, bound


def _limits(total: Total) -> tuple[float, float]:
    """What the variables' own bounds allow."""
    low = high = 0.0
    for size in total.sizes:
        for (name, at), factor in size.terms.items():
            variable = size.part.system.model.find_component(name)
            ends = sorted(factor * bound.flat[at] for bound in (variable.low, variable.high))
            low, high = low + ends[0], high + ends[1]
    return low, high
