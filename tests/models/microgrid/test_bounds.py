"""No added row, floor, plane or range cuts off a true schedule, whatever validation lets through."""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo
import pytest
from models.microgrid.sites import CELL, CHP, ENGINE, HOUSE, PV, cost, inputs, near, solve
from support import SHARED_CASES, case_of, needs_shared

import gridloom
from gridloom.errors import SolverError
from gridloom.models.microgrid import direct
from gridloom.models.microgrid.formulation import build
from gridloom.models.microgrid.schedule import Power, complete
from gridloom.models.microgrid.search import master, periods
from gridloom.models.microgrid.search.box import DesignBox, warmest
from gridloom.models.microgrid.search.couplings import Couplings, Trial
from gridloom.models.microgrid.search.cover import broken_covers
from gridloom.models.microgrid.search.electric import tangent_loads
from gridloom.models.microgrid.search.floors import floors
from gridloom.models.microgrid.search.large_units import LargeUnits
from gridloom.models.microgrid.site import BATTERY, TANK, site_of
from gridloom.solving.backends.highs import Highs
from gridloom.solving.run import Run


def cases(quick, slow):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.slow) for n in range(quick, slow))]


def odd_inputs(number, steps):
    """Each number is often at an end of what is accepted, and otherwise anywhere between."""
    rng = np.random.default_rng(number)

    def draw(low, high, size=None):
        return np.clip(rng.uniform(1.15 * low - 0.15 * high, 1.15 * high - 0.15 * low, size), low, high)

    def burner(name, **own):
        recovery = {"exhaust_kg_per_kwh": draw(0.1, 6), "exhaust_temp_c": rng.choice([5, 40, 70, 400])}
        recovery = recovery | {"heat_exchanger_efficiency": draw(0.1, 1)} if rng.random() < 0.7 else {}
        sizes = {"unit_kw": draw(4, 25), "annual_cost_per_unit": draw(0, 6), "om_per_kwh": draw(-0.02, 0.1)}
        return {"name": name, "min_load": draw(0, 1), **sizes, **recovery, **own}

    cell = burner("cell", kind="fuel_cell", startup_fuel_kwh=draw(0, 9), startup_hours=draw(0, 3))
    cell["efficiency_at_full_load"] = full = draw(0.05, 1)
    cell["efficiency_at_min_load"] = full if cell["min_load"] == 1 else draw(0.05, 1) ** 2
    engine = burner("engine", kind="generator", fuel_intercept=draw(0, 2), fuel_slope=draw(0, 4))
    back, margin, heat = draw(0, 40), draw(0.5, 50), draw(0, 20, steps)
    needed, overshoot = back + draw(5, 50), draw(0, 0.8)
    least = (heat.max() + 1) / (0.005 * (needed - back) * (1 - overshoot)) * draw(1, 3)
    house = HOUSE | {"tank_min_gal": least, "tank_max_gal": least * draw(1, 5)}
    purchase = draw(0 if rng.random() < 0.8 else -0.1, 1.5, steps)
    lowest = draw(0, 1)
    return inputs(
        [cell, engine, PV | {"om_per_kwh": draw(-0.05, 0.1)}],
        locations=[house, house | {"name": "barn"}][: 1 + (rng.random() < 0.2)],
        segments=[("cell", 25, draw(0, 4)), ("cell", 75, draw(0, 4)), ("engine", 50, 0), ("pv", 30, 1)],
        charges=[(1, draw(0, 1) + 2 * (purchase.min() < 0))],
        series={
            "load": draw(0, 28, steps),
            "heat": heat,
            "sun": draw(0, 1, steps),
            "purchase_price": purchase,
            "sale_price": purchase - draw(0, 1.5),
            "gas_price": draw(0, 0.2, steps if rng.random() < 0.5 else None),
            "grid_available": np.r_[1, rng.random(steps - 1) < 0.8],
        },
        battery_annual_cost_per_kwh=draw(0.5, 3) + abs(np.diff(purchase)).sum(),
        battery_efficiency=draw(0.3, 1),
        battery_min_soc=lowest,
        battery_max_soc=draw(lowest, 1),
        tank_annual_cost_per_gal=draw(0, 0.002),
        tank_loss_fraction=overshoot * margin / (back + margin),
        tank_loss_margin_c=margin,
        cold_water_temp_c=draw(0, back),
        return_temp_c=back,
        delivery_temp_c=needed,
        max_temp_c=back + draw(0, 70),
        boiler_efficiency=draw(0.2, 1),
        boiler_om_per_kwh=draw(0, 0.3),
    )


