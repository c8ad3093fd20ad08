"""The electricity bill, worked out month by month from the written meter and the tariff's own JSON."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, read_steps
from gridloom.models.microgrid.audit.written import Costs, Written

Fields = dict[str, Any]
Lines = dict[tuple[str, str], float]  # by month and category


def check_bills(check: Audit, written: Written) -> Costs:
    """Today's bill and the new one are those of `monthly_bills`. Returns the new one's costs."""
    case, balance = written.case, written.tables["balance"]
    table = written.tables["monthly_bills"].set_index(["month", "category"])
    for prefix in ("baseline_", ""):
        buy, sell = (read_steps(balance, f"{prefix}{name}_kw", case.time) for name in ("purchase", "sale"))
        meter = pd.DataFrame({"buy": buy, "sell": sell, "step": range(len(buy))}, case.time.stamps)
        months = [rows for _, rows in meter.groupby([meter.index.year, meter.index.month])]
        lines = _by_rate(case, months) if case.parameters["tariff"] else _by_prices(case, months)
        stated = table[f"{prefix}cost"].to_dict()
        keys, size = stated.keys() | lines.keys(), sum(map(abs, lines.values())) / len(months)
        given, due = ([side.get(key, math.nan) for key in keys] for side in (stated, lines))
        check.equal("bill", given, due, size)
    return {("grid", kind): sum(cost for (_, k), cost in lines.items() if k == kind) for _, kind in lines}


def lowest_prices(case: Case) -> np.ndarray:
    """The least that one more kWh may cost in each step."""
    if not case.parameters["tariff"]:
        return case.series["purchase_price"].to_numpy()
    structure, periods = _scheduled(_rate(case), "energy", case.time.stamps)
    return np.array([min(map(_price, tiers)) for tiers in structure])[periods]


def _by_prices(case: Case, months: list[pd.DataFrame]) -> Lines:
    hours, lines = case.time.weighted_hours, {}
    per_kw = case.tables["demand_charges"].set_index("month")["price_per_kw"]
    for rows in months:
        first, prices = rows.index[0], case.series.iloc[rows["step"]]
        month, buy = f"{first:%Y-%m}", rows["buy"].to_numpy()
        lines[month, "purchases"] = hours * (buy @ prices["purchase_price"].to_numpy())
        lines[month, "sales"] = -hours * (rows["sell"].to_numpy() @ prices["sale_price"].to_numpy())
        lines[month, "demand_charges"] = _times(case, months) * per_kw.get(first.month, 0.0) * buy.max()
    return lines


def _times(case: Case, months: list[pd.DataFrame]) -> float:
    return 12 / len(months) if case.time.annualise else 1.0


def _rate(case: Case) -> Fields:
    content = json.loads(case.files["tariff"])
    content = content.get("items", content) if isinstance(content, dict) else content
    content = content[0] if isinstance(content, list) else content
    return {name.lower(): value for name, value in content.items() if value}


def _value(fields: Fields, name: str) -> float:
    return float(fields.get(name) or 0)


def _price(tier: Fields) -> float:
    return _value(tier, "rate") + _value(tier, "adj")


def _tiered(tiers: list[Fields], amount: float, share: float = 1.0) -> float:
    cost = filled = 0.0
    for tier in tiers[:-1]:
        part = min(amount, share * _value(tier, "max")) - filled
        cost, filled = cost + _price(tier) * part, filled + part
    return cost + _price(tiers[-1]) * (amount - filled)


def _scheduled(rate: Fields, kind: str, stamps: pd.Index) -> tuple[list[list[Fields]], np.ndarray]:
    if f"{kind}ratestructure" not in rate:
        return [[{}]], np.zeros(len(stamps), dtype=int)
    weekday, weekend = (
        np.array(rate[f"{kind}{day}schedule"], dtype=float)[stamps.month - 1, stamps.hour]
        for day in ("weekday", "weekend")
    )
    return rate[f"{kind}ratestructure"], np.where(stamps.day_of_week.isin([5, 6]), weekend, weekday).astype(
        int
    )


def _by_rate(case: Case, months: list[pd.DataFrame]) -> Lines:
    rate, times, lines = _rate(case), _times(case, months), Lines()
    peaks = {rows.index[0].month: rows["buy"].max() for rows in months}
    least, unit = _value(rate, "mincharge"), rate.get("minchargeunits")
    yearly = max(_value(rate, "annualmincharge"), least if unit == "$/year" else 0)
    for rows in months:
        first = rows.index[0]
        due = {kind: case.time.weight * cost for kind, cost in _energy(case, rate, rows)}
        due |= {kind: times * cost for kind, cost in _demand(rate, rows, peaks)}
        due["fixed"] = times * _monthly(
            rate, "fixedchargefirstmeter", "fixedchargeunits", "fixedmonthlycharge", first
        )
        minimum = times * _monthly(rate, "mincharge", "minchargeunits", "minmonthlycharge", first)
        applies = minimum > 0 and not (least and unit == "$/year")
        due["minimum"] = max(minimum - sum(due.values()), 0) if applies else 0.0
        lines |= {(f"{first:%Y-%m}", kind): cost for kind, cost in due.items()}
    if yearly > 0:
        lines[f"{first:%Y-%m}", "minimum"] += max(times * yearly * len(months) / 12 - sum(lines.values()), 0)
    return lines


def _energy(case: Case, rate: Fields, rows: pd.DataFrame) -> Iterator[tuple[str, float]]:
    """Each period pays for its share of the month's energy as if all of that were its own."""
    step, first = case.time.step_hours, rows.index[0]
    structure, periods = _scheduled(rate, "energy", rows.index)
    start = pd.Timestamp(first.year, first.month, 1)
    begins, ends = (
        edge.tz_localize(first.tz, ambiguous=True, nonexistent="shift_forward")
        for edge in (start, start + pd.DateOffset(months=1))
    )
    covered = len(rows) * step / ((ends - begins) / pd.Timedelta(hours=1))
    total, cost, earned = step * rows["buy"].sum(skipna=False), 0.0, 0.0
    for period, kw in rows.groupby(periods):
        tiers = structure[period]
        cost += _tiered(tiers, total, covered) * step * kw["buy"].sum() / total if total else 0.0
        price = min(map(_price, tiers)) if case.parameters["net_metering"] else _value(tiers[0], "sell")
        earned += step * kw["sell"].sum() * price
    yield "energy", cost
    yield "sales", -earned


def _demand(rate: Fields, rows: pd.DataFrame, peaks: dict[int, float]) -> Iterator[tuple[str, float]]:
    structure, periods = _scheduled(rate, "demand", rows.index)
    yield "tou_demand", sum(_tiered(structure[p], kw) for p, kw in rows["buy"].groupby(periods).max().items())
    month, billed = rows.index[0].month, rows["buy"].max()
    if share := _value(rate, "lookbackpercent"):
        flags = rate.get("lookbackmonths", ())
        for ago in range(1, (int(_value(rate, "lookbackrange")) or 12) + 1):
            earlier = (month - ago - 1) % 12 + 1
            if not any(flags) or flags[earlier - 1]:
                billed = max(billed, share * peaks.get(earlier, 0.0))
    flat = rate.get("flatdemandstructure")
    yield "flat_demand", _tiered(flat[int(rate["flatdemandmonths"][month - 1])], billed) if flat else 0.0


def _monthly(rate: Fields, name: str, units: str, otherwise: str, first: pd.Timestamp) -> float:
    if not _value(rate, name):
        return _value(rate, otherwise)
    return _value(rate, name) * {"$/day": first.days_in_month, "$/year": 1 / 12}.get(rate.get(units, ""), 1)
