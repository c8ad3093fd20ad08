import math

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.repn import generate_standard_repn

from gridloom.errors import SolverError
from gridloom.solving.compile.model import compile_model
from gridloom.solving.entry import solve_formulation
from gridloom.solving.run import Run

NUMBERS = st.sampled_from([-3, -0.5, 1, 2.0, 7])
TREES = st.recursive(
    st.one_of(st.tuples(st.just("x"), st.integers(0, 2)), st.tuples(st.sampled_from(["n", "p"]), NUMBERS)),
    lambda inner: st.one_of(
        st.tuples(st.sampled_from(["+", "-"]), inner, inner),
        st.tuples(st.sampled_from(["*", "r*", "/", "p*"]), inner, NUMBERS),
        st.tuples(st.just("neg"), inner),
    ),
    max_leaves=8,
)


def three_variables():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, 10))
    model.one = pyo.Param(initialize=1.0, mutable=True)
    model.cost = pyo.Objective(expr=model.x[0])
    return model


def expression(model, tree):
    kind, first, *rest = tree
    if kind in ("x", "n", "p"):
        return model.x[first] if kind == "x" else first * (model.one if kind == "p" else 1)
    left = expression(model, first)
    return {
        "neg": lambda: -left,
        "+": lambda: left + expression(model, rest[0]),
        "-": lambda: left - expression(model, rest[0]),
        "*": lambda: rest[0] * left,
        "r*": lambda: left * rest[0],
        "p*": lambda: rest[0] * model.one * left,
        "/": lambda: left / rest[0],
    }[kind]()


@given(TREES, TREES, st.sampled_from(["__le__", "__ge__", "__eq__"]))
def test_any_linear_constraint_compiles_as_pyomo_reads_it(left, right, relation):
    model = three_variables()
    model.row = pyo.Constraint(
        expr=getattr(model.x[0] + expression(model, left), relation)(expression(model, right))
    )
    program, form = compile_model(model), generate_standard_repn(model.row.body)
    expected = np.zeros(3)
    expected[[variable.index() for variable in form.linear_vars]] = form.linear_coefs
    assert program.matrix.toarray()[0] == pytest.approx(expected)
    assert program.row_lower[0] == pytest.approx(
        -math.inf if model.row.lb is None else model.row.lb - form.constant
    )
    assert program.row_upper[0] == pytest.approx(
        math.inf if model.row.ub is None else model.row.ub - form.constant
    )


def test_skipped_constraints_and_fixed_variables_keep_their_places():
    model = three_variables()
    model.x[1].fix(4)
    model.floor = pyo.Constraint(
        range(3), rule=lambda m, i: m.x[0] >= m.x[1] + 1 if i == 2 else pyo.Constraint.Skip
    )
    solution = solve_formulation(lambda: model, Run())
    assert solution.values["x"][:2].tolist() == [5, 4]
    assert abs(solution.duals["floor"]).tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    "row",
    [
        lambda x: math.nan * x[0] + x[1] <= 1,
        lambda x: x[0] <= math.nan,
        lambda x: math.inf * x[0] + x[1] <= 1,
    ],
)
def test_nan_is_refused_by_the_name_of_its_constraint(row):
    model = three_variables()
    model.broken = pyo.Constraint(expr=row(model.x))
    with pytest.raises(SolverError, match="broken"):
        compile_model(model)


def test_a_product_of_variables_is_refused():
    model = three_variables()
    model.row = pyo.Constraint(expr=model.x[0] * model.x[1] <= 1)
    with pytest.raises(SolverError, match="not linear"):
        compile_model(model)
