"""Other solvers give the same answers as HiGHS, and claim no more than they have proven."""

import logging

import numpy as np
import pyomo.environ as pyo
import pytest
from models.storage import systems
from support import EXAMPLES

import gridloom
from gridloom.errors import SolverError
from gridloom.solving.backends import external
from gridloom.solving.backends.external import missing_solver
from gridloom.solving.entry import solve_external, solve_formulation
from gridloom.solving.run import Run, solver_log


def needs(name):
    return pytest.mark.skipif(bool(missing_solver(name)), reason=f"{name} is not installed")


def solvers(*names):
    return pytest.mark.parametrize("name", [pytest.param(name, marks=needs(name)) for name in names])


each_solver = solvers("cbc", "scip", "glpk", "gurobi")


def plants(demand=10.0, dear_price=5.0, whole=False):
    """The cheap plant gives its 6.5, at 2 each; the dear one gives the rest. A fee of 7 is always paid."""
    model = pyo.ConcreteModel()
    model.cheap = pyo.Var(bounds=(0, None), within=pyo.Integers if whole else pyo.Reals)
    model.dear = pyo.Var(within=pyo.NonNegativeReals)
    model.unused = pyo.Var(range(2), bounds=(3, 4))
    model.limit = pyo.Constraint(expr=pyo.inequality(1, model.cheap, 6.5))
    model.balance = pyo.Constraint(expr=model.cheap + model.dear >= demand)
    model.cost = pyo.Objective(expr=2 * model.cheap + dear_price * model.dear + 7)
    return model


def knapsack(items=40, sacks=5):
    """Nearly equal values per weight: solutions come at once, and proof comes late."""
    random = np.random.default_rng(3)
    weights = random.integers(1, 1000, (sacks, items))
    values = weights.mean(axis=0) + random.uniform(0, 20, items)
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(items), within=pyo.Binary)
    model.fits = pyo.Constraint(
        range(sacks),
        rule=lambda m, k: sum(int(w) * m.take[i] for i, w in enumerate(weights[k])) <= weights[k].sum() // 2,
    )
    model.cost = pyo.Objective(expr=-sum(float(v) * model.take[i] for i, v in enumerate(values)))
    return model


@each_solver
def test_linear_program_gives_its_values_and_an_exact_bound(name):
    solution = solve_external(plants(), Run(name))
    assert solution.status == "optimal"
    assert solution.objective == solution.bound == pytest.approx(2 * 6.5 + 5 * 3.5 + 7)
    assert [solution.values["cheap"], solution.values["dear"]] == pytest.approx([6.5, 3.5])
    assert all(3 <= value <= 4 for value in solution.values["unused"])


@solvers("cbc", "glpk", "gurobi")
def test_duals_are_the_change_in_cost_per_unit_of_limit(name):
    solution = solve_external(plants(), Run(name))
    assert [solution.duals["balance"], solution.duals["limit"]] == pytest.approx([5, -3])


@solvers("cbc", "glpk", "gurobi")
def test_integer_program_is_priced_with_its_integers_fixed(name):
    solution = solve_external(plants(whole=True), Run(name))
    assert (solution.status, solution.values["cheap"]) == ("optimal", 6)
    assert solution.duals["balance"] == pytest.approx(5)


@needs("scip")
def test_solver_without_duals_says_that_prices_are_blank():
    solution = solve_external(plants(), Run("scip"))
    assert np.isnan(solution.dual("balance"))
    assert "prices" in solution.warnings[0]


@each_solver
def test_values_keep_more_than_eight_digits(name):
    solution = solve_external(plants(demand=1234567.891234), Run(name))
    assert solution.values["dear"] == pytest.approx(1234561.391234, rel=1e-12)


