"""A bound above a solution's cost is an error, whichever method claims it. Each test injects one."""

import math
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from models.dispatch.fleets import random_fleet
from models.storage.test_methods import random_case
from solving.programs import days
from solving.test_external import needs, plants, solvers

import gridloom
from gridloom.errors import SolverError
from gridloom.models.storage import method, trade
from gridloom.solving.backends.external import claims, pyomo_solvers
from gridloom.solving.backends.highs import Highs
from gridloom.solving.compile.model import compile_model
from gridloom.solving.entry import solution_of, solve_formulation
from gridloom.solving.methods.auto import solve_program
from gridloom.solving.methods.interior import proof
from gridloom.solving.methods.windows.split import Split
from gridloom.solving.program import Outcome
from gridloom.solving.run import Run, checked_bound


def false_proof():
    return pytest.raises(SolverError, match=r"lower bound .* exceeds the cost")


def raised(value):
    return value + 0.5 * abs(value) + 1


def with_false_bound(monkeypatch, owner, name):
    honest = getattr(owner, name)

    def lying(*arguments, **keys):
        answer = honest(*arguments, **keys)
        return replace(answer, bound=raised(answer.bound)) if math.isfinite(answer.bound) else answer

    monkeypatch.setattr(owner, name, lying)


@pytest.mark.parametrize(
    ("cost", "bound", "size", "kept"),
    [(100, 99, 1, 99), (100, 100 + 1e-8, 1, 100), (-100, -100 + 1e-8, 1, -100), (0, 0.01, 1e9, 0)],
)
def test_rounding_is_clipped(cost, bound, size, kept):
    assert checked_bound(cost, bound, size) == kept


@pytest.mark.parametrize(("cost", "bound"), [(100, 100.01), (-100, -99.99), (0, 0.01), (1, math.nan)])
def test_more_than_rounding_is_an_error(cost, bound):
    with false_proof():
        checked_bound(cost, bound)


@pytest.mark.parametrize(("bound", "closed"), [(0, True), (-4e-15, True), (-1e-6, False), (-math.inf, False)])
def test_cost_of_zero_is_proven_by_a_bound_within_rounding(bound, closed):
    assert Run().closed(0.0, bound) == closed


def test_false_bound_of_any_outcome_does_not_become_a_solution():
    program = days(2)
    with false_proof():
        solution_of(program, replace(solve_program(program, Run()), bound=196), Run())


def test_false_bound_of_branch_and_bound(monkeypatch):
    with_false_bound(monkeypatch, Highs, "solve")
    with false_proof():
        solve_formulation(lambda: plants(whole=True), Run(method="direct"))


def test_false_bound_on_the_central_path(monkeypatch):
    honest = proof.lower_bound
    monkeypatch.setattr(proof, "lower_bound", lambda *arguments: honest(*arguments) + 1e4)
    with false_proof():
        solve_program(days(200), Run())


def test_false_bound_of_one_window(monkeypatch):
    with_false_bound(monkeypatch, Highs, "solve")
    with false_proof():
        gridloom.solve(model="dispatch", inputs=random_fleet(7, 100, units=3), solver={"gap": 0})


def test_false_sum_of_the_windows_bounds(monkeypatch):
    monkeypatch.setattr(Split, "floor_outside", lambda *_: 1e9)
    with false_proof():
        gridloom.solve(model="dispatch", inputs=random_fleet(7, 100, units=3))


@pytest.mark.parametrize(
    ("owner", "name", "mode"), [(method, "solve_linear", "none"), (trade, "_relaxation", "net_load")]
)
def test_false_bound_of_a_relaxation_without_binaries(monkeypatch, owner, name, mode):
    with_false_bound(monkeypatch, owner, name)
    changes = {"parameters.clean_share": 0, "parameters.import_mode": mode, "parameters.export_mode": mode}
    with false_proof():
        gridloom.solve(model="storage", inputs=random_case(0, 6), set=changes)


@solvers("cbc", "scip", "glpk")
def test_false_bound_of_another_solver(monkeypatch, name):
    with_false_bound(monkeypatch, claims, "_ask")
    with false_proof():
        solve_formulation(lambda: plants(whole=True), Run(name))


@needs("scip")
def test_false_bound_of_a_global_solver(monkeypatch):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, 2))
    model.cost = pyo.Objective(expr=model.x**2)
    with_false_bound(monkeypatch, pyomo_solvers, "solve_model")
    with false_proof():
        solve_formulation(lambda: model, Run("scip"))


def test_a_start_that_highs_takes_for_too_cheap_neither_ends_the_search_nor_gives_its_cost(monkeypatch):
    # Whole x and y with 2x + 3y ≥ 7, at 3x + 4y: (2, 1) costs 10, and the start (4, 0) costs 12.
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], domain=pyo.NonNegativeIntegers)
    model.need = pyo.Constraint(expr=2 * model.x[0] + 3 * model.x[1] >= 7)
    model.cost = pyo.Objective(expr=3 * model.x[0] + 4 * model.x[1])
    start, honest = np.array([4.0, 0.0]), Highs._outcome
    claims = [Outcome("optimal", 9.5, 9.5, start)]
    monkeypatch.setattr(Highs, "_outcome", lambda solver: claims.pop() if claims else honest(solver))
    solver = Highs(compile_model(model), Run())
    solver.start_from(start)
    outcome = solver.solve()
    assert (outcome.status, outcome.objective, outcome.x.tolist()) == ("optimal", 10, [2, 1])
