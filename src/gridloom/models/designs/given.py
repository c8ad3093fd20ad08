"""A plan becomes a design: a value for every size of a case."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

import pandas as pd

from gridloom.errors import InputError
from gridloom.inputs.dataset.case import Case
from gridloom.inputs.values.names import suggest
from gridloom.models.common.wording import amount, listed
from gridloom.models.components.frame import System
from gridloom.models.designs.sizes import Cell, Size, sizes_of

# Two sizes that depend on one another may differ by this share, since people round them.
ROUNDED = 1e-3
# A solver's size may pass its limit by this share.
NOISE = 1e-7


def with_design(system: System, plan: pd.DataFrame) -> Case:
    """The system's case, with each size given. `plan` may have a column `place`, for messages."""
    case, sizes = system.case, sizes_of(system)
    if problems := list(_unknown(plan, sizes)):
        raise InputError(dict.fromkeys(problems))
    asked = dict(zip(zip(plan["asset"], plan["quantity"], strict=True), plan["value"], strict=True))
    tables = {name: table.copy() for name, table in case.tables.items()}
    rows, lacking, warnings = [], [], []
    for _, group in groupby(sizes, lambda size: size.asset):
        own = sorted(group, key=lambda size: not size.direct)
        values, unset = _values(own, asked)
        lacking += unset
        for size, value in zip(own, values, strict=True):
            rows.append((size.asset, size.quantity, value))
            wanted = asked.get((size.asset, size.quantity), value)
            if not math.isclose(wanted, value, rel_tol=ROUNDED, abs_tol=NOISE):
                warnings.append(
                    f"The design gives {size.asset} the {size.quantity} {amount(wanted)} {size.unit}, but "
                    f"the data and its other sizes make that {amount(value)} {size.unit}, which is used."
                )
        if own[0].part.block.name in tables:
            warnings += _pin(tables[own[0].part.block.name], own, values)
    if lacking:
        warnings.insert(0, f"The design lacks {listed(lacking, 12)}, so none of that is built.")
    design = pd.DataFrame(rows, columns=["asset", "quantity", "value"])
    return replace(case, tables=tables, design=design, warnings=[*case.warnings, *warnings])


def _unknown(plan: pd.DataFrame, sizes: list[Size]) -> Iterator[str]:
    units: dict[str, dict[str, str]] = {}
    for size in sizes:
        units.setdefault(size.asset, {})[size.quantity] = size.unit
    for row in plan.to_dict("records"):
        place, asset, quantity = row.get("place", "design"), row["asset"], row["quantity"]
        if asset not in units:
            yield f"{place}: the data has no asset {asset}. {suggest(asset, units)}"
        elif quantity not in units[asset]:
            yield f"{place}: {asset} has no quantity {quantity}. It has {listed(units[asset])}."
        elif (row.get("unit") or units[asset][quantity]).lower() != units[asset][quantity].lower():
            yield f"{place}: the {quantity} is read in {units[asset][quantity]}, not in {row['unit']}."


def _values(own: list[Size], asked: dict[tuple[str, str], float]) -> tuple[list[float], list[str]]:
    """One asset's sizes, and the names of those that nothing in the plan settles."""
    row = own[0].part.table.iloc[own[0].u]
    given = {
        size.quantity: asked[size.asset, size.quantity]
        for size in own
        if (size.asset, size.quantity) in asked
    }
    powers = [size.quantity for size in reversed(own) if size.unit == "MW"]
    if row.get("coupled") and (stated := [given[name] for name in powers if name in given]):
        given |= dict.fromkeys(powers, stated[0])
    if "capex_per_mw" in row and math.isnan(row["capex_per_mw"]) and "existing_mw" in row:
        return [row["existing_mw"]] * len(own), []  # a line that cannot be enlarged

    cells: dict[Cell, float] = {}
    unset = []
    for size in sorted(own, key=lambda size: size.quantity not in given):
        if size.terms.keys() <= cells.keys():
            continue
        if size.quantity not in given:
            existing = size.part.existing.get(size.quantity)
            given[size.quantity] = 0.0 if existing is None or row.get("can_retire") else existing[size.u]
            unset.append(size)
        if len(size.terms) == 1:
            ((cell, factor),) = size.terms.items()
            cells[cell] = (given[size.quantity] - size.constant) / factor
    values = [
        size.constant + sum(factor * cells[cell] for cell, factor in size.terms.items())
        if size.terms.keys() <= cells.keys()
        else given[size.quantity]
        for size in own
    ]
    if unset and not any((size.asset, size.quantity) in asked for size in own):
        return values, [own[0].asset]
    return values, [f"the {size.quantity} of {size.asset}" for size in unset]


def _pin(table: pd.DataFrame, own: list[Size], values: list[float]) -> Iterable[str]:
    """Put an asset's limits on its sizes, as bounds and big-Ms are made from them. Says which it passes."""
    at, name = own[0].u, own[0].asset
    for unit in dict.fromkeys(size.unit for size in own):
        alike = [value for size, value in zip(own, values, strict=True) if size.unit == unit]
        stays = not ("can_retire" in table and table.loc[at, "can_retire"])
        for kind, side, value in (
            ("min", -1, min(alike)),
            ("max", 1, max(alike)),
            ("existing", -1, min(alike)),
        ):
            if (column := f"{kind}_{unit.lower()}") not in table or (kind == "existing" and not stays):
                continue
            limit = float(table.loc[at, column])
            if side * (value - limit) > NOISE * max(abs(value), 1):
                yield (
                    f"The design gives {name} {amount(value)} {unit}, against a {column} of {amount(limit)}. "
                    "That is not enforced."
                )
            if (
                kind == "max"
                and table.iloc[at].get("all_or_nothing")
                and NOISE < value < limit * (1 - ROUNDED)
            ):
                yield f"The design takes only {amount(value)} {unit} of {name}, which is all_or_nothing."
            table.loc[at, column] = min(value, limit) if kind == "existing" else value
