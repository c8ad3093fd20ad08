"""A solution of `dispatch` as tables and headline figures."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.results import (
    Tabulation,
    asset_step_table,
    capacity_table,
    cost_table,
    ratio,
    ratios,
    step_table,
    storage_overlap,
)
from gridloom.models.common.wording import when_and_how_much
from gridloom.models.dispatch.fleet import generators_of, renewable_carrier_costs, renewable_output_mw
from gridloom.solving.solution import Solution

# Below this share of its usual size, a flow is the solver's rounding.
NOISE = 1e-9


@dataclass(frozen=True)
class Schedule:
    """The generators by steps."""

    on: np.ndarray
    output: np.ndarray
    fuel: np.ndarray


def tabulate(case: Case, solution: Solution) -> Tabulation:
    time, values, hours = case.time, solution.values, case.time.weighted_hours
    demand = case.series["demand_mw"].to_numpy()
    schedule, renewable = _schedule(case, solution), renewable_output_mw(case)
    charge, discharge = values["storage.charge"], values["storage.discharge"]
    water_power = case.tables["water"][["energy_mwh_per_m3"]].to_numpy(float) * values["water.production"]
    unserved, excess = values["shortage"], values["excess"]
    price = solution.dual("balance", len(time)) / hours

    costs = cost_table(_costs(case, solution, schedule, renewable))
    assets = _assets(case, solution, schedule, renewable, price, costs)
    overlap, warnings = storage_overlap(time, charge, discharge)
    generators, demand_mwh = case.tables["generators"]["name"], float(demand.sum() * hours)
    return Tabulation(
        {
            "costs": costs,
            "capacities": capacity_table(_capacities(case)),
            "assets": assets,
            "balance": step_table(
                time,
                demand_mw=demand,
                water_mw=water_power.sum(axis=0),
                unserved_mw=unserved,
                excess_mw=excess,
                price_per_mwh=price,
            ),
            "generation": asset_step_table(
                time,
                [*generators, *case.tables["renewables"]["name"]],
                output_mw=np.vstack([schedule.output, renewable]),
            ),
            "commitment": asset_step_table(time, generators, on=schedule.on, fuel_mw=schedule.fuel),
            "storage": asset_step_table(
                time,
                case.tables["storage"]["name"],
                charge_mw=charge,
                discharge_mw=discharge,
                level_mwh=values["storage.level"],
            ),
            "water": asset_step_table(
                time,
                case.tables["water"]["name"],
                demand_m3_per_hour=case.profiles("water", "demand"),
                production_m3_per_hour=values["water.production"],
                unserved_m3_per_hour=values["water.unserved"],
                level_m3=values["water.level"],
                power_mw=water_power,
            ),
        },
        {
            "demand_mwh": demand_mwh,
            "cost_per_mwh": ratio(costs["cost"].sum(), demand_mwh),
            "mean_price_per_mwh": ratio(price @ demand, demand.sum()),
            "fuel_mwh": float(assets["fuel_mwh"].sum()),
            "emissions_t": float(assets["emissions_t"].sum()),
            "renewable_mwh": float(renewable.sum() * hours),
            "unserved_mwh": float(unserved.sum() * hours),
            "excess_mwh": float(excess.sum() * hours),
            "starts": float(assets["starts"].sum()),
            "storage_overlap_mwh": overlap,
            "water_mwh": float(water_power.sum() * hours),
            "unserved_water_m3": float(values["water.unserved"].sum() * hours),
        },
        [*_shortages(case, unserved, values["water.unserved"]), *warnings],
    )


def _schedule(case: Case, solution: Solution) -> Schedule:
    units = generators_of(case)
    above_least = solution.values["generators.above_least"]
    decided = iter(solution.values["generators.on"])
    on = np.zeros(above_least.shape, dtype=int)
    for u, unit in enumerate(units):
        # A unit that can idle for free counts as on while it produces.
        produces = above_least[u] > NOISE * unit.most_mw
        on[u] = np.round(next(decided)) if unit.switches else unit.must_run | produces
    least, no_load, marginal = (
        np.array([[getattr(unit, name)] for unit in units])
        for name in ("least_mw", "no_load_fuel_mw", "marginal_fuel")
    )
    output = least * on + above_least
    return Schedule(on, output, no_load * on + marginal * output)


def _costs(
    case: Case, solution: Solution, schedule: Schedule, renewable: np.ndarray
) -> Iterator[tuple[str, str, float]]:
    values, parameters = solution.values, case.parameters

    def totals(flows: np.ndarray) -> np.ndarray:
        return flows.sum(axis=-1) * case.time.weighted_hours

    for unit, energy, fuel in zip(
        generators_of(case), totals(schedule.output), totals(schedule.fuel), strict=True
    ):
        yield unit.name, "fuel", unit.fuel_cost_per_mwh * fuel
        yield unit.name, "variable_om", unit.variable_om_per_mwh * energy
        yield unit.name, "co2", parameters["co2_price_per_t"] * unit.co2_t_per_mwh_fuel * fuel
    for plant, energy, carrier_cost in zip(
        case.rows("renewables"), totals(renewable), renewable_carrier_costs(case), strict=True
    ):
        yield plant.name, "fuel", carrier_cost * energy
        yield plant.name, "variable_om", plant.variable_om_per_mwh * energy
    for store, energy in zip(case.rows("storage"), totals(values["storage.discharge"]), strict=True):
        yield store.name, "variable_om", store.variable_om_per_mwh * energy
    if (penalty := parameters["water_shortage_cost_per_m3"]) is not None:
        for plant, missing in zip(case.rows("water"), totals(values["water.unserved"]), strict=True):
            yield plant.name, "unserved_water", penalty * missing
    yield "demand", "unserved", parameters["shortage_cost_per_mwh"] * float(totals(values["shortage"]))


def _capacities(case: Case) -> Iterator[tuple[str, str, float, str]]:
    for unit in (*case.rows("generators"), *case.rows("renewables")):
        yield unit.name, "power", unit.capacity_mw, "MW"
    for store in case.rows("storage"):
        yield store.name, "power", store.discharge_mw, "MW"
        yield store.name, "charge_power", store.charge_mw, "MW"
        yield store.name, "energy", store.energy_mwh, "MWh"
    for plant in case.rows("water"):
        yield plant.name, "production", plant.capacity_m3_per_hour, "m³/h"
        yield plant.name, "reservoir", plant.reservoir_m3, "m³"


def _assets(
    case: Case,
    solution: Solution,
    schedule: Schedule,
    renewable: np.ndarray,
    price: np.ndarray,
    costs: pd.DataFrame,
) -> pd.DataFrame:
    generators, renewables, storage = (case.tables[name] for name in ("generators", "renewables", "storage"))
    hours, discharge = case.time.weighted_hours, solution.values["storage.discharge"]
    names = [*generators["name"], *renewables["name"], *storage["name"]]
    output = np.vstack([schedule.output, renewable, discharge])
    net = np.vstack([schedule.output, renewable, discharge - solution.values["storage.charge"]])
    power = np.r_[generators["capacity_mw"], renewables["capacity_mw"], storage["discharge_mw"]]
    fuel = schedule.fuel.sum(axis=1) * hours
    starts = (schedule.on > np.roll(schedule.on, 1, axis=1)).sum(axis=1) * case.time.weight

    def of_generators(values: np.ndarray, others: float) -> np.ndarray:
        return np.r_[values, np.full(len(names) - len(generators), others)]

    own_costs = costs[costs["category"] != "unserved"].groupby("asset")["cost"].sum()
    return pd.DataFrame(
        {
            "asset": names,
            "kind": np.repeat(
                ["generator", "renewable", "storage"], [len(generators), len(renewables), len(storage)]
            ),
            "carrier": [*generators["carrier"], *renewables["carrier"], *[""] * len(storage)],
            "energy_mwh": output.sum(axis=1) * hours,
            "capacity_factor": ratios(output.mean(axis=1), power.astype(float)),
            "fuel_mwh": of_generators(fuel, 0),
            "emissions_t": of_generators(fuel * [unit.co2_t_per_mwh_fuel for unit in generators_of(case)], 0),
            "running_hours": of_generators(schedule.on.sum(axis=1) * hours, np.nan),
            "starts": of_generators(starts, np.nan),
            "cost": own_costs[names].to_numpy(),
            "revenue": net @ price * hours,
        }
    )


def _shortages(case: Case, unserved: np.ndarray, unserved_water: np.ndarray) -> Iterator[str]:
    """A shortage has a price and so is optimal, but a reader of the cost must know of it."""
    for what, missing, demand, unit in (
        ("Demand", unserved, case.series["demand_mw"].to_numpy(), "MW"),
        ("Water demand", unserved_water.sum(axis=0), case.profiles("water", "demand"), "m³/h"),
    ):
        missing = np.where(missing > 1e-7 * (demand.max(initial=0) or 1), missing, 0)
        if missing.any():
            yield f"{what} is not met {when_and_how_much(case.time, missing, unit)}."
