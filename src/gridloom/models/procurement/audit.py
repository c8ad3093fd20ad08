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
    capacity, output = _generators(books)
    stores = _batteries(books)

    paired = plants[["name"]].to_numpy(dtype=object) == batteries["paired_with"].to_numpy(dtype=object)
    hybrid = paired.any(axis=1)
    books.at_most("hybrid charge", (paired @ stores.charge)[hybrid], output[hybrid])
    connected = paired @ stores.discharge + np.minimum(output, capacity)
    books.at_most("hybrid connection", connected[hybrid], capacity[hybrid])
    for column, power in (
        ("demand", books.demand),
        ("generation", books.in_zones(plants, output)),
        ("charge", books.in_zones(batteries, stores.charge)),
        ("discharge", books.in_zones(batteries, stores.discharge)),
    ):
        books.equal("zone sums", books.balance(f"{column}_mw"), power)
    _goal(books, output)
    return books.close(balanced=False)


def _generators(books: Books) -> tuple[np.ndarray, np.ndarray]:
    case, units = books.case, books.case.tables["generators"]
    capacity = chosen_capacity(books, units, "generator size")
    produced = case.profiles("generators", "profile") * capacity
    output = output_within(books, units, "output as produced", produced, produced)
    zone_price = case.profiles("zones", "price")[[books.zones.index(zone) for zone in units["zone"]]]
    books.enter(
        units["name"],
        capacity=column_of(units, "capacity_price_per_mw_year") * capacity,
        energy=column_of(units, "ppa_price_per_mwh") * books.energy(output),
        congestion=books.energy((zone_price - case.profiles("generators", "node_price")) * output),
    )
    return capacity, output


def _batteries(books: Books) -> WrittenStores:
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
    books.enter(
        units["name"],
        capacity=of("capacity_price_per_mw_year") * power,
        energy=-column_of(plants, "ppa_price_per_mwh") * books.energy(taken),
        arbitrage=books.energy(case.profiles("storage", "node_price") * taken),
    )
    return stores


def _goal(books: Books, output: np.ndarray) -> None:
    case, shift, grid = books.case, books.balance("shift_mw"), books.balance("grid_mw")
    books.at_most("load shift limit", abs(shift), case.parameters["load_shift_fraction"] * books.demand)
    for zone in shift:
        later, earlier = (np.bincount(case.time.days, np.maximum(side, 0)) for side in (zone, -zone))
        books.equal("daily load shift", later, earlier)
    missing = books.demand + books.taken + shift - books.given
    books.equal("balance", grid, np.maximum(missing, 0))
    books.equal("surplus", books.balance("surplus_mw"), np.maximum(-missing, 0))

    target, total = case.parameters["target"], books.demand.sum(axis=1)
    if case.parameters["goal"] == "hourly":
        books.at_most("hourly goal", grid.sum(axis=1) + target * total, total, total.sum())
    else:
        books.at_most("annual goal", target * total.sum(), output.sum(), total.sum())
