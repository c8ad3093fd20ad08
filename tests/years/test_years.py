"""`horizon.years`: one design for many years."""

from dataclasses import replace

import pandas as pd
import pytest
from support import EXAMPLES
from years.weather import GAS, HALF, STORE, WIND, built, inputs, near, solve

import gridloom
from gridloom.api import scenario_of
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS
from gridloom.stages.postprocess import postprocess
from gridloom.stages.scenario import solve_scenario

GOOD_THEN_BAD = [1, 1, 0.5, 0.5]


def test_one_design_serves_the_worst_year_at_the_cost_of_the_mean_one():
    result = solve(inputs([0] * 4, [GAS], demand=[10, 10, 20, 10]))
    assert built(result) == near({"gas": 20})
    assert result.tables["years"]["cost"].tolist() == near([20_000 + 20 * HALF, 20_000 + 30 * HALF])
    assert result.tables["years"]["emissions_t"].tolist() == near([20 * HALF, 30 * HALF])
    assert result.summary["objective"] == near(20_000 + 25 * HALF)
    assert not any("horizon" in warning for warning in result.summary["warnings"])


def test_a_good_year_fills_a_store_for_a_bad_one_only_with_carry_storage():
    data = inputs(GOOD_THEN_BAD, [WIND], [STORE])
    assert built(solve(data))["wind"] == near(20)
    assert built(solve(data, carry=True)) == near({"wind": 40 / 3, "store": 2 * HALF * 10 / 3})


def test_cap_holds_for_the_mean_year_or_for_every_year():
    mean, every = (
        solve(inputs(GOOD_THEN_BAD, co2_cap_t=12 * HALF, caps_every_year=each)) for each in (False, True)
    )
    assert built(mean)["wind"] == near(4 / 0.75)
    assert built(every)["wind"] == near(8)
    assert every.tables["years"]["emissions_t"].tolist() == near([4 * HALF, 12 * HALF])


@pytest.mark.parametrize(
    ("name", "value", "step", "metric"),
    [
        ("co2_cap_t", 12 * HALF, -1, "co2_marginal_cost_per_t"),
        ("clean_share", 0.4, 0.01, "clean_share_marginal_cost_per_point"),
    ],
)
def test_marginal_cost_of_a_yearly_cap_is_that_of_tightening_all_years(name, value, step, metric):
    def at(limit):
        plants, demand = [GAS, WIND | {"clean": True}], [10, 10, 14, 14]
        return solve(inputs(GOOD_THEN_BAD, plants, (), demand, caps_every_year=True, **{name: limit})).summary

    assert at(value)["metrics"][metric] == near(at(value + step)["objective"] - at(value)["objective"])


def test_max_unserved_share_limits_lost_load_over_all_years():
    result = solve(inputs(GOOD_THEN_BAD, [WIND], lost_load_cost_per_mwh=0.1, max_unserved_share=0.125))
    assert built(result) == near({"wind": 15})
    years = result.tables["years"].set_index("year")
    shortfall = years.loc[2022, ["unserved_mwh", "loss_of_load_hours", "peak_shortfall_mw"]].tolist()
    assert shortfall == near([2.5 * 8760, 8760, 2.5])
    assert years.loc[2021, "loss_of_load_hours"] == 0


def test_diagnosis_names_the_year_and_the_limit_in_the_way():
    plants = [GAS, WIND | {"max_mw": 10}]
    yearly = solve(inputs(GOOD_THEN_BAD, plants, co2_cap_t=6 * HALF, caps_every_year=True)).summary
    assert yearly["diagnosis"][0] == "With caps_every_year, no design serves 2022."
    assert "the least is 43,800 t" in yearly["diagnosis"][1]
    short = solve(inputs(GOOD_THEN_BAD, plants[1:], max_unserved_share=0.1)).summary
    assert short["diagnosis"][0] == "max_unserved_share 0.1 cannot be reached; the least is 0.25."


