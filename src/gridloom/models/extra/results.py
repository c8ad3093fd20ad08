"""An addition's part of the result tables, and its audit from those tables as written."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import TimeAxis
from gridloom.models.auditing.audit import Audit, read_asset_steps, read_capacities
from gridloom.models.common.results import asset_step_table, cost_table
from gridloom.models.common.wording import listed
from gridloom.models.extra.addition import CATEGORY, SERIES, VARIABLES, Addition, Sums, Symbol

Tables = dict[str, pd.DataFrame]


def with_addition(
    tables: Tables, addition: Addition, values: dict[str, np.ndarray], time: TimeAxis
) -> Tables:
    own = {symbol: values[key] for key, symbol in addition.variables().items()}
    tables = dict(tables)
    if single := {symbol.name: value[0] for symbol, value in own.items() if not symbol.per_step}:
        tables[VARIABLES] = pd.DataFrame({"name": list(single), "value": list(single.values())})
    if series := {symbol.name: value for symbol, value in own.items() if symbol.per_step}:
        tables[SERIES] = asset_step_table(time, list(series), "name", value=np.array(list(series.values())))
    costs = cost_table((*key, cost) for key, cost in _costs(addition, _read(tables, addition, time)).items())
    return tables | {"costs": pd.concat([tables["costs"], costs], ignore_index=True)}


def audit_with(
    addition: Addition, audit_model: Callable[[Tables], Audit], tables: Tables, time: TimeAxis
) -> Audit:
    added = tables["costs"]["category"] == CATEGORY
    audit = audit_model(tables | {"costs": tables["costs"][~added]})
    x, cost = _read(tables, addition, time), audit.objective
    for symbol in addition.variables().values():
        value, name = _written(tables, symbol, time), f"the added variable {symbol.name}"
        audit.within(name, value, symbol.lower, symbol.upper, size=1)
        if symbol.integer:
            audit.whole(name, value)
    is_size = np.repeat(
        np.array([symbol.table == "capacities" for symbol in addition.symbols], dtype=bool),
        [len(time) if symbol.per_step else 1 for symbol in addition.symbols],
    )
    for name, sums in addition.constraints.items():
        # Positive and negative terms are compared, so that rounding counts against their size.
        terms, label = sums.factors * x[sums.columns], f"the added constraint {name}"
        plus, minus = (_by_row(sums, np.maximum(side, 0)) for side in (terms, -terms))
        size = min(audit.size * abs(sums.factors).max(initial=0), max(abs(terms).max(initial=0), 1))
        of_sizes = _by_row(sums, ~is_size[sums.columns]) == 0
        low, high = ((side + minus)[~of_sizes] for side in (sums.lower, sums.upper))
        audit.within(label, plus[~of_sizes], low, high, size)
        plus, minus, low, high = (part[of_sizes] for part in (plus, minus, sums.lower, sums.upper))
        audit.require(label, low + minus, plus, size, (plus - minus, low))
        audit.require(label, plus, high + minus, size, (plus - minus, high))
    audit.costs(tables["costs"][added], _costs(addition, x))
    audit.objective += cost
    return audit


def added_cost_by_year(addition: Addition, tables: Tables, time: TimeAxis) -> np.ndarray:
    """A year's own steps count for all years', and what has no step counts once."""
    x, years = _read(tables, addition, time), len(time.year_starts)
    of = np.concatenate([[], *(time.year if symbol.per_step else [-1] for symbol in addition.symbols)])
    weights = (np.where(of < 0, 1, years * (of == year)) for year in range(years))
    return np.array([sum(_costs(addition, x * weight).values()) for weight in weights])


def audit_note(addition: Addition) -> str:
    names = listed([*addition.constraints, *addition.costs]) or "nothing"
    return (
        f"What `extra` adds ({names}) was checked on the written tables from your own expressions, "
        "so a mistake in those is not found."
    )


def _written(tables: Tables, symbol: Symbol, time: TimeAxis) -> np.ndarray:
    table = tables[symbol.table]
    if symbol.table == VARIABLES:
        table = table.assign(asset=table["name"], quantity=symbol.column)
    if symbol.per_step:
        return read_asset_steps(table, symbol.column, time, [symbol.name], table.columns[1])[0]
    return read_capacities(table, symbol.column, [symbol.name])[0]


def _read(tables: Tables, addition: Addition, time: TimeAxis) -> np.ndarray:
    return np.concatenate([[], *(_written(tables, symbol, time) for symbol in addition.symbols)])


def _by_row(sums: Sums, terms: np.ndarray) -> np.ndarray:
    return np.bincount(sums.rows, terms, len(sums.lower))


def _costs(addition: Addition, x: np.ndarray) -> dict[tuple[str, str], float]:
    return {
        (name, CATEGORY): float(sums.factors @ x[sums.columns] + sums.lower[0])
        for name, sums in addition.costs.items()
    }
