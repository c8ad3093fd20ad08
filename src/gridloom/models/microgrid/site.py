"""A case as plain arrays. Its prices are the objective's: escalated, and with capex spread over the years."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.microgrid.equipment import HotWater, Technology, hot_water_of, technology_of
from gridloom.models.microgrid.finance import Finance
from gridloom.models.microgrid.tariff import Tariff, tariff_of

# A design is an array with a row per location: the units of each technology, then these three.
BATTERY, POWER, TANK = -3, -2, -1


@dataclass(frozen=True)
class Site:
    technologies: tuple[Technology, ...]
    water: HotWater
    tariff: Tariff
    parameters: dict[str, Any]
    step_hours: float
    weight: float
    boiler_om: float
    size_prices: np.ndarray  # of BATTERY, POWER and TANK
    # By location.
    smallest: np.ndarray  # of BATTERY, POWER and TANK
    largest: np.ndarray
    rated: np.ndarray  # whether POWER limits the battery. If not, it is 0
    heated: np.ndarray
    has_tank: np.ndarray
    chp_limit: np.ndarray  # units with heat recovery
    existing: np.ndarray  # kW of each technology
    # The last axis of all that follow is time.
    electric: np.ndarray  # in an outage, only the critical load
    heat: np.ndarray
    profile: np.ndarray
    gas: np.ndarray
    grid: np.ndarray
    given: np.ndarray | None = None  # a design that is held

    @property
    def shape(self) -> tuple[int, int, int]:
        """Locations, technologies and steps."""
        return len(self.electric), len(self.technologies), len(self.grid)

    @property
    def recovering(self) -> list[int]:
        """The technologies with heat recovery."""
        return [j for j, unit in enumerate(self.technologies) if unit.recovers]

    @property
    def burns(self) -> bool:
        """If nothing does, operation is a linear program, but for falling tiers."""
        return any(unit.burns for unit in self.technologies)

    @property
    def hours(self) -> float:
        """What one step counts for."""
        return self.weight * self.step_hours

    @property
    def efficiency(self) -> float:
        return self.parameters["battery_efficiency"]

    @property
    def usable(self) -> float:
        """The share of a battery that may be cycled."""
        return self.parameters["battery_max_soc"] - self.parameters["battery_min_soc"]

    @property
    def boiler_efficiency(self) -> float:
        return self.parameters["boiler_efficiency"] or 1.0

    @property
    def heat_price(self) -> np.ndarray:
        """The cost of a kWh of heat from the boiler."""
        return self.boiler_om + self.gas / self.boiler_efficiency

    @property
    def paid_to_buy(self) -> np.ndarray:
        """The steps in which wasting power would pay. A battery then moves no more than it holds."""
        return self.grid & (self.tariff.purchase < 0)

    @property
    def design_prices(self) -> np.ndarray:
        return np.r_[[unit.annual_cost for unit in self.technologies], self.size_prices]

    @property
    def unit_output(self) -> np.ndarray:
        """The most that one unit gives, by technology and step."""
        return np.array([unit.unit_kw for unit in self.technologies])[:, None] * self.profile

    def most_output(self, design: np.ndarray) -> np.ndarray:
        return design[:, :BATTERY, None] * self.unit_output + self.existing[..., None] * self.profile

    def battery_kw(self, design: np.ndarray) -> np.ndarray:
        return np.where(self.rated, design[:, POWER], math.inf)

    def least_design(self) -> np.ndarray:
        return (
            np.hstack([np.zeros(self.shape[:2]), self.smallest]) if self.given is None else self.given.copy()
        )

    def empty_design(self) -> np.ndarray:
        """What is there today, and costs nothing."""
        design = np.zeros_like(self.least_design())
        design[:, TANK] = self.smallest[:, TANK]
        return design

    def design_table(self, design: np.ndarray, places: Sequence[str]) -> pd.DataFrame:
        def rows() -> Iterator[tuple[str, str, str, float, str]]:
            for at, (place, sizes) in enumerate(zip(places, design, strict=True)):
                for unit, count in zip(self.technologies, sizes[:BATTERY], strict=True):
                    yield place, unit.name, "units", count, "units"
                    yield place, unit.name, "power", count * unit.unit_kw, "kW"
                yield place, "battery", "energy", sizes[BATTERY], "kWh"
                if self.rated[at]:
                    yield place, "battery", "power", sizes[POWER], "kW"
                if self.has_tank[at]:
                    yield place, "tank", "volume", sizes[TANK], "gal"

        return pd.DataFrame(rows(), columns=["location", "asset", "quantity", "value", "unit"])

    def design_cost(self, design: np.ndarray) -> float:
        installation = sum(
            unit.installation_cost(design[:, j].sum()) for j, unit in enumerate(self.technologies)
        )
        return float(((design - self.empty_design()) @ self.design_prices).sum() + installation)

    def outages(self) -> list[slice]:
        edges = np.flatnonzero(np.diff(np.r_[True, self.grid, True]))
        return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]

    def around_outages(self, battery_kw: np.ndarray) -> np.ndarray:
        """The steps of the outages, and after each, enough to refill batteries of this power."""
        drawn, count = self.electric[:, ~self.grid].sum(axis=1) / self.efficiency**2, len(self.grid)
        steps = np.divide(drawn, battery_kw, out=np.zeros_like(drawn), where=battery_kw > 0).max()
        down = np.r_[0, np.tile(~self.grid, 2).cumsum()]
        now = np.arange(count) + count
        return np.flatnonzero(down[now + 1] > down[now - int(np.clip(np.ceil(steps), 1, count))])

    def during(self, steps: slice | np.ndarray) -> "Site":
        series = {n: getattr(self, n)[..., steps] for n in ("electric", "heat", "profile", "gas", "grid")}
        return replace(self, tariff=self.tariff.during(steps), **series)


def site_of(case: Case) -> Site:
    values, places, finance = case.parameters, case.tables["locations"], Finance(case.parameters)
    heated = (places["heat_load"] != "").to_numpy(dtype=bool)
    units = tuple(technology_of(case, row, finance, heated.any()) for row in case.rows("technologies"))
    load, grid = (
        case.profiles("locations", "electric_load"),
        case.series["grid_available"].to_numpy(dtype=bool),
    )
    least_chp = min((unit.unit_kw for unit in units if unit.recovers), default=math.inf)
    upkeep, recovered = finance.factor("om"), least_chp < math.inf

    size_prices = upkeep * np.array([0, 0, values["tank_annual_cost_per_gal"] or 0.0])
    for size, unit in ((BATTERY, "kwh"), (POWER, "kw")):
        capital = values[f"battery_capex_per_{unit}"] * finance.yearly(finance.battery)
        size_prices[size] = upkeep * values[f"battery_annual_cost_per_{unit}"] + capital
    smallest, largest = (
        places[[f"battery_{end}_kwh", f"battery_{end}_kw", f"tank_{end}_gal"]].to_numpy(
            dtype=float, copy=True
        )
        for end in ("min", "max")
    )
    peak_kw = float(load.sum(axis=0).max() + smallest[:, POWER].sum())
    rated = np.isfinite(largest[:, POWER]) | (size_prices[POWER] > 0)
    if not size_prices[POWER]:
        smallest[:, POWER] = largest[:, POWER] = np.where(rated, largest[:, POWER], 0)
    # Where there is no tank, one gallon that stays cold stands in for it.
    has_tank = heated & np.isfinite(smallest[:, TANK])
    smallest[~has_tank, TANK] = 1.0
    largest[:, TANK] = np.where(heated & recovered, largest[:, TANK], smallest[:, TANK])

    existing = np.zeros((len(places), len(units)))
    for row in case.rows("existing"):
        existing[np.ix_(places["name"] == row.location, [u.name == row.technology for u in units])] += row.kw
    site = Site(
        units,
        hot_water_of(case, recovered),
        tariff_of(case, finance.factor("electricity"), peak_kw),
        values,
        case.time.step_hours,
        case.time.weight,
        upkeep * (values["boiler_om_per_kwh"] or 0.0),
        size_prices,
        smallest,
        largest,
        rated,
        heated,
        has_tank,
        np.where(heated, np.ceil(load.max(axis=1) / least_chp - 1e-9) + 0.0, math.inf),
        existing,
        np.where(grid, load, critical_load(case)),
        case.profiles("locations", "heat_load", blank=0.0),
        np.where([[unit.burns] for unit in units], 1.0, case.profiles("technologies", "profile")),
        finance.factor("gas") * np.broadcast_to(case.series.get("gas_price", 0.0), len(grid)),
        grid,
    )
    if case.design is None:
        return site
    counts = case.design["value"][case.design["quantity"] == "units"].to_numpy().reshape(site.shape[:2])
    most_chp = np.maximum(site.chp_limit, counts[:, site.recovering].sum(axis=1))
    return replace(site, given=np.hstack([counts, largest]), chp_limit=most_chp)


def critical_load(case: Case) -> np.ndarray:
    share = case.tables["locations"][["critical_load_fraction"]].to_numpy(dtype=float)
    return share * case.profiles("locations", "electric_load")
