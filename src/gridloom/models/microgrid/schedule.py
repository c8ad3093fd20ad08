"""A design with its operation, and the exact cost of both."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from gridloom.models.microgrid.site import BATTERY, POWER, TANK, Site
from gridloom.models.microgrid.tariff import ENERGY, FLAT
from gridloom.solving.run import Run, checked_bound
from gridloom.solving.solution import Solution, Status


@dataclass(frozen=True)
class Power:
    """The electric side. Axes are location, technology and step, where they apply."""

    running: np.ndarray
    output: np.ndarray
    charge: np.ndarray
    discharge: np.ndarray
    stored: np.ndarray  # above the lowest state of charge, at the end of the step
    buy: np.ndarray
    sell: np.ndarray


@dataclass(frozen=True)
class SiteSchedule(Power):
    """It satisfies the nonlinear equations. `rise` is the tank's T − Tr at the start of the step."""

    design: np.ndarray
    fuel: np.ndarray
    exhaust: np.ndarray
    rise: np.ndarray

    def costs(self, site: Site) -> Iterator[tuple[str, str, float]]:
        """By asset and category."""
        hours = site.hours
        capital = (self.design - site.empty_design()).sum(axis=0) * site.design_prices
        for j, unit in enumerate(site.technologies):
            yield unit.name, "capital", capital[j]
            yield unit.name, "installation", unit.installation_cost(self.design[:, j].sum())
            yield unit.name, "variable_om", hours * unit.om_per_kwh * self.output[:, j].sum()
            if unit.burns:
                yield unit.name, "fuel", hours * (self.fuel[:, j] @ site.gas).sum()
            if unit.kind == "fuel_cell":
                starts = (unit.starts(self.running[:, j]) @ site.gas).sum()
                yield unit.name, "startup", site.weight * unit.startup_fuel_kwh * starts
        yield "battery", "capital", capital[BATTERY] + capital[POWER]
        if site.heated.any():
            boiler = (site.heat * site.water.boiler_share(self.rise)).sum(axis=0)
            yield "tank", "capital", capital[TANK]
            yield "boiler", "variable_om", hours * site.boiler_om * boiler.sum()
            yield "boiler", "fuel", hours * boiler @ site.gas / site.boiler_efficiency
        for category, by_month in self.bills(site).items():
            yield "grid", category, by_month.sum()

    def bills(self, site: Site) -> dict[str, np.ndarray]:
        """By category and month."""
        parts = site.tariff.bills(self.buy, self.sell, site.hours)
        if site.parameters["tariff"]:
            return parts
        return {"purchases": parts[ENERGY], "sales": parts["sales"], "demand_charges": parts[FLAT]}

    def cost(self, site: Site) -> float:
        return float(sum(cost for _, _, cost in self.costs(site)))

    def checked(self, site: Site, bound: float) -> float:
        """A bound that is said to hold for this schedule. If it does not, that is an error."""
        return checked_bound(self.cost(site), bound, max(1, *(abs(cost) for *_, cost in self.costs(site))))

    def solution(self, site: Site, bound: float, run: Run) -> Solution:
        cost, bound = self.cost(site), self.checked(site, bound)
        status: Status = "optimal" if run.closed(cost, bound) else "feasible"
        return Solution(status, cost, bound if math.isfinite(bound) else None, dict(vars(self)))


def from_the_grid(site: Site) -> Power:
    """Nothing runs. That leaves the load of an outage unmet."""
    buy = site.electric.sum(axis=0) * site.grid
    running, output = np.zeros((2, *site.shape))
    charge, discharge, stored = np.zeros((3, *site.electric.shape))
    return Power(running, output, charge, discharge, stored, buy, np.zeros_like(buy))


