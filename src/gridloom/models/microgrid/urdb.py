"""One rate of the OpenEI Utility Rate Database (URDB), read from its JSON. What we cannot bill is refused."""

import json
import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case

UNMODELLED = {
    "coincidentratestructure": "a charge on the purchase at the utility's own peak",
    "demandratchetpercentage": "a ratchet whose months are not stated",
    "demandreactivepowercharge": "a charge on reactive power",
    "fueladjustmentsmonthly": "a monthly fuel adjustment",
    "dgrules": "the rule Buy All Sell All, which meters generation apart from the load",
}
PER = ("$/month", "$/day", "$/year")
MONTHS = 12
SAME_PRICE = 1e-9


@dataclass(frozen=True)
class Tiers:
    """Each price holds up to its cumulative limit. The last has none."""

    prices: tuple[float, ...]
    limits: tuple[float, ...] = ()

    @property
    def falls(self) -> bool:
        return any(later < earlier for earlier, later in pairwise(self.prices))

    def cost(self, amount: float) -> float:
        beyond = np.maximum(amount - np.array(self.limits), 0)
        return float(self.prices[0] * amount + np.diff(self.prices) @ beyond)

    def scaled(self, price: float, limit: float = 1.0, less: float = 0.0) -> "Tiers":
        return Tiers(tuple(price * (p - less) for p in self.prices), tuple(limit * x for x in self.limits))


@dataclass
class Periodic:
    """Prices by period, and the period by weekend or not, month and hour."""

    tiers: list[Tiers]
    schedule: np.ndarray


@dataclass
class Rate:
    """Sums of money come with their unit, one of PER. It can be used only if there are no `faults`."""

    name: str = ""
    energy: Periodic | None = None
    sell: list[float] = field(default_factory=list)  # by period of `energy`
    demand: Periodic | None = None
    flat: list[Tiers] = field(default_factory=list)  # by calendar month
    lookback: np.ndarray = field(default_factory=lambda: np.zeros((MONTHS, MONTHS)))  # from, and on, a month
    fixed: tuple[float, str] = (0.0, PER[0])
    minimum: tuple[float, str] = (0.0, PER[0])
    yearly_minimum: float = 0.0
    window_minutes: float = 0.0
    faults: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


class _RefusalError(Exception):
    pass


def rate_of(case: Case) -> Rate:
    rate, values = Rate(), case.parameters
    try:
        fields = _fields(case.files["tariff"])
    except _RefusalError as refusal:
        return Rate(faults=[str(refusal)])
    rate.name = str(fields.get("name", ""))
    _unmodelled(rate, fields, (values["tariff_ignore"] or "").lower().replace(",", " ").split())
    for read in (_energy, _demand, _flat, _lookback, _fixed_and_minimum):
        try:
            read(rate, fields)
        except _RefusalError as refusal:
            rate.faults.append(str(refusal))
    _sales(rate, fields, values["net_metering"])
    return rate


def _fields(text: str) -> dict[str, Any]:
    """In lower case, as the database's versions differ in that. An empty field is an absent one."""
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise _RefusalError(
            f"it is not JSON: line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except (ValueError, RecursionError):
        raise _RefusalError("it is not the JSON of a rate.") from None
    items = content.get("items", [content]) if isinstance(content, dict) else content
    if isinstance(items, list) and len(items) != 1:
        raise _RefusalError(f"it holds {len(items)} rates. Download one, by its label.")
    rate = items[0] if isinstance(items, list) and isinstance(items[0], dict) else {}
    fields = {name.lower(): value for name, value in rate.items() if value not in (None, "", [])}
    if not fields.keys() & {"energyratestructure", "demandratestructure", "flatdemandstructure"}:
        raise _RefusalError(
            "it has no energyratestructure, demandratestructure or flatdemandstructure. "
            "Download the rate from the Utility Rate Database's API, with detail=full."
        )
    return fields


def _unmodelled(rate: Rate, fields: dict[str, Any], ignored: list[str]) -> None:
    for name in ignored:
        if name not in UNMODELLED:
            rate.faults.append(f"tariff_ignore lists {name}, but may list only {', '.join(UNMODELLED)}.")
    for name, meaning in UNMODELLED.items():
        value = fields.get(name)
        present = str(value).lower() == "buy all sell all" if name == "dgrules" else _charges(value)
        if present and name in ignored:
            rate.doubts.append(f"{name}, {meaning}, is left out of the bill, as tariff_ignore asks.")
        elif present:
            rate.faults.append(
                f"{name} is {meaning}. That is not modelled. "
                f"To leave it out of the bill, list {name} in the parameter tariff_ignore."
            )
        elif name in ignored:
            rate.doubts.append(f"tariff_ignore lists {name} to no effect, as the rate has no such charge.")


def _charges(value: Any) -> bool:
    if isinstance(value, dict):
        return _charges([value.get("rate"), value.get("adj")])
    return any(map(_charges, value)) if isinstance(value, list) else value not in (None, 0, "0", "")


def _number(holder: dict[str, Any], name: str, where: str = "") -> float:
    value = holder.get(name)
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value or 0)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise _RefusalError(f"{where}{name} is {value!r:.40}, which is not a number.")


