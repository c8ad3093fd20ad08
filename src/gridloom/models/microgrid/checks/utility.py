"""Prices, the tariff and outages."""

from collections.abc import Iterator

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Finding
from gridloom.models.common.wording import amount, listed
from gridloom.models.microgrid.checks.usage import REPLACED
from gridloom.models.microgrid.tariff import covered_shares, month_starts
from gridloom.models.microgrid.urdb import MONTHS, Rate, rate_of

NOTICEABLE = 0.001


def prices(case: Case) -> Iterator[Finding]:
    given = (
        case.series.drop(columns=list(REPLACED), errors="ignore")
        if case.parameters["tariff"]
        else case.series
    )
    series = given.reindex(columns=[*REPLACED, "gas_price", "grid_available"])
    steps = np.flatnonzero(
        (series["sale_price"] > series["purchase_price"]) & (series["grid_available"] == 1)
    )
    if len(steps):
        message = (
            f"is above purchase_price at {listed(case.time.label(int(step)) for step in steps)}, "
            "which would pay for buying and selling at once. Lower it to purchase_price or less."
        )
        yield Finding("timeseries", int(steps[0]), "sale_price", message)
    for name in ("purchase_price", "gas_price"):
        if name in given and series[name].median() > 5:
            message = f"is typically {amount(series[name].median())} per kWh. Is it per MWh, or in cents?"
            yield Finding("timeseries", None, name, message, warning=True)


def whole_outages(case: Case) -> Iterator[Finding]:
    available = case.series["grid_available"].to_numpy(dtype=float)
    steps = np.flatnonzero((available > 0) & (available < 1))
    if len(steps):
        message = (
            f"an outage covers only part of the step at {case.time.label(int(steps[0]))}. "
            "Use shorter steps, or let the outage begin and end with a step."
        )
        yield Finding("timeseries", int(steps[0]), "grid_available", message)


def billing(case: Case) -> Iterator[Finding]:
    if not (file := case.parameters["tariff"]):
        prices = {row.month: row.price_per_kw for row in case.rows("demand_charges")}
        on_peaks = monthly = any(prices.get(month) for month in month_starts(case.time).month)
    else:
        rate = rate_of(case)
        peak_tiers = [*rate.flat, *(rate.demand.tiers if rate.demand else ())]
        on_peaks = any(any(tiers.prices) for tiers in peak_tiers)
        monthly = on_peaks or bool(rate.fixed[0] or rate.minimum[0])
        for warning, messages in ((False, [*rate.faults, *_misfits(case, rate)]), (True, rate.doubts)):
            yield from (Finding("parameters", None, "tariff", f"{file}: {m}", warning) for m in messages)
        if rate.window_minutes and abs(rate.window_minutes - (step := 60 * case.time.step_hours)) > 1e-6:
            message = (
                f"{file}: its demandwindow is {rate.window_minutes:g} minutes, but peaks are billed here on "
                f"steps of {step:g}, and so may be too {'low' if step > rate.window_minutes else 'high'}."
            )
            yield Finding("parameters", None, "tariff", message, warning=True)
    if on_peaks:
        yield from _flattened_peaks(case)
    if monthly:
        yield from _part_months(case)


def _misfits(case: Case, rate: Rate) -> Iterator[str]:
    time = case.time
    ends = time.stamps.minute / 60 + time.stamps.second / 3600 + time.step_hours
    if len(steps := np.flatnonzero(ends > 1 + 1e-9)):
        yield (
            f"its prices go by the clock's hours, but the step of {time.step_hours:g} h from "
            f"{time.label(int(steps[0]))} does not lie within one. "
            "Use steps that begin on the hour and divide it."
        )
    if (count := len(month_starts(time))) > MONTHS and (rate.lookback.any() or rate.yearly_minimum > 0):
        what = "lookback" if rate.lookback.any() else "yearly minimum"
        shares = covered_shares(time)
        whole = np.flatnonzero(np.isin(time.months, np.flatnonzero(shares > 1 - 1e-9)[:MONTHS]))
        start, hours = whole[0] * time.step_hours, len(whole) * time.step_hours
        yield (
            f"its {what} holds within 12 months, but the horizon touches {count}. Keep the whole months: "
            f"counted from {time.label(0)}, that is "
            f"`horizon: {{start: {start:g}, hours: {hours:g}, annualise: true}}`."
        )


def _flattened_peaks(case: Case) -> Iterator[Finding]:
    if case.unmerged is None:
        return
    names, time = case.tables["locations"]["electric_load"].tolist(), case.time
    highest = case.unmerged[names].to_numpy().sum(axis=1).reshape(len(time), -1).max(axis=1)
    before, after = np.zeros((2, time.months.max() + 1))
    np.maximum.at(before, time.months, highest)
    np.maximum.at(after, time.months, case.series[names].to_numpy().sum(axis=1))
    month = int((before - after).argmax())
    if (fall := before[month] - after[month]) > NOTICEABLE * before[month]:
        message = (
            f"step_hours: {time.step_hours:g} averages the peak that demand charges bill. In "
            f"{month_starts(time)[month]:%Y-%m} it fell from {amount(before[month])} to "
            f"{amount(after[month])} kW, by {amount(fall)} kW or {100 * fall / before[month]:.3g} %. "
            "The bill, and what a battery saves, may be too low. Leave out step_hours, unless the "
            "utility bills on such averages."
        )
        yield Finding("timeseries", None, names[0], message, warning=True)


def _part_months(case: Case) -> Iterator[Finding]:
    """With `annualise`, each month stands for an equal share of the year, which suits equal parts of them."""
    time, shares = case.time, covered_shares(case.time)
    parts = np.flatnonzero(shares < 1 - 1e-9)
    if not len(parts) or (time.annualise and len(shares) <= MONTHS and shares.min() >= shares.mean() / 2):
        return
    hours, starts = np.bincount(time.months) * time.step_hours, month_starts(time)
    named = listed(f"{starts[m]:%Y-%m} ({hours[m]:g} of {hours[m] / shares[m]:.0f} hours)" for m in parts)
    message = (
        f"the horizon covers only part of {named}. A part month {'counts as' if time.annualise else 'pays'} "
        f"a whole month's demand, fixed and minimum charges, so {time.hours:,g} hours are billed as "
        f"{len(shares)} month{'s' * (len(shares) > 1)}. Let the horizon begin and end with a month"
        f"{', in the time zone of the bill' if time.stamps.tz else ''}."
    )
    yield Finding("timeseries", None, None, message, warning=True)


CHECKS = (prices, whole_outages, billing)
