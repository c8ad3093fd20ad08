"""When each generator is on, starts and stops, and what its starts cost."""

from typing import Any

import numpy as np

from gridloom.models.components.frame import Component, System
from gridloom.models.dispatch.units import UnitRules, steps_in
from gridloom.solving.compile.arrays import Variable


class Members(Component):
    """Variables that only some generators have, or have several of. `owner` numbers the generators."""

    def __init__(self, system: System, name: str, owner: list[int]) -> None:
        names = system.case.tables["generators"]["name"].tolist()
        super().__init__(system, name, [names[u] for u in owner])
        self.owner, self.of = owner, [range(0)] * len(names)
        for k, u in enumerate(owner):
            self.of[u] = range(self.of[u].start if self.of[u] else k, k + 1)

    def sum_for(self, variable: Variable, u: int, t: Any) -> Any:
        return sum(variable[k, t] for k in self.of[u])


class Commitment:
    """On y, start v and stop s. Time is not cyclic here: each year begins from the units' initial state."""

    def __init__(self, system: System, units: list[UnitRules]) -> None:
        self.units, self.step_hours, time = units, system.time.step_hours, system.time
        self.steps = np.arange(len(time))
        self.age = self.steps - np.array(time.year_starts)[time.year]
        self.left = np.r_[time.year_starts[1:], len(time)][time.year] - 1 - self.steps

        self.switching = Members(system, "commitment", [u for u, unit in enumerate(units) if unit.switches])
        self.decided = self.switching.flow("on", high=1, binary=True)
        self.linked = Members(system, "transitions", [u for u, unit in enumerate(units) if unit.is_linked])
        self.starts, self.stops = (self.linked.flow(name, high=1, binary=True) for name in ("start", "stop"))
        self._add_states()
        self._add_minimum_times()
        self._add_cold_starts(system)

    def on(self, u: int, t: Any) -> Any:
        return self.switching.sum_for(self.decided, u, t) if self.units[u].switches else 1.0

    def start(self, u: int, t: Any, shift: int = 0) -> Any:
        """v[t + shift], which is 0 outside the year."""
        return sum(self.shifted(self.starts, k, t, shift) for k in self.linked.of[u])

    def stop(self, u: int, t: Any, shift: int = 0) -> Any:
        return sum(self.shifted(self.stops, k, t, shift) for k in self.linked.of[u])

    def shifted(self, amount: Any, k: int, t: Any, shift: int) -> Any:
        inside = 1.0 * ((self.age[t] >= -shift) & (self.left[t] >= shift))
        return inside * amount[k, (t + shift) % len(self.steps)]

    def follows(self, u: int) -> np.ndarray:
        """1 in the steps that have a step or a history before them."""
        return 1.0 * ((self.age > 0) | (self.units[u].was_on is not None))

    def start_cost(self, u: int, t: Any) -> Any:
        costs = self.units[u].start_costs
        rises = zip(np.diff(costs), self.coldness.of[u], strict=False)
        return costs[0] * self.start(u, t) + sum(rise * self.cold[k, t] for rise, k in rises)

    def _add_states(self) -> None:
        first = self.age == 0
        for k, u in enumerate(self.linked.owner):
            unit = self.units[u]
            self.starts.high[k] = self.follows(u) * (unit.start_room >= 0)
            self.stops.high[k] = self.follows(u) * (unit.stop_room >= first * unit.was_above)
            self.decided.low[self.switching.of[u]] = unit.must_run

        @self.linked.each_step
        def state(k: int, t: int) -> Any:
            """y[t] − y[t−1] = v[t] − s[t]"""
            u = self.linked.owner[k]
            before = self.shifted(self.decided, self.switching.of[u][0], t, -1)
            change = self.follows(u)[t] * self.on(u, t) - before - self.starts[k, t] + self.stops[k, t]
            return change == 1.0 * first[t] * bool(self.units[u].was_on)

    def _add_minimum_times(self) -> None:
        """A start or a stop before the first step counts for as long as the unit still owes time."""

        def recent(events: Variable, k: int, t: int, length: int, was_on: bool) -> Any:
            unit = self.units[self.linked.owner[k]]
            owed = 1.0 * (self.age[t] < unit.owed) * (unit.was_on is was_on)
            return owed + sum(self.shifted(events, k, t, -i) for i in range(min(length, len(self.steps))))

        @self.linked.each_step
        def min_up(k: int, t: int) -> Any:
            """Σ_(i<U) v[t−i] ≤ y[t]"""
            u = self.linked.owner[k]
            return recent(self.starts, k, t, self.units[u].up, True) <= self.on(u, t)

        @self.linked.each_step
        def min_down(k: int, t: int) -> Any:
            """Σ_(i<D) s[t−i] ≤ 1 − y[t]"""
            u = self.linked.owner[k]
            return recent(self.stops, k, t, self.units[u].down, False) + self.on(u, t) <= 1

    def _add_cold_starts(self, system: System) -> None:
        """A start pays the first row's cost, and the rise to each later row unless a stop is nearer.

        Valid as costs do not fall with the time off, so that no rise is paid by choice.
        """
        owner = [u for u in self.linked.owner for _ in self.units[u].start_costs[1:]]
        self.coldness = Members(system, "cold_starts", owner)
        self.cold = self.coldness.flow("cold", high=1, binary=True)
        self.coldness.each_step(lambda k, t: self._uncovered(k, t) <= self.cold[k, t], name="after_long")

    def _uncovered(self, k: int, t: Any) -> Any:
        """v[t], less the stops that lie nearer than this row's off_hours."""
        u = self.coldness.owner[k]
        unit = self.units[u]
        hours = unit.off_hours[k - self.coldness.of[u].start + 1]
        reach = min(steps_in(hours, self.step_hours), len(self.steps))
        initial = unit.was_on is False and self.age[t] < steps_in(hours - unit.for_hours, self.step_hours)
        return self.start(u, t) - sum(self.stop(u, t, -i) for i in range(unit.down, reach)) - 1.0 * initial

    def follow(self, on: np.ndarray) -> None:
        """Give a solution these states, by generator and step, and the starts and stops that they imply."""
        self.decided.stand_in[:] = on[self.switching.owner]
        for k, u in enumerate(self.linked.owner):
            before = np.where(self.age > 0, np.roll(on[u], 1), bool(self.units[u].was_on))
            change = self.follows(u) * (on[u] - before)
            self.starts.stand_in[k], self.stops.stand_in[k] = change > 0, change < 0
        self.pay_least()

    def pay_least(self) -> None:
        """In a given solution, no start pays for a longer time off than it had."""
        for k in range(len(self.coldness.names)):
            self.cold.stand_in[k] = np.round(self._uncovered(k, self.steps)).clip(0)
