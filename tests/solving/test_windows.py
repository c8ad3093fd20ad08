"""What makes the windows' bound valid, and what is returned when time runs out."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from models.dispatch.fleets import random_fleet
from scipy import sparse
from support import case_of

import gridloom
from gridloom.models.dispatch.formulation import Dispatch
from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.methods.windows.cuts import Separator
from gridloom.solving.methods.windows.decomposition import solve_in_windows
from gridloom.solving.methods.windows.split import Split, row_steps, windows_of
from gridloom.solving.program import Outcome, Program, Unsuited
from gridloom.solving.run import Run
from gridloom.stages.report import render_report

FLEET = random_fleet(7, 100, units=3)


@pytest.fixture(scope="module")
def program():
    return Dispatch(case_of("dispatch", FLEET)).program(Run())


@pytest.fixture(scope="module")
def whole(program):
    return solve_whole(program, Run(gap=1e-3))


def knapsack(random):
    """One equation over 3 binaries, the 3 flows that they switch, and 3 free flows of either sign."""
    equation = np.r_[random.uniform(-3, 9, 3), random.choice([-1, 1, 1, 0.4], 6)]
    switches = np.c_[-np.diag(random.uniform(1, 6, 3)), np.eye(3), np.zeros((3, 3))]
    side, integer = random.uniform(2, 9), np.arange(9) < 3
    return Program(
        np.r_[random.uniform(0, 9, 3), random.uniform(-1, 2, 3), random.uniform(1, 9, 3)],
        0.0,
        sparse.csr_array(np.vstack([equation, switches])),
        np.r_[side, [-np.inf] * 3],
        np.r_[side, [0] * 3],
        np.r_[np.zeros(6), random.uniform(-1, 1, 3)],
        np.r_[np.ones(3), [6] * 3, 3, 4, np.inf],
        integer,
        *np.zeros((2, 9), dtype=bool),
        np.zeros(9, dtype=int),
    )


def odd_knapsack(random):
    """With rows of any sign and size, flows without bounds or below zero, and a fixed binary."""
    small = knapsack(random)
    factor = random.choice([-1, 1], 4) * 10 ** random.uniform(-2, 2, 4)
    factor[0] *= 10 ** random.uniform(-1, 2)
    low, high = np.sort([small.row_lower * factor, small.row_upper * factor], axis=0)
    small.lower[3:] = np.where(random.random(6) < 0.3, random.choice([-2, -np.inf], 6), small.lower[3:])
    small.upper[3:] = np.where(random.random(6) < 0.3, np.inf, small.upper[3:])
    small.lower[0] = random.random() < 0.2
    return replace(
        small, matrix=sparse.csr_array(small.matrix * factor[:, None]), row_lower=low, row_upper=high
    )


@pytest.mark.parametrize(("make", "seeds"), [(knapsack, 60), (odd_knapsack, 150)])
def test_cuts_remove_the_fractional_point_and_no_solution(make, seeds):
    count = 0
    for seed in range(seeds):
        small = make(np.random.default_rng(seed))
        x = Highs(small.relaxed(), Run(), quiet=True).solve().x
        if x is None:
            continue
        cuts = Separator(small).cuts(x)
        for cut, upper in zip(cuts.matrix.toarray(), cuts.upper, strict=True):
            count += 1
            assert cut @ x > upper
            worst = solve_whole(replace(small, cost=-cut), Run(gap=0))
            assert worst.status == "infeasible" or -worst.objective <= upper + 1e-9 * abs(cut).sum()
    assert count > 20


def test_windows_share_out_every_row_and_the_whole_cost_at_any_prices(program):
    random = np.random.default_rng(0)
    split = Split(program, row_steps(program), random.normal(0, 50, len(program.row_lower)))
    pieces = [split.piece(window) for window in windows_of(program.step_count, 17)]
    x = random.uniform(0, 9, len(program.cost))
    alone = split.entries == 0
    x[alone] = np.where(program.cost < 0, program.upper, program.lower)[alone]
    total = sum(piece.program.objective(x[piece.columns]) for piece in pieces) + split.floor_outside()
    assert total == pytest.approx(program.objective(x), rel=1e-12)
    assert sorted(np.concatenate([piece.rows for piece in pieces])) == list(
        np.flatnonzero(row_steps(program) >= 0)
    )
    assert all(piece.shared.any() for piece in pieces)


def test_method_declines_a_row_or_a_column_that_spans_the_horizon(program):
    budget = replace(
        program,
        matrix=sparse.vstack([program.matrix, sparse.csr_array(program.cost[None, :])], format="csr"),
        row_lower=np.r_[program.row_lower, 0],
        row_upper=np.r_[program.row_upper, np.inf],
    )
    sized = program.with_columns(sparse.csr_array(np.ones((len(program.row_lower), 1))), np.ones(1))
    for spanning in (budget, sized):
        with pytest.raises(Unsuited, match="spans many steps"):
            solve_in_windows(spanning, Run())


@pytest.fixture
def counted_clock(monkeypatch):
    """Each call to HiGHS takes 100 s, nothing else takes any time, and the whole model takes too long."""
    calls, solve = [], Highs.solve

    def counted(self, *arguments):
        outcome = solve(self, *arguments)
        calls.append(outcome)
        return outcome

    monkeypatch.setattr(Highs, "solve", counted)
    monkeypatch.setattr("gridloom.solving.methods.auto.solve_whole", lambda *_, **__: Outcome("no_solution"))
    monkeypatch.setattr(Run, "elapsed", property(lambda _: 100.0 * len(calls)))


@pytest.mark.parametrize("limit", [400, 700, 1000])
def test_time_limit_returns_an_audited_schedule_and_a_valid_bound(whole, counted_clock, caplog, limit):
    with caplog.at_level(logging.INFO, "gridloom"):
        result = gridloom.solve(model="dispatch", inputs=FLEET, solver={"gap": 0, "time_limit": limit})
    summary = result.summary
    assert summary["status"] == "feasible" and summary["audit"]["passed"]
    assert 0.9 * whole.objective < summary["bound"] <= whole.objective
    assert whole.bound <= summary["objective"]
    assert "best cost" in caplog.text
    assert "generators run" in render_report(summary, result.tables, case_of("dispatch", FLEET))[0]
