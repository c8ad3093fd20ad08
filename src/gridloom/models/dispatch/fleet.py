"""The generators: their output, fuel, reserve and ramps."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from gridloom.models.components.frame import Component, System, Term, solved
from gridloom.models.components.generators import Plants
from gridloom.models.dispatch.commitment import Commitment, Members
from gridloom.models.dispatch.units import UnitRules, units_of


def of_carrier(units: Component, column: str) -> np.ndarray:
    """A blank carrier is free."""
    carriers = units.system.case.tables["carriers"].set_index("name")[column]
    return carriers.reindex(units.table["carrier"], fill_value=0.0).to_numpy(dtype=float)


class Fleet(Plants):
    """Output p = least·y + q, where y says if a unit is on, and q is a sum over the pieces of its fuel curve.

    Counting output from the minimum load needs one limit per step in place of two, and solves much faster.
    """

    def __init__(self, system: System, holds_reserve: bool) -> None:
        super().__init__(system, "generators", given="capacity_mw")
        self.units = units = units_of(system.case)
        self.pieces = Members(system, "pieces", [u for u, unit in enumerate(units) for _ in unit.slopes])
        self.piece = self.pieces.flow("output", high=np.concatenate([np.diff(u.corners) for u in units]))
        self.state = state = Commitment(system, units)
        holders = [u for u, unit in enumerate(units) if holds_reserve and unit.gives_reserve]
        self.holders = Members(system, "spinning", holders)
        self.held = self.holders.flow("reserve", high=[units[u].span for u in holders])

        self.on, self.above = self.per_step(state.on), self.per_step(self._above)
        self.reserve = self.per_step(lambda u, t: self.holders.sum_for(self.held, u, t))
        self.produce(
            self.per_step(lambda u, t: units[u].least * self.on[u, t] + self.above[u, t]), "generator"
        )
        self.fuel, self.start_cost = self.per_step(self._fuel), self.per_step(state.start_cost)
        self._limit_output()
        self._limit_ramps()

        co2, price = of_carrier(self, "co2_t_per_mwh"), of_carrier(self, "cost_per_mwh")
        co2_cost = system.case.parameters["co2_price_per_t"] * co2
        self.emit(self.fuel, co2)
        self.pay(self.fuel, fuel=price)
        self.pay(self.output, variable_om=self["variable_om_per_mwh"])
        self.pay(self.fuel, co2=co2_cost)
        if any(unit.start_costs[-1] for unit in units):
            self.pay(self.start_cost, start=1 / system.time.step_hours)
        self.fuel_price = price + co2_cost
        self._order_pieces(self.fuel_price < 0)

    def full_load_cost(self) -> np.ndarray:
        """Per MWh, with a cold start spread over a day."""
        fuel = np.array([unit.least_fuel + unit.slopes @ np.diff(unit.corners) for unit in self.units])
        hourly = self.fuel_price * fuel + np.array([unit.start_costs[-1] for unit in self.units]) / 24
        return hourly / np.maximum(self["max_load"] * self.capacity, 1e-9) + self["variable_om_per_mwh"]

    def _above(self, u: int, t: Any) -> Any:
        return self.pieces.sum_for(self.piece, u, t)

    def _fuel(self, u: int, t: Any) -> Any:
        pieces = zip(self.units[u].slopes, self.pieces.of[u], strict=True)
        return self.units[u].least_fuel * self.on[u, t] + sum(b * self.piece[k, t] for b, k in pieces)

    def _only(self, name: str, applies: Iterable[Any], rule: Term) -> None:
        """The rule for those units, or pieces, to which it applies. The others get no row, not even empty."""
        if chosen := [at for at, flag in enumerate(applies) if flag]:
            Component(self.system, name, map(str, chosen)).each_step(lambda k, t: rule(chosen[k], t), "rows")

    def _limit_output(self) -> None:
        def needs_own_limit(u: int) -> bool:
            """The headroom of a unit with one piece is its limit, unless that must ramp down."""
            unit = self.units[u]
            implied = self.holders.of[u] and len(unit.slopes) == 1 and unit.ramp_down == unit.span
            return unit.switches and not implied

        def only_while_on(k: int, t: int) -> Any:
            """A piece's share of q ≤ (most − least)·y, less what a start or a stop nearby leaves unreached.

            Valid for pieces that fill in order, and every schedule can be written so.
            """
            u = self.pieces.owner[k]
            unit, at = self.units[u], k - self.pieces.of[u].start
            low, high = unit.corners[at : at + 2]
            rising, falling = (high - np.clip(path, low, high) for path in _paths(unit))
            return self.piece[k, t] <= self._ceiling(u, t, high - low, rising, falling)

        def headroom(u: int, t: int, stop_first: bool = False) -> Any:
            """q + r ≤ (most − least)·y − (most − start_limit)·v[t] − (most − stop_limit)·s[t+1]"""
            return self.above[u, t] + self.reserve[u, t] <= self.room(u, t, stop_first)

        twice = (unit.is_linked and unit.up == 1 and unit.stop_room < unit.span for unit in self.units)
        self._only("only_while_on", map(needs_own_limit, self.pieces.owner), only_while_on)
        self._only("headroom", self.holders.of, headroom)
        self._only("headroom_before_stop", twice, lambda u, t: headroom(u, t, stop_first=True))

    def room(self, u: int, t: int, stop_first: bool = False) -> Any:
        """A limit to q + r, in binaries alone. The ramp down limits output before a stop, but not reserve."""
        unit = self.units[u]
        rising, falling = unit.span - _paths(unit)[0], np.array([unit.span - max(unit.stop_room, 0)])
        return self._ceiling(u, t, unit.span, rising, falling, stop_first)

    def _ceiling(
        self, u: int, t: int, full: float, rising: np.ndarray, falling: np.ndarray, stop_first: bool = False
    ) -> Any:
        """full·y[t] − Σ_i rising[i]·v[t−i] − Σ_j falling[j]·s[t+1+j]

        Valid with at most U terms in all, as a run of U steps or more then sets at most one of them, and only
        while the unit is on. With U = 1 a unit may start and stop at once, so one of the two terms takes off
        only what it exceeds the other by.
        """
        state, unit = self.state, self.units[u]
        if not unit.is_linked:
            return full * self.on[u, t]
        if unit.up == 1:
            both = min(rising[0], falling[0])
            rising, falling = rising[:1] - both * stop_first, falling[:1] - both * (not stop_first)
        else:
            rising, falling = rising[rising > 0], falling[falling > 0]
            rising = rising[: unit.up - min(len(falling), unit.up // 2)]
            falling = falling[: unit.up - len(rising)]
        after_start = sum(cut * state.start(u, t, -i) for i, cut in enumerate(rising))
        before_stop = sum(cut * state.stop(u, t, 1 + j) for j, cut in enumerate(falling))
        return full * self.on[u, t] - after_start - before_stop

    def _limit_ramps(self) -> None:
        """The right sides are 0 for a unit that is off, and the tighter limit at a start or a stop.

        That is valid because q and r are 0 while a unit is off.
        """
        state = self.state

        def rise(u: int, t: int) -> Any:
            before = state.shifted(self.above, u, t, -1) + (state.age[t] == 0) * self.units[u].was_above
            return state.follows(u)[t] * self.above[u, t] - before

        def ramp_up(u: int, t: int) -> Any:
            """q[t] + r[t] − q[t−1] ≤ Δ·ramp_up"""
            unit = self.units[u]
            limit = unit.ramp_up * self.on[u, t] - (unit.ramp_up - _paths(unit)[0][0]) * state.start(u, t)
            return rise(u, t) + state.follows(u)[t] * self.reserve[u, t] <= limit

        def ramp_down(u: int, t: int) -> Any:
            """q[t−1] − q[t] ≤ Δ·ramp_down"""
            unit = self.units[u]
            stays_on = self.on[u, t] - state.start(u, t)
            return -rise(u, t) <= unit.ramp_down * stays_on + _paths(unit)[1][0] * state.stop(u, t)

        self._only("ramp_up", (unit.ramp_up < unit.span for unit in self.units), ramp_up)
        self._only("ramp_down", (unit.ramp_down < unit.span for unit in self.units), ramp_down)

    def _order_pieces(self, paid_to_burn: np.ndarray) -> None:
        """A convex curve fills in order by itself, unless fuel earns money. Then binaries keep the order."""
        later = [k for u in np.flatnonzero(paid_to_burn) for k in self.pieces.of[u][1:]]
        if not later:
            return
        order = Members(self.system, "piece_order", [self.pieces.owner[k] for k in later])
        reached, width = order.flow("reached", high=1, binary=True), self.piece.high[:, 0]
        order.each_step(lambda i, t: self.piece[later[i], t] <= width[later[i]] * reached[i, t], "open")
        order.each_step(
            lambda i, t: width[later[i] - 1] * reached[i, t] <= self.piece[later[i] - 1, t], "full"
        )

    def tidy(self) -> None:
        """In a given solution, fill the pieces in order and pay the least for starts."""
        above = solved(self.above)
        for u, unit in enumerate(self.units):
            self.piece.stand_in[self.pieces.of[u]] = np.diff(
                np.minimum(above[u], unit.corners[:, None]), axis=0
            )
        self.state.pay_least()


def _paths(unit: UnitRules) -> tuple[np.ndarray, np.ndarray]:
    """The most q in the steps from a start on, and in those before a stop, counted backwards."""
    steps = np.arange(min(unit.up, 24))  # further terms add little but work
    rising, falling = (
        np.minimum(np.clip(room, 0, ramp) + ramp * steps, unit.span)
        for room, ramp in ((unit.start_room, unit.ramp_up), (unit.stop_room, unit.ramp_down))
    )
    return rising, falling
