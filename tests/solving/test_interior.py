import logging
import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from solving.programs import days, weather

from gridloom.solving import threads
from gridloom.solving.methods import auto
from gridloom.solving.methods.interior import band, proof, vertex
from gridloom.solving.methods.interior import barrier as interior
from gridloom.solving.methods.interior.barrier import solve_on_path
from gridloom.solving.methods.interior.form import standard_form
from gridloom.solving.methods.interior.newton import Newton
from gridloom.solving.methods.interior.path import CentralPath
from gridloom.solving.methods.interior.presolve import presolved
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.program import Outcome
from gridloom.solving.run import Run


def value(program, outcome, name):
    return program.columns[name].of(outcome.x)


def test_solar_and_store_are_sized_for_the_night():
    # The night's 8 takes 10 of charge, so 18 of solar at 10 and 8 of store at 1, and 7 fixed.
    program = days(20)
    outcome = solve_on_path(program, Run())
    assert outcome.status == "optimal"
    assert (outcome.objective, outcome.bound) == pytest.approx((195, 195), rel=1e-10)
    assert value(program, outcome, "solar") == pytest.approx(18, rel=1e-9)
    assert value(program, outcome, "size") == pytest.approx(8, rel=1e-9)


def test_solution_is_a_corner_with_exact_zeros():
    program = weather(1, solar_cost=1.0)  # so much spare sun that wasting it in the store costs nothing
    outcome = solve_on_path(program, Run())
    assert not value(program, outcome, "burn").any()
    program = days(20, solar_cost=1000.0)
    assert value(program, solve_on_path(program, Run()), "solar") == 0


@pytest.fixture
def parts(monkeypatch):
    """The number of parts in each attempt at a vertex, when parts are tiny."""
    counts, in_parts = [], vertex._in_parts

    def counted(program, labels, run):
        counts.append(len(np.unique(labels)))
        return in_parts(program, labels, run)

    monkeypatch.setattr(vertex, "LARGE_COLUMNS", 40)
    monkeypatch.setattr(vertex, "PART_COLUMNS", 20)
    monkeypatch.setattr(vertex, "_in_parts", counted)
    return counts


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("keys", [{"years": 3}, {}, {"max_fuel": 20.0, "fuel": 0.0}])
def test_ties_are_settled_in_windows_at_the_first_attempt(parts, seed, keys):
    program = weather(seed, steps=180, solar_cost=1.0, **keys)
    outcome = solve_on_path(program, Run())
    assert len(parts) == 1 and parts[0] > 3
    assert program.breach(outcome.x) < 1e-9
    assert outcome.objective == pytest.approx(solve_whole(program, Run()).objective, rel=1e-9)


def test_windows_share_the_slack_of_a_cap(parts):
    # Fuel earns money here, so each window would take all that the cap leaves.
    program = days(100, fuel=-1.0, max_fuel=500.0)
    start = solve_whole(days(100, max_fuel=0.0), Run()).x
    operation = program.restricted(~program.design, start)
    x = vertex.vertex_from(operation, start[~program.design], Run())
    assert parts[0] > 3 and operation.breach(x) < 1e-9
    assert 450 < -operation.cost @ x <= 500 + 1e-9


def test_capacity_that_costs_nothing_is_not_held_by_windows(parts):
    program = days(100, store_cost=0.0)
    outcome = solve_on_path(program, Run())
    assert value(program, outcome, "size") == pytest.approx(8)


def test_a_part_that_presolve_wrongly_refuses_is_solved_without_it(monkeypatch, parts):
    class Refusing(vertex.Highs):
        def solve(self):
            return super().solve() if self._highs.getOptions().presolve == "off" else Outcome("infeasible")

    monkeypatch.setattr(vertex, "Highs", Refusing)
    program = weather(1, steps=180, solar_cost=1.0)
    assert not value(program, solve_on_path(program, Run()), "burn").any()
    assert len(parts) == 1


def test_dual_of_a_sum_over_all_steps_is_the_saving_of_one_more_unit():
    # A unit of fuel each night saves 1.25 of solar at 100 and 1 of store; it is 20 units, at 5 each.
    program = days(20, solar_cost=100.0, max_fuel=40.0)
    outcome = solve_on_path(program, Run())
    assert program.rows["cap"].of(outcome.y) == pytest.approx(5 - 126 / 20)


def test_capacity_that_costs_nothing_is_no_larger_than_it_is_used():
    program = days(20, store_cost=0.0)
    outcome = solve_on_path(program, Run())
    assert value(program, outcome, "size") == pytest.approx(value(program, outcome, "level").max())


@pytest.mark.parametrize(("max_solar", "status"), [(17.99, "infeasible"), (5, "infeasible"), (18, "optimal")])
def test_feasibility_is_decided_at_its_very_edge(max_solar, status):
    assert solve_on_path(days(20, max_solar=max_solar, max_fuel=0.0), Run()).status == status