@solvers("cbc", "scip", "gurobi")
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(
    ("dear_price", "contradiction", "status"),
    [(5, True, "infeasible"), (-1, False, "unbounded"), (-1, True, "infeasible")],
)
def test_infeasible_and_unbounded_are_told_apart(name, whole, dear_price, contradiction, status):
    model = plants(dear_price=dear_price, whole=whole)
    if contradiction:
        model.more = pyo.Constraint(expr=model.cheap + model.unused[0] >= 12)
    solution = solve_external(model, Run(name))
    assert (solution.status, solution.objective, solution.values) == (status, None, {})


@each_solver
def test_unbounded_linear_program_is_called_so(name):
    assert solve_external(plants(dear_price=-1), Run(name)).status == "unbounded"


@each_solver
def test_constraint_whose_terms_all_vanish_can_still_be_infeasible(name):
    model = plants()
    model.dark = pyo.Constraint(expr=model.cheap - model.cheap >= 1)
    assert solve_external(model, Run(name)).status == "infeasible"


@solvers("cbc", "scip", "gurobi")
def test_bound_of_a_search_stopped_at_its_gap_is_below_the_true_optimum(name):
    best = solve_formulation(lambda: knapsack(18), Run(gap=0)).objective
    solution = solve_external(knapsack(18), Run(name, gap=0.2))
    assert solution.status == "optimal"
    assert solution.bound < best - 1
    assert best - 1e-6 <= solution.objective <= solution.bound + 0.2 * abs(solution.objective)


@solvers("cbc", "scip", "gurobi")
def test_search_that_is_cut_short_is_feasible_and_keeps_its_bound(name):
    options = {"cbc": {"maxNodes": 1}, "scip": {"limits/nodes": 1}, "gurobi": {"NodeLimit": 1}}[name]
    solution = solve_external(knapsack(), Run(name, gap=0, options=options))
    assert solution.status == "feasible"
    assert 1.1 * solution.objective < solution.bound < solution.objective


@solvers("cbc", "scip", "gurobi")
def test_time_limit_ends_a_search_that_would_take_hours(name):
    solution = solve_external(knapsack(150, 25), Run(name, gap=0, time_limit=0.7, threads=2))
    assert solution.status in ("feasible", "no_solution")


@needs("scip")
@pytest.mark.parametrize("linear", [True, False])
def test_long_log_neither_stalls_the_solver_nor_reaches_the_terminal(caplog, capfd, linear):
    model = knapsack(150, 25)
    if not linear:
        model.side = pyo.Var(bounds=(0, 2))
        model.square = pyo.Constraint(expr=model.side**2 >= 1)
    options = {"display/freq": 1, "display/headerfreq": 1, "limits/nodes": 400}
    with caplog.at_level(logging.DEBUG, solver_log.name):
        assert solve_external(model, Run("scip", gap=0, options=options)).status == "feasible"
    assert len(caplog.text) > 2**16  # more than a pipe holds
    assert capfd.readouterr() == ("", "")


@needs("cbc")
def test_iterate_of_a_stopped_simplex_is_not_passed_off_as_a_solution():
    solver = {"name": "cbc", "options": {"maxIterations": 3}}
    result = gridloom.solve(
        model="procurement", inputs=EXAMPLES / "procurement", horizon={"hours": 48}, solver=solver
    )
    assert (result.summary["status"], result.tables) == ("no_solution", {})


@solvers("cbc", "scip", "glpk")
def test_unknown_option_is_an_error(name):
    with pytest.raises(SolverError, match=name):
        solve_external(plants(), Run(name, options={"nonsense": 1}))


@each_solver
def test_solver_writes_to_the_log_and_not_to_the_terminal(name, capfd, caplog):
    with caplog.at_level(logging.DEBUG, "gridloom.solver"):
        solve_external(plants(), Run(name))
    assert capfd.readouterr() == ("", "")
    assert name in caplog.text.lower()


