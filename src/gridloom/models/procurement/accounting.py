"""How clean a buyer's supply is and what it costs, by each of the published definitions."""

from dataclasses import dataclass

import numpy as np

from gridloom.models.common.results import ratio

# Grid power below this share of a zone's peak load is the solver's rounding.
ROUNDING = 1e-6


@dataclass(frozen=True)
class Flows:
    """Power in MW, as zones by steps."""

    demand: np.ndarray
    generation: np.ndarray
    charge: np.ndarray
    discharge: np.ndarray
    shift: np.ndarray

    @property
    def supply(self) -> np.ndarray:
        return self.generation + self.discharge

    @property
    def load(self) -> np.ndarray:
        return self.demand + self.charge + self.shift

    @property
    def grid(self) -> np.ndarray:
        return np.maximum(self.load - self.supply, 0)

    @property
    def surplus(self) -> np.ndarray:
        return np.maximum(self.supply - self.load, 0)

    @property
    def uncovered(self) -> np.ndarray:
        return self.grid > ROUNDING * self.load.max(axis=1, keepdims=True)

    def of_zone(self, zone: int) -> "Flows":
        return Flows(**{name: values[[zone]] for name, values in vars(self).items()})


def least_shift(shortfall: np.ndarray, limit: np.ndarray, days: np.ndarray) -> np.ndarray:
    """The least load shift that leaves one zone the least grid power; `shortfall` is load less supply.

    Shifting costs nothing, so the solver's own choice is arbitrary wherever the goal does not need it.
    This one never needs more grid power, and so, as each day's total stays, never leaves more surplus.
    """
    movable, room = np.clip(shortfall, 0, limit), np.clip(-shortfall, 0, limit)
    moved = np.minimum(np.bincount(days, movable), np.bincount(days, room))

    def spread(most: np.ndarray) -> np.ndarray:
        total = np.bincount(days, most)
        return most * np.divide(moved, total, out=np.zeros_like(moved), where=total > 0)[days]

    return spread(room) - spread(movable)


def energy_figures(flows: Flows, hours: float) -> dict[str, float | None]:
    """Zones are matched one by one and then summed: one's surplus does not cover another's load."""
    demand, generation, charge, discharge, load, grid, matched = (
        float(power.sum() * hours)
        for power in (
            flows.demand,
            flows.generation,
            flows.charge,
            flows.discharge,
            flows.load,
            flows.grid,
            np.minimum(flows.supply, flows.load),
        )
    )
    return {
        "demand_mwh": demand,
        "generation_mwh": generation,
        "grid_mwh": grid,
        "shifted_mwh": float(np.maximum(flows.shift, 0).sum() * hours),
        "uncovered_hours": float(flows.uncovered.any(axis=0).sum() * hours),
        "hourly_share": ratio(demand - grid, demand),
        "hourly_share_matched": ratio(matched, load),
        "annual_share": ratio(generation + discharge - charge, demand),
        "annual_share_storage_ignored": ratio(generation, demand),
        "annual_share_storage_as_both": ratio(generation + discharge, demand + charge),
        "annual_share_storage_as_demand": ratio(generation, demand + charge - discharge),
        "excess_annual_certificates_mwh": generation - demand - charge,
        "excess_hourly_certificates_mwh": generation - matched,
        "surplus_mwh": float(flows.surplus.sum() * hours),
    }


def cost_figures(parts: dict[str, float], objective: float, demand_mwh: float) -> dict[str, float | None]:
    paid = ("capacity_cost", "energy_cost", "arbitrage_cost", "premium_cost", "load_cost", "adequacy_cost")
    total = sum(parts[name] for name in paid) - parts["generation_revenue"]
    return {
        "cost_per_mwh": ratio(objective, demand_mwh),
        "total_cost": total,
        "total_cost_per_mwh": ratio(total, demand_mwh),
    }