def _structure(fields: dict[str, Any], name: str, unit: str, *unit_fields: str) -> list[Tiers]:
    periods = fields[name]
    for stated in unit_fields:
        if str(fields.get(stated, unit)).lower() != unit.lower():
            raise _RefusalError(f"{stated} is {fields[stated]}, but only {unit} is modelled.")
    if not isinstance(periods, list) or not all(
        isinstance(tiers, list) and tiers and all(isinstance(tier, dict) for tier in tiers)
        for tiers in periods
    ):
        raise _RefusalError(f"{name} must be a list of periods, each a list of at least one tier.")
    return [_tiers(tiers, f"{name}, period {period}", unit) for period, tiers in enumerate(periods)]


def _tiers(tiers: list[dict[str, Any]], period: str, unit: str) -> Tiers:
    prices: list[float] = []
    limits, start = [], 0.0
    for place, tier in enumerate(tiers):
        where = f"{period}, tier {place}: "
        if str(tier.get("unit") or unit).lower() != unit.lower():
            raise _RefusalError(f"{where}its unit is {tier['unit']}, but only {unit} is modelled.")
        if tier.get("rate") in (None, "") and tier.get("adj") in (None, ""):
            raise _RefusalError(f"{where}it has no rate and no adj. If it is free, give it a rate of 0.")
        price = _number(tier, "rate", where) + _number(tier, "adj", where)
        if unit == "kW" and price < 0:
            raise _RefusalError(f"{where}its demand price, {price:g}, is negative.")
        if not prices or abs(price - prices[-1]) > SAME_PRICE:
            limits += [start] * bool(prices)
            prices.append(price)
        if place < len(tiers) - 1:
            if (limit := _number(tier, "max", where)) <= start:
                raise _RefusalError(f"{where}its max must be above {start:g}, as the limits must rise.")
            start = limit
    return Tiers(tuple(prices), tuple(limits))


def _periods(fields: dict[str, Any], name: str, shape: tuple[int, ...], structure: str) -> np.ndarray:
    if name not in fields:
        raise _RefusalError(f"{name} is missing, but {structure} needs it.")
    try:
        periods = np.array(fields[name], dtype=float)
    except (TypeError, ValueError, OverflowError):
        periods = np.zeros(0)
    if periods.shape != shape:
        raise _RefusalError(f"{name} must hold {' × '.join(map(str, shape))} numbers of periods.")
    if len(unknown := np.setdiff1d(periods, range(count := len(fields[structure])))):
        raise _RefusalError(f"{name} names period {unknown[0]:g}, but {structure} has only 0 to {count - 1}.")
    return periods.astype(int)


def _periodic(fields: dict[str, Any], kind: str, unit: str, *unit_fields: str) -> Periodic | None:
    if (structure := f"{kind}ratestructure") not in fields:
        return None
    tiers = _structure(fields, structure, unit, *unit_fields)
    days = [
        _periods(fields, f"{kind}{day}schedule", (MONTHS, 24), structure) for day in ("weekday", "weekend")
    ]
    return Periodic(tiers, np.array(days))


