"""The sweeps against the whole model, and how they end when the gap stays open."""

import math
import signal

import pandas as pd
import pytest
from models.dispatch.committed import random_commitment
from support import case_of

import gridloom
from gridloom.models.dispatch.formulation import Dispatch
from gridloom.models.dispatch.guess import first_schedule
from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.windows import sweeps
from gridloom.solving.methods.windows.operation import solve_held
from gridloom.solving.run import Run


@pytest.fixture
def short_windows(monkeypatch):
    """So that a few days have many seams, and minimum times reach across them."""
    monkeypatch.setattr(sweeps, "LENGTH_HOURS", 6)
    monkeypatch.setattr(sweeps, "OVERLAP_HOURS", 4)


def solved(data, **solver):
    return gridloom.solve(model="dispatch", inputs=data, solver=solver)


def assert_agree(data, gap):
    auto, direct = (solved(data, gap=gap, method=method).summary for method in ("auto", "direct"))
    assert (auto["status"] == "infeasible") == (direct["status"] == "infeasible")
    if auto["status"] != "infeasible":
        assert max(auto["bound"], direct["bound"]) <= min(auto["objective"], direct["objective"]) * (1 + 1e-7)
    return auto, direct


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(s, marks=pytest.mark.slow) for s in range(2, 24))]
)
def test_sweeps_agree_with_the_whole_model(seed, short_windows, monkeypatch):
    monkeypatch.setattr("gridloom.solving.methods.auto.MOST_INTEGERS", 0)
    auto, direct = assert_agree(random_commitment(seed, 44, network=seed % 2 == 1), 0.03)
    assert (auto["method"], auto["fallback"]) == ("windows", None)
    if seed == 9:
        pytest.xfail("Windows as short as its minimum times leave this schedule 49 % above the least cost.")
    assert auto["objective"] <= 1.1 * direct["objective"] and auto["bound"] >= 0.8 * direct["bound"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_sweeps_agree_over_weeks_and_at_a_small_gap(seed):
    assert assert_agree(random_commitment(seed, 100), 1e-6)[0]["status"] == "optimal"
    auto, _ = assert_agree(random_commitment(seed, 400, units=5, network=True), 0.02)
    if seed == 0 and auto["status"] == "optimal" and auto["fallback"]:
        pytest.xfail("Windows leave this gap open, and the whole model closes it.")
    assert auto["method"] == "windows"


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(s, marks=pytest.mark.slow) for s in range(2, 20))]
)
def test_sweeps_agree_where_no_first_schedule_is_feasible(seed, short_windows, monkeypatch):
    monkeypatch.setattr("gridloom.models.dispatch.diagnosis.conflicts", lambda *_: [])
    assert_agree(random_commitment(seed, 30, units=4, excess_cost_per_mwh=math.inf), 0.05)


@pytest.mark.parametrize("seed", range(8))
def test_first_schedule_keeps_every_rule_of_the_units(seed):
    system = Dispatch(case_of("dispatch", random_commitment(seed, 30, units=6)))
    program = system.program(Run())
    x = first_schedule(system, program, 0.02)
    assert ((program.lower <= x) & (x <= program.upper))[program.integer].all()
    held = program.fixed(program.integer, x)
    plain, reduced = Highs(held, Run(), quiet=True).solve(), solve_held(held, Run())
    assert plain.status == reduced.status == "optimal"
    assert reduced.objective == pytest.approx(plain.objective) and program.breach(reduced.x) < 1e-6


def test_tables_are_the_same_on_any_number_of_threads(short_windows):
    one, two = (solved(random_commitment(2, 50), gap=0.05, threads=threads) for threads in (1, 2))
    assert one.summary["bound"] == two.summary["bound"]
    pd.testing.assert_frame_equal(one.tables["generation"], two.tables["generation"], check_exact=True)


def assert_kept(summary, cause):
    assert summary["status"] == "feasible" and summary["audit"]["passed"]
    assert 0 < summary["bound"] < summary["objective"]
    assert summary["metrics"]["mean_price_per_mwh"] is not None
    assert any(cause in w and "solver.gap" in w and "solver.time_limit" in w for w in summary["warnings"])


def test_ctrl_c_keeps_the_best_schedule_and_bound(short_windows, monkeypatch):
    visit, usual = sweeps.Sweeps._visit_all, signal.signal(signal.SIGINT, signal.default_int_handler)

    def interrupted(*arguments):
        visit(*arguments)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(sweeps.Sweeps, "_visit_all", interrupted)
    summary = solved(random_commitment(2, 50), gap=0).summary
    assert signal.signal(signal.SIGINT, usual) is signal.default_int_handler
    assert_kept(summary, "interrupted")


def test_gap_that_does_not_close_ends_as_feasible_with_advice(short_windows, monkeypatch):
    monkeypatch.setattr(Run, "searching", lambda run, *_: run.part(0))
    assert_kept(solved(random_commitment(2, 50), gap=0).summary, "in good time")