def test_capacity_that_pays_is_unbounded():
    assert solve_on_path(days(20, store_cost=-1.0), Run()).status == "unbounded"


def test_a_ray_without_any_solution_is_infeasible():
    program = days(20, store_cost=-1.0, max_solar=5, max_fuel=0.0)
    assert solve_on_path(program, Run()).status == "infeasible"


def test_a_huge_cost_is_not_taken_for_a_ray():
    outcome = solve_on_path(days(20, solar_cost=1e10, store_cost=1e-3, max_fuel=0.0), Run())
    assert outcome.objective == pytest.approx(18e10)


def test_an_optimum_of_zero_is_optimal():
    outcome = solve_on_path(replace(days(20, fuel=0.0), offset=0.0), Run())
    assert (outcome.status, outcome.objective) == ("optimal", 0)


@settings(max_examples=40)
@given(
    st.integers(0, 10**6),
    st.sampled_from([1e-4, 1.0, 1e6]),
    st.sampled_from([0.1, 10.0, 1e4]),
    st.sampled_from([0.0, 1.0, 300.0]),
    st.sampled_from([None, 0.0, 8.0]),
    st.sampled_from([None, 0.0, 150.0]),
)
def test_path_agrees_with_the_simplex(seed, unit, solar_cost, store_cost, max_solar, max_fuel):
    limits = {"max_solar": max_solar and max_solar * unit, "max_fuel": max_fuel and max_fuel * unit}
    program = weather(seed, unit=unit, solar_cost=solar_cost, store_cost=store_cost, **limits)
    ours, theirs = solve_on_path(program, Run(gap=1e-8)), solve_whole(program, Run())
    assert ours.status == theirs.status
    if theirs.status == "optimal":
        assert ours.objective == pytest.approx(theirs.objective, rel=1e-8)
        assert ours.bound <= theirs.objective * (1 + 1e-9)
        # The duals are those of the original rows, presolved ones too: they prove the same cost.
        assert proof.lower_bound(program, ours.y, ours.x) == pytest.approx(theirs.objective, rel=1e-7)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([1e-3, 1.0, 100.0]))
def test_no_duals_prove_more_than_the_optimum(seed, noise):
    program = weather(3, max_fuel=150.0)
    program = replace(program, upper=np.minimum(program.upper, 1000.0))
    best = solve_whole(program, Run())
    y = best.y + noise * np.random.default_rng(seed).normal(size=len(best.y))
    assert -math.inf < proof.lower_bound(program, y, best.x) < best.objective
    assert not proof.shows_infeasible(program, y)


def test_duals_that_price_an_unlimited_variable_below_zero_prove_nothing():
    program = days(5)
    best = solve_whole(program, Run())
    assert proof.lower_bound(program, 2 * best.y, best.x) == -math.inf


@pytest.mark.parametrize("stretch", [37, 10**6])
@pytest.mark.parametrize("years", [1, 3])
@pytest.mark.parametrize("wide_border", [0, 100])
def test_banded_elimination_solves_the_newton_system(monkeypatch, wide_border, years, stretch):
    monkeypatch.setattr(band, "WIDE_BORDER", wide_border)
    monkeypatch.setattr(band, "PANELS_AT_ONCE", 2)
    monkeypatch.setattr(band, "PART_ENTRIES", 300)
    monkeypatch.setattr(threads, "STRETCH", stretch)
    program = presolved(weather(2, steps=102 * years, years=years, max_fuel=150.0)).program
    program.upper[::3] = 50  # so that variables have one, two or three bounds
    form, random = standard_form(program, np.zeros(0, dtype=int)), np.random.default_rng(0)
    (height, width), design = form.matrix.shape, slice(form.operation, None)
    assert height - form.ordering.band_rows == 1 + years  # the cap, and the seam of each cycle
    w, d = 10 ** random.uniform(-3, 3, len(form.h)), 10 ** random.uniform(-3, 3, height)
    f, g, q = (random.normal(size=size) for size in (width, height, len(w)))
    newton = Newton(form)
    assert newton.normal.border.shape[1] == 4  # the seams share one column, beside the cap and two sizes
    newton.factor(w, np.zeros(2), d)
    dx, dy, ds = newton.solve(f, g, q.copy())
    assert ds == pytest.approx(form.add_g_times(dx, to=-form.H @ dx[design]))
    assert form.matrix @ dx + d * dy == pytest.approx(g, abs=1e-7)
    dual = form.add_gt_times(q - w * ds, to=form.matrix.T @ dy)
    dual[design] -= form.H.T @ (q - w * ds)
    assert dual == pytest.approx(f, abs=1e-7)


