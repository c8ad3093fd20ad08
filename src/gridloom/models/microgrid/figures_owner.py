"""The part of the report that a site's owner reads first: bills, payback, the peak day and outages."""

import numpy as np
import pandas as pd

from gridloom.reports.blocks import BOUGHT, Bars, Field, Key, Metric, MonthMap, Rows, Section
from gridloom.reports.colors import category_color
from gridloom.reports.numbers import noise, quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.words import counted, spoken

FINANCE_HEADLINES = (
    Metric("capital_cost", "Capital cost", "currency"),
    Metric("npv", "Net present value", "currency"),
    Metric("payback_years", "Payback", "years"),
    Metric("irr", "Rate of return", "%"),
)
SURVIVAL_HEADLINE = Metric("survival_mean_hours", "Lasts in an outage, on average", "h")
TODAY, PLANNED = Key("Today", "#8f99a3"), Key("With the microgrid", "#1f4e79")


def _money(amount: float) -> str:
    return quantity(abs(amount), "currency")


def investment(solved: SolvedCase, items: str) -> str:
    metrics, flows = solved.metrics, solved.tables["cash_flows"]
    life = counted(len(flows) - 1, "year")
    if not items:
        return f"Buy nothing: no design was found that earns its cost within {life}."
    before, after = solved.tables["monthly_bills"][["baseline_cost", "cost"]].sum()
    price = f", for {_money(metrics['capital_cost'])}" if metrics["capital_cost"] else ""
    years = metrics["payback_years"]
    payback = f"does not pay back within {life}" if years is None else f"pays back in {years:.1f} years"
    return (
        f"Buy {items}{price}. That {'cuts' if after <= before else 'raises'} the yearly electricity bill of "
        f"{quantity(before, 'currency')} by {_money(before - after)}, and {payback}. Over {life} it "
        f"{'saves' if metrics['npv'] >= 0 else 'costs'} {_money(metrics['npv'])} in today's money, all told."
    )


def lasting(solved: SolvedCase) -> str:
    if "survival" not in solved.tables:
        return ""
    least, mean = (solved.metrics[f"survival_{name}_hours"] for name in ("min", "mean"))
    if least >= (longest := _longest(solved)):
        return f"The critical load lasts through any outage of up to {counted(longest, 'hour')}."
    return (
        f"In an outage of up to {counted(longest, 'hour')}, the critical load lasts {mean:.1f} hours on "
        f"average, and {least:g} at worst."
    )


def _longest(solved: SolvedCase) -> float:
    return min(solved.case.parameters["survival_hours"], solved.case.time.hours)


def monthly_bills(solved: SolvedCase) -> Section:
    bills = solved.tables["monthly_bills"]
    if bills["month"].nunique() <= 12:
        bills = bills.assign(month=pd.to_datetime(bills["month"]).dt.month_name().str[:3])
    sides = {TODAY: "baseline_cost", PLANNED: "cost"}
    by_kind = {key: bills.pivot_table(name, "month", "category", sort=False) for key, name in sides.items()}
    kinds = [
        kind
        for kind in bills["category"].unique()
        if any(t[kind].abs().max() > noise() for t in by_kind.values())
    ]
    note = "In today's prices."
    if solved.case.time.annualise:
        note += " Each month is weighted by the share of the year that it stands for."
    totals = {key: table.sum(axis=1).to_dict() for key, table in by_kind.items()}
    stacks = [
        Bars(
            f"{key.label}, by kind of charge",
            {Key(spoken(kind), category_color(k)): table[kind].to_dict() for k, kind in enumerate(kinds)},
            ordered=True,
            unit="currency",
            table="monthly_bills",
        )
        for key, table in by_kind.items()
    ]
    both = Bars(
        "Before and after",
        totals,
        ordered=True,
        grouped=True,
        unit="currency",
        table="monthly_bills",
        note=note,
    )
    return Section("Monthly electricity bills", [*stacks, both])


