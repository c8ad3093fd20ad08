"""The equations of a technology, and of a hot-water tank."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.microgrid.finance import Finance


@dataclass(frozen=True)
class Technology:
    name: str
    kind: str
    unit_kw: float
    annual_cost: float
    om_per_kwh: float
    segments: tuple[tuple[float, float], ...]  # max_kw and annual_fixed_cost
    min_load: float = 0.0
    efficiency_at_zero: float = 1.0  # a fuel cell's efficiency is this, less efficiency_drop times its load
    efficiency_drop: float = 0.0
    fuel_intercept: float = 0.0
    fuel_slope: float = 0.0
    startup_fuel_kwh: float = 0.0
    startup_steps: int = 1
    exhaust_kg_per_kwh: float = 0.0
    exhaust_rise: float = 0.0  # °C above the return temperature
    exchange: float = 0.0  # kWh into the tank per kg of exhaust and °C of difference

    @property
    def burns(self) -> bool:
        return self.kind != "renewable"

    @property
    def recovers(self) -> bool:
        return self.exhaust_kg_per_kwh > 0

    @property
    def conductance(self) -> float:
        """kW into the tank per kW of fuel and °C of difference."""
        return self.exchange * self.exhaust_kg_per_kwh

    @property
    def max_units(self) -> float:
        """Over all locations."""
        return self.units_in(max((size for size, _ in self.segments), default=math.inf))

    def units_in(self, size_kw: float) -> float:
        return float(np.floor(size_kw / self.unit_kw + 1e-9))

    @property
    def curvature(self) -> float:
        """1 if fuel is convex in the load, −1 if concave, 0 if linear.

        Its second derivative has the sign of efficiency_at_zero·efficiency_drop. Where efficiency rises
        so steeply that both are negative, fuel is convex, and falls as the load rises.
        """
        return float(np.sign(self.efficiency_at_zero * self.efficiency_drop))

    @property
    def most_fuel(self) -> float:
        """Of one unit. Fuel is monotone in the load, in either direction."""
        return max(self.unit_fuel(self.min_load), self.unit_fuel(1.0))

    def efficiency(self, load: Any) -> Any:
        return self.efficiency_at_zero - self.efficiency_drop * load

    def unit_fuel(self, load: Any) -> Any:
        """The fuel of one running unit, in kW, at a load between min_load and 1."""
        if self.kind == "fuel_cell":
            return self.unit_kw * load / self.efficiency(load)
        return self.unit_kw * (self.fuel_intercept + self.fuel_slope * load)

    def load(self, output: np.ndarray, running: np.ndarray) -> np.ndarray:
        share = np.divide(output, self.unit_kw * running, out=np.ones(output.shape), where=running > 0)
        return np.clip(share, self.min_load, 1)

    def fuel(self, output: np.ndarray, running: np.ndarray) -> np.ndarray:
        return running * self.unit_fuel(self.load(output, running))

    def starts(self, running: np.ndarray) -> np.ndarray:
        starts, lag = np.zeros_like(running), self.startup_steps
        if self.kind == "fuel_cell":
            starts[..., lag:] = np.maximum(running[..., lag:] - running[..., :-lag], 0)
        return starts

    def installation_cost(self, units: float) -> float:
        """That of the cheapest segment that holds so many units."""
        if not units or not self.segments:
            return 0.0
        return min((cost for size, cost in self.segments if units <= self.units_in(size)), default=math.inf)


@dataclass(frozen=True)
class HotWater:
    """Temperatures are rises, in °C above the return temperature."""

    return_temp: float
    cold: float
    delivery: float
    highest: float
    margin: float
    loss_fraction: float
    kwh_per_gal_c: float

    def draw(self, rise: Any) -> Any:
        """hw·q per kW of heat load. Water above the delivery temperature is mixed with cold."""
        return (self.delivery - self.cold) / (np.maximum(rise, self.delivery) - self.cold) / self.delivery

    def boiler_share(self, rise: Any) -> Any:
        """The share of the heat load that is left to the boiler."""
        return np.maximum(1 - rise / self.delivery, 0)

    def loss(self, rise: Any) -> Any:
        """The °C that a tank above the margin loses in a step."""
        return self.loss_fraction * (rise + self.return_temp)

    def drained(self, rise: Any, drawn: Any) -> Any:
        """The next rise if no heat enters. `drawn` is Δ·heat_load/(hw·V)."""
        warm = rise + self.return_temp > self.return_temp + self.margin
        return rise - warm * self.loss(rise) - drawn * rise * self.draw(rise)


def technology_of(case: Case, row: Any, finance: Finance, heated: bool) -> Technology:
    """`heated` says whether any location can use its heat."""
    upkeep = finance.factor("om")
    segments = tuple(
        (s.max_kw, upkeep * s.annual_fixed_cost) for s in case.rows("segments") if s.technology == row.name
    )
    capital = row.capex_per_unit * finance.yearly(finance.investment(row.itc_fraction))
    annual_cost = upkeep * row.annual_cost_per_unit + capital
    unit = Technology(row.name, row.kind, row.unit_kw, annual_cost, upkeep * row.om_per_kwh, segments)
    if row.kind == "renewable":
        return unit
    unit = replace(unit, min_load=row.min_load)
    if row.exhaust_kg_per_kwh > 0 and heated:
        unit = replace(
            unit,
            exhaust_kg_per_kwh=row.exhaust_kg_per_kwh,
            exhaust_rise=row.exhaust_temp_c - case.parameters["return_temp_c"],
            exchange=row.heat_exchanger_efficiency * case.parameters["exhaust_kwh_per_kg_c"],
        )
    if row.kind == "generator":
        return replace(unit, fuel_intercept=row.fuel_intercept, fuel_slope=row.fuel_slope)
    fall = row.efficiency_at_min_load - row.efficiency_at_full_load
    drop = fall / (1 - row.min_load) if fall else 0.0
    return replace(
        unit,
        efficiency_at_zero=row.efficiency_at_full_load + drop,
        efficiency_drop=drop,
        startup_fuel_kwh=row.startup_fuel_kwh,
        startup_steps=max(1, math.ceil(row.startup_hours / case.time.step_hours - 1e-9)),
    )


def hot_water_of(case: Case, recovered: bool) -> HotWater:
    """If no heat is `recovered`, every tank stays cold, and then any temperatures give the same costs."""
    if not recovered:
        return HotWater(0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
    values, base = case.parameters, case.parameters["return_temp_c"]
    hourly = values["tank_loss_per_hour"]
    return HotWater(
        base,
        values["cold_water_temp_c"] - base,
        values["delivery_temp_c"] - base,
        values["max_temp_c"] - base,
        values["tank_loss_margin_c"],
        values["tank_loss_fraction"] if hourly is None else 1 - (1 - hourly) ** case.time.step_hours,
        values["water_kwh_per_gal_c"],
    )
