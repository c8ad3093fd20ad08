"""A series in the unit that its file states becomes one in the unit that the model reads."""

from typing import NamedTuple

import numpy as np

from gridloom.inputs.dataset.contents import Series, UnitHint
from gridloom.inputs.schema.declare import Column
from gridloom.inputs.values import units
from gridloom.inputs.values.names import clipped
from gridloom.inputs.values.quantities import Conversion, Unit, conversion, currency_of, find_units


class Converted(NamedTuple):
    factor: np.ndarray  # one number, or one for each step
    unit: str = ""  # as stated
    how: str = ""
    warning: str = ""
    currency: str = ""
    told: bool = False  # the user gave the unit, in the table series


class _Fit(NamedTuple):
    hint: UnitHint
    unit: Unit
    conversion: Conversion

    def factor(self, hours: np.ndarray) -> np.ndarray:
        return (
            self.conversion.factor / hours if self.conversion.per_step else np.full(1, self.conversion.factor)
        )


def converted(series: Series, column: Column, hours: np.ndarray) -> Converted:
    """`hours` is how long its rows last. Raises ValueError for units that disagree or cannot be converted."""
    unchanged = Converted(np.ones(1))
    if not series.hints or column.kind == "flag":
        return unchanged
    fits, foreign = _sorted_hints(series, column)
    fits = [fit for fit in fits if not fit.hint.general] or fits
    if not fits:
        for hint, unit in foreign[:1]:
            # A profile in kW is that of a plant of 1 kW, and its values show if it is not.
            if column.unit == "fraction" and unit.kind.startswith(("power", "energy")):
                return unchanged._replace(unit=unit.symbol)
            text = (
                f"{hint.where} gives the unit {unit.symbol}, but this is read as {column.unit}, unconverted."
            )
            return unchanged._replace(unit=unit.symbol, warning=f"{text} Is it the right column?")
        return unchanged
    first, factor = fits[0], fits[0].factor(hours)
    for other in (fit for fit in fits if not np.allclose(fit.factor(hours), factor, rtol=1e-9, atol=0)):
        if first.hint.where == other.hint.where:
            raise ValueError(
                f"{first.hint.where} gives both {first.unit.symbol} and {other.unit.symbol}. A "
                "series has one unit."
            )
        raise ValueError(
            f"{first.hint.where} gives the unit {first.unit.symbol}, but {other.hint.where} gives "
            f"{other.unit.symbol}. Correct one of them."
        )
    found = unchanged._replace(unit=first.unit.symbol, currency=currency_of(first.unit))
    told = any(fit.hint.told for fit in fits)
    if first.conversion.per_step and _only_rises(series.values):
        found = found._replace(
            warning=f"its {first.unit.symbol} only ever rise, as a meter's running total does, but are read "
            "as the energy of each step. If they are readings, give their differences."
        )
    if (factor == 1).all():
        return found
    if first.unit.kind == "share" and not told and not (np.abs(series.values) > 1).any():
        return found._replace(warning=units.percent_doubt("%") or "")
    step = f" per {duration(hours)}" if first.conversion.per_step else ""
    times = " and ".join(f"{number:.10g}" for number in np.unique(factor))
    how = f"{first.unit.symbol}{step} to {column.unit}, times {times}"
    warning = "" if told else f"it is converted from {how}, as {first.hint.where} gives the unit."
    return found._replace(factor=factor, how=how, warning=f"{found.warning} {warning}".strip(), told=told)


def _only_rises(values: np.ndarray) -> bool:
    """No real load rises in dozens of steps and never falls. Rows may run either way in time."""
    changes = np.diff(values[np.isfinite(values)])
    fewer, more = sorted([(changes > 0).sum(), (changes < 0).sum()])
    return bool(fewer == 0 and more >= 48)


def _sorted_hints(series: Series, column: Column) -> tuple[list[_Fit], list[tuple[UnitHint, Unit]]]:
    """Those that can be converted, and those that measure something else."""
    fits, foreign = [], []
    for hint in series.hints:
        stated = () if units.is_multiple(hint.text) else find_units(hint.text, alone=True)
        own = [_Fit(hint, unit, way) for unit in stated if (way := conversion(unit, column.unit))]
        if hint.general and "/" in column.unit:  # a file in kWh does not have its prices per kWh
            own = [fit for fit in own if fit.unit.kind != "energy"]
        fits += own
        if own or hint.general:
            continue
        profile = column.unit == "fraction" and any(u.kind.startswith(("power", "energy")) for u in stated)
        if hint.told and not profile:
            raise ValueError(
                f"{hint.where} gives the unit {clipped(hint.text)}, which cannot be converted to "
                f"{column.unit}."
            )
        if any(unit.kind == "reactive power" for unit in stated):
            raise ValueError(
                f"the file gives the unit {stated[0].symbol}, but this is read as real {column.unit}."
            )
        named = hint.where == "its name" and stated and stated[0].kind != "share"
        if not named and (conflict := units.conflict(hint.text, column.unit)):
            raise ValueError(conflict)
        foreign += [(hint, unit) for unit in stated]
    return fits, foreign


def duration(hours: np.ndarray) -> str:
    return " and ".join(
        f"{h:g} h" if h >= 1 else f"{60 * h:g} min"
        for h in (np.unique(hours) if len(hours) > 1 else hours).tolist()
    )
