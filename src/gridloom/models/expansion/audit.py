"""Checks the tables of `expansion` against its inputs, without the formulation."""

from functools import partial

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, column_of, yearly_share
from gridloom.models.auditing.books import Books
from gridloom.models.auditing.generators import chosen_capacity, curtailable_output
from gridloom.models.auditing.stores import WrittenStores


def audit(case: Case, tables: dict[str, pd.DataFrame]) -> Audit:
    books = Books(case, tables, case.series["demand_mw"])
    _generators(books)
    _batteries(books)
    _lost_load(books)
    return books.close()


def _generators(books: Books) -> None:
    case, units = books.case, books.case.tables["generators"]
    of, capacity = partial(column_of, units), chosen_capacity(books, units, "generator size")
    available, varies = case.profiles("generators", "profile") * capacity, units[["profile"]] != ""
    energy = books.energy(curtailable_output(books, units, "availability", available, varies))
    rate = of("co2_t_per_mwh_fuel") / of("efficiency")
    # The size of a sum in tonnes: what the dirtiest plant would emit in serving all demand.
    size = abs(rate).max() * books.energy(books.demand).sum()
    books.at_most("emission cap", (rate * energy).sum(), case.parameters["co2_cap_t"], size)
    books.enter(
        units["name"],
        capital=yearly_share(of("discount_rate"), of("lifetime_years")) * of("capex_per_mw") * capacity,
        fixed_om=of("fixed_om_per_mw_year") * capacity,
        variable_om=of("variable_om_per_mwh") * energy,
        fuel=of("fuel_cost_per_mwh") * energy / of("efficiency"),
        co2=case.parameters["co2_price_per_t"] * rate * energy,
    )


def _batteries(books: Books) -> None:
    units = books.case.tables["storage"]
    of, size = partial(column_of, units), books.capacity("energy", units)
    power, one_way = size / of("duration_hours"), np.sqrt(of("round_trip_efficiency"))
    books.within("storage size", size, of("min_mwh"), of("max_mwh"))
    books.equal("storage power", books.capacity("power", units), power)
    WrittenStores(books, power, power, size, one_way, one_way)
    share = yearly_share(of("discount_rate"), of("lifetime_years"))
    books.enter(units["name"], capital=share * of("capex_per_mwh") * size)


def _lost_load(books: Books) -> None:
    unserved, penalty = books.balance("unserved_mw"), books.case.parameters["lost_load_cost_per_mwh"]
    books.within("lost load", unserved, 0, 0 if penalty is None else books.demand)
    books.given += unserved
    if penalty is not None:
        books.enter(["demand"], unserved=penalty * books.energy(unserved).sum())
