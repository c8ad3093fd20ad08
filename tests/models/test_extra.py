"""A user's own constraints, variables and costs."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from models.dispatch import fleets
from models.expansion.plants import BATTERY, GAS, LOSSY, SOLAR, built, costs, inputs, near
from models.expansion.test_methods import random_case
from models.microgrid import sites
from models.procurement import offers
from models.storage import systems
from support import EXAMPLES, REPOSITORY
from workspace import Workspace

import gridloom
from gridloom import api
from gridloom.stages.postprocess import postprocess

PAGE = (REPOSITORY / "docs" / "extra.md").read_text("utf-8")
FILES = dict(re.findall(r"^```python\n# (\S+)\n(.*?)^```", PAGE, re.M | re.S))
STUDY = yaml.safe_load(re.search(r"^```yaml\n(.*?)^```", PAGE, re.M | re.S)[1])["scenarios"]["limited"]
STUDY["inputs"] = str(EXAMPLES / "expansion")


def solve(extra, data=None, model="expansion", **solver):
    """By default gas at 100 per MW and 40 per MWh, and solar at 30 per MW, for a sunny and a dark hour."""
    data = data or inputs([GAS, SOLAR])
    return gridloom.solve(model=model, inputs=data, extra=extra, solver={"gap": 0} | solver)


def little_solar(model, case):
    model.add_constraint("little solar", model.capacity("solar") <= 0.4 * model.capacity("gas"))


def test_constraint_on_capacities_changes_the_plan():
    result = solve(little_solar)
    assert built(result) == near({"gas": 10, "solar": 4})
    assert result.summary["objective"] == near(1000 + 120 + 16 * 40)
    assert "little solar" in result.summary["audit"]["extra"]


def test_added_variables_and_costs_are_in_the_results():
    def permits(model, case):
        count = model.add_variable("permits", integer=True)
        model.add_constraint("permitted", model.capacity("solar") <= 4 * count)
        model.add_cost("fees", 25 * count + 1)

    result = solve(permits)  # A permit for 4 MW gains 40, and the last, for 2 MW, only 20.
    assert result.tables["extra_variables"].to_numpy().tolist() == [["permits", 2]]
    assert costs(result)["fees", "extra"] == near(51)
    assert result.summary["objective"] == near(result.tables["costs"]["cost"].sum())
    assert result.summary["objective"] == near(1000 + 240 + 12 * 40 + 51)
    assert result.summary["metrics"]["cost_per_mwh"] == near(result.summary["objective"] / 20)


def test_demanded_waste_is_not_turned_into_curtailment():
    def busy(model, case):
        model.add_constraint(
            "busy", [flow >= 5 for flow in model.charge("battery") + model.discharge("battery")]
        )

    result = solve(busy, inputs([SOLAR], [LOSSY], series={"sun": [1, 1]}))
    assert result.summary["metrics"]["storage_overlap_mwh"] == near(10)


@pytest.mark.parametrize(
    ("model", "data", "asset", "objective"),
    [
        ("dispatch", fleets.inputs([10, 10]), "base", 8 * 20 + 12 * 100),
        ("storage", systems.inputs(balancing=[systems.GAS], series={"sun": [1, 1]}), "solar", 40 + 1200),
        ("procurement", offers.inputs([offers.SOLAR, offers.FIRM], series={"sun": [1, 1]}), "solar", 1360),
    ],
)
def test_output_can_be_limited_in_each_linear_model(model, data, asset, objective):
    def limit(model, case):
        model.add_constraint("limit", (output <= 4 for output in model.output(asset)))

    assert solve(limit, data, model).summary["objective"] == near(objective)


def test_microgrid_falls_back_and_counts_added_costs():
    pytest.importorskip("pyscipopt")

    def two_cells(model, case):
        spare = model.add_variable("spare")
        model.add_constraint("two", model.capacity("cell", "units") == 2)
        model.add_constraint("spare", spare >= model.capacity("cell") - 10)
        model.add_cost("insurance", 3 * spare)

    summary = solve(two_cells, sites.inputs(), "microgrid", gap=1e-6).summary
    # Two cells at half load have an efficiency of 0.4625.
    assert summary["objective"] == pytest.approx(8 + 20 / 0.4625 * 0.1 + 30, rel=1e-5)
    assert (summary["status"], summary["method"]) == ("optimal", "direct")
    assert "extra" in summary["fallback"]


def test_sum_over_the_horizon_makes_windows_fall_back():
    def budget(model, case):
        model.add_constraint("budget", sum(model.output("base")) <= 1000)

    data = fleets.inputs([60] * 120, [fleets.BASE | {"min_load": 0.1}, fleets.PEAKER], commitment=True)
    plain, limited = (solve(extra, data, "dispatch").summary for extra in (None, budget))
    assert (plain["method"], limited["method"]) == ("windows", "direct")
    assert limited["fallback"]
    assert limited["objective"] == near(1000 * 20 + 6200 * 100)


def test_interior_point_takes_added_rows_and_agrees_with_direct():
    def rules(model, case):
        peak, gas = model.add_variable("peak"), model.output("gas")
        model.add_constraint("peak", (output <= peak for output in gas))
        model.add_constraint("ramp", (gas[t] - gas[t - 1] <= 30 for t in range(len(gas))))
        model.add_cost("pipeline", 5000 * peak)

    tables, keys = random_case(0, 320)
    keys.pop("horizon")
    auto, direct = (solve(rules, inputs(*tables, **keys), method=m).summary for m in ("auto", "direct"))
    assert auto["method"] == "interior_point"
    assert auto["objective"] == pytest.approx(direct["objective"], rel=1e-7)


def test_impossible_constraint_is_named():
    def rules(model, case):
        little_solar(model, case)
        model.add_constraint("little gas", model.capacity("gas") <= 7)

    assert solve(rules).summary["diagnosis"][1:] == ["At best, little gas is missed by up to 3."]


def test_constraint_on_a_given_size_can_be_impossible():
    result = solve(
        lambda m, _: m.add_constraint("big", m.capacity("base") >= 101), fleets.inputs([1]), "dispatch"
    )
    assert result.summary["diagnosis"][1:] == ["At best, big is missed by up to 1."]


def test_case_that_is_impossible_anyway_is_not_blamed_on_the_addition():
    diagnosis = solve(little_solar, inputs([GAS | {"max_mw": 1}, SOLAR])).summary["diagnosis"]
    assert diagnosis[0].startswith("Demand cannot be met")


def test_endless_subsidy_is_named():
    summary = solve(lambda model, _: model.add_cost("subsidy", -31 * model.capacity("solar"))).summary
    assert summary["status"] == "unbounded"
    assert "subsidy" in summary["diagnosis"][0]


@pytest.mark.parametrize(
    ("table", "row", "column", "fault"),
    [
        ("capacities", 1, "value", "the added constraint little solar"),
        ("extra_series", 0, "value", "the added variable slack"),
        ("costs", 10, "cost", "costs"),
    ],
)
def test_audit_checks_the_addition_as_written(monkeypatch, table, row, column, fault):
    def rules(model, case):
        little_solar(model, case)
        model.add_cost("fee", sum(model.add_variable("slack", 1, 1, per_step=True)))

    def corrupted(tables):
        changed = tables[table].copy()
        changed.loc[row, column] += 0.01
        return tables | {table: changed}

    monkeypatch.setattr(api, "postprocess", lambda attempt, ends: postprocess(attempt, corrupted, ends))
    with pytest.raises(gridloom.AuditError, match=f"{fault} is broken"):
        solve(rules)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("model.capacity('solr')", "there is no asset 'solr' in `capacities`. Did you mean solar?"),
        ("model.capacity('battery', 'enrgy')", "battery has no quantity 'enrgy'. Did you mean energy?"),
        ("model.add_constraint('x', model.capacity('gas') ** 2 <= 1)", "not linear"),
        ("model.add_constraint('x', 1 <= 2)", "must compare variables"),
        ("model.add_constraint('x', model.capacity('gas') <= float('nan'))", "NaN"),
        ("model.add_constraint('x', model.capacity('gas') < 1)", "strict"),
        ("model.add_cost('x', 1), model.add_cost('x', 2)", "already a cost called x"),
        ("model.add_variable('x', 2, 1)", "no number lies between"),
        ("case.parameters['tax']", "KeyError: 'tax'"),
        ("model.capacity(", "SyntaxError"),
    ],
)
def test_error_names_the_users_file_and_line(tmp_path, line, message):
    file = tmp_path / "rules.py"
    file.write_text(f"def add(model, case):\n    pass\n    {line}\n")
    with pytest.raises(gridloom.InputError, match=f"(?s)rules.py, line 3: .*{re.escape(message)}"):
        solve(f"{file}:add", inputs([GAS, SOLAR], [BATTERY]))


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("rules.py", "such as `my_rules.py:add`"),
        ("none.py:add", "no file"),
        ("rules.py:ad", "Did you mean add"),
    ],
)
def test_function_that_cannot_be_found_is_an_input_error(tmp_path, monkeypatch, extra, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.py").write_text("def add(model, case): pass")
    with pytest.raises(gridloom.InputError, match=message):
        solve(extra)


def test_changing_the_data_in_the_function_changes_nothing():
    def vandal(model, case):
        case.tables["generators"].loc[0, "capex_per_mw"] = 0
        case.series.iloc[0, 0] = 0

    assert solve(vandal).summary["objective"] == solve(None).summary["objective"]


def test_documented_wear_is_paid_on_each_rise(tmp_path):
    (tmp_path / "ramps.py").write_text(FILES["ramps.py"])
    result = gridloom.solve(**STUDY | {"extra": f"{tmp_path / 'ramps.py'}:add"})
    gas = result.tables["generation"].query("asset == 'gas_combined_cycle'")["output_mw"].to_numpy()
    assert costs(result)["wear", "extra"] == near(
        12 * 8760 / 168 * np.maximum(gas - np.roll(gas, 1), 0).sum()
    )


def test_documented_study_runs_and_solves_again_when_its_file_is_edited(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.write("my_rules.py", FILES["my_rules.py"])
    workspace.write_study(limited=STUDY)
    for times in (2, 1):
        workspace.edit("my_rules.py", "2 *", f"{times} *")
        workspace.run()
        size = (
            pd.read_csv(workspace.results / "limited/tables/capacities.csv").groupby("asset")["value"].first()
        )
        assert size["solar"] == near(times * size["wind"])
        assert size["wind"] > 1
    assert "my_rules.py" in workspace.summary("limited")["provenance"]["inputs"]
    assert "from your own expressions" in (workspace.results / "limited" / "report.html").read_text("utf-8")
