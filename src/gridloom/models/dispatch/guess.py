"""A first schedule without a solver: the cheapest units are on until they cover demand and reserve."""

import math

import numpy as np

from gridloom.models.dispatch.formulation import Dispatch
from gridloom.models.dispatch.units import UnitRules
from gridloom.solving.program import Program


def first_schedule(system: Dispatch, program: Program, margin: float) -> np.ndarray:
    """Values for the program's columns, of which only the integers mean anything."""
    x = np.zeros(len(program.cost))
    values = {name: family.of(x) for name, family in program.columns.items()}
    system.model.stand_in(values)
    system.generators.state.follow(_priority_list(system, margin))
    system.model.stand_in(None)
    for name, family in program.columns.items():
        x[family.indices] = values[name]
    return x


def _priority_list(system: Dispatch, margin: float) -> np.ndarray:
    """Who is on, by unit and step. Each unit keeps its own rules, but the system's may be broken."""
    fleet, lines, years = system.generators, system.lines, system.time.year_starts[1:]
    needed = system.net_demand + margin * system.balance.demand
    imports = [
        lines.forward.high[lines.far_end.zone == z].sum(axis=0)
        + lines.reverse.high[lines.zone == z].sum(axis=0)
        for z in range(len(needed))
    ]
    local = needed - (1 - margin) * np.array(imports)
    total = needed.sum(axis=0) + system.reserve.required.sum(axis=0)
    on = np.ones(fleet.shape, dtype=bool)
    optional = np.array([unit.switches and not unit.must_run for unit in fleet.units])
    for u in np.lexsort((fleet.full_load_cost(), optional)):
        unit = fleet.units[u]
        wanted = (total > 0) | (local[fleet.zone[u]] > 0) | unit.must_run
        if unit.switches:
            on[u] = np.concatenate([_within_rules(unit, year) for year in np.split(wanted, years)])
        given = np.concatenate([_reach(unit, year) for year in np.split(on[u], years)])
        total, local[fleet.zone[u]] = total - given, local[fleet.zone[u]] - given
    return on.astype(float)


def _runs(on: np.ndarray) -> list[list[int]]:
    return np.flatnonzero(np.diff(on, prepend=False, append=False)).reshape(-1, 2).tolist()


def _steps_to(distance: float, ramp: float) -> int:
    return 0 if distance <= 0 else math.ceil(distance / ramp) if ramp else 10**9


def _within_rules(unit: UnitRules, wanted: np.ndarray) -> np.ndarray:
    on = np.zeros(len(wanted), dtype=bool)
    end = None  # of the latest run
    if unit.was_on:
        end = max(unit.owed, _steps_to(unit.was_above - min(unit.stop_room, unit.ramp_down), unit.ramp_down))
        on[:end] = True
    early = min(_steps_to(unit.span - min(unit.start_room, unit.ramp_up), unit.ramp_up), 2)
    for first, last in _runs(wanted):
        start = max(first - early, unit.owed if unit.was_on is False else 0)
        if end is not None and (start - end < unit.down or unit.start_room < 0):
            start, last = min(start, end), max(last, end)
        elif unit.start_room < 0 and unit.was_on is None:
            start = 0
        elif unit.start_room < 0:
            break
        else:
            last = max(last, start + unit.up)
        on[start:last], end = True, last
    return np.maximum.accumulate(on | bool(unit.was_on)) if unit.stop_room < 0 else on


def _reach(unit: UnitRules, on: np.ndarray) -> np.ndarray:
    """The most that it can give."""
    most = np.zeros(len(on))
    for start, stop in _runs(on):
        steps, first = np.arange(stop - start), min(unit.start_room, unit.ramp_up)
        if not start and unit.was_on is not False:
            first = unit.was_above + unit.ramp_up if unit.was_on else unit.span
        last = unit.span if stop == len(on) else min(unit.stop_room, unit.ramp_down)
        above = np.minimum(first + unit.ramp_up * steps, last + unit.ramp_down * steps[::-1])
        most[start:stop] = unit.least + np.minimum(above, unit.span)
    return most