def any_schedule(number):
    """Random equipment, run at random, and a site whose loads that happens to meet. Also a box around it."""
    rng, site = np.random.default_rng(number), site_of(case_of("microgrid", odd_inputs(number, 12)))
    everything, steps = DesignBox.of_all_designs(site), site.shape[-1]
    design = everything.lower.copy()
    design[:, :BATTERY] = np.minimum(rng.integers(1, 3, site.shape[:2]), everything.upper[:, :BATTERY] // 2)
    design[:, BATTERY] = rng.uniform(0, 9)
    design[:, TANK] = rng.uniform(everything.lower[:, TANK], everything.upper[:, TANK])
    running = np.minimum(rng.integers(0, 4, site.shape), design[:, :BATTERY, None])
    stored = site.usable * design[:, [BATTERY]] * rng.integers(0, 2, steps)
    flow, nothing = stored - np.roll(stored, 1, axis=1), np.zeros(steps)
    sizes = np.array([unit.unit_kw for unit in site.technologies])[:, None]
    output = rng.uniform(-0.3, 1.3, site.shape) * running * sizes
    power = Power(running, output, flow.clip(0) / site.efficiency, (-flow).clip(0), stored, nothing, nothing)
    plan = complete(site, design, power)
    supply = plan.output.sum(axis=1) + site.efficiency * plan.discharge - plan.charge
    grid = site.grid | (supply < 0).any(axis=0)
    load = supply.clip(0) + grid * rng.uniform(0, 5, steps)
    site, plan = replace(site, electric=load, grid=grid), replace(plan, buy=(load - supply).sum(axis=0))
    return site, plan, everything if rng.random() < 0.3 else DesignBox(design, design)


@pytest.mark.parametrize("number", cases(20, 60))
def test_tangents_and_chord_of_direct_hold_at_every_load(number):
    case = case_of("microgrid", odd_inputs(number, 2))
    model, unit = build(case).model, site_of(case).technologies[0]
    direct.add_fuel_tangents(model, site_of(case))
    block = model.equipment
    rows = [row for rows in (block.tangent, block.chord) for key, row in rows.items() if key[:3] == (0, 0, 0)]
    assert len(rows) == direct.TANGENTS + 1
    given = case.rows("technologies")[0]
    for share in np.linspace(0, 1, 12):
        output = 3 * unit.unit_kw * (unit.min_load + share * (1 - unit.min_load))
        fuel = output / ((1 - share) * given.efficiency_at_min_load + share * given.efficiency_at_full_load)
        for variable, value in ((block.running, 3), (block.output, output), (block.fuel, fuel)):
            variable[0, 0, 0].value = value
        assert min(pyo.value(row.slack()) for row in rows) >= -1e-9 * max(fuel, unit.most_fuel)


@pytest.mark.parametrize("number", cases(15, 400))
def test_true_schedule_is_within_every_range_and_above_every_plane(number):
    site, plan, box = any_schedule(number)
    operation = plan.cost(site) - site.design_cost(plan.design) + 1e-6
    loads = {j: tangent_loads(unit, 0.01) for j, unit in enumerate(site.technologies) if unit.burns}
    assert (plan.rise <= warmest(site, box)[:, :-1] + 1e-9).all()
    assert all(cover.missing(plan.design) < 1e-9 for cover in broken_covers(site, plan.design))
    assert all(base + (slope * plan.design).sum() <= operation for base, slope in floors(site, loads))

    # With running units, output and battery held, the relaxation has nowhere to hide a wrong row.
    relaxed = periods.Periods(Couplings(site), box, loads, Run())
    trial, larger = (
        Trial(sizes, np.zeros(0)) for sizes in (plan.design, np.minimum(plan.design + 1, box.upper))
    )
    assert relaxed.planes(larger).at(trial) <= operation
    (period,) = relaxed.parts
    period.take(trial)
    period.hold(period.electric.level[:, 1:], plan.stored)
    period.hold(period.electric.buy, plan.buy)
    for j, burner in period.electric.burners.items():
        period.hold(burner.idle, plan.design[:, [j]] - plan.running[:, j])
    assert period.solve().objective <= operation


@pytest.mark.parametrize("number", cases(20, 400))
def test_true_schedule_fits_the_rows_of_large_units_at_any_counts(number):
    site, plan, box = any_schedule(number)
    rng, loads = np.random.default_rng(number), {j: tangent_loads(site.technologies[j], 0.01) for j in (0, 1)}
    large = LargeUnits(number % 2, rng.integers(0, 3, site.shape[-1]))
    (period,) = periods.Periods(Couplings(site), box, loads, Run(), large=large).parts
    period.take(Trial(plan.design, np.zeros(0)))
    period.hold(period.electric.level[:, 1:], plan.stored)
    period.hold(period.electric.buy, plan.buy)
    for j, burner in period.electric.burners.items():
        period.hold(burner.idle, plan.design[:, [j]] - plan.running[:, j])
    assert period.solve().objective <= plan.cost(site) - site.design_cost(plan.design) + 1e-6


@pytest.mark.parametrize("number", cases(4, 80))
def test_search_with_large_units_and_direct_bound_each_other(monkeypatch, number):
    keys, added, honest = {"model": "microgrid", "inputs": odd_inputs(number, 4)}, [], LargeUnits.add_to
    engine = {"unit_kw": 45, "annual_cost_per_unit": 0.5, "fuel_intercept": 0.8, "fuel_slope": 1}
    keys["set"] = {f"technologies.engine.{name}": value for name, value in engine.items()}
    monkeypatch.setattr(LargeUnits, "add_to", lambda *arguments: added.append(honest(*arguments)))
    for name in ("tree.FEW_CELLS", "driver.FEW_CELLS", "driver.MOST_CELLS"):
        monkeypatch.setattr(f"gridloom.models.microgrid.search.{name}", 0)
    scip = {"method": "direct", "gap": 1e-4, "options": {"limits/nodes": 2000}}
    ours, theirs = (gridloom.solve(**keys, solver=solver).summary for solver in ({"gap": 0.01}, scip))
    assert added or number >= 4  # a few of the later cases close their gap without them
    if ours["status"] == "infeasible":
        assert theirs["objective"] is None
    else:
        cheapest = min(summary["objective"] for summary in (ours, theirs) if summary["objective"] is not None)
        assert max(ours["bound"], theirs["bound"] or -np.inf) <= cheapest + 1e-5 * (1 + abs(cheapest))


# SCIP's presolve cuts off the optimum of 31 and 152, and all of 58.
@pytest.mark.parametrize("number", [0, 31, 58, 152, *cases(0, 31)[1:], *cases(0, 58)[32:]])
def test_search_and_direct_bound_each_other_and_the_bare_equations(monkeypatch, number):
    keys = {"model": "microgrid", "inputs": odd_inputs(number, 3)}
    scip = {"method": "direct", "gap": 1e-4, "options": {"limits/nodes": 2000}}
    results = [gridloom.solve(**keys, solver={"gap": 0.002}), gridloom.solve(**keys, solver=scip)]
    monkeypatch.setattr(direct, "add_fuel_tangents", lambda model, site: None)
    summaries = [result.summary for result in (*results, gridloom.solve(**keys, solver=scip))]
    if summaries[0]["status"] == "infeasible":
        assert [summary["objective"] for summary in summaries] == [None] * 3
    else:
        assert [summary["method"] for summary in summaries] == ["design_search", "direct", "direct"]
        cheapest = min(summary["objective"] for summary in summaries if summary["objective"] is not None)
        assert summaries[0]["status"] == "optimal"
        assert max(summary["bound"] or 0 for summary in summaries[:2]) <= cheapest + 1e-5 * (
            1 + abs(cheapest)
        )


@pytest.mark.parametrize(("number", "steps", "least"), [(1164, 2, 46.415278), (1189, 3, 19.51464)])
def test_solution_above_the_level_searched_gives_no_bound(number, steps, least):
    """`least` is the cost that direct proves."""
    keys = {"model": "microgrid", "inputs": odd_inputs(number, steps), "solver": {"gap": 0.002}}
    summary = gridloom.solve(**keys).summary
    assert summary["status"] == "optimal"
    assert summary["bound"] <= least + 1e-5 <= summary["objective"] + 2e-5


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_unit_that_burns_most_at_its_minimum_load_heats_the_tank_by_that_fuel(method):
    """At 5 kW it burns 50, and at 10 only 12.5. So it can warm the tank by 0.004·50·400 = 80 °C."""
    steep = CHP | {"min_load": 0.5, "efficiency_at_min_load": 0.1, "efficiency_at_full_load": 0.8}
    series = {"load": [5, 0], "heat": [0, 40], "gas_price": 0.1}
    assert cost(solve([steep], series=series, solver={"gap": 1e-6, "method": method})) == near(4 + 5)


@needs_shared
def test_efficiency_that_rises_steeply_is_not_cut_off():
    steep = {"min_load": 0.5, "efficiency_at_min_load": 0.15, "efficiency_at_full_load": 0.6}
    changes = {f"technologies.sofc.{k}": v for k, v in (steep | {"annual_cost_per_unit": 1500}).items()}
    summary = gridloom.solve(
        model="microgrid",
        inputs=SHARED_CASES / "microgrid-hotel",
        horizon={"start": 4350, "hours": 4, "annualise": True},
        set=changes,
        solver={"method": "direct"},
    ).summary
    assert summary["bound"] <= 290738.38
    assert summary["objective"] <= 290738.38 * 1.01


@pytest.mark.parametrize(
    ("method", "owner", "name", "falsified"),
    [
        ("direct", direct, "solve_external", lambda claim: replace(claim, bound=claim.bound + 0.01)),
        ("auto", master.Master, "lowest", lambda pair: (pair[0] + 100, pair[1])),
        ("auto", periods.Periods, "planes", lambda planes: replace(planes, base=planes.base + 0.5)),
    ],
)
def test_false_bound_is_an_error(monkeypatch, method, owner, name, falsified):
    honest = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: falsified(honest(*arguments)))
    with pytest.raises(SolverError, match=r"lower bound .* exceeds the cost"):
        solve([CELL], solver={"gap": 1e-6, "method": method})


