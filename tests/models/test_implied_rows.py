"""Rows and limits that only help the solver exclude no solution, for any input that validation accepts.

Random costs reach corners of the feasible set that no real optimum would.
"""

from dataclasses import replace

import numpy as np
import pytest
from models.procurement import offers
from models.storage import systems
from support import case_of

from gridloom.models.procurement.formulation import Portfolio
from gridloom.models.storage.cuts import with_storage_cuts, with_trade_cuts
from gridloom.models.storage.formulation import Deployment
from gridloom.solving.infeasibility import without
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.run import Run

SEEDS = [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 300))]
WIDE = 1e3  # above any flow of these cases


def corners(program, random, count=4):
    bounded = replace(program, upper=np.minimum(program.upper, WIDE))
    if solve_whole(bounded.relaxed(), Run()).status == "infeasible":
        pytest.skip("This case has no solution to exclude.")
    found = [
        solve_whole(replace(bounded, cost=random.normal(size=len(program.cost))), Run(gap=0.2)).x
        for _ in range(count)
    ]
    assert all(x is not None for x in found)
    return found


def breach(program, x):
    rows = program.matrix @ x
    return np.r_[
        program.row_lower - rows, rows - program.row_upper, program.lower - x, x - program.upper
    ].max()


def widened(program, system):
    """With the big-M of the rule against overlap replaced by a number that is surely large enough."""
    stores, matrix, upper = system.stores.block, program.matrix.tolil(), program.row_upper.copy()
    binaries = program.columns[stores.charging.name].indices.ravel()
    for rule, sign in ((stores.only_charge, -1), (stores.only_discharge, 1)):
        rows = program.rows[rule.name].indices.ravel()
        matrix[rows, binaries], upper[rows] = sign * WIDE, max(sign, 0) * WIDE
    return replace(program, matrix=matrix.tocsr(), row_upper=upper)


def random_deployment(random):
    pick, steps = random.choice, int(random.choice([1, 2, 5]))

    def series(*values):
        return pick(values, steps)

    sites = [
        site | {"min_mw": pick([0, 2]), "max_mw": pick([2, 9, 30])} for site in (systems.SOLAR, systems.WIND)
    ]
    stores = [
        systems.STORE
        | {
            "name": name,
            "round_trip_efficiency": pick([0.01, 0.5, 1]),
            "min_duration_hours": pick([0, 0.2, 30]),
            "max_mw": pick([0, 3, 20]),
            "coupled": bool(pick([0, 1])),
            "lifetime_cycles": pick([0, 1, 40, np.inf]),
        }
        for name in ("one", "two")
    ]
    data = {
        "demand_mw": series(6, 10, 25),
        "sun": series(0, 0.3, 1, 2.5),
        "breeze": series(0, 0.5, 1),
        "nuclear_mw": series(-4, 0, 2),
        "hydro_mw": series(1, 2),
        "hydro_min_mw": series(0, 1),
        **({"hydro_max_mw": series(2, 4)} if pick([0, 1]) else {}),
        **systems.trade(series(0, 5, 50), series(-5, 20), series(-5, 30)),
    }
    modes = [("net_load", pick(["none", "free", "net_load"])), (pick(["none", "free"]), "net_load")][pick(2)]
    keys = {
        "import_mode": modes[0],
        "export_mode": modes[1],
        "hydro_mode": pick(["run_of_river", "daily_budget"]),
    }
    tables = systems.inputs(sites, [systems.GAS | {"max_mw": 40}], stores, series=data, **keys)
    tables["timeseries"]["hour"] = 1 + np.arange(steps) * pick([1, 12])
    return Deployment(case_of("storage", tables))


@pytest.mark.parametrize("seed", SEEDS)
def test_storage_cuts_and_ranges_exclude_no_solution(seed):
    random = np.random.default_rng(seed)
    system = random_deployment(random)
    program, rule, stores = system.program(Run()), system.net_load, system.stores
    tight = with_trade_cuts(system, with_storage_cuts(system, program))
    # The net-load rule from its definition: only the sign counts, and no range is assumed.
    loose = widened(program, system)
    v, matrix = program.columns[rule.importing.name].indices[0], loose.matrix.tolil()
    deficit, surplus = (program.rows[rows.name].indices[0] for rows in rule.sign_rows)
    matrix[deficit, v], matrix[surplus, v] = -WIDE, -WIDE
    loose = replace(
        loose,
        matrix=matrix.tocsr(),
        row_lower=loose.row_lower.copy(),
        lower=loose.lower.copy(),
        upper=loose.upper.copy(),
    )
    loose.row_lower[surplus], loose.lower[v], loose.upper[v] = -WIDE, 0, 1
    for x in corners(loose, random):
        assert breach(program, x) < 1e-5
        assert breach(tight, np.r_[x, np.maximum(-program.columns[rule.power.name].of(x)[0], 0)]) < 1e-5
        # The cycle limit holds, also where it was left out as implied.
        used = system.time.total(program.columns[stores.discharge.name].of(x))
        finite = np.isfinite(stores["lifetime_cycles"])
        energy = program.columns[stores.energy.name].of(x)
        assert (used[finite] <= stores["lifetime_cycles"][finite] * energy[finite] + 1e-5).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_exclusive_storage_rows_and_limits_exclude_no_solution(seed):
    random = np.random.default_rng(seed)
    pick, steps = random.choice, int(random.choice([2, 5]))
    batteries = [
        battery
        | {
            "name": name,
            "round_trip_efficiency": pick([0.01, 0.5, 1]),
            "self_discharge_per_hour": pick([0, 0.2, 0.9]),
            "duration_hours": pick([0.1, 1, 50]),
            "charge_ratio": pick([0, 0.3, 1, 4]),
            "max_mw": pick([0, 3, 20]),
        }
        for name, battery in (("alone", offers.BATTERY), ("first", offers.HYBRID), ("second", offers.HYBRID))
    ]
    series = {
        "need": [10] * steps,
        "sun": pick([0, 0.2, 0.7, 1, 1.3], steps),
        "node": pick([-1, 0, 1], steps),
    }
    plant = offers.SOLAR | {"max_mw": 15, "node_price": "node", "curtailable": seed % 3 > 0}
    keys = {"series": series, "step": pick(["15min", "1h", "6h"]), "target": 0, "exclusive_storage": True}
    system = Portfolio(case_of("procurement", offers.inputs([plant], batteries, **keys)))
    program, block = system.program(Run()), system.stores.block
    implied = block.shared_power, block.drawn_was_there, block.stored_stays, block.shared_plant
    for x in corners(without(widened(program, system), *(rule.name for rule in implied)), random):
        assert breach(program, x) < 1e-5
