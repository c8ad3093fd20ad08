"""Checks the rules that tie a generator's steps together, on the whole written schedule."""

from functools import partial

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.models.auditing.audit import column_of
from gridloom.models.auditing.books import Books

INSTANT = 1e-9  # of a step


def check_operation(books: Books, on: np.ndarray, output: np.ndarray, reserve: np.ndarray) -> None:
    case, units = books.case, books.case.tables["generators"]
    of, hours = partial(column_of, units), case.time.step_hours
    least = of("min_load") * of("capacity_mw") * np.maximum(of("must_run"), case.parameters["commitment"])
    books.at_most("headroom", output + reserve, of("max_load") * of("capacity_mw") * on)

    def earlier(values: np.ndarray, history: np.ndarray) -> np.ndarray:
        """The step before each step. It is blank before a first step that has no history."""
        shifted = np.roll(values, 1, axis=1)
        shifted[:, list(case.time.year_starts)] = np.where(np.isnan(of("initial_on")), np.nan, history)
        return shifted

    was_on = earlier(on, of("initial_on"))
    initial_mw = of("initial_on") * np.where(np.isnan(of("initial_mw")), least, of("initial_mw"))
    starts, stops, known = on > was_on, on < was_on, ~np.isnan(was_on)
    above, was_above = output - least * on, earlier(output, initial_mw) - least * was_on
    books.at_most("ramp up", (above + reserve)[known], (was_above + hours * of("ramp_up_mw_per_hour"))[known])
    books.at_most("ramp down", was_above[known], (above + hours * of("ramp_down_mw_per_hour"))[known])
    books.at_most("start limit", np.where(starts, output + reserve, 0), of("start_limit_mw"))
    books.at_most(
        "stop limit", np.where(stops, earlier(output + reserve, initial_mw), 0), of("stop_limit_mw")
    )

    lasted = _hours_in_last_state(case, starts | stops) + INSTANT * hours
    books.at_most("minimum up time", np.where(stops, of("min_up_hours"), 0), lasted, size=1)
    books.at_most("minimum down time", np.where(starts, of("min_down_hours"), 0), lasted, size=1)

    paid = starts * of("start_cost")
    place = {name: u for u, name in enumerate(units["name"])}
    for name, rows in case.tables["start_costs"].sort_values("off_hours").groupby("generator"):
        row = np.searchsorted(rows["off_hours"], lasted[place[name]], side="right") - 1
        paid[place[name]] = starts[place[name]] * rows["cost"].to_numpy()[row.clip(0)]
    if paid.any() or "start_cost" in books.tables["commitment"]:
        books.equal("start cost", books.steps("commitment", "start_cost", units["name"]), paid, paid.max())
        books.enter(units["name"], start=paid.sum(axis=1) * case.time.weight)


def _hours_in_last_state(case: Case, switches: np.ndarray) -> np.ndarray:
    """At the beginning of each step: the time since the unit last started or stopped."""
    before, years = column_of(case.tables["generators"], "initial_hours"), []
    for year in np.split(switches, case.time.year_starts[1:], axis=1):
        now = np.arange(year.shape[1]) * case.time.step_hours
        changes = np.hstack([-before, np.where(year, now, -np.inf)[:, :-1]])
        years.append(now - np.maximum.accumulate(changes, axis=1))
    return np.hstack(years)


def on_fuel_curves(case: Case, on: np.ndarray, output: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    """The fuel of each unit: on its curve, whose outer pieces run on, if it has one."""
    burnt, place = otherwise.copy(), {name: u for u, name in enumerate(case.tables["generators"]["name"])}
    for name, rows in case.tables["fuel_curves"].sort_values("output_mw").groupby("generator"):
        u, mw, fuel = place[name], rows["output_mw"].to_numpy(), rows["fuel_mw"].to_numpy()
        piece = np.searchsorted(mw[1:-1], output[u])
        slope = (np.diff(fuel) / np.diff(mw))[piece] if len(mw) > 1 else 0.0
        burnt[u] = on[u] * (fuel[piece] + slope * (output[u] - mw[piece]))
    return burnt
