"""Checks the tables of `procurement` against its inputs, without the formulation."""

from functools import partial

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, column_of
from gridloom.models.auditing.books import Books
from gridloom.models.auditing.generators import chosen_capacity, output_within
from gridloom.models.auditing.stores import WrittenStores


def audit(case: Case, tables: dict[str, pd.DataFrame]) -> Audit:
    books = Books(case, tables, case.profiles("zones", "demand"))
    plants, batteries = case.tables["generators"], case.tables["storage"]
    capacity, available, output = _generators(books)
    power, stores = _batteries(books)
    _terms(books, pd.concat([plants, batteries]), np.vstack([capacity, power]))
    _adequacy(books, [(plants, capacity), (batteries, power)])

    paired = plants[["name"]].to_numpy(dtype=object) == batteries["paired_with"].to_numpy(dtype=object)
    hybrid = paired.any(axis=1)
    books.at_most("hybrid charge", (paired @ stores.charge)[hybrid], output[hybrid])
    connected = paired @ stores.discharge + np.minimum(output, capacity)
    books.at_most("hybrid connection", connected[hybrid], capacity[hybrid])
    books.at_most("hybrid connection", (paired @ stores.discharge)[available > capacity * (1 + 1e-9)], 0)
    plant_mw, most = paired.T @ capacity, column_of(batteries, "max_pair_ratio")
    limited = np.isfinite(most)
    names, least_mw = batteries[["name"]].to_numpy(), column_of(batteries, "min_pair_ratio") * plant_mw
    books.require("pair ratio", least_mw, power, None, (power, least_mw), "MW", names)
    books.require(
        "pair ratio", power[limited], most[limited] * plant_mw[limited], unit="MW", labels=names[limited]
    )
    if not case.parameters["charge_from_grid"]:
        books.at_most("no grid charging", books.taken, books.in_zones(plants, output))
    for column, flow in (
        ("demand", books.demand),
        ("generation", books.in_zones(plants, output)),
        ("charge", books.in_zones(batteries, stores.charge)),
        ("discharge", books.in_zones(batteries, stores.discharge)),
    ):
        books.equal("zone sums", books.balance(f"{column}_mw"), flow)
    _goal(books, output)
    _market(books)
    return books.close(balanced=False)


def _generators(books: Books) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    case, units = books.case, books.case.tables["generators"]
    capacity = chosen_capacity(books, units, "generator size")
    available, node_price = (
        case.profiles("generators", "profile") * capacity,
        case.profiles("generators", "node_price"),
    )
    curtailed = books.steps("generation", "curtailed_mw", units["name"])
    allowed = (column_of(units, "curtailable") > 0) & (node_price <= 0)
    books.within("curtailment", curtailed, 0, np.where(allowed, available, 0))
    paid = np.maximum(case.time.by_year(curtailed) - column_of(units, "free_curtailment_hours") * capacity, 0)
    produced = available - curtailed
    output = output_within(books, units, "output as produced", produced, produced)
    zone_price = case.profiles("zones", "price")[[books.zones.index(zone) for zone in units["zone"]]]
    books.enter(
        units["name"],
        capacity=column_of(units, "capacity_price_per_mw_year") * capacity,
        energy=column_of(units, "ppa_price_per_mwh")
        * (books.energy(output) + paid.mean(axis=1, keepdims=True)),
    )
    if case.parameters["cost_view"] == "net":
        books.enter(units["name"], revenue=-books.energy(node_price * output))
    else:
        books.enter(units["name"], congestion=books.energy((zone_price - node_price) * output))
    return capacity, available, output


def _batteries(books: Books) -> tuple[np.ndarray, WrittenStores]:
    case, units = books.case, books.case.tables["storage"]
    of, power = partial(column_of, units), chosen_capacity(books, units, "storage size")
    energy, one_way = power * of("duration_hours"), np.sqrt(of("round_trip_efficiency"))
    books.equal("storage energy", books.capacity("energy", units), energy)
    stores = WrittenStores(books, power * of("charge_ratio"), power, energy, one_way, one_way)
    stores.check_cycles(of("max_cycles_per_year") * one_way)
    if case.parameters["exclusive_storage"]:
        stores.check_exclusive("exclusive storage")
    plants = (
        case.tables["generators"]
        .set_index("name")[["ppa_price_per_mwh"]]
        .reindex(units["paired_with"], fill_value=0.0)
    )
    taken = stores.charge - stores.discharge
    own_price = of("discharge_price_per_mwh")
    metered = -column_of(plants, "ppa_price_per_mwh") * books.energy(taken)
    books.enter(
        units["name"],
        capacity=of("capacity_price_per_mw_year") * power,
        energy=np.where(np.isnan(own_price), metered, own_price * books.energy(stores.discharge)),
        arbitrage=books.energy(case.profiles("storage", "node_price") * taken),
    )
    return power, stores


