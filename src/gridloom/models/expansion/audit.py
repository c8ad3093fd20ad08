"""Checks the tables of `expansion` against its inputs, without the formulation."""

from functools import partial

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, column_of, yearly_share
from gridloom.models.auditing.books import Books
from gridloom.models.auditing.generators import chosen_capacity, curtailable_output
from gridloom.models.auditing.lines import check_lines
from gridloom.models.auditing.stores import WrittenStores
from gridloom.models.common.network import by_zone

# By the quantities of `limits` and `firm`: each generator's or store's amount, by period if it has steps.
Amounts = dict[str, np.ndarray]


def audit(case: Case, tables: dict[str, pd.DataFrame]) -> Audit:
    books = Books(case, tables, by_zone(case, "demand"))
    amounts = _generators(books) | _stores(books)
    check_lines(books)
    _lost_load(books)
    _policies(books, amounts)
    return books.close()


def _generators(books: Books) -> Amounts:
    case, units = books.case, books.case.tables["generators"]
    of, capacity = partial(column_of, units), chosen_capacity(books, units, "generator size")
    built, retired = (books.capacity("power", units, column) for column in ("built", "retired"))
    books.at_most("standing fleet", 0, built)
    books.within("standing fleet", retired, 0, of("existing_mw") * of("can_retire"))
    books.equal("standing fleet", capacity + retired, of("existing_mw") + built)
    available, varies = case.profiles("generators", "profile") * capacity, units[["profile"]] != ""
    output = curtailable_output(books, units, "availability", available, varies)
    energy, price = (
        books.energy(output),
        of("fuel_cost_per_mwh") + case.profiles("generators", "fuel_price", 0),
    )
    emitted = of("co2_t_per_mwh_fuel") * energy / of("efficiency")
    books.enter(
        units["name"],
        capital=yearly_share(of("discount_rate"), of("lifetime_years")) * of("capex_per_mw") * built,
        fixed_om=of("fixed_om_per_mw_year") * capacity,
        variable_om=of("variable_om_per_mwh") * energy,
        fuel=books.energy(price * output) / of("efficiency"),
        co2=case.parameters["co2_price_per_t"] * emitted,
    )
    given = books.by_period(output)
    return {
        "power": capacity,
        "output_mwh": given,
        "emissions_t": of("co2_t_per_mwh_fuel") * given / of("efficiency"),
    }


def _stores(books: Books) -> Amounts:
    units = books.case.tables["storage"]
    of, size = partial(column_of, units), books.capacity("energy", units)
    apart, round_trip = np.isnan(of("duration_hours")), of("round_trip_efficiency")
    power_in, power_out = (
        np.where(apart, books.capacity(f"{way}_power", units), size / of("duration_hours"))
        for way in ("charge", "discharge")
    )
    books.within("storage size", size, np.maximum(of("min_mwh"), of("existing_mwh")), of("max_mwh"))
    books.equal("storage power", books.capacity("power", units), power_out)
    coupled = of("coupled") * of("can_charge") > 0
    books.equal("coupling", power_in[coupled], power_out[coupled])
    inward = np.where(np.isnan(of("charge_efficiency")), np.sqrt(round_trip), of("charge_efficiency"))
    inflow = books.case.profiles("storage", "inflow", 0)
    stores = WrittenStores(
        books, power_in * of("can_charge"), power_out, size, inward, round_trip / inward, inflow
    )
    invested = of("capex_per_mwh") * (size - of("existing_mwh"))
    invested += apart * (of("charge_capex_per_mw") * power_in + of("discharge_capex_per_mw") * power_out)
    books.enter(
        units["name"],
        capital=yearly_share(of("discount_rate"), of("lifetime_years")) * invested,
        fixed_om=of("fixed_om_per_mwh_year") * size,
        variable_om=of("variable_om_per_mwh") * books.energy(stores.discharge),
    )
    return {"energy": size, "firm": of("capacity_credit") * power_out}


def _lost_load(books: Books) -> None:
    unserved, penalty = books.balance("unserved_mw"), books.case.parameters["lost_load_cost_per_mwh"]
    share = books.case.parameters["max_unserved_share"]
    allowed = penalty is not None or share is not None or books.may_miss
    books.within("lost load", unserved, 0, books.demand * allowed)
    if share is not None:
        lost, demand = unserved.sum(), books.demand.sum()
        books.require(
            "limit on lost load", lost, share * demand, demand / 100, (lost / (demand or 1), share), "%"
        )
    books.given += unserved
    if penalty is not None:
        books.enter(["demand"], unserved=penalty * books.energy(unserved).sum())


def _policies(books: Books, amounts: Amounts) -> None:
    case, parameters = books.case, books.case.parameters
    of, demand = partial(column_of, case.tables["generators"]), books.energy(books.demand).sum()
    # The size of a sum in tonnes: what the dirtiest plant would emit in serving all demand.
    sizes = {
        "output_mwh": demand,
        "emissions_t": abs(of("co2_t_per_mwh_fuel") / of("efficiency")).max() * demand,
    }
    require = partial(books.require, labels=books.periods)
    require(
        "emission cap",
        amounts["emissions_t"].sum(axis=0),
        parameters["co2_cap_t"],
        sizes["emissions_t"],
        unit="t",
    )
    if (share := parameters["clean_share"]) is not None:
        dirty = (amounts["output_mwh"] * (of("clean") == 0)).sum(axis=0)
        base = books.by_period(books.demand).sum(axis=0)
        require(
            "clean share",
            dirty,
            (1 - share) * base,
            demand,
            (1 - dirty / np.where(base, base, 1), share),
            "%",
        )
    if (margin := parameters["reserve_margin"]) is not None:
        firm = (of("capacity_credit") * amounts["power"]).sum() + amounts["firm"].sum()
        peak = books.demand.sum(axis=0).max()
        books.require(
            "reserve margin", (1 + margin) * peak, firm, None, (firm / (peak or 1) - 1, margin), "%"
        )
    for limit in case.rows("limits"):
        units = case.rows("storage" if limit.quantity == "energy" else "generators")
        total = sum(
            value
            for unit, value in zip(units, amounts[limit.quantity], strict=True)
            if limit.technology in ("", unit.technology or unit.name) and limit.zone in ("", unit.zone)
        )
        low = np.nan_to_num(limit.min, nan=-np.inf)
        unit = {"power": "MW", "emissions_t": "t"}.get(limit.quantity, "MWh")
        check = partial(require if limit.quantity in sizes else books.require, f"the limit {limit.name}")
        check(low, total, sizes.get(limit.quantity), (total, low), unit)
        check(total, limit.max, sizes.get(limit.quantity), None, unit)