def complete(site: Site, design: np.ndarray, power: Power, aim: np.ndarray | None = None) -> SiteSchedule:
    """Remove a solver's rounding errors, and let fuel and heat follow from the equations.

    Each tank takes all the heat that it can, or only enough to reach the rises `aim`, whichever is cheaper.
    """
    design = np.maximum(design, site.empty_design()) + 0.0
    design[:, :BATTERY] = design[:, :BATTERY].round()
    design[:, TANK] = np.minimum(design[:, TANK], site.largest[:, TANK])
    running, output, fuel, exhaust = np.zeros((4, *site.shape))
    for j, unit in enumerate(site.technologies):
        if unit.burns:
            running[:, j] = abs(power.running[:, j].round())
        most = unit.unit_kw * running[:, j] if unit.burns else site.most_output(design)[:, j]
        output[:, j] = np.clip(power.output[:, j], unit.min_load * most, most)
        fuel[:, j] = unit.fuel(output[:, j], running[:, j])

    charge, discharge = np.maximum(power.charge, 0) + 0.0, np.maximum(power.discharge, 0) + 0.0
    net = (power.buy - power.sell) * site.grid
    _spare_instead_of_wasting(site, output, net, charge, discharge)

    rise, water = np.zeros(site.heat.shape), site.water
    aims = [np.full(rise.shape, water.highest)]
    if aim is not None:
        # A solver counts a tank on the margin as free of losses, so stay just below it.
        on_margin = np.isclose(aim, water.margin, rtol=1e-5, atol=1e-5)
        aims.append(np.minimum(np.where(on_margin, water.margin - 1e-9, aim), water.highest))
    for at in np.flatnonzero(fuel[:, site.recovering].any(axis=(1, 2)) & site.heated).tolist():
        runs = [_run_tank(site, at, design[at, TANK], fuel[at], ceiling[at]) for ceiling in aims]
        bills = [site.heat_price @ (site.heat[at] * water.boiler_share(rises)) for rises, _ in runs]
        rise[at], exhaust[at] = runs[int(np.argmin(bills))]

    return SiteSchedule(
        running,
        output + 0.0,
        charge,
        discharge,
        np.clip(power.stored, 0, site.usable * design[:, [BATTERY]]) + 0.0,
        np.maximum(net, 0) + 0.0,
        np.maximum(-net, 0) + 0.0,
        design,
        fuel,
        exhaust,
        rise,
    )


def _spare_instead_of_wasting(
    site: Site, output: np.ndarray, net: np.ndarray, charge: np.ndarray, discharge: np.ndarray
) -> None:
    """To a solver, a battery's losses are as good a use as any for free power. This changes the arrays.

    Sunshine can be free, and so can purchases, as under a minimum charge.
    """
    eta, places = site.efficiency, range(len(charge))
    free = [j for j, unit in enumerate(site.technologies) if not unit.burns and unit.om_per_kwh >= 0]
    for at in places:
        both = np.minimum(eta * charge[at], discharge[at])
        wasted = both * (1 / eta - eta)
        for source, j in product(places, free):
            curtailed = np.minimum(wasted, output[source, j]) * (site.grid | (source == at))
            output[source, j] -= curtailed
            wasted -= curtailed
        spared = np.minimum(wasted, net.clip(0)) * (site.tariff.purchase >= 0)
        # A month's purchases must still cover its sales.
        room, wanted = (np.bincount(site.tariff.month, kw)[site.tariff.month] for kw in (net, spared))
        spared *= np.divide(room.clip(0, wanted), wanted, out=np.zeros_like(room), where=wanted > 0)
        net -= spared
        wasted -= spared
        needless = both - wasted / (1 / eta - eta) if eta < 1 else both
        charge[at] = np.maximum(charge[at] - needless / eta, 0)
        discharge[at] = np.maximum(discharge[at] - needless, 0)


def _run_tank(
    site: Site, at: int, gallons: float, fuel: np.ndarray, ceiling: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rise and the exhaust used in each step. Exhaust that would pass the ceiling is vented."""
    units, water = site.technologies, site.water
    per_kw = site.step_hours / (water.kwh_per_gal_c * gallons)
    sources = [(units[j].exhaust_rise, per_kw * units[j].conductance * fuel[j]) for j in site.recovering]
    rise, used = np.zeros((2, len(ceiling)))
    for t, drawn in enumerate(per_kw * site.heat[at, :-1]):
        now = rise[t]
        unheated = max(water.drained(now, drawn), 0.0)
        offered = sum(pull[t] * (hot - now) for hot, pull in sources if hot > now)
        gain = min(offered, max(ceiling[t + 1] - unheated, 0.0))
        used[t] = gain / offered if offered else 0.0
        rise[t + 1] = unheated + gain
    flow = [used * unit.exhaust_kg_per_kwh * (unit.exhaust_rise > rise) for unit in units]
    return rise, fuel * np.array(flow)
