"""Checks the tables of `dispatch` against its inputs, without the formulation."""

from functools import partial

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, column_of, read_steps
from gridloom.models.auditing.books import Books
from gridloom.models.auditing.generators import output_within
from gridloom.models.auditing.lines import check_lines
from gridloom.models.auditing.stores import WrittenStores
from gridloom.models.common.network import by_zone
from gridloom.models.dispatch.unit_audit import check_operation, on_fuel_curves


def audit(case: Case, tables: dict[str, pd.DataFrame]) -> Audit:
    # A system that only pumps water has no demand of its own.
    books = Books(case, tables, by_zone(case, "demand"), case.tables["generators"]["capacity_mw"].max())
    _generators(books)
    _renewables(books)
    _storage(books)
    _water(books)
    check_lines(books)
    unserved, excess = books.balance("unserved_mw"), books.balance("excess_mw")
    _penalised(books, "shortage", "unserved", unserved, case.parameters["shortage_cost_per_mwh"])
    _penalised(books, "excess", "excess", excess, case.parameters["excess_cost_per_mwh"])
    books.given += unserved
    books.taken += excess
    return books.close()


def _penalised(books: Books, name: str, category: str, power: np.ndarray, cost: float | None) -> None:
    """Without a finite cost, it is forbidden."""
    price = np.inf if cost is None else cost
    books.within(name, power, 0, np.inf if price < np.inf else 0)
    books.enter(["demand"], **{category: price * books.energy(power).sum() if price < np.inf else 0})


def _reserve(books: Books) -> np.ndarray:
    """What each generator holds."""
    case, units = books.case, books.case.tables["generators"]
    if "reserve_mw" not in case.series:
        return np.zeros((len(units), len(case.time)))
    held, required = books.steps("commitment", "reserve_mw", units["name"]), books.series("reserve_mw")
    written = {
        c: read_steps(books.tables["reserve"], f"{c}_mw", case.time) for c in ("required", "held", "unserved")
    }
    books.within(
        "reserve of a unit", held, 0, column_of(units, "gives_reserve") * column_of(units, "capacity_mw")
    )
    books.equal("reserve", [written["required"], written["held"]], [required, held.sum(axis=0)])
    books.at_most("reserve", required, held.sum(axis=0) + written["unserved"])
    cost = case.parameters["reserve_shortage_cost_per_mwh"]
    _penalised(books, "reserve shortage", "unserved_reserve", written["unserved"], cost)
    return held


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

    check_operation(books, on, output, _reserve(books))

    burnt = output / of("efficiency")
    if case.parameters["part_load"]:
        curve = of("no_load_fuel_mw") * on + of("marginal_fuel") * output
        burnt = np.where(np.isnan(of("marginal_fuel")), burnt, curve)
    burnt = on_fuel_curves(case, on, output, burnt)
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
    most = column_of(plants, "capacity_mw") * case.profiles("renewables", "profile")
    least = column_of(plants, "capacity_mw") * case.profiles("renewables", "min_profile", blank=0)
    fixed = ((plants["min_profile"] == "") & (plants["curtailable"] == 0)).to_numpy()
    output = output_within(books, plants, "renewables", np.where(fixed[:, None], most, least), most)
    if not fixed.all():
        books.equal("curtailment", output + books.steps("generation", "curtailment_mw", plants["name"]), most)
    energy = books.energy(output)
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
