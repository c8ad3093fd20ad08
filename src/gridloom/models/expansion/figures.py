"""The report of `expansion`."""

import math
from dataclasses import replace

from gridloom.models.common.wording import listed
from gridloom.models.components import figures as shared
from gridloom.models.components.zone_figures import technologies, zone_sections
from gridloom.reports.blocks import (
    CURTAILED,
    UNSERVED,
    Bars,
    Block,
    Field,
    Key,
    Report,
    Section,
)
from gridloom.reports.numbers import noise, quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.standard import (
    built,
    capacity_bars,
    marginal_cost,
    price_section,
)

HEADLINES = (shared.COST_PER_MWH, shared.EMISSIONS, shared.CURTAILMENT, shared.SHORTAGE)
KEPT, BUILT = Key("Kept", "#9aa5b1"), Key("Built", "#d55e00")
TITLES = {
    "max_unserved_share": "The share of demand unserved",
    "co2_cap_t": "Emissions",
    "clean_share": "Clean share",
    "reserve_margin": "Reserve margin",
}
ENDS = (("at least", "min"), ("at most", "max"))
# A longer table of assets starts with the largest.
MANY = 20


def describe(solved: SolvedCase) -> Report:
    groups = technologies(solved)
    missing = {
        UNSERVED: solved.summed("balance", "unserved_mw"),
        CURTAILED: solved.summed("generation", "curtailment_mw"),
    }
    sections = [
        _plan(solved, groups),
        *zone_sections(solved, groups),
        shared.cost_section(solved, groups),
        Section("Operation", shared.operation(solved, missing, {}, groups)),
        _prices(solved),
        *_policies(solved),
    ]
    return Report(_lead(solved, groups), HEADLINES, sections, curve="emissions_t", groups=groups)


def _changes(solved: SolvedCase, column: str) -> SolvedCase:
    """With what is built, or retired, in the place of each capacity."""
    sizes = solved.tables["capacities"]
    return replace(solved, tables={**solved.tables, "capacities": sizes.assign(value=sizes[column])})


def _lead(solved: SolvedCase, groups: dict[str, str]) -> str:
    metrics = solved.metrics
    new, retired = (built(_changes(solved, column), groups=groups) for column in ("built", "retired"))
    lead = f"Build {listed(new) or 'nothing'}." + f" Retire {listed(retired)}." * bool(retired)
    lead += f" {shared.system_cost(solved)}"
    if metrics["emissions_t"] > noise():
        lead += f" It emits {quantity(metrics['emissions_t'], 't')} of CO₂{solved.period}."
    if metrics["unserved_mwh"] > 1e-6 * metrics["demand_mwh"]:
        lead += (
            f" It leaves {quantity(metrics['unserved_mwh'] / metrics['demand_mwh'], '%')} of demand unserved."
        )
    return lead


def _plan(solved: SolvedCase, groups: dict[str, str]) -> Section:
    sizes, assets = solved.tables["capacities"], shared.sized_assets(solved)
    fields = [
        Field("asset", "Asset"),
        *[Field("zone", "Zone")] * any(assets["zone"]),
        Field("power", "Power", "MW"),
    ]
    capacity: Block = capacity_bars(solved, "Capacity", groups=groups)
    if sizes["existing"].any():
        power = sizes[sizes["quantity"] == "power"].set_index("asset")
        assets = assets.join(power[["built", "retired"]], on="asset")
        fields += [Field("built", "Built", "MW"), Field("retired", "Retired", "MW")]
        sums = power.groupby(lambda name: groups.get(name, name))[["value", "built"]].sum()
        parts = {KEPT: sums["value"] - sums["built"], BUILT: sums["built"]}
        capacity = Bars(
            "Capacity", {k: mw.to_dict() for k, mw in parts.items()}, unit="MW", table="capacities"
        )
    fields += [Field("energy", "Storage", "MWh"), *shared.OUTPUT, Field("emissions_t", "Emissions", "t")]
    plants = assets[assets["kind"] != "line"]
    output = plants.groupby("technology", sort=False)["energy_mwh"].sum().to_dict()
    if len(plants) > MANY:
        plants = plants.sort_values("energy_mwh", ascending=False, kind="stable")
    return Section(
        "What to build",
        [
            capacity,
            Bars("Output", output, unit="MWh", table="assets"),
            shared.asset_rows("Assets", plants, [*fields, *shared.MONEY]),
        ],
    )


def _prices(solved: SolvedCase) -> Section:
    return price_section(
        solved,
        "A step's price is what one more MWh of demand in it would add to the total cost. "
        "The few steps that set the need for capacity carry the cost of that capacity.",
    )


def _policies(solved: SolvedCase) -> list[Section]:
    if "policies" not in solved.tables:
        return []
    paragraphs = []
    for row in solved.tables["policies"].to_dict("records"):
        unit = "%" if row["unit"] == "fraction" else row["unit"]
        ends = [f"{word} {quantity(row[end], unit)}" for word, end in ENDS if not math.isnan(row[end])]
        step = "one " + {"t": "tonne", "point": "percentage point"}.get(per := row["marginal_cost_per"], per)
        at_most = not abs(row["value"] - row["max"]) > abs(row["value"] - row["min"]) and not math.isnan(
            row["max"]
        )
        tighter, looser = (f"{step} {word}" for word in (("less", "more") if at_most else ("more", "less")))
        slope = None if math.isnan(row["marginal_cost"]) else row["marginal_cost"]
        text = f"{TITLES.get(row['name'], row['name'])}: {quantity(row['value'], unit)}"
        if ends:
            side = row["marginal_cost_side"] if slope is not None else None
            text += f", and must be {listed(ends)}. {marginal_cost(slope, side, tighter, looser)}"
        paragraphs.append(text if ends else f"{text}.")
    return [Section("Caps and targets", paragraphs)]