def _energy(rate: Rate, fields: dict[str, Any]) -> None:
    if (energy := _periodic(fields, "energy", "kWh")) is None:
        return rate.doubts.append("it has no energyratestructure, so energy is free.")
    for month in range(MONTHS):
        for one, other in pairwise(np.unique(energy.schedule[:, month])):
            a, b = energy.tiers[one], energy.tiers[other]
            if a.limits != b.limits or (abs(np.diff(a.prices) - np.diff(b.prices)) > SAME_PRICE).any():
                raise _RefusalError(
                    f"energyratestructure: periods {one} and {other} both apply in month {month + 1}, but "
                    "their tiers differ in limits or in changes of price. The rate does not say how the "
                    "month's energy is then shared among the tiers."
                )
    rate.sell = [
        _number(tiers[0], "sell", f"energyratestructure, period {period}, tier 0: ")
        for period, tiers in enumerate(fields["energyratestructure"])
    ]
    rate.energy = energy


def _sales(rate: Rate, fields: dict[str, Any], net_metering: bool) -> None:
    lowest = [min(tiers.prices) for tiers in rate.energy.tiers] if rate.energy else []
    for period, (sell, price) in enumerate(zip(rate.sell, lowest, strict=True)):
        if sell > price + SAME_PRICE and (sell or not net_metering):
            rate.faults.append(
                f"energyratestructure, period {period}: sell, {sell:g}, is above the lowest price, "
                f"{price:g}, which would pay for buying and selling at once."
            )
    rate.sell = lowest if net_metering else list(map(min, rate.sell, lowest))
    offered = fields.get("usenetmetering") is True or str(fields.get("dgrules")).lower() == "net metering"
    if offered and not net_metering:
        rate.doubts.append(
            "the rate offers net metering, but the parameter net_metering is off, so power that is sold "
            "earns only the rate's `sell`, if any."
        )


def _demand(rate: Rate, fields: dict[str, Any]) -> None:
    rate.demand = _periodic(fields, "demand", "kW", "demandrateunit", "demandunits")
    rate.window_minutes = _number(fields, "demandwindow")


def _flat(rate: Rate, fields: dict[str, Any]) -> None:
    if "flatdemandstructure" in fields:
        tiers = _structure(fields, "flatdemandstructure", "kW", "flatdemandunit", "demandunits")
        rate.flat = [tiers[p] for p in _periods(fields, "flatdemandmonths", (MONTHS,), "flatdemandstructure")]


def _lookback(rate: Rate, fields: dict[str, Any]) -> None:
    if not (share := _number(fields, "lookbackpercent")):
        return
    reach, months = _number(fields, "lookbackrange"), fields.get("lookbackmonths", [False] * MONTHS)
    if not 0 < share <= 1:
        raise _RefusalError(f"lookbackpercent is {share:g}, but must be a fraction. For 80 %, write 0.8.")
    if reach not in range(MONTHS + 1):
        raise _RefusalError(f"lookbackrange is {reach:g}, but only whole months, up to 12, are modelled.")
    if not isinstance(months, list) or len(months) != MONTHS or any(flag not in (0, 1) for flag in months):
        raise _RefusalError("lookbackmonths must hold 12 values, each true or false.")
    if not reach and not any(months):
        raise _RefusalError("lookbackpercent needs lookbackrange or lookbackmonths, to say how far it looks.")
    if "flatdemandstructure" not in fields:
        return rate.doubts.append("lookbackpercent has no effect, as there is no flatdemandstructure.")
    ago = (np.arange(MONTHS)[:, None] - np.arange(MONTHS) - 1) % MONTHS + 1
    rate.lookback = share * (ago <= (reach or MONTHS)) * (np.array(months) if any(months) else 1)


def _fixed_and_minimum(rate: Rate, fields: dict[str, Any]) -> None:
    def money(name: str, units: str, monthly: str) -> tuple[float, str]:
        if not (amount := _number(fields, name)):
            return _number(fields, monthly), PER[0]
        if (per := fields.get(units, PER[0])) not in PER:
            raise _RefusalError(f"{units} is {per}, but must be one of {', '.join(PER)}.")
        return amount, per

    rate.fixed = money("fixedchargefirstmeter", "fixedchargeunits", "fixedmonthlycharge")
    least, per = money("mincharge", "minchargeunits", "minmonthlycharge")
    rate.yearly_minimum = max(_number(fields, "annualmincharge"), least if per == "$/year" else 0.0)
    rate.minimum = (0.0, PER[0]) if per == "$/year" else (least, per)
