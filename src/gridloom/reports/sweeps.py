"""Which charts a sweep gets: curves against each swept value, and a map of two."""

import math
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

from gridloom.reports.blocks import Block, Choice, Metric
from gridloom.reports.charts.cases import Dimension, case_map, curve, side_by_side
from gridloom.reports.entry import COST, FACTOR, Compared, grouped, headlines
from gridloom.reports.numbers import labelled
from gridloom.reports.page import MOST_OPTIONS
from gridloom.reports.tables import as_set


def sweep_blocks(cases: list[Compared], kin: list[Compared]) -> list[Block]:
    """`kin` is all the cases of the same model, which settle the colours."""
    paths = dict.fromkeys(path for case in cases for path in case.swept)
    # The parameter with the most values runs along the x axis.
    every = sorted((_dimension(path, cases) for path in paths), key=lambda each: -len(each.labels))
    varied = [each for each in every if len(each.labels) > 1] or every[:1]
    if not any(case.solved for case in cases):
        return ["No case of this sweep has a solution."]
    return _held(varied[2:], cases, lambda held: _plane(varied[:2], held, kin))


def _plane(dimensions: Sequence[Dimension], cases: list[Compared], kin: list[Compared]) -> list[Block]:
    if len(dimensions) == 1:
        return _against(dimensions[0], None, cases, kin)
    x, y = dimensions
    maps = {metric.label: [case_map(metric, x, y, cases)] for metric in (COST, *_metrics(cases))}
    views = {x.name: _against(x, y, cases, kin), y.name: _against(y, x, cases, kin)}
    return [Choice("Against", views), Choice("Figure", maps)]


def _against(
    x: Dimension, other: Dimension | None, cases: list[Compared], kin: list[Compared]
) -> list[Block]:
    def bars(line: list[Compared]) -> list[Block]:
        named = {x.labels[x.place(case)]: case for case in sorted(line, key=x.place)}
        return side_by_side(named, kin, x)

    figures = {metric.label: [curve(metric, x, other, cases)] for metric in _metrics(cases)}
    return [
        curve(COST, x, other, cases),
        Choice("Figure", figures),
        *_held([other] if other else [], cases, bars),
    ]


def _held(
    dimensions: Sequence[Dimension], cases: list[Compared], draw: Callable[[list[Compared]], list[Block]]
) -> list[Block]:
    """A menu of the values at which the other parameters are held."""
    if not dimensions:
        return draw(cases)
    slices = grouped(
        sorted(cases, key=lambda case: [each.place(case) for each in dimensions]),
        lambda case: ", ".join(f"{each.name} {each.labels[each.place(case)]}" for each in dimensions),
    )
    # The page shows only so many, and says how many it left out.
    drawn = {name: draw(held) for name, held in islice(slices.items(), MOST_OPTIONS)}
    return [Choice("With", {name: drawn.get(name, []) for name in slices})]


def _metrics(cases: list[Compared]) -> list[Metric]:
    first = next(filter(None, (case.digested("curve") for case in cases)), None)
    return sorted(headlines(cases), key=lambda metric: metric.name != first)


def _dimension(path: str, cases: list[Compared]) -> Dimension:
    given = {as_set(case.swept[path]).text: case.swept[path] for case in cases}
    numbers = {label: value for label, value in given.items() if _is_number(value)}
    labels = [*sorted(numbers, key=numbers.__getitem__), *(label for label in given if label not in numbers)]
    places = {label: place for place, label in enumerate(labels)}
    name, unit = cases[0].labels[path]
    return Dimension(
        f"{name} ×" if unit == FACTOR else name,
        f"{name} ({labelled(unit)})" if unit else name,
        labels,
        [numbers[label] for label in labels] if len(numbers) == len(given) else None,
        {case.name: places[as_set(case.swept[path]).text] for case in cases},
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
