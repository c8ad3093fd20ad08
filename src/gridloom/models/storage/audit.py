"""Checks the tables of `storage` against its inputs, without the formulation."""

from functools import partial

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import Audit, column_of, yearly_share
from gridloom.models.auditing.books import Books
from gridloom.models.auditing.generators import chosen_capacity, curtailable_output, output_within
from gridloom.models.auditing.lines import check_lines
from gridloom.models.auditing.stores import WrittenStores
from gridloom.models.common.network import by_zone


def audit(case: Case, tables: dict[str, pd.DataFrame]) -> Audit:
    books = Books(case, tables, by_zone(case, "demand"))
    available, balancing, losses = _sites(books), _balancing(books), _storage(books)
    imports = _trade(books, books.demand - available - _existing(books))
    check_lines(books)
    unserved = books.balance("unserved_mw") if books.may_miss else 0 * books.demand
    books.within("lost load", unserved, 0, books.demand)
    books.given += unserved
    share, year = case.parameters["clean_share"], books.energy(np.full(len(case.time), books.size)).item()
    dirty, base = map(books.by_period, (balancing + imports, (books.demand - unserved).sum(axis=0) + losses))
    shown = 1 - dirty / np.where(base, base, 1), share
    books.require("clean share", dirty, (1 - share) * base, year, shown, "%", books.periods)
    return books.close()


def _sites(books: Books) -> np.ndarray:
    case, sites = books.case, books.case.tables["sites"]
    of, capacity, profiles = (
        partial(column_of, sites),
        books.capacity("power", sites),
        case.profiles("sites", "profile"),
    )
    # Where profiles are in MW, a small capacity stands for much power.
    reach = np.maximum(profiles.max(axis=1, keepdims=True), 1)
    books.within("site size", capacity * reach, of("min_mw") * reach, of("max_mw") * reach)
    keys = ["technology", "zone"][: 1 + bool(books.zones)]
    members = sites.groupby(keys).indices
    pools = sites.iloc[[rows[0] for rows in members.values()]]
    pools = pools.assign(name=["_".join(key) for key in pools[keys].to_numpy()])
    available = np.array([(profiles * capacity)[rows].sum(axis=0) for rows in members.values()])
    curtailable_output(books, pools, "resource", available)
    share = yearly_share(case.parameters["discount_rate"], case.parameters["renewable_lifetime_years"])
    books.enter(
        sites["name"],
        capital=share * of("capex_per_mw") * capacity,
        transmission=share * of("transmission_capex_per_mw") * capacity,
        fixed_om=of("fixed_om_per_mw_year") * capacity,
    )
    return books.in_zones(pools, available)


def _balancing(books: Books) -> np.ndarray:
    units = books.case.tables["balancing"]
    of, capacity = partial(column_of, units), chosen_capacity(books, units, "balancing size")
    output = output_within(books, units, "balancing output", 0, capacity)
    share = yearly_share(books.case.parameters["discount_rate"], of("lifetime_years"))
    books.enter(
        units["name"],
        capital=share * of("capex_per_mw") * capacity,
        fixed_om=of("fixed_om_per_mw_year") * capacity,
        fuel=of("fuel_cost_per_mwh") * books.energy(output),
        variable_om=of("variable_om_per_mwh") * books.energy(output),
    )
    return output.sum(axis=0)


def _storage(books: Books) -> np.ndarray:
    """Gives the losses."""
    units = books.case.tables["storage"]
    of = partial(column_of, units)
    power_in, power_out, energy = (
        books.capacity(name, units) for name in ("charge_power", "power", "energy")
    )
    one_way, years, coupled = np.sqrt(of("round_trip_efficiency")), of("lifetime_years"), of("coupled") > 0
    books.within("storage size", np.hstack([power_in, power_out]), 0, of("max_mw"))
    books.equal("coupling", power_in[coupled], power_out[coupled])
    shortest, longest, held = of("min_duration_hours"), of("max_duration_hours"), energy * one_way
    hours, require = (
        held / np.where(power_out, power_out, 1),
        partial(books.require, labels=units[["name"]].to_numpy()),
    )
    require("least duration", shortest * power_out, held, None, (hours, shortest), "h")
    require("most duration", held / longest, power_out, None, (hours, longest), "h")
    stores = WrittenStores(books, power_in, power_out, energy, one_way, one_way)
    stores.check_exclusive("charge or discharge")
    stores.check_cycles(of("lifetime_cycles") / np.where(np.isinf(of("lifetime_cycles")), 1, years))
    power = power_out + of("charge_cost_share") * (power_in - power_out)
    invested = of("power_capex_per_mw") * power + of("energy_capex_per_mwh") * energy
    books.enter(
        units["name"],
        capital=yearly_share(books.case.parameters["discount_rate"], years) * invested,
        fixed_om=of("fixed_om_per_mw_year") * power,
        variable_om=of("variable_om_per_mwh") * books.energy(stores.discharge),
    )
    return (stores.charge - stores.discharge).sum(axis=0)


def _existing(books: Books) -> np.ndarray:
    """Nuclear, other renewables and hydro, together."""
    parameters, total = books.case.parameters, np.zeros(books.demand.shape)
    for name in ("nuclear", "other_renewables", "hydro"):
        sources = pd.DataFrame({"name": [f"{name}_{zone}" for zone in books.zones] or [name]})
        sources["zone"] = books.zones or ""
        given = parameters[f"{name}_factor"] * by_zone(books.case, name)
        if name == "hydro" and parameters["hydro_mode"] != "run_of_river":
            total += _hydro_budget(books, sources)
        elif (some := given.any(axis=1)).any():
            total[some] += output_within(books, sources[some], "must-take output", given[some], given[some])
    return total


def _hydro_budget(books: Books, sources: pd.DataFrame) -> np.ndarray:
    case, factor = books.case, books.case.parameters["hydro_factor"]
    most = np.nan_to_num(factor * by_zone(case, "hydro_max", np.nan), nan=np.inf)
    output = output_within(books, sources, "hydro limits", factor * by_zone(case, "hydro_min"), most)
    hours = 24 if case.parameters["hydro_mode"] == "daily_budget" else 730
    block = [case.time.year, np.round(case.time.hour_of_year, 6) // hours]
    used, given = (
        pd.DataFrame(mw.T).groupby(block).sum(skipna=False) for mw in (output, by_zone(case, "hydro"))
    )
    books.equal("hydro budget", used, given)
    return output


def _trade(books: Books, net_load: np.ndarray) -> np.ndarray:
    """Gives the imports."""
    flows, ruled = [], []
    for way, sign in (("import", 1), ("export", -1)):
        mode, flow = books.case.parameters[f"{way}_mode"], books.balance(f"{way}_mw")
        books.within(f"{way} limit", flow, 0, 0 if mode == "none" else books.series(f"{way}_limit_mw"))
        if mode != "none":
            books.enter([f"{way}s"], trade=sign * books.energy(flow * books.series(f"{way}_price")).sum())
        flows.append(flow)
        ruled.append(flow * (mode == "net_load"))
    books.given += flows[0]
    books.taken += flows[1]

    imports, exports = ruled
    books.at_most("imports within demand", imports, books.demand)
    # Each step must be a valid importing step or a valid exporting one, so the smaller fault counts.
    as_importer, as_exporter = np.maximum(-net_load, exports), np.maximum(net_load, imports)
    books.at_most("net-load rule", np.minimum(as_importer, as_exporter), 0)
    books.equal("net load", books.balance("net_load_mw"), net_load)
    return flows[0].sum(axis=0)
