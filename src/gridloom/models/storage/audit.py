"""Checks the tables of `storage` against its inputs, without the formulation."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import (
    Audit,
    column_of,
    read_asset_steps,
    read_capacities,
    read_steps,
    yearly_share,
)


@dataclass
class Books:
    """The written tables, and the costs found in them so far."""

    case: Case
    tables: dict[str, pd.DataFrame]
    costs: dict[tuple[str, str], float] = field(default_factory=dict)

    def series(self, name: str) -> np.ndarray:
        return self.case.series[name].to_numpy(dtype=float)

    def size(self, quantity: str, units: pd.DataFrame) -> np.ndarray:
        return read_capacities(self.tables["capacities"], quantity, units["name"])

    def steps(self, table: str, column: str, names: ArrayLike) -> np.ndarray:
        return read_asset_steps(self.tables[table], column, self.case.time, list(np.asarray(names)))

    def energy(self, power: np.ndarray) -> np.ndarray:
        return power.sum(axis=-1, keepdims=True) * self.case.time.weighted_hours

    def yearly(self, years: ArrayLike) -> np.ndarray:
        return yearly_share(self.case.parameters["discount_rate"], years)

    def enter(self, names: ArrayLike, **categories: np.ndarray) -> None:
        for category, amounts in categories.items():
            for name, cost in zip(np.asarray(names), amounts.ravel(), strict=True):
                self.costs[str(name), category] = float(cost)


def audit(case: Case, tables: dict[str, pd.DataFrame]) -> Audit:
    books = Books(case, tables)
    demand = books.series("demand_mw")
    check = Audit(size=demand.max())
    renewable, available = _sites(check, books)
    balancing = _balancing(check, books)
    charge, discharge = _storage(check, books)
    existing = _existing(check, books)
    imports, exports = _trade(check, books, demand - available - existing)

    check.equal("balance", renewable + balancing + existing + discharge + imports, demand + charge + exports)
    check.at_most(
        "clean share",
        np.mean(balancing + imports),
        (1 - case.parameters["clean_share"]) * np.mean(demand + charge - discharge),
    )
    check.costs(tables["costs"], books.costs)
    return check


def _sites(check: Audit, books: Books) -> tuple[np.ndarray, np.ndarray]:
    sites = books.case.tables["sites"]
    capacity, profiles = books.size("power", sites), books.case.profiles("sites", "profile")
    # Where profiles are in MW, a small capacity stands for much power.
    reach = np.maximum(profiles.max(axis=1, keepdims=True), 1)
    least, most = column_of(sites, "min_mw"), column_of(sites, "max_mw")
    check.within("site size", capacity * reach, least * reach, most * reach)
    technologies = sites["technology"].unique()
    output = books.steps("generation", "output_mw", technologies)
    curtailment = books.steps("generation", "curtailment_mw", technologies)
    available = np.array([(profiles * capacity)[sites["technology"] == k].sum(axis=0) for k in technologies])
    check.within("resource", output, 0, available)
    check.equal("curtailment", output + curtailment, available)
    share = books.yearly(books.case.parameters["renewable_lifetime_years"])
    books.enter(
        sites["name"],
        capital=share * column_of(sites, "capex_per_mw") * capacity,
        transmission=share * column_of(sites, "transmission_capex_per_mw") * capacity,
        fixed_om=column_of(sites, "fixed_om_per_mw_year") * capacity,
    )
    return output.sum(axis=0), available.sum(axis=0)


def _balancing(check: Audit, books: Books) -> np.ndarray:
    units = books.case.tables["balancing"]
    capacity, output = books.size("power", units), books.steps("generation", "output_mw", units["name"])
    check.within("balancing size", capacity, column_of(units, "min_mw"), column_of(units, "max_mw"))
    check.within("balancing output", output, 0, capacity)
    books.enter(
        units["name"],
        capital=books.yearly(column_of(units, "lifetime_years"))
        * column_of(units, "capex_per_mw")
        * capacity,
        fixed_om=column_of(units, "fixed_om_per_mw_year") * capacity,
        fuel=column_of(units, "fuel_cost_per_mwh") * books.energy(output),
        variable_om=column_of(units, "variable_om_per_mwh") * books.energy(output),
    )
    return output.sum(axis=0)


def _storage(check: Audit, books: Books) -> tuple[np.ndarray, np.ndarray]:
    units, time = books.case.tables["storage"], books.case.time
    power_in, power_out, energy = (books.size(name, units) for name in ("charge_power", "power", "energy"))
    charge, discharge, level = (
        books.steps("storage", column, units["name"]) for column in ("charge_mw", "discharge_mw", "level_mwh")
    )
    one_way, years = np.sqrt(column_of(units, "round_trip_efficiency")), column_of(units, "lifetime_years")
    coupled = units["coupled"].to_numpy(dtype=bool)
    check.within("storage size", np.hstack([power_in, power_out]), 0, column_of(units, "max_mw"))
    check.equal("coupling", power_in[coupled], power_out[coupled])
    check.at_most("least duration", column_of(units, "min_duration_hours") * power_out, energy * one_way)
    check.at_most("most duration", energy * one_way / column_of(units, "max_duration_hours"), power_out)
    check.within("charge limit", charge, 0, power_in)
    check.within("discharge limit", discharge, 0, power_out)
    check.at_most("charge or discharge", np.minimum(charge, discharge), 0)
    check.within("level limit", level, 0, energy)
    check.storage_level("storage level", level, charge * one_way, discharge / one_way, time.step_hours)
    limited = np.isfinite(units["lifetime_cycles"].to_numpy(dtype=float))
    check.at_most(
        "cycle limit",
        books.energy(discharge)[limited],
        (column_of(units, "lifetime_cycles") / years)[limited] * energy[limited],
        size=check.size * time.weight * time.hours,
    )
    power = power_out + column_of(units, "charge_cost_share") * (power_in - power_out)
    invested = (
        column_of(units, "power_capex_per_mw") * power + column_of(units, "energy_capex_per_mwh") * energy
    )
    books.enter(
        units["name"],
        capital=books.yearly(years) * invested,
        fixed_om=column_of(units, "fixed_om_per_mw_year") * power,
        variable_om=column_of(units, "variable_om_per_mwh") * books.energy(discharge),
    )
    return charge.sum(axis=0), discharge.sum(axis=0)


def _existing(check: Audit, books: Books) -> np.ndarray:
    """Nuclear, other renewables and hydro, together."""
    parameters = books.case.parameters
    total = np.zeros(len(books.case.time))
    for name in ("nuclear", "other_renewables", "hydro"):
        given = parameters[f"{name}_factor"] * books.series(f"{name}_mw")
        if name == "hydro" and parameters["hydro_mode"] != "run_of_river":
            total += _hydro_budget(check, books)
        elif given.any():
            check.equal("must-take output", books.steps("generation", "output_mw", [name])[0], given)
            total += given
    return total


def _hydro_budget(check: Audit, books: Books) -> np.ndarray:
    case, factor = books.case, books.case.parameters["hydro_factor"]
    output = books.steps("generation", "output_mw", ["hydro"])[0]
    most = factor * books.series("hydro_max_mw") if "hydro_max_mw" in case.series else np.inf
    check.within("hydro limits", output, factor * books.series("hydro_min_mw"), most)
    hours = 24 if case.parameters["hydro_mode"] == "daily_budget" else 730
    block = np.round(np.arange(len(output)) * case.time.step_hours, 6) // hours
    sums = pd.DataFrame({"used": output, "given": books.series("hydro_mw")}).groupby(block).sum(skipna=False)
    check.equal("hydro budget", sums["used"], sums["given"])
    return output


def _trade(check: Audit, books: Books, net_load: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    case, flows, ruled = books.case, [], []
    for way, sign in (("import", 1), ("export", -1)):
        mode, flow = (
            case.parameters[f"{way}_mode"],
            read_steps(books.tables["balance"], f"{way}_mw", case.time),
        )
        check.within(f"{way} limit", flow, 0, 0 if mode == "none" else books.series(f"{way}_limit_mw"))
        if mode != "none":
            books.enter([f"{way}s"], trade=sign * books.energy(flow * books.series(f"{way}_price")))
        flows.append(flow)
        ruled.append(flow if mode == "net_load" else np.zeros(len(flow)))

    imports, exports = ruled
    check.at_most("imports within demand", imports, books.series("demand_mw"))
    # Each step must be a valid importing step or a valid exporting one, so the smaller fault counts.
    as_importer, as_exporter = np.maximum(-net_load, exports), np.maximum(net_load, imports)
    check.at_most("net-load rule", np.minimum(as_importer, as_exporter), 0)
    written = read_steps(books.tables["balance"], "net_load_mw", case.time)
    check.equal("net load", written, net_load)
    return flows[0], flows[1]
