"""The report of `microgrid`, for the manager of the buildings."""

import numpy as np
import pandas as pd

from gridloom.models.common.wording import listed
from gridloom.models.microgrid.figures_owner import (
    FINANCE_HEADLINES,
    PLANNED,
    SURVIVAL_HEADLINE,
    TODAY,
    cash_flows,
    investment,
    lasting,
    monthly_bills,
    peak_day,
    survival,
)
from gridloom.reports.blocks import (
    BOUGHT,
    DEMAND,
    SOLD,
    Bars,
    Block,
    Choice,
    DayMap,
    Duration,
    Field,
    Key,
    Lines,
    Metric,
    Report,
    Rows,
    Section,
    Stack,
)
from gridloom.reports.numbers import noise, quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import capacity_bars, cost_bars, marked, steady_first
from gridloom.reports.words import spoken

HEADLINES = (
    Metric("saving", "Saving", "currency"),
    Metric("baseline_cost", "Today's bill", "currency"),
    Metric("peak_purchase_kw", "Highest purchase", "kW"),
    Metric("recovered_heat_share", "Hot water from recovered heat", "%"),
)
TANK = Key("Tank", like="tank")
FROM_TANK, FROM_BOILER = Key("From the tank", like="tank"), Key("From the boiler", like="boiler")
LISTED_OUTAGES = 12


def describe(solved: SolvedCase) -> Report:
    sections = [_plan(solved), monthly_bills(solved), cash_flows(solved), peak_day(solved), survival(solved)]
    sections += [_saving(solved), _outages(solved), _power(solved), _locations(solved)]
    down = np.flatnonzero(solved.column("balance", "grid_available") == 0)
    busiest = solved.column("balance", "demand_kw").argmax()
    week = int(down[0] if len(down) else busiest)
    financed = "npv" in solved.metrics
    headlines = [*(FINANCE_HEADLINES if financed else HEADLINES)]
    headlines += [SURVIVAL_HEADLINE] * ("survival" in solved.tables)
    lead = " ".join(filter(None, [_lead(solved), lasting(solved)]))
    return Report(lead, headlines, sections, curve="npv" if financed else "saving", week_of=week)


def _lead(solved: SolvedCase) -> str:
    metrics, power = solved.metrics, solved.totals("capacities", "value", quantity="power")
    battery_kw, battery = (
        power.pop("battery", 0.0),
        solved.column("capacities", "value", quantity="energy").sum(),
    )
    items = [
        f"{quantity(kw, 'kW')} of {name}" for name, kw in sorted(power.items(), key=lambda p: -p[1]) if kw
    ]
    if battery > noise():
        rating = f" with {quantity(battery_kw, 'kW')} of power" if battery_kw else ""
        items.append(f"{quantity(battery, 'kWh')} of batteries{rating}")
    if (gallons := _sizes(solved)["added"].sum()) > noise(
        solved.column("design", "value", asset="tank").sum()
    ):
        items.append(f"{quantity(gallons, 'gal')} more of hot-water tanks")
    if "npv" in metrics:
        return investment(solved, listed(items))
    bill = f"today's bill of {quantity(metrics['baseline_cost'], 'currency')}{solved.period}"
    if not items:
        return f"Buy nothing: no design was found that beats {bill}."
    change = quantity(abs(metrics["saving"]), "currency")
    lead = f"Buy {listed(items)}. With their cost counted, that "
    lead += f"saves {change} on {bill}" if metrics["saving"] >= 0 else f"adds {change} to {bill}"
    return lead + (
        f", and carries {_carried(solved)} through every outage." if metrics["outage_demand_kwh"] else "."
    )


def _carried(solved: SolvedCase) -> str:
    return (
        "the critical load"
        if (solved.case.tables["locations"]["critical_load_fraction"] < 1).any()
        else "the load"
    )


def _sizes(solved: SolvedCase) -> pd.DataFrame:
    sizes = solved.tables["design"].pivot_table("value", ["location", "asset"], "quantity", sort=False)
    sizes = sizes.reindex(columns=["units", "power", "energy", "volume"]).reset_index()
    existing = sizes["location"].map(solved.case.tables["locations"].set_index("name")["tank_min_gal"])
    return sizes.assign(added=sizes["volume"] - existing)


def _plan(solved: SolvedCase) -> Section:
    sizes = _sizes(solved)
    columns = [
        Field("location", "Location"),
        Field("asset", "Equipment"),
        Field("units", "Units", digits=1),
        Field("power", "Power", "kW", digits=3),
        Field("energy", "Storage", "kWh"),
        Field("added", "Added to the tank", "gal"),
        Field("volume", "Tank in all", "gal"),
    ]
    bought = sizes[sizes[["units", "energy", "added"]].max(axis=1) > noise()]
    columns = [column for column in columns if bought[column.name].notna().any()]
    return Section(
        "What to buy",
        [
            Rows("Equipment by location", bought, columns, table="design") if len(bought) else "Nothing.",
            capacity_bars(solved, "Capacity") if len(bought) > 2 else None,
        ],
    )


