"""A generator's inputs as the equations need them: in steps, and in output above its minimum."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridloom.inputs.dataset.case import Case

# A limit this share of the capacity away from the least or the most output is meant to be on it.
ROUNDING = 1e-8


@dataclass(frozen=True)
class UnitRules:
    least: float
    span: float  # from the least output to the most
    must_run: bool
    gives_reserve: bool
    least_fuel: float
    corners: np.ndarray  # of the fuel curve, from 0 to `span`
    slopes: np.ndarray  # fuel per MW between them
    up: int
    down: int
    ramp_up: float
    ramp_down: float
    start_room: float  # below 0, the unit can never start
    stop_room: float
    off_hours: np.ndarray  # from which each start cost applies; the first is 0
    start_costs: np.ndarray
    was_on: bool | None
    for_hours: float
    was_above: float
    owed: int  # the first steps, in which it completes a minimum time

    @property
    def is_linked(self) -> bool:
        """Whether its starts and stops matter."""
        if self.must_run:
            return self.was_on is False
        limited = min(self.start_room, self.stop_room) < self.span
        ramps = self.idles_dearly and min(self.ramp_up, self.ramp_down) < self.span
        return limited or ramps or max(self.up, self.down) > 1 or self.owed > 0 or self.start_costs[-1] > 0

    @property
    def idles_dearly(self) -> bool:
        return self.least > 0 or self.least_fuel > 0

    @property
    def switches(self) -> bool:
        """A unit that can idle at no cost loses nothing by staying on, so it needs no binary."""
        return self.is_linked or (self.idles_dearly and not self.must_run)


def units_of(case: Case) -> list[UnitRules]:
    curves = points_of(case, "fuel_curves", "output_mw", "fuel_mw")
    starts = points_of(case, "start_costs", "off_hours", "cost")
    return [_unit(case, row, curves.get(row.name), starts.get(row.name)) for row in case.rows("generators")]


def points_of(case: Case, table: str, x: str, y: str) -> dict[str, np.ndarray]:
    """For each generator in the table: its x, its y and their rows, in the order of x."""
    rows = case.tables[table]
    points = np.array([rows[x], rows[y], rows.index], dtype=float)
    found: dict[str, list[int]] = {}
    names = rows["generator"].tolist()
    for row in np.argsort(points[0], kind="stable").tolist():
        found.setdefault(names[row], []).append(row)
    return {name: points[:, at] for name, at in found.items()}


def steps_in(hours: float, step_hours: float) -> int:
    """Rounded up."""
    return math.ceil(max(hours, 0) / step_hours - 1e-9)


def _unit(case: Case, row: Any, curve: np.ndarray | None, starts: np.ndarray | None) -> UnitRules:
    step = case.time.step_hours
    least = row.min_load * row.capacity_mw if case.parameters["commitment"] or row.must_run else 0.0
    span = row.max_load * row.capacity_mw - least

    def above(output: float) -> float:
        room = min(output - least, span)
        return next((end for end in (0.0, span) if abs(room - end) <= ROUNDING * row.capacity_mw), room)

    if curve is not None:
        least_fuel, corners, slopes = _pieces(curve[0] - least, curve[1], span, ROUNDING * row.capacity_mw)
    else:
        part_load = case.parameters["part_load"] and not math.isnan(row.marginal_fuel)
        slope = row.marginal_fuel if part_load else 1 / row.efficiency
        least_fuel = part_load * row.no_load_fuel_mw + slope * least
        corners, slopes = np.array([0, span]), np.array([slope])
    off_hours, costs = ([0.0], [row.start_cost]) if starts is None else starts[:2]
    dearer = np.diff(costs, prepend=-1) > 0
    was_on = None if math.isnan(row.initial_on) else bool(row.initial_on)
    minimum = 0 if was_on is None else row.min_up_hours if was_on else row.min_down_hours
    return UnitRules(
        least=least,
        span=span,
        must_run=bool(row.must_run),
        gives_reserve=bool(row.gives_reserve) and span > 0,
        least_fuel=least_fuel,
        corners=corners,
        slopes=slopes,
        up=max(steps_in(row.min_up_hours, step), 1),
        down=max(steps_in(row.min_down_hours, step), 1),
        ramp_up=min(row.ramp_up_mw_per_hour * step, span),
        ramp_down=min(row.ramp_down_mw_per_hour * step, span),
        start_room=above(row.start_limit_mw),
        stop_room=above(row.stop_limit_mw),
        off_hours=np.r_[0, off_hours[1:]][dearer],
        start_costs=np.asarray(costs)[dearer],
        was_on=was_on,
        for_hours=row.initial_hours,
        was_above=max(above(row.initial_mw), 0) if was_on and not math.isnan(row.initial_mw) else 0.0,
        owed=steps_in(minimum - row.initial_hours, step),
    )


def _pieces(
    above: np.ndarray, fuel: np.ndarray, span: float, rounding: float
) -> tuple[float, np.ndarray, np.ndarray]:
    """The fuel at the least output, and the corners and slopes from there. The outer pieces run on."""
    if len(above) == 1:
        return float(fuel[0]), np.array([0, span]), np.zeros(1)
    slopes, inner = np.diff(fuel) / np.diff(above), above[1:-1]
    first = int((inner <= rounding).sum())
    kept = inner[(inner > rounding) & (inner < span - rounding)]
    least_fuel = fuel[first] - slopes[first] * above[first]
    return float(least_fuel), np.r_[0, kept, span], slopes[first : first + len(kept) + 1]