def cash_flows(solved: SolvedCase) -> Section:
    if (flows := solved.tables.get("cash_flows")) is None:
        return Section("Cash flows", [])
    gain = flows["baseline_cost"] - flows["cost"]
    flows = flows.assign(year=flows["year"].astype(str), gain=gain, total=gain.cumsum())
    years = flows.set_index("year")
    parts = {Key("In the year", PLANNED.color): years["gain"], Key("So far", TODAY.color): years["total"]}
    columns = {"baseline_cost": "As today", "cost": PLANNED.label, "gain": "Saving", "total": "Saving so far"}
    metrics, rate = solved.metrics, 100 * (solved.case.parameters["discount_rate"] or 0)
    return Section(
        "Cash flows",
        [
            f"Before tax. Discounted at {rate:g} %, all costs come to "
            f"{quantity(metrics['lifetime_cost'], 'currency')} with the microgrid, and to "
            f"{quantity(metrics['baseline_lifetime_cost'], 'currency')} without.",
            Bars(
                "Saving by year",
                {key: values.to_dict() for key, values in parts.items()},
                ordered=True,
                grouped=True,
                unit="currency",
                table="cash_flows",
                note="Not discounted. Year 0 is the purchase, and any tax credit comes in year 1.",
            ),
            Rows(
                "Costs by year",
                flows,
                [Field("year", "Year"), *(Field(name, label, "currency") for name, label in columns.items())],
                table="cash_flows",
            ),
        ],
    )


def peak_day(solved: SolvedCase) -> Section:
    time, today = solved.case.time, solved.column("balance", "baseline_purchase_kw")
    peak, bought = int(today.argmax()), solved.column("balance", "purchase_kw")
    day = np.flatnonzero(time.days == time.days[peak])
    # When the clocks go back, an hour's labels come twice.
    labels = pd.Series(time.stamps[day].strftime("%H:%M"))
    labels = labels.where(~labels.duplicated(), labels + " again")
    charge, discharge = (solved.summed("storage", n) for n in ("charge_kw", "discharge_kw"))
    parts: dict[Key | str, np.ndarray] = {BOUGHT: bought - solved.column("balance", "sale_kw")}
    parts |= solved.series("generation", "output_kw").items()
    parts["battery"] = discharge - charge
    return Section(
        "The peak day",
        [
            f"Today the highest purchase is {quantity(today[peak], 'kW')}, at {time.label(peak)}. With the "
            f"microgrid, that day's highest is {quantity(bought[day].max(), 'kW')}.",
            Bars(
                "How that day's load is met",
                {key: dict(zip(labels, kw[day], strict=True)) for key, kw in parts.items()},
                ordered=True,
                unit="kW",
                table=("balance", "generation", "storage"),
                note="Below zero, the battery charges or power is sold.",
            ),
        ],
    )


def survival(solved: SolvedCase) -> Section:
    if "survival" not in solved.tables:
        return Section("Survival in an outage", [])
    hours = np.min(list(solved.series("survival", "hours", by="location").values()), axis=0)
    by_start = pd.Series(hours).groupby(solved.case.time.stamps.strftime("%H:00"))
    parts = {Key("On average", PLANNED.color): by_start.mean(), Key("At worst", TODAY.color): by_start.min()}
    longest, soc = _longest(solved), solved.case.parameters["survival_start_soc"]
    lengths = [length for length in (1, 2, 4, 8, 12, 24, 48, 72, 168) if length < longest] + [longest]
    shares = {f"{length:g} h": float((hours >= length).mean()) for length in lengths}
    state = "as full as the schedule has it" if soc is None else f"{100 * soc:g} % full"
    return Section(
        "Survival in an outage",
        [
            f"An outage is started at every step, with the battery {state}. It is survived until a location "
            f"cannot meet its critical load, and followed for {counted(longest, 'hour')} at most.",
            Bars(
                "Hours survived, by the hour of the start",
                {key: values.to_dict() for key, values in parts.items()},
                ordered=True,
                grouped=True,
                unit="hours",
                table="survival",
            ),
            Bars(
                "Share of outages survived, by their length",
                {Key("Survived", PLANNED.color): shares},
                ordered=True,
                unit="%",
                table="survival",
            ),
            MonthMap(
                "Mean hours survived, by month and hour of the start", hours, unit="hours", table="survival"
            ),
        ],
    )