def _terms(books: Books, offers: pd.DataFrame, size: np.ndarray) -> None:
    of = partial(column_of, offers)
    least, names = of("min_build_mw"), offers[["name"]].to_numpy()
    books.require("minimum size", np.minimum(size, least - size), 0, None, (size, least), "MW", names)
    whole = of("all_or_nothing") > 0
    books.at_most("all or nothing", np.minimum(size, of("max_mw") - size)[whole], 0)
    unit, counted = of("unit_mw"), of("unit_mw") > 0
    sizes = size[counted], (np.round(size / unit) * unit)[counted]
    books.require("whole units", np.maximum(*sizes), np.minimum(*sizes), None, sizes, "MW", names[counted])
    for group in sorted(set(offers["variant_group"]) - {""}):
        others = np.sort(size[(offers["variant_group"] == group).to_numpy(), 0])[:-1]
        books.require("one variant", others, 0, unit="MW", labels=group)


def _adequacy(books: Books, sized: list[tuple[pd.DataFrame, np.ndarray]]) -> None:
    parameters, time = books.case.parameters, books.case.time
    if parameters["optimise_adequacy"]:
        credit = sum(books.in_zones(units, column_of(units, "ra_credit") * size) for units, size in sized)
        peaks = pd.DataFrame(books.demand.T).groupby(time.months).max().to_numpy().T
        bought = np.maximum((1 + parameters["ra_margin"]) * peaks - credit, 0).sum(axis=1)
        books.enter(books.zones, adequacy=parameters["ra_price_per_mw_month"] * time.month_weight * bought)


def _market(books: Books) -> None:
    """What each zone pays for its load, and the limits on what it has to sell."""
    case, total = books.case, books.by_period(books.demand)
    size = total.sum(axis=0).mean()
    premium = case.profiles("zones", "grid_premium", blank=0)
    books.enter(books.zones, premium=books.energy(premium * books.balance("grid_mw")))
    if case.parameters["cost_view"] == "net":
        load = books.demand + books.balance("shift_mw")
        books.enter(books.zones, load=books.energy(case.profiles("zones", "price") * load))
    if np.isfinite(share := case.parameters["max_annual_excess"]):
        supply = books.by_period(books.given - books.taken).sum(axis=0)
        books.require(
            "annual excess", supply, (1 + share) * total.sum(axis=0), size, None, "MWh", books.periods
        )
    if np.isfinite(share := case.parameters["max_hourly_excess"]):
        surplus = books.by_period(books.balance("surplus_mw"))
        books.require("hourly excess", surplus, share * total, size, None, "MWh", _places(books))


def _places(books: Books) -> list[list[str]]:
    return [[f"{zone} {period}".strip() for period in books.periods] for zone in books.zones]


def _goal(books: Books, output: np.ndarray) -> None:
    case, shift, grid = books.case, books.balance("shift_mw"), books.balance("grid_mw")
    books.at_most("load shift limit", abs(shift), case.parameters["load_shift_fraction"] * books.demand)
    for zone in shift:
        later, earlier = (np.bincount(case.time.days, np.maximum(side, 0)) for side in (zone, -zone))
        books.equal("daily load shift", later, earlier)
    missing = books.demand + books.taken + shift - books.given
    books.equal("balance", grid, np.maximum(missing, 0))
    books.equal("surplus", books.balance("surplus_mw"), np.maximum(-missing, 0))

    target, total = case.parameters["target"], books.by_period(books.demand)
    size = total.sum(axis=0).mean()
    if case.parameters["count_grid_clean"]:
        grid = grid * (1 - case.profiles("zones", "grid_clean_share"))
    if case.parameters["goal"] == "hourly":
        bought = books.by_period(grid)
        shown = 1 - bought / np.where(total, total, 1), target
        books.require("hourly goal", bought + target * total, total, size, shown, "%", _places(books))
    else:
        made, total = books.by_period(output).sum(axis=0), total.sum(axis=0)
        shown = made / np.where(total, total, 1), target
        books.require("annual goal", target * total, made, size, shown, "%", books.periods)
