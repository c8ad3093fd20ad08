import logging
from dataclasses import replace

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from models.expansion import plants
from solving.programs import days, island, weather

from gridloom.errors import InputError, SolverError
from gridloom.solving.backends.highs import Highs
from gridloom.solving.compile.model import compile_model
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.program import Outcome
from gridloom.solving.run import Run


def units(demand, most=None, cost=3.0):
    """Whole units of 4 at `cost` each, and output at 2."""
    model = pyo.ConcreteModel()
    model.count = pyo.Var(within=pyo.Integers, bounds=(0, most))
    model.output = pyo.Var(bounds=(0, None))
    model.limit = pyo.Constraint(expr=model.output <= 4 * model.count)
    model.balance = pyo.Constraint(expr=model.output == demand)
    model.cost = pyo.Objective(expr=cost * model.count + 2 * model.output)
    return compile_model(model)


@pytest.mark.parametrize(("power", "money"), [(1, 1), (1e-9, 1e9), (1e12, 1e-9), (1e9, 1e12)])
def test_cost_and_prices_do_not_depend_on_the_units(power, money):
    keys = {"solar_cost": 100.0 * money, "store_cost": money, "fuel": 5.0 * money, "max_fuel": 40.0 * power}
    program = replace(days(20, demand=8.0 * power, **keys), offset=0.0)
    outcome = solve_whole(program, Run())
    # Fuel covers 2 of each night's 8, which leaves 8 + 6/0.8 of solar and 6 of store.
    assert outcome.objective == pytest.approx((1550 + 6 + 200) * power * money, rel=1e-9, abs=0)
    assert program.rows["cap"].of(outcome.y) == pytest.approx(-1.3 * money, rel=1e-9, abs=0)


@pytest.mark.parametrize("residue", [1e-20, 1e-17, 1e-13])
def test_what_rounding_leaves_of_zero_does_not_set_the_scale(residue):
    # Ten nights of 8,000 each, burnt at 5, among steps with no demand but for rounding.
    demand = np.tile([8000.0, residue, residue, residue], 10)
    outcome = solve_whole(island(demand, np.zeros(40)), Run())
    assert outcome.status == "optimal"
    assert outcome.objective == pytest.approx(400_007)


def test_whole_numbers_come_with_the_prices_of_their_operation():
    program = units(9)
    outcome = solve_whole(program, Run())
    assert (outcome.status, outcome.objective, outcome.x.tolist()) == ("optimal", 27, [3, 9])
    assert program.rows["balance"].of(outcome.y) == pytest.approx(2)


@pytest.mark.parametrize(
    ("program", "status"),
    [
        (units(9, most=2), "infeasible"),
        (units(9, cost=-1.0), "unbounded"),
        (days(3, max_solar=1, max_fuel=0.0), "infeasible"),
        (days(3, store_cost=-1.0), "unbounded"),
    ],
)
def test_a_program_without_an_optimum_has_no_values(program, status):
    outcome = solve_whole(program, Run())
    assert (outcome.status, outcome.x) == (status, None)


@pytest.mark.parametrize("keys", [{"time_limit": 0}, {"options": {"simplex_iteration_limit": 1}}])
def test_stopping_before_any_solution_returns_none(keys):
    outcome = solve_whole(weather(0), Run(**keys))
    assert (outcome.status, outcome.x, outcome.bound) == ("no_solution", None, -np.inf)


@pytest.fixture
def refusing_presolve(monkeypatch):
    honest = Highs.solve

    def refusing(solver, *seconds):
        wrong = solver._highs.getOptions().presolve != "off"
        return Outcome("infeasible") if wrong else honest(solver, *seconds)

    monkeypatch.setattr(Highs, "solve", refusing)


@pytest.mark.usefixtures("refusing_presolve")
@pytest.mark.parametrize("whole", [False, True])
def test_what_presolve_wrongly_calls_infeasible_is_solved_and_bounded_by_its_relaxation(whole):
    outcome = solve_whole(units(9) if whole else units(9).relaxed(), Run())
    assert outcome.status == ("feasible" if whole else "optimal")
    assert (outcome.objective, outcome.bound) == pytest.approx((18 + (9 if whole else 6.75), 18 + 6.75))


@pytest.mark.usefixtures("refusing_presolve")
def test_second_try_reports_no_cost_in_scaled_units():
    weights = np.random.default_rng(0).integers(10, 99, (3, 20)).tolist()
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(20), within=pyo.Binary)
    first, second, cost = (pyo.sum_product(row, model.take, index=range(20)) for row in weights)
    model.first = pyo.Constraint(expr=first >= 500)
    model.second = pyo.Constraint(expr=second >= 500)
    model.cost = pyo.Objective(expr=1e9 * cost)
    run = Run()
    outcome = solve_whole(compile_model(model), run)
    assert run.standing.objective >= 0.999 * outcome.objective


def test_when_the_simplex_gives_up_another_algorithm_tries(monkeypatch):
    start = Highs.__init__
    monkeypatch.setattr(Highs, "__init__", lambda *a: start(*a, simplex_iteration_limit=0, presolve="off"))
    assert solve_whole(days(20), Run()).objective == pytest.approx(195)


@pytest.mark.parametrize("options", [{"presolv": "on"}, {"presolve": "sometimes"}, {"time_limit": -1.0}])
def test_a_bad_option_is_an_error_that_names_it(options):
    with pytest.raises(SolverError, match=next(iter(options))):
        solve_whole(days(2), Run(options=options))


def test_a_matrix_that_highs_refuses_is_an_error():
    program = days(2)
    with pytest.raises(SolverError, match="refused the model"):
        Highs(replace(program, matrix=program.matrix * 1e16), Run())


def test_the_number_of_threads_may_change_between_solves():
    costs = [solve_whole(days(20), Run(threads=threads)).objective for threads in (1, 2, 1)]
    assert costs == pytest.approx([195] * 3)


def test_threads_may_follow_a_pool_that_the_script_made_itself():
    highspy.Highs.resetGlobalScheduler(True)
    own = highspy.Highs()
    own.setOptionValue("threads", 3)
    own.run()
    assert solve_whole(days(20), Run(threads=2)).objective == pytest.approx(195)


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_options_that_are_our_own_keys_are_honoured_as_those(method):
    def summary(**options):
        return plants.solve(solver={"method": method, "threads": 1, "options": options}).summary

    for threads in (2, 1, 3):
        solved = summary(threads=threads, mip_rel_gap=0.01)
        assert solved["objective"] == pytest.approx(1800)
        settings = solved["provenance"]["scenario"]["solver"]
        assert (settings["threads"], settings["gap"], settings["options"]) == (threads, 0.01, {})
    assert summary(time_limit=1e-9)["status"] == "no_solution"


def test_an_option_that_would_falsify_the_status_is_refused():
    with pytest.raises(InputError, match=r"objective_bound.*Use `gap`"):
        plants.solve(solver={"options": {"objective_bound": 1}})


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_a_failure_of_the_solver_is_an_error_and_not_a_lack_of_solutions(monkeypatch, method):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(SolverError, match="HiGHS failed"):
        plants.solve(solver={"method": method})


def test_the_solver_writes_to_the_log_and_not_to_the_terminal(capfd, caplog):
    with caplog.at_level(logging.DEBUG, "gridloom.solver"):
        solve_whole(days(20), Run())
    assert "Optimal" in caplog.text
    assert capfd.readouterr() == ("", "")
