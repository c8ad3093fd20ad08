"""`auto` answers as `direct` does, on seeded random cases in which the binaries often bind."""

import re
from dataclasses import replace

import numpy as np
import pytest
from models.storage.systems import GAS, SOLAR, STORE, WIND, inputs, trade
from support import case_of

import gridloom
from gridloom.models.storage.formulation import Deployment
from gridloom.models.storage.trade import Subproblem, _relaxation, _within
from gridloom.solving.methods.disjunctions import without_lazy
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.run import Run

GAP = 1e-4
MODES = ["none", "net_load", "net_load", "free"]


def random_case(seed, steps):
    random = np.random.default_rng(seed)

    def store(name):
        least = random.choice([0, 1, 2])
        return STORE | {
            "name": name,
            "power_capex_per_mw": random.uniform(0, 3) * steps,
            "energy_capex_per_mwh": random.uniform(0, 0.5) * steps,
            "round_trip_efficiency": random.uniform(0.3, 1),
            "min_duration_hours": least,
            "max_duration_hours": least + random.uniform(0.1, 6),
            "max_mw": random.uniform(2, 20),
            "coupled": random.random() < 0.5,
            "charge_cost_share": random.random(),
            "variable_om_per_mwh": random.choice([0, 2]),
            "lifetime_cycles": random.choice([None, steps / 12]),
        }

    sites = [
        site | {"capex_per_mw": random.uniform(3, 25) * steps, "max_mw": random.uniform(10, 50)}
        for site in (SOLAR, WIND)
    ]
    gas = GAS | {"capex_per_mw": 5 * steps, "fuel_cost_per_mwh": random.uniform(10, 80), "min_mw": 2}
    price = random.normal(30, 30, steps)
    series = {
        "demand_mw": random.uniform(5, 15, steps),
        "sun": (np.maximum(np.sin(np.arange(steps) * np.pi / 4), 0) * random.uniform(0.3, 1, steps)).round(3),
        "breeze": random.uniform(0, 1, steps).round(3),
        "nuclear_mw": random.uniform(0, 4),
        "hydro_mw": random.uniform(1, 3, steps),
        "hydro_min_mw": random.uniform(0, 1, steps),
        "hydro_max_mw": random.uniform(3, 9, steps),
    } | trade(random.uniform(0, 12, steps), price, price + random.normal(-3, 5))
    return inputs(
        sites,
        [gas],
        [store(name) for name in ("one", "two")[: 1 + seed % 2]],
        series=series,
        clean_share=random.choice([0, 0.7, 0.95, 1]),
        hydro_mode=random.choice(["run_of_river", "daily_budget"]),
        import_mode=random.choice(MODES),
        export_mode=random.choice(MODES),
    )


def check_agreement(seed, steps):
    auto, direct = (
        gridloom.solve(
            model="storage", inputs=random_case(seed, steps), solver={"method": method, "gap": GAP}
        ).summary
        for method in ("auto", "direct")
    )
    assert (auto["method"], direct["method"]) == ("lazy_binaries", "direct")
    assert auto["status"] == direct["status"]
    if direct["status"] == "infeasible":
        assert re.search("cannot be (met|reached|curtailed)", auto["diagnosis"][0])
        return
    assert auto["objective"] == pytest.approx(direct["objective"], rel=2 * GAP)
    slack = 1e-6 * abs(direct["objective"])
    assert max(auto["bound"], direct["bound"]) <= min(auto["objective"], direct["objective"]) + slack


@pytest.mark.parametrize("seed", range(16))
def test_auto_and_direct_agree_and_neither_bound_exceeds_the_other_cost(seed):
    check_agreement(seed, steps=[6, 8, 10][seed % 3])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 200))
def test_auto_and_direct_agree_on_many_more(seed):
    check_agreement(seed, steps=[5, 12, 26][seed % 3])


@pytest.mark.parametrize("seed", range(8))
def test_relaxation_of_a_box_of_capacities_bounds_every_solution_in_it(seed):
    random = np.random.default_rng(seed)
    changes = {"parameters.clean_share": 0, "parameters.import_mode": MODES[seed % 4]}
    case = case_of("storage", random_case(seed, 5), set=changes | {"parameters.export_mode": "net_load"})
    system = Deployment(case)
    program = system.program(Run())
    most = program.columns[system.sites.capacity.name].of(program.upper)
    for _ in range(4):
        low, high = np.sort(random.uniform(-0.2, 1.2, (2, len(most))).clip(0, 1) * most, axis=0)
        priced = replace(program, cost=random.normal(size=len(program.cost)) * ~program.lazy)
        within = _within(system, priced, Subproblem(-np.inf, low, high))
        relaxed, exact = _relaxation(system, without_lazy(within), Run()), solve_whole(within, Run(gap=1e-3))
        assert exact.status == "optimal" and relaxed.bound <= exact.objective + 1e-6 * abs(exact.objective)