def _saving(solved: SolvedCase) -> Section:
    bill, months = solved.tables["bill"], solved.tables["months"].set_index("month")
    bill = bill[bill[["baseline_cost", "cost"]].abs().max(axis=1) > noise()]
    bill = bill.assign(category=bill["category"].map(spoken))
    total = pd.DataFrame([{"category": "Total", **bill.drop(columns="category").sum()}])
    columns = [
        Field("category", "Category"),
        Field("baseline_cost", "Today", "currency"),
        Field("cost", "With the microgrid", "currency"),
        Field("saving", "Saving", "currency"),
    ]
    own = " and the renewables that are there" * bool(solved.case.tables["existing"]["kw"].any())
    note = f"Today all power comes from the grid{own}"
    note += ", and all hot water from the boiler." if len(solved.tables["heat"]) else "."
    if "npv" in solved.metrics:
        note += " Each figure is the constant yearly payment that is worth as much as all of its own."
    if solved.metrics["outage_demand_kwh"]:
        note += " In an outage the load goes unserved, and today's bill puts no price on that."

    def by_month(title: str, column: str, unit: str) -> Bars:
        parts = {TODAY: months[f"baseline_{column}"].to_dict(), PLANNED: months[column].to_dict()}
        return Bars(title, parts, ordered=True, grouped=True, unit=unit, table="months")

    return Section(
        "The saving against today's bill",
        [
            Rows("The bill", pd.concat([bill, total], ignore_index=True), columns, table="bill", note=note),
            cost_bars(solved),
            by_month("Highest purchase in each month", "peak_kw", "kW"),
            by_month("Power bought in each month", "purchases_kwh", "kWh"),
        ],
    )


def _outages(solved: SolvedCase) -> Section:
    rows = solved.tables["outages"]
    if rows.empty:
        return Section("Outages", [])
    rows = rows[(rows["peak_kw"] > noise()) | (rows["energy_kwh"].abs() > noise())]
    rows = rows.assign(start=rows["start"].dt.strftime("%Y-%m-%d %H:%M"))
    largest = rows.groupby("start")["energy_kwh"].sum().nlargest(LISTED_OUTAGES).index
    shown = rows[rows["start"].isin(largest)]
    bar = shown["location"] if len(largest) == 1 else shown["start"]
    energy = shown.groupby(["asset", bar], sort=False)["energy_kwh"].sum().unstack(fill_value=0.0)
    columns = [
        Field("start", "Outage"),
        Field("hours", "Length", "hours", digits=2),
        Field("location", "Location"),
        Field("asset", "Source"),
        Field("energy_kwh", "Energy", "kWh"),
        Field("peak_kw", "Highest output", "kW"),
    ]
    count = solved.tables["outages"]["start"].nunique()
    return Section(
        "Outages",
        [
            f"In {'the outage' if count == 1 else f'each of the {count} outages'}, every location runs on "
            "its own equipment. A battery's energy is what it gives less what it takes.",
            Bars(
                f"What {'each outage draws' if count <= LISTED_OUTAGES else 'the largest outages draw'} on",
                energy.to_dict("index"),
                ordered=True,
                unit="kWh",
                table="outages",
            ),
            Rows("Sources in each outage", rows, columns, table="outages"),
        ],
    )


def _power(solved: SolvedCase) -> Section:
    output = solved.series("generation", "output_kw")
    demand, bought = (solved.column("balance", name) for name in ("demand_kw", "purchase_kw"))
    charge, discharge = (
        {"battery": solved.summed("storage", name)} for name in ("charge_kw", "discharge_kw")
    )
    hourly = ("generation", "storage", "balance")
    return Section(
        "Power",
        [
            Stack(
                "Where the power comes from",
                above={**steady_first(output), **discharge, BOUGHT: bought},
                below={**marked(charge, "charging"), SOLD: solved.column("balance", "sale_kw")},
                lines={DEMAND: demand},
                unit="kW",
                table=hourly,
            ),
            Duration("Duration curves", {DEMAND: demand, BOUGHT: bought, **output}, unit="kW", table=hourly),
            DayMap("Purchases by hour and day", bought, unit="kW", table="balance"),
        ],
    )


def _locations(solved: SolvedCase) -> Section:
    options = {place: _location(solved, place) for place in solved.case.tables["locations"]["name"]}
    kinds = "Fuel cells, batteries and tanks" if len(solved.tables["heat"]) else "Equipment in operation"
    return Section(kinds, [Choice("Location", options)])


def _location(solved: SolvedCase, place: str) -> list[Block]:
    output, running, fuel = (
        solved.series("generation", name, location=place)
        for name in ("output_kw", "running_units", "fuel_kw")
    )
    efficiency = {
        name: output[name] / np.where(burnt > 0, burnt, np.nan) for name, burnt in fuel.items() if burnt.any()
    }
    temperature, load, boiler = (
        solved.column("heat", name, location=place)
        for name in ("tank_temp_c", "heat_load_kw", "boiler_heat_kw")
    )
    level = solved.column("storage", "level_kwh", location=place)
    blocks: list[Block] = [
        Stack("Output", steady_first(output), unit="kW", table="generation"),
        Lines("Running units", running, unit="units", table="generation"),
        Lines("Electrical efficiency", efficiency, unit="%", table="generation"),
        Lines("Battery level", {"battery": level}, levels=True, unit="kWh", table="storage"),
    ]
    if not len(load):
        return blocks
    blocks.append(
        Stack("Hot water", {FROM_TANK: load - boiler, FROM_BOILER: boiler}, unit="kW", table="heat")
    )
    if not np.ptp(temperature) > 0:
        return [
            *blocks,
            "No heat is recovered here: the boiler heats all the water.",
        ]
    needed = solved.case.parameters["delivery_temp_c"]
    note = f"Below {needed:g} °C the boiler makes up what the tank lacks. Hotter water is mixed with cold."
    return [
        *blocks,
        Lines("Tank temperature", {TANK: temperature}, unit="°C", table="heat", note=note),
        DayMap("Tank temperature by hour and day", temperature, unit="°C", table="heat"),
    ]