def test_search_goes_on_when_the_simplex_fails(monkeypatch):
    honest, failed = Highs.solve, []

    def failing(solver, *arguments):
        if solver._highs.getOptionValue("solver")[1] == "simplex":
            failed.append(solver)
            return honest(solver, 0)
        return honest(solver, *arguments)

    monkeypatch.setattr(Highs, "solve", failing)
    monkeypatch.setattr("gridloom.models.microgrid.search.driver.MOST_CELLS", 0)
    assert cost(solve([CHP], series={"heat": [8, 8]}, solver={"gap": 0.01})) == near(4 + 5 + 1.6)
    assert failed


def test_large_engine_that_only_fractions_could_run_does_not_hide_the_better_design(monkeypatch):
    """A tenth of it would carry the load for less than the cell does, but whole it burns too much."""
    monkeypatch.setattr("gridloom.models.microgrid.search.driver.MOST_CELLS", 0)
    giant = {"name": "giant", "kind": "generator", "unit_kw": 100, "annual_cost_per_unit": 1}
    giant |= {"fuel_intercept": 1, "fuel_slope": 1}
    keys = {"series": {"load": [10] * 120}, "solver": {"gap": 0.01}}
    assert cost(solve([CELL, giant], **keys)) <= 1.01 * cost(solve([CELL], **keys))


