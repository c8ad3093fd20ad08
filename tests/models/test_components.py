"""What all models share: the compiled matrix, and the time axis."""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo
import pytest
from models.expansion.plants import BATTERY, GAS, SOLAR, inputs, near
from support import EXAMPLES, case_of

from gridloom.models import MODELS
from gridloom.solving.compile.model import compile_model
from gridloom.solving.run import Run

TRADE = {"parameters.import_mode": "net_load", "parameters.export_mode": "net_load"}
TRADE |= {f"timeseries.{way}_{what}": 20 for way in ("import", "export") for what in ("limit_mw", "price")}
CASES = [
    ("expansion", {}),
    (
        "expansion",
        {"parameters.co2_cap_t": 5, "parameters.lost_load_cost_per_mwh": 9, "generators.wind.min_mw": 1500},
    ),
    ("dispatch", {}),
    (
        "dispatch",
        {"parameters.commitment": False, "parameters.part_load": False, "storage.*.initial_level": 0.5},
    ),
    ("storage", {}),
    (
        "storage",
        TRADE
        | {"parameters.hydro_mode": "daily_budget", "sites.*.max_mw": 900, "storage.*.lifetime_cycles": 9},
    ),
    ("procurement", {"parameters.goal": "annual"}),
    (
        "procurement",
        {"parameters.load_shift_fraction": 0.1, "parameters.exclusive_storage": True, "storage.*.max_mw": 9},
    ),
]


@pytest.mark.parametrize(("model", "changes"), CASES)
def test_rules_give_the_same_matrix_at_once_as_row_by_row(model, changes):
    case = case_of(
        model, EXAMPLES / model, set=changes, horizon={"hours": 60, "step_hours": 2, "annualise": True}
    )
    whole, rows = (MODELS[model].load().build(case).model for _ in range(2))
    rows.expand()
    fast, reference = compile_model(whole), compile_model(rows)
    assert not list(whole.component_data_objects((pyo.Var, pyo.Constraint)))
    assert len(list(rows.component_data_objects(pyo.Var))) == len(reference.cost)
    assert (fast.columns, fast.rows) == (reference.columns, reference.rows)
    np.testing.assert_allclose(fast.matrix.toarray(), reference.matrix.toarray(), rtol=1e-12, atol=1e-15)
    for name in (
        "cost",
        "offset",
        "row_lower",
        "row_upper",
        "lower",
        "upper",
        "integer",
        "design",
        "lazy",
        "step",
    ):
        np.testing.assert_allclose(getattr(fast, name), getattr(reference, name), rtol=1e-12, err_msg=name)


def test_each_year_closes_on_itself_and_counts_as_its_share():
    """A sunny year and a dark one. The battery cannot carry sun across, so gas serves the second."""
    data = inputs(
        [GAS, SOLAR | {"capex_per_mw": 1}], [BATTERY], demand=[10] * 4, series={"sun": [1, 0, 0, 0]}
    )
    model, joined = MODELS["expansion"].load(), case_of("expansion", data)
    apart = replace(joined, time=replace(joined.time, year_starts=(0, 2)))
    assert (apart.time.previous.tolist(), apart.time.year.tolist()) == ([1, 0, 3, 2], [0, 0, 1, 1])
    solution = model.solve(apart, Run(gap=0), None)
    assert solution.objective == near(1000 + 20 + 50 + 20 * 40 / 2)
    assert model.audit(apart, model.tabulate(apart, solution).tables).failed == []
    carried = model.tabulate(joined, model.solve(joined, Run(gap=0), None)).tables
    assert "storage level" in model.audit(apart, carried).failed


@pytest.mark.parametrize(("rate", "share"), [(0.05, 0.05), (0, 0)])
def test_capital_that_lasts_for_ever_costs_its_interest(rate, share):
    case = case_of("expansion", inputs([GAS | {"discount_rate": rate, "max_mw": 10}]))
    case.tables["generators"]["lifetime_years"] = np.inf
    model = MODELS["expansion"].load()
    audit = model.audit(case, model.tabulate(case, model.solve(case, Run(gap=0), None)).tables)
    assert (audit.failed, audit.objective) == ([], near(1000 * share + 800))
