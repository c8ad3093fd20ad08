"""Which charts a sweep gets: curves against each swept value, and a map of two."""

import math
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

from gridloom.inputs.schema.standard import parameters_of
from gridloom.models import MODELS
from gridloom.reports.blocks import Block, Choice, Metric
from gridloom.reports.charts.cases import Dimension, case_map, curve, side_by_side
from gridloom.reports.entry import COST, Compared, headlines
from gridloom.reports.page import MOST_OPTIONS
from gridloom.reports.tables import as_given
from gridloom.study.names import SCALED


def parameter(path: str, model: str) -> tuple[str, str]:
    """A swept parameter's name and unit."""
    name = path.removeprefix(SCALED).removeprefix("parameters.")
    return name, "factor" if path.startswith(SCALED) else _unit(model, path)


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
    slices: dict[str, list[Compared]] = {}
    for case in sorted(cases, key=lambda case: [each.place(case) for each in dimensions]):
        name = ", ".join(f"{each.name} {each.labels[each.place(case)]}" for each in dimensions)
        slices.setdefault(name, []).append(case)
    # The page shows only so many, and says how many it left out.
    drawn = {name: draw(held) for name, held in islice(slices.items(), MOST_OPTIONS)}
    return [Choice("With", {name: drawn.get(name, []) for name in slices})]


def _metrics(cases: list[Compared]) -> list[Metric]:
    first = next(filter(None, (case.digested("curve") for case in cases)), None)
    return sorted(headlines(cases), key=lambda metric: metric.name != first)


def _dimension(path: str, cases: list[Compared]) -> Dimension:
    given = {_label(case.swept[path]): case.swept[path] for case in cases}
    numbers = {label: value for label, value in given.items() if _is_number(value)}
    labels = [*sorted(numbers, key=numbers.__getitem__), *(label for label in given if label not in numbers)]
    places = {label: place for place, label in enumerate(labels)}
    name, unit = parameter(path, cases[0].summary["model"])
    return Dimension(
        f"{name} ×" if path.startswith(SCALED) else name,
        f"{name} ({unit})" if unit else name,
        labels,
        [numbers[label] for label in labels] if len(numbers) == len(given) else None,
        {case.name: places[_label(case.swept[path])] for case in cases},
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _label(value: Any) -> str:
    return "blank" if value is None else as_given(value).text


def _unit(model: str, path: str) -> str:
    schema = MODELS[model].schema
    tables = {table.name: table.columns for table in schema.tables}
    tables |= {"parameters": tuple(parameters_of(schema).values()), "timeseries": schema.series}
    columns = tables.get(path.partition(".")[0], ())
    return next((column.unit for column in columns if column.name == path.rpartition(".")[2]), "")