def rectangle(area=12.0):
    """With a whole width and sides of up to 10, the shortest fence around 12 is 3 by 4."""
    model = pyo.ConcreteModel()
    model.width = pyo.Var(within=pyo.Integers, bounds=(1, 3))
    model.length = pyo.Var(range(1), range(2), bounds=(1, 10))
    model.area = pyo.Constraint(expr=model.width * model.length[0, 0] >= area)
    model.cost = pyo.Objective(expr=2 * (model.width + model.length[0, 0]))
    return model


@solvers("scip", "gurobi")
def test_nonlinear_model_is_solved_globally(name):
    solution = solve_external(rectangle(), Run(name, gap=0))
    assert solution.status == "optimal"
    assert [solution.objective, solution.bound] == pytest.approx([14, 14])
    assert solution.values["length"] == pytest.approx(np.array([[4, 1]]))


@solvers("scip", "gurobi")
def test_impossible_nonlinear_model_is_infeasible(name):
    assert solve_external(rectangle(31), Run(name)).status == "infeasible"


@needs("cbc")
def test_linear_solver_refuses_a_nonlinear_model():
    with pytest.raises(SolverError, match="linear models only"):
        solve_external(rectangle(), Run("cbc"))


@solvers("cbc", "scip", "glpk")
@pytest.mark.parametrize("model", ["expansion", "storage", "procurement", "dispatch"])
def test_examples_pass_their_audit_with_the_cost_that_highs_finds(name, model):
    horizon = {"start": 96, "hours": 48, "step_hours": 4}
    keys = {"model": model, "inputs": EXAMPLES / model, "horizon": horizon}
    ours, theirs = (gridloom.solve(**keys, solver={"name": n, "gap": 0}).summary for n in ("highs", name))
    assert (theirs["status"], theirs["audit"]["passed"]) == ("optimal", True)
    assert theirs["objective"] == pytest.approx(ours["objective"], rel=1e-6)


@solvers("cbc", "scip", "glpk")
def test_preprocessing_cuts_off_no_optimum(name):
    """All sun and wind are built, for 570. Gas gives 13 and 5 MWh at 100, and 10 MWh are sold at 30."""
    sites = [systems.SOLAR | {"min_mw": 2, "max_mw": 30}, systems.WIND | {"min_mw": 0, "max_mw": 9}]
    series = {
        "demand_mw": [6, 6, 6, 10, 25],
        "sun": [2.5, 0.3, 1, 0, 0.3],
        "breeze": [0, 0, 0, 0, 1],
        "nuclear_mw": [-4, 2, 2, -4, 0],
        "hydro_mw": [1, 2, 1, 1, 2],
        **systems.trade([0, 5, 5, 0, 0], [20, 20, 20, -5, 20], 30),
    }
    keys = {"import_mode": "free", "export_mode": "net_load", "solver": {"name": name, "gap": 0}}
    result = systems.solve(sites, [systems.GAS | {"max_mw": 40}], series=series, **keys)
    assert systems.cost(result) == pytest.approx(570 + 1800 - 300)


@needs("cbc")
def test_impossible_case_is_explained_whatever_the_solver_and_its_options():
    summary = gridloom.solve(
        model="procurement",
        inputs=EXAMPLES / "procurement",
        horizon={"hours": 24},
        set={"generators.*.max_mw": 20},
        solver={"name": "cbc", "options": {"primalTolerance": 1e-8}},
    ).summary
    assert summary["status"] == "infeasible"
    assert "the most is" in summary["diagnosis"][0]


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("cbc", "apt install coinor-cbc"),
        ("scip", "pip install pyscipopt"),
        ("gurobi", "pip install gurobipy"),
    ],
)
def test_missing_solver_is_an_error_that_says_how_to_get_it(name, advice, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(external, "find_spec", lambda _: None)
    with pytest.raises(SolverError, match=advice):
        solve_external(plants(), Run(name))


def test_unknown_solver_is_answered_with_the_known_ones():
    assert "cbc, scip" in missing_solver("cbcc")


def test_highs_is_never_missing():
    assert missing_solver("highs") is None
