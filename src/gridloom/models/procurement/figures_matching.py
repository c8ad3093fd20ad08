"""The sections of the report that show how supply meets load over time."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gridloom.reports.blocks import (
    BOUGHT,
    DEMAND,
    PRICE,
    Bars,
    Block,
    Choice,
    DayMap,
    Duration,
    Field,
    Key,
    Lines,
    MonthMap,
    Rows,
    Section,
    Stack,
)
from gridloom.reports.numbers import quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import marked, steady_first

SHIFTED = Key("Demand after shifting", "#7b3294")
SHARES = (
    ("hourly_share", "Hourly, by grid power", "1 − grid power / demand"),
    ("hourly_share_matched", "Hourly, by matched generation", "Matched supply / (demand + charge)"),
    ("cfe_score", "Hourly, with the grid's clean share (CFE score)", "1 − unclean grid power / demand"),
    ("annual_share", "Annual, storage as supply", "(Generation + discharge − charge) / demand"),
    ("annual_share_storage_ignored", "Annual, storage ignored", "Generation / demand"),
    (
        "annual_share_storage_as_both",
        "Annual, storage as both",
        "(Generation + discharge) / (demand + charge)",
    ),
    (
        "annual_share_storage_as_demand",
        "Annual, storage as demand",
        "Generation / (demand + charge − discharge)",
    ),
)
EXCESS = (
    ("excess_annual_certificates_mwh", "Excess annual certificates", "Generation − demand − charge"),
    ("excess_hourly_certificates_mwh", "Excess hourly certificates", "Generation − matched supply"),
    ("surplus_mwh", "Physical surplus", "Supply beyond load, step by step"),
    ("curtailed_mwh", "Curtailed", "Output that was there, and not taken"),
    ("paid_curtailment_mwh", "Curtailed and paid for", "Curtailment beyond each contract's free hours"),
)


def clean_shares(solved: SolvedCase) -> Section:
    def definitions(title: str, rows: tuple[tuple[str, str, str], ...], unit: str, note: str = "") -> Rows:
        frame = pd.DataFrame(rows, columns=["metric", "label", "rule"])
        frame["value"] = frame["metric"].map(solved.metrics).astype(float)
        columns = [Field("label", "Figure"), Field("rule", "Definition"), Field("value", "Value", unit)]
        return Rows(
            title,
            frame[frame["value"].notna() | (frame["metric"] != "cfe_score")],
            columns,
            table="zones",
            note=note,
        )

    def month_map(zone: str) -> list[Block]:
        load = sum(
            solved.column("balance", f"{name}_mw", zone=zone) for name in ("demand", "charge", "shift")
        )
        return [
            MonthMap(
                "Clean share by month and hour",
                np.maximum(load - solved.column("balance", "grid_mw", zone=zone), 0),
                over=np.asarray(load),
                unit="%",
                table="balance",
                note="The share of load, battery charging included, that the contracts match.",
            )
        ]

    return Section(
        "How clean it is",
        [
            *_per_zone(solved, month_map),
            definitions("Clean share, by each way of counting", SHARES, "%"),
            definitions(
                "Excess",
                EXCESS if solved.case.tables["generators"]["curtailable"].any() else EXCESS[:3],
                "MWh",
                "The hourly figure counts stored energy as matched twice, and can be negative.",
            ),
        ],
    )


def uncovered_hours(solved: SolvedCase) -> Section:
    metrics, runs = solved.metrics, solved.tables["uncovered"]
    title = "The hours that remain uncovered"
    if runs.empty:
        return Section(title, ["The contracts cover every step. No grid power is needed."])
    peak = solved.tables["balance"].groupby("time")["grid_mw"].sum().max()
    hours = metrics["uncovered_hours"]
    text = (
        f"Grid power is needed in {quantity(hours, 'hour' if hours == 1 else 'hours')}, "
        f"{quantity(metrics['grid_mwh'], 'MWh')} in all, and up to {quantity(peak, 'MW')}."
    )
    known = solved.case.tables["zones"]["grid_co2"] != ""
    if known.any():
        where = "" if known.all() else " in the zones that have a grid_co2"
        text += f" It emits {quantity(metrics['emissions_t'], 't')}{where}."
    if solved.case.time.annualise:
        text += " Hours and totals are scaled to a year; the list of gaps is not."

    def when(zone: str) -> list[Block]:
        grid = solved.column("balance", "grid_mw", zone=zone)
        months = solved.totals("months", "grid_mwh", by="month", zone=zone)
        return [
            DayMap("Grid power by hour and day", grid, unit="MW", table="balance"),
            Bars("Grid power by month", {BOUGHT: months}, ordered=True, unit="MWh", table="months"),
            Duration("Duration of grid power", {BOUGHT: grid}, unit="MW", table="balance"),
        ]

    worst = runs.nlargest(10, "grid_mwh")
    columns = [
        Field("start", "From"),
        Field("zone", "Zone"),
        Field("hours", "Length", "h"),
        Field("grid_mwh", "Grid energy", "MWh"),
        Field("peak_grid_mw", "Peak", "MW"),
    ]
    worst = worst.assign(start=worst["start"].dt.strftime("%Y-%m-%d %H:%M"))
    return Section(
        title, [text, *_per_zone(solved, when), Rows("The largest gaps", worst, columns, table="uncovered")]
    )


def operation(solved: SolvedCase) -> Section:
    zone_of = solved.tables["assets"].set_index("asset")["zone"]
    output = solved.series("generation", "output_mw")
    charge, discharge, level = (
        solved.series("storage", column) for column in ("charge_mw", "discharge_mw", "level_mwh")
    )

    def charts(zone: str) -> list[Block]:
        def here(series: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
            return {name: values for name, values in series.items() if zone_of[name] == zone}

        demand, shift, grid, price = (
            solved.column("balance", column, zone=zone)
            for column in ("demand_mw", "shift_mw", "grid_mw", "zone_price_per_mwh")
        )
        return [
            Stack(
                "Supply and load",
                above={**steady_first(here(output)), **here(discharge), BOUGHT: grid},
                below=marked(here(charge), "charging"),
                lines={DEMAND: demand, **({SHIFTED: demand + shift} if shift.any() else {})},
                unit="MW",
                table=("generation", "storage", "balance"),
                note="Supply beyond demand and charging is surplus, which is sold.",
            ),
            Lines("Stored energy", here(level), levels=True, unit="MWh", table="storage"),
            Lines("The zone's price", {PRICE: price}, unit="currency/MWh", table="balance"),
        ]

    return Section("Hour by hour", _per_zone(solved, charts))


def _per_zone(solved: SolvedCase, blocks: Callable[[str], list[Block]]) -> list[Block]:
    zones = list(solved.tables["zones"]["zone"])
    return blocks(zones[0]) if len(zones) == 1 else [Choice("Zone", {zone: blocks(zone) for zone in zones})]
