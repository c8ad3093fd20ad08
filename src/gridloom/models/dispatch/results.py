"""A solution of `dispatch` as tables and headline figures."""

from collections.abc import Iterator

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.results import Tabulation, asset_step_table, step_table
from gridloom.models.common.wording import when_and_how_much
from gridloom.models.components.frame import solved
from gridloom.models.components.tables import (
    asset_tables,
    demand_metrics,
    emissions_t,
    hourly_tables,
    storage_overlap,
)
from gridloom.models.dispatch.formulation import Dispatch, Fleet
from gridloom.solving.solution import Solution

# Below this share of its usual size, a flow is the solver's rounding.
NOISE = 1e-9


def tabulate(case: Case, solution: Solution) -> Tabulation:
    system, time = Dispatch(case).given(solution), case.time
    fleet, demand, price = system.generators, system.balance.demand, system.balance.price(solution)
    unserved, excess = solved(system.shortage.power), solved(system.excess.power)
    water_power, unserved_water = solved(system.water.power), solved(system.water.unserved)
    on, fuel = _on(fleet), solved(fleet.fuel)

    tables = asset_tables(system, lambda part: price[part.zone])
    assets = tables["assets"]

    def of_generators(values: np.ndarray, others: float) -> np.ndarray:
        return np.r_[values, np.full(len(assets) - len(values), others)]

    carriers = [
        *fleet.table["carrier"],
        *system.renewables.table["carrier"],
        *[""] * len(system.stores.names),
    ]
    assets.insert(2, "carrier", carriers)
    assets.insert(5, "fuel_mwh", of_generators(time.total(fuel), 0))
    assets.insert(6, "emissions_t", emissions_t(system))
    assets.insert(7, "running_hours", of_generators(time.total(on), np.nan))
    assets.insert(8, "starts", of_generators((on > on[:, time.previous]).sum(axis=1) * time.weight, np.nan))
    tables["balance"] = step_table(
        time,
        demand_mw=demand[0],
        water_mw=water_power.sum(axis=0),
        unserved_mw=unserved[0],
        excess_mw=excess[0],
        price_per_mwh=price[0],
    )
    tables |= hourly_tables(system)
    tables["commitment"] = asset_step_table(time, fleet.names, on=on, fuel_mw=fuel)
    overlap, warnings = storage_overlap(system.stores)
    metrics = {
        **demand_metrics(system, demand, price, solution.objective or 0.0),
        "fuel_mwh": assets["fuel_mwh"].sum(),
        "emissions_t": assets["emissions_t"].sum(),
        "renewable_mwh": time.total(solved(system.renewables.output)).sum(),
        "unserved_mwh": time.total(unserved).sum(),
        "excess_mwh": time.total(excess).sum(),
        "starts": assets["starts"].sum(),
        "storage_overlap_mwh": overlap,
        "water_mwh": time.total(water_power).sum(),
        "unserved_water_m3": time.total(unserved_water).sum(),
    }
    return Tabulation(tables, metrics, [*_shortages(case, demand, unserved, unserved_water), *warnings])


def _on(fleet: Fleet) -> np.ndarray:
    """A unit that can idle for free counts as on while it produces."""
    produces = solved(fleet.output) > NOISE * fleet.most[:, None]
    return np.where((fleet.switches | fleet.must_run)[:, None], solved(fleet.on).round(), produces).astype(
        int
    )


def _shortages(
    case: Case, demand: np.ndarray, unserved: np.ndarray, unserved_water: np.ndarray
) -> Iterator[str]:
    """A shortage has a price and so is optimal, but a reader of the cost must know of it."""
    for what, missing, wanted, unit in (
        ("Demand", unserved.sum(axis=0), demand, "MW"),
        ("Water demand", unserved_water.sum(axis=0), case.profiles("water", "demand"), "m³/h"),
    ):
        missing = np.where(missing > 1e-7 * (wanted.max(initial=0) or 1), missing, 0)
        if missing.any():
            yield f"{what} is not met {when_and_how_much(case.time, missing, unit)}."
