"""The last stage: a mixed-integer relaxation of the whole horizon, made finer wherever it is wrong.

It keeps running units whole, and tends to the exact model as its ranges of temperature and load shrink.
"""

import math
from dataclasses import replace

import numpy as np

from gridloom.models.microgrid.schedule import Power, complete
from gridloom.models.microgrid.search.box import DesignBox, add_design, warmest
from gridloom.models.microgrid.search.electric import Electric
from gridloom.models.microgrid.search.matrix import Matrix
from gridloom.models.microgrid.search.record import Record
from gridloom.models.microgrid.search.thermal import Thermal
from gridloom.models.microgrid.site import TANK, Site
from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.whole import with_prices
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, relative_gap, solver_log
from gridloom.solving.scaling import scaling_of

MOST_CELLS = 2400  # locations times steps; HiGHS makes no headway on more
MOST_ROUNDS = 60
# Without a time limit, a round ends after this many nodes times cells, and so does the search.
PATIENCE = 400_000
OPTIONS = {"mip_feasibility_tolerance": 1e-7, "mip_allow_restart": False}


def refine(record: Record, box: DesignBox, outside: float, loads: dict[int, np.ndarray]) -> None:
    """Search the box. All designs that are not in it cost at least `outside`."""
    site, run, cells = record.site, record.run, record.site.electric.shape
    limit = warmest(site, box)
    edges = limit[:, :-1, None] * np.array([0.0, 1.0])
    loads = {j: np.tile(points, (*cells, 1)) for j, points in loads.items()}
    nodes = PATIENCE // math.prod(cells) if math.isinf(run.time_limit) and site.burns else 0
    finest, gap = run.gap / 4, run.gap + 0.01
    for count in range(1, MOST_ROUNDS + 1):
        matrix = Matrix()
        columns = add_design(matrix, site, box)
        electric = Electric(matrix, site, columns, loads, box.upper)
        electric.make_cyclic()
        electric.pay_whole_bill()
        thermal = Thermal(electric, box, edges, limit[:, -1], tight=True) if site.recovering else None
        matrix.offset += 0 if thermal else site.hours * float((site.heat @ site.heat_price).sum())
        gap = max(finest, min(gap, relative_gap(record.cost, record.bound) / 8))
        outcome = _solve(matrix.program(columns), record.below_cost(0.95), nodes, run.part(gap=gap))
        record.prove(min(outside, outcome.bound))
        solver_log.debug("Round %d: best exact cost %.10g, bound %.10g", count, record.cost, record.bound)
        if outcome.x is None:
            return
        x, power = outcome.x, electric.read(outcome.x)
        rise = thermal.rise(x) if thermal else np.zeros(cells)
        record.offer(complete(site, x[columns], power, rise))
        if record.closed or not run.remaining or (nodes and not outcome.settled):
            return

        fuel = np.zeros(site.shape)
        for j, burner in electric.burners.items():
            fuel[:, j] = (x[burner.spread] * burner.fuel).sum(axis=-1)
        wrong_fuel = _fuel_errors(site, power, fuel)
        served = x[thermal.served].sum(axis=-1) if thermal else np.zeros(cells)
        wrong_heat = _heat_errors(site, x[columns], fuel, rise, served)
        worst = max(wrong_fuel.max(initial=0), wrong_heat.max())
        if worst <= 1e-11 * abs(outcome.objective):
            if gap == finest:
                return
            gap = finest
            continue
        kinks = (site.water.margin, site.water.delivery)
        edges = _finer(edges, rise, wrong_heat > worst / 10, kinks)
        for j, points in loads.items():
            load = site.technologies[j].load(power.output[:, j], power.running[:, j])
            loads[j] = _finer(points, load, wrong_fuel[:, j] > worst / 100)


def _solve(program: Program, level: float, nodes: int, run: Run) -> Outcome:
    """Look only below `level`, so that no bound above it is proven."""
    scaling = scaling_of(program)
    solver = Highs(scaling.apply(program), run, quiet=True, objective_bound=level * scaling.cost, **OPTIONS)
    if nodes:
        solver.set_options(mip_max_nodes=nodes)
    outcome = scaling.undo(solver.solve(0.95 * run.remaining))
    if outcome.status == "infeasible":
        return Outcome("no_solution", bound=level)
    # HiGHS gives the cost of any solution that it happened on above the level as its bound.
    outcome = replace(outcome, bound=min(outcome.bound, level))
    # With the integers fixed, nothing leaks through a unit that is only nearly off.
    fixed = with_prices(program, outcome, run)
    return Outcome(outcome.status, fixed.objective, outcome.bound, None if fixed.y is None else fixed.x)


def _fuel_errors(site: Site, power: Power, fuel: np.ndarray) -> np.ndarray:
    """What the relaxation may gain from its fuel being off the curve, by location, technology and step."""
    errors = np.zeros(site.shape)
    for j, unit in enumerate(site.technologies):
        worth = site.gas + site.heat_price.max() * unit.conductance * max(unit.exhaust_rise, 0)
        errors[:, j] = (
            site.hours * worth * abs(unit.fuel(power.output[:, j], power.running[:, j]) - fuel[:, j])
        )
    return errors


def _heat_errors(
    site: Site, design: np.ndarray, fuel: np.ndarray, rise: np.ndarray, served: np.ndarray
) -> np.ndarray:
    """What it may gain from heat that the true equations do not give, by location and step."""
    water = site.water
    per_kw = site.step_hours / (water.kwh_per_gal_c * design[:, [TANK]])
    # The margin is the end of a range, which a solver's rounding may pass.
    rise = np.where(np.isclose(rise, water.margin, rtol=1e-9, atol=1e-9), water.margin, rise)
    reached = water.drained(rise, per_kw * site.heat)
    for j in site.recovering:
        unit = site.technologies[j]
        reached += per_kw * unit.conductance * fuel[:, j] * np.maximum(unit.exhaust_rise - rise, 0)
    excess = abs(served - site.heat * (1 - water.boiler_share(rise)))
    excess[:, :-1] += np.maximum(rise[:, 1:] - reached[:, :-1], 0) / per_kw
    return site.hours * site.heat_price.max() * excess


def _finer(
    points: np.ndarray, values: np.ndarray, where: np.ndarray, kinks: tuple[float, ...] = ()
) -> np.ndarray:
    """Cut a narrow range around each value. Rows are sorted, and filled up by repeating their last point."""
    rows = [np.unique(row) for row in points.reshape(-1, points.shape[-1])]
    for cell in np.flatnonzero(where):
        row, value = rows[cell], values.flat[cell]
        touched = np.flatnonzero((row[:-1] <= value + 1e-9) & (value - 1e-9 <= row[1:]))
        for low, high in zip(row[touched], row[touched + 1], strict=True):
            cuts = np.array([value - (high - low) / 8, value + (high - low) / 8, *kinks])
            rows[cell] = np.union1d(rows[cell], cuts[(low + 1e-8 < cuts) & (cuts < high - 1e-8)])
    width = max(2, *map(len, rows))
    return np.array([np.pad(row, (0, width - len(row)), "edge") for row in rows]).reshape(
        *values.shape, width
    )