def test_cost_that_a_user_adds_falls_in_its_year():
    def levy(model, data):
        model.add_cost("levy", data.weight * data.step_hours * sum(model.output("gas")))

    result = solve(inputs([0] * 4, [GAS], demand=[10, 10, 20, 10]), extra=levy)
    assert result.tables["years"]["cost"].tolist() == near([20_000 + 40 * HALF, 20_000 + 60 * HALF])


def test_audit_refuses_costs_put_in_the_wrong_years():
    data = inputs([0] * 4, [GAS], demand=[10, 10, 20, 10])
    scenario = scenario_of("expansion", data, {"horizon": {"years": "2021-2022", "step_hours": HALF}})
    attempt = solve_scenario(read_dataset(data, MODELS["expansion"].schema), scenario, {})
    with pytest.raises(gridloom.AuditError, match="cost by year"):
        postprocess(
            replace(attempt, replay=None), lambda t: t | {"years": t["years"].assign(year=[2022, 2021])}
        )


@pytest.mark.parametrize(
    ("horizon", "message"),
    [
        ({"years": "2019-2021"}, "names 2019-2020, which the data lacks"),
        ({"years": 2022}, "covers 2022 only in part, from 2022-01-01 00:00 to 2022-07-02 00:00"),
        ({"years": 2021, "hours": 24}, "excludes `hours`"),
        ({"years": 2021, "step_hours": 48}, "8760 hours of 2021 do not divide"),
        ({"years": [2021, 2023], "carry_storage": True}, "2022 is left out"),
        ({"carry_storage": True}, "needs `years`"),
        ({"years": "2022-2021"}, "runs backwards"),
        ({"years": [2021, "2021-2022"]}, "2021 is listed twice"),
        ({"years": True}, "must be a year"),
    ],
)
def test_bad_years_are_named(horizon, message):
    with pytest.raises(gridloom.InputError, match=message):
        gridloom.solve(model="expansion", inputs=inputs([1, 1, 1]), horizon=horizon)


def two_years_of(model):
    """The example's series, repeated to fill 2030 and 2031, with a tenth more demand in the second."""
    tables = {file.stem: pd.read_csv(file) for file in (EXAMPLES / model).glob("*.csv")}
    time = pd.date_range("2030", "2032", freq="h", inclusive="left")
    series = tables["timeseries"].iloc[pd.RangeIndex(len(time)) % len(tables["timeseries"])]
    series = series.reset_index(drop=True).assign(time=time)
    demand = tables["zones"]["demand"][0] if "zones" in tables else "demand_mw"
    series[demand] *= 1 + 0.1 * (time.year == 2031)
    return tables | {"timeseries": series}


@pytest.mark.parametrize(("model", "share"), [("storage", "clean_share"), ("procurement", "hourly_share")])
def test_share_of_each_model_holds_in_every_year_if_asked(model, share):
    target = {"parameters.clean_share" if model == "storage" else "parameters.target": 0.9}
    keys = {"model": model, "inputs": two_years_of(model), "replay": False}
    keys["horizon"] = {"years": "2030-2031", "step_hours": 120}
    if model == "storage":
        target["parameters.hydro_mode"] = "monthly_budget"
    mean = gridloom.solve(**keys, set=target)
    every = gridloom.solve(**keys, set=target | {"parameters.caps_every_year": True})
    assert mean.tables["years"][share].min() < 0.899
    assert every.tables["years"][share].min() == pytest.approx(0.9, abs=1e-6)
    again = gridloom.solve(**keys, set=target | {"parameters.caps_every_year": True}, design=mean)
    assert [miss["where"][-4:] for miss in again.summary["missed"]] == ["2031"]


def test_years_of_a_given_fleet_cost_what_each_does_alone():
    keys = {"model": "dispatch", "inputs": two_years_of("dispatch"), "replay": False, "solver": {"gap": 0}}
    both, second = (
        gridloom.solve(**keys, horizon={"years": years, "step_hours": 1752}) for years in ("2030-2031", 2031)
    )
    assert both.tables["years"]["cost"][1] == near(second.summary["objective"])
