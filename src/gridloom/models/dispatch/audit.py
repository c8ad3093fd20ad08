"""Checks the tables of `dispatch` against its inputs, without the formulation."""

from functools import partial

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, column_of
from gridloom.models.auditing.books import Books
from gridloom.models.auditing.generators import output_within
from gridloom.models.auditing.stores import WrittenStores


def audit(case: Case, tables: dict[str, pd.DataFrame]) -> Audit:
    # A system that only pumps water has no demand of its own.
    books = Books(case, tables, case.series["demand_mw"], case.tables["generators"]["capacity_mw"].max())
    _generators(books)
    _renewables(books)
    _storage(books)
    _water(books)
    unserved, excess = books.balance("unserved_mw"), books.balance("excess_mw")
    books.at_most("shortage", 0, unserved)
    books.at_most("excess", 0, excess)
    books.given += unserved
    books.taken += excess
    books.enter(["demand"], unserved=case.parameters["shortage_cost_per_mwh"] * books.energy(unserved).sum())
    return books.close()


def _of_carrier(case: Case, units: pd.DataFrame, column: str) -> np.ndarray:
    """A blank carrier is free."""
    return column_of(
        case.tables["carriers"].set_index("name").reindex(units["carrier"], fill_value=0.0), column
    )


def _generators(books: Books) -> None:
    case, units = books.case, books.case.tables["generators"]
    of, names = partial(column_of, units), units["name"]
    on, fuel = (books.steps("commitment", column, names) for column in ("on", "fuel_mw"))
    least, most = of("min_load") * of("capacity_mw"), of("max_load") * of("capacity_mw")
    books.whole("on or off", on)
    books.within("on or off", on, 0, 1, size=1)
    output = output_within(books, units, "output limit", 0, most * on)
    if case.parameters["commitment"]:
        books.at_most("minimum load", least * on, output)
    books.at_most("must run", of("must_run"), on, size=1)
    books.at_most("must run", of("must_run") * least, output)

    burnt = output / of("efficiency")
    if case.parameters["part_load"]:
        curve = of("no_load_fuel_mw") * on + of("marginal_fuel") * output
        burnt = np.where(np.isnan(of("marginal_fuel")), burnt, curve)
    books.equal("fuel", fuel, burnt)
    emissions = _of_carrier(case, units, "co2_t_per_mwh") * books.energy(burnt)
    books.enter(
        names,
        fuel=_of_carrier(case, units, "cost_per_mwh") * books.energy(burnt),
        co2=case.parameters["co2_price_per_t"] * emissions,
        variable_om=of("variable_om_per_mwh") * books.energy(output),
    )
    written = books.tables["assets"].drop_duplicates("asset", keep=False).set_index("asset").reindex(names)
    books.equal("emissions", written[["emissions_t"]], emissions, books.size * case.time.weighted_hours)


def _renewables(books: Books) -> None:
    case, plants = books.case, books.case.tables["renewables"]
    given = column_of(plants, "capacity_mw") * case.profiles("renewables", "profile")
    energy = books.energy(output_within(books, plants, "renewables", given, given))
    books.enter(
        plants["name"],
        fuel=_of_carrier(case, plants, "cost_per_mwh") * energy,
        variable_om=column_of(plants, "variable_om_per_mwh") * energy,
    )


def _storage(books: Books) -> None:
    units = books.case.tables["storage"]
    of = partial(column_of, units)
    sizes = map(of, ("charge_mw", "discharge_mw", "energy_mwh", "charge_efficiency", "discharge_efficiency"))
    stores, initial = WrittenStores(books, *sizes), of("initial_level") * of("energy_mwh")
    given, ends = ~np.isnan(initial[:, 0]), np.diff(books.case.time.year, append=-1) != 0
    books.equal("initial level", stores.level[given][:, ends], initial[given])
    books.enter(units["name"], variable_om=of("variable_om_per_mwh") * books.energy(stores.discharge))


def _water(books: Books) -> None:
    case, plants = books.case, books.case.tables["water"]
    of, demand = partial(column_of, plants), case.profiles("water", "demand")
    production, unserved, level = (
        books.steps("water", column, plants["name"])
        for column in ("production_m3_per_hour", "unserved_m3_per_hour", "level_m3")
    )
    size, penalty = demand.max(initial=0), case.parameters["water_shortage_cost_per_m3"]
    books.within("water capacity", production, 0, of("capacity_m3_per_hour"), size)
    books.within("reservoir limit", level, 0, of("reservoir_m3"), size)
    books.within("water shortage", unserved, 0, 0 if penalty is None else demand, size)
    books.storage_level("reservoir level", level, production + unserved, demand, case.time, size=size)
    books.taken += books.in_zones(plants, of("energy_mwh_per_m3") * production)
    if penalty is not None:
        books.enter(plants["name"], unserved_water=penalty * books.energy(unserved))