def test_forcing_row_fixes_its_variables_and_gets_a_dual_that_proves_the_cost():
    program = weather(5, solar_cost=300.0, max_fuel=0.0)
    assert not program.columns["burn"].of(presolved(program).columns).any()
    outcome = solve_on_path(program, Run())
    assert proof.lower_bound(program, outcome.y, outcome.x) == pytest.approx(outcome.objective)


@pytest.mark.parametrize("size", [0.0, 6.0])
@pytest.mark.parametrize("max_fuel", [None, 2000.0])
def test_every_size_may_be_fixed(size, max_fuel):
    program = weather(6, steps=400, max_fuel=max_fuel)
    program = program.fixed(program.design, np.where(program.counting("solar"), 12.0, size))
    ours, theirs = auto.solve_program(program, Run()), solve_whole(program, Run())
    assert (ours.method, ours.fallback, ours.status) == ("interior_point", None, "optimal")
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-9)


class Ticking(Run):
    """A clock that advances by one with each iteration of the path."""

    ticks = 0

    @property
    def elapsed(self):
        return self.ticks

    def progress(self, *_):
        self.ticks += 1


def test_a_time_limit_gives_a_true_solution_and_a_valid_bound_or_nothing():
    program = weather(4, steps=400, max_fuel=500.0)
    optimum = solve_whole(program, Run()).objective
    outcomes = [solve_on_path(program, Ticking(time_limit=limit)) for limit in range(1, 26, 2)]
    assert {outcome.status for outcome in outcomes} == {"no_solution", "feasible", "optimal"}
    for outcome in outcomes:
        assert outcome.bound <= optimum * (1 + 1e-9) and outcome.objective >= optimum * (1 - 1e-9)
        assert outcome.x is None or program.breach(outcome.x) < 1e-7
        assert (outcome.y is not None) == (outcome.status == "optimal")


def test_with_a_last_resort_any_time_limit_gives_a_solution_and_a_bound_that_improve():
    program = weather(4, steps=400, solar_cost=300.0, store_cost=30.0)
    optimum = solve_whole(program, Run()).objective
    outcomes = [solve_on_path(program, Ticking(time_limit=limit)) for limit in (0, 1, 3, 6)]
    for outcome in outcomes:
        assert outcome.status == "feasible" and program.breach(outcome.x) < 1e-7
        assert 0 < outcome.bound < optimum < outcome.objective
    assert outcomes[-1].objective < outcomes[0].objective and outcomes[-1].bound > 0.8 * optimum


def test_answer_is_the_same_on_any_number_of_threads(monkeypatch, parts):
    monkeypatch.setattr(band, "PART_ENTRIES", 200)
    monkeypatch.setattr(threads, "STRETCH", 50)
    program = weather(7, steps=120, years=2, solar_cost=100.0, max_fuel=100.0)
    one, two = (solve_on_path(program, Run(threads=count)) for count in (1, 3))
    assert np.array_equal(one.x, two.x) and np.array_equal(one.y, two.y)
    assert one.objective == pytest.approx(solve_whole(program, Run()).objective, rel=1e-9)


def test_ordinary_steps_take_over_where_long_ones_fail(monkeypatch):
    advance = CentralPath.advance
    monkeypatch.setattr(
        CentralPath, "advance", lambda path, long, _: (long and path.is_near) or advance(path)
    )
    outcome = solve_on_path(days(200), Run())
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(195))


def test_a_falling_cost_is_progress_and_a_wandering_one_is_not():
    records = interior.PathRecords()
    same = {"gap": 5.0, "relative_gap": 0.05, "primal_error": 1.0, "dual_error": 1.0}
    costs = [100, 99.5, 98.5, 101, 98.5, 97]
    beaten = [records.beaten_by(SimpleNamespace(objective=cost, **same)) for cost in costs]
    assert beaten == [True, False, True, False, False, True]


def test_a_stalled_path_falls_back_to_the_whole_model_and_says_so(monkeypatch, caplog):
    monkeypatch.setattr(interior, "MOST_ITERATIONS", 2)
    with caplog.at_level(logging.INFO, "gridloom"):
        outcome = auto.solve_program(days(200), Run())
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(195))
    assert outcome.method == "direct" and "interior-point method did not reach the gap" in outcome.fallback
    assert outcome.fallback in caplog.text


@pytest.mark.parametrize(
    ("keys", "used"), [({}, True), ({"method": "direct"}, False), ({"options": {"solver": "simplex"}}, False)]
)
def test_path_is_used_unless_the_user_chooses_otherwise(keys, used):
    outcome = auto.solve_program(days(200), Run(**keys))
    assert (outcome.objective, outcome.method) == (pytest.approx(195), "interior_point" if used else "direct")
    assert (outcome.fallback is not None) == ("options" in keys)
