"""The hours in which the generators' rules clash with demand or reserve, and the rule that is in the way."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.network import zone_names
from gridloom.models.common.wording import amount, listed, when_and_how_much
from gridloom.models.components.frame import solved
from gridloom.models.dispatch.formulation import Dispatch
from gridloom.models.dispatch.method import solve_dispatch
from gridloom.models.dispatch.units import units_of
from gridloom.solving.run import Run

SHORTAGE, EXCESS, RESERVE = (f"{name}_cost_per_mwh" for name in ("shortage", "excess", "reserve_shortage"))
# Each rule, and the value that lifts it.
RULES = {
    "min_up_hours": 0.0,
    "min_down_hours": 0.0,
    "ramp_up_mw_per_hour": math.inf,
    "ramp_down_mw_per_hour": math.inf,
    "start_limit_mw": math.inf,
    "stop_limit_mw": math.inf,
    "must_run": False,
    "gives_reserve": True,
    "min_load": 0.0,
}
NOISE = 1e-6  # of peak demand
MOST_NAMED = 4
PROBE_S = 60.0


def impossible_units(case: Case) -> Iterator[str]:
    """Any other unit can stay as it is."""
    for row, unit in zip(case.rows("generators"), units_of(case), strict=True):
        if unit.must_run and unit.was_on is False and (unit.owed or unit.start_room < 0):
            rule = (
                f"min_down_hours keeps it off for {unit.owed * case.time.step_hours:g} more hours"
                if unit.owed
                else "its start_limit_mw is below its least output"
            )
            yield f"{row.name} is must_run, but it is off before {case.time.label(0)}, and {rule}."


def conflicts(case: Case, run: Run) -> list[str]:
    """From the schedule that breaks the balance and the reserve least, with and without each rule."""
    hard = [name for name in (SHORTAGE, EXCESS, RESERVE) if case.parameters[name] in (None, math.inf)]
    hard = [name for name in hard if name != RESERVE or "reserve_mw" in case.series]
    probe = _Probe(case, hard, run)
    broken = probe.breaches({}) if hard else None
    if not broken:
        return []
    sentences, steps = [], np.any([part.any(axis=0) for part in broken.values()], axis=0)
    zones = [f" in {zone}" for zone in zone_names(case)] or [""]
    for name, what in ((SHORTAGE, "Demand{} cannot be met"), (EXCESS, "Supply{} exceeds demand")):
        for zone, power in zip(zones, broken.get(name, ()), strict=False):
            if power.any():
                sentences.append(f"{what.format(zone)} {when_and_how_much(case.time, power)}.")
    if RESERVE in broken:
        sentences.append(f"The reserve cannot be held {when_and_how_much(case.time, broken[RESERVE][0])}.")
    return [
        *sentences,
        *probe.causes(int(steps.argmax())),
        f"To allow this at a cost, give {listed(broken)} a finite value.",
    ]


class _Probe:
    def __init__(self, case: Case, hard: list[str], run: Run) -> None:
        self.case, self.hard, self.run = case, hard, run
        units = case.tables["generators"]
        self.rules = {rule: np.flatnonzero(units[rule] != free) for rule, free in RULES.items()}
        self.rules = {rule: rows for rule, rows in self.rules.items() if len(rows)}

    def breaches(self, lifted: dict[str, np.ndarray]) -> dict[str, np.ndarray] | None:
        """By the parameter that forbids it, with these units' rules lifted. None without a schedule."""
        system = Dispatch(self._costless(lifted))
        solution = solve_dispatch(system, self.run.part(PROBE_S, gap=0.05))
        if not solution.found:
            return None
        system.given(solution)
        flows = {
            SHORTAGE: system.shortage.power,
            EXCESS: system.excess.power,
            RESERVE: system.reserve.unserved,
        }
        noise = NOISE * (system.balance.demand.max() or 1)
        found = {name: np.where(solved(flows[name]) > noise, solved(flows[name]), 0) for name in self.hard}
        return {name: power for name, power in found.items() if power.any()}

    def _costless(self, lifted: dict[str, np.ndarray]) -> Case:
        """Only what is forbidden costs, and the reserve gives way before demand does."""
        tables = {name: _free(table) for name, table in self.case.tables.items()}
        for rule, rows in lifted.items():
            tables["generators"].loc[rows, rule] = RULES[rule]
        tables |= {name: tables[name].iloc[:0] for name in ("start_costs", "fuel_curves")}
        weights = {
            name: (name in self.hard) * (1.0 if name == RESERVE else 2.0)
            for name in (SHORTAGE, EXCESS, RESERVE)
        }
        water = self.case.parameters["water_shortage_cost_per_m3"]
        weights |= {"co2_price_per_t": 0.0} | ({} if water is None else {"water_shortage_cost_per_m3": 0.0})
        return replace(self.case, tables=tables, parameters=self.case.parameters | weights)

    def _mends(self, lifted: dict[str, np.ndarray]) -> bool:
        return self.breaches(lifted) == {}

    def causes(self, step: int) -> Iterator[str]:
        if not self._mends(self.rules):
            yield self._arithmetic(step)
            return
        # Put each rule back in force. Those that cannot be are in the way, and so for their units.
        lifted = dict(self.rules)
        for rule in reversed(self.rules):
            if self._mends(others := {name: rows for name, rows in lifted.items() if name != rule}):
                lifted = others
        for rule in lifted:
            while len(lifted[rule]) > 1:
                halves = (
                    half for half in np.array_split(lifted[rule], 2) if self._mends(lifted | {rule: half})
                )
                if (half := next(halves, None)) is None:
                    break
                lifted[rule] = half
        names = self.case.tables["generators"]["name"]
        rules = [f"{rule} of {listed(names[rows], MOST_NAMED)}" for rule, rows in lifted.items()]
        if rules:
            which = "that" if len(rules) == 1 else "those"
            yield f"In the way: {'; '.join(rules)}. Without {which}, a schedule exists."

    def _arithmetic(self, step: int) -> str:
        system = Dispatch(self.case)
        fleet, renewables = system.generators, system.renewables
        demand, reserve = system.balance.demand[:, step].sum(), system.reserve.required[:, step].sum()
        most = fleet["max_load"] @ fleet.capacity + renewables.most[:, step].sum()
        facts = (
            f"At {self.case.time.label(step)}, demand is {amount(demand)} MW "
            f"and reserve {amount(reserve)} MW; "
            f"generators and renewables give at most {amount(most)} MW, and renewables at least "
            f"{amount(renewables.least[:, step].sum())} MW."
        )
        fits = system.lines.names and renewables.least[:, step].sum() <= demand <= most - reserve
        return (
            f"Lifting the generators' rules would not be enough. {facts}"
            + " The lines cannot carry it." * bool(fits)
        )


def _free(table: pd.DataFrame) -> pd.DataFrame:
    costs = table.columns.intersection(
        ["cost_per_mwh", "variable_om_per_mwh", "flow_cost_per_mwh", "start_cost"]
    )
    return table.assign(**dict.fromkeys(costs, 0.0)).copy()
