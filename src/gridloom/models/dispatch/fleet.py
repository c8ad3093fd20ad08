"""The generators and renewables as a case's switches leave them, for the formulation and the results."""

import math
from dataclasses import dataclass

import numpy as np

from gridloom.inputs.dataset.case import Case


@dataclass(frozen=True)
class Generator:
    """While on, it gives `least_mw` to `most_mw`, and burns no_load_fuel_mw + marginal_fuel·output."""

    name: str
    least_mw: float
    most_mw: float
    must_run: bool
    no_load_fuel_mw: float
    marginal_fuel: float
    fuel_cost_per_mwh: float
    co2_t_per_mwh_fuel: float
    variable_om_per_mwh: float

    @property
    def switches(self) -> bool:
        """Whether being on is a decision. A unit that can idle at no cost loses nothing by staying on."""
        return not self.must_run and (self.least_mw > 0 or self.no_load_fuel_mw > 0)


def generators_of(case: Case) -> list[Generator]:
    carriers = {carrier.name: carrier for carrier in case.rows("carriers")}
    generators = []
    for unit in case.rows("generators"):
        has_curve = case.parameters["part_load"] and not math.isnan(unit.marginal_fuel)
        has_minimum = case.parameters["commitment"] or unit.must_run
        generators.append(
            Generator(
                unit.name,
                least_mw=unit.min_load * unit.capacity_mw if has_minimum else 0.0,
                most_mw=unit.max_load * unit.capacity_mw,
                must_run=bool(unit.must_run),
                no_load_fuel_mw=unit.no_load_fuel_mw if has_curve else 0.0,
                marginal_fuel=unit.marginal_fuel if has_curve else 1 / unit.efficiency,
                fuel_cost_per_mwh=carriers[unit.carrier].cost_per_mwh,
                co2_t_per_mwh_fuel=carriers[unit.carrier].co2_t_per_mwh,
                variable_om_per_mwh=unit.variable_om_per_mwh,
            )
        )
    return generators


def renewable_output_mw(case: Case) -> np.ndarray:
    """Plants by steps."""
    capacity = case.tables["renewables"]["capacity_mw"].to_numpy(dtype=float)
    return capacity[:, None] * case.profiles("renewables", "profile")


def renewable_carrier_costs(case: Case) -> list[float]:
    costs = {carrier.name: carrier.cost_per_mwh for carrier in case.rows("carriers")}
    return [costs[name] if name else 0.0 for name in case.tables["renewables"]["carrier"]]