@pytest.mark.parametrize(("load", "units"), [(6, 1), (16, 2)])
def test_gap_closes_where_a_whole_engine_must_run_at_part_load(monkeypatch, load, units):
    """Fractions would burn 0.5·load for running, where whole engines burn 5 each."""
    monkeypatch.setattr("gridloom.models.microgrid.search.driver.MOST_CELLS", 0)
    series = {"load": [load] * 120, "purchase_price": 3}
    summary = solve([ENGINE], series=series, solver={"gap": 0.001}).summary
    assert (summary["status"], summary["method"]) == ("optimal", "design_search")
    assert summary["objective"] == near(50 * units + 120 * 0.1 * (5 * units + 3 * load))


def test_engine_rests_while_a_battery_carries_the_load(monkeypatch):
    """It runs every other hour at 10 kW, and the battery holds 5 kWh for the hour between."""
    monkeypatch.setattr("gridloom.models.microgrid.search.driver.MOST_CELLS", 0)
    series = {"load": [5] * 120, "purchase_price": 3}
    summary = solve([ENGINE], series=series, battery_annual_cost_per_kwh=2, solver={"gap": 0.01}).summary
    least = 50 + 5 * 2 + 60 * 0.1 * (5 + 3 * 10)
    assert summary["bound"] <= least + 1e-6 <= summary["objective"] + 2e-6
    assert summary["status"] == "optimal"
