"""Designs and the ends of ranges are jobs, and only what changed runs again."""

import pandas as pd
import pytest
from workspace import FUEL, Workspace, cost_at
from years.weather import GAS, WIND, inputs

BASE = {"model": "expansion", "inputs": "data"}


@pytest.fixture
def study(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.write_data("data")
    return workspace


@pytest.mark.slow
def test_dependant_is_solved_again_when_its_design_changes(study):
    def write(**design):
        plans = {
            "own": BASE | design,
            "tested": BASE | {"design": "own"},
            "mine": BASE | {"design": "plan.csv"},
        }
        study.write_study(**plans)

    write()
    study.write("plan.csv", "asset;quantity;value\ngas;power;60\n'=1+1;power;0\n")
    assert "The given design falls short in mine" in study.run().output
    assert study.summary("tested")["objective"] == pytest.approx(cost_at(20))
    assert study.summary("mine")["metrics"]["unserved_mwh"] == pytest.approx(80)
    write(set={"generators.*.max_mw": 1})
    finished = study.run()
    assert finished.solved == {"own", "tested"}
    assert "tested was not solved. Its design, own, has no solution" in finished.output
    study.edit("plan.csv", "60", "70")
    assert study.run("--dry-run").solved == {"mine"}


@pytest.mark.slow
def test_only_new_ends_are_solved(study):
    def run(**ranges):
        study.write_study(options=BASE | ({"ranges": ranges} if ranges else {}))
        jobs = study.run().jobs
        return jobs.get("solve", 0), jobs.get("end", 0)

    assert run(slack=0.1, of=["gas"]) == (1, 2)
    assert run(slack=0.1) == (0, 2)
    table = pd.read_csv(study.results / "options/tables/ranges.csv").set_index("technology")
    assert table["most"]["gas"] == pytest.approx(100 + 0.1 * cost_at(20) / 10_000)
    assert "gas is indispensable; =1+1 is optional" in (study.results / "options/report.html").read_text(
        "utf-8"
    )
    assert study.run().jobs == {}
    assert run() == (0, 0)
    assert "ranges.csv" not in study.tables("options")


def test_faults_of_all_three_keys_are_named_before_anything_is_solved(study):
    study.write_data("fewer")
    study.edit("fewer/generators.csv", "=1+1,900000,10,0,20\n", "")
    study.write("plan.csv", "asset,quantity,value\ncoal,power,1\n")
    study.write_study(
        own=BASE | {"set": {FUEL: 3}},
        tested=BASE | {"inputs": "fewer", "design": "own"},
        mine=BASE | {"design": "plan.csv"},
        options=BASE | {"ranges": {"of": ["oil"]}},
        dated=BASE | {"sweep": {"years": 2021}},
    )
    finished = study.run(fails=True)
    assert finished.solved == set()
    for fault in ("=1+1, which this data lacks", "plan.csv, row 2 (coal)", "no technology oil", "with dates"):
        assert fault in finished.output


@pytest.mark.slow
def test_comparison_shows_each_design_in_each_year(study):
    for name, table in inputs([1, 1, 0.5, 0.5], [GAS | {"max_mw": 0}, WIND]).items():
        study.write(f"years/{name}.csv", table.to_csv(index=False))
    robust = BASE | {"inputs": "years", "horizon": {"years": "2021-2022", "step_hours": 4380}}
    single = robust | {"sweep": {"years": "2021-2022"}}
    study.write_study(tested=robust | {"design": "single"}, single=single)
    study.run()
    rows = study.comparison()
    unserved = [
        float(rows[f"tested--design_single--years_{year}"]["replay_unserved_mwh"]) for year in (2021, 2022)
    ]
    assert unserved == pytest.approx([5 * 8760 / 2, 0], abs=1e-2)
    assert "Unserved, by design and tested year" in (study.results / "index.html").read_text("utf-8")
