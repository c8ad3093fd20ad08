"""Bills worked by hand, rates that are refused, and the search against `direct` on random rates."""

import json

import numpy as np
import pandas as pd
import pytest
from models.microgrid.rates import (
    FREE,
    PLAIN,
    bill,
    existing,
    flat,
    random_rate,
    scheduled,
    site,
    solve,
    tiers,
)
from models.microgrid.sites import CELL, ENGINE, PV, bought, cost, near
from support import SHARED_CASES, case_of, needs_shared

import gridloom
from gridloom import InputError
from gridloom.models.microgrid.audit.schedule import audit
from gridloom.models.microgrid.search import driver, periods

AFTERNOON = np.arange(24) >= 12
NEW_YEAR = {"start": "2030-12-31 23:00", "load": [100, 10]}


@pytest.mark.parametrize("method", ["auto", pytest.param("direct", marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("rate", "keys", "expected"),
    [
        (scheduled("energy", [{"rate": 1, "adj": 0.5}]), {}, {"energy": 30}),
        # Friday's last hour, and Saturday's first.
        (
            scheduled("energy", tiers(1), tiers(3), weekday=1 * AFTERNOON, weekend=0),
            {"start": "2030-01-04 23:00", "load": [10, 1]},
            {"energy": 31},
        ),
        # Two of January's 744 hours have 10 kWh of its first tier.
        (scheduled("energy", tiers(1, 3720, 2)), {}, {"energy": 10 + 20}),
        (scheduled("energy", tiers(2, 3720, 0.5)), {}, {"energy": 20 + 5}),
        (
            FREE | scheduled("demand", tiers(1), tiers(5, 4, 2), weekday=1 * AFTERNOON),
            {"start": "2030-01-01 11:00", "load": [20, 10]},
            {"tou_demand": 20 + 20 + 12},
        ),
        (FREE | flat(1, 2, 5, 6, 3), {}, {"flat_demand": 2 + 20 + 12}),
        (FREE | flat(1) | {"lookbackpercent": 0.8, "lookbackrange": 1}, NEW_YEAR, {"flat_demand": 180}),
        (
            FREE | flat(1) | {"lookbackPercent": 0.8, "lookbackMonths": [True] + [False] * 11},
            NEW_YEAR,
            {"flat_demand": 110},
        ),
        # The year wraps around, so January looks back on February, 11 months ago.
        (
            FREE | flat(1) | {"lookbackpercent": 0.5, "lookbackrange": 11},
            {"start": "2030-01-31 23:00", "load": [10, 100]},
            {"flat_demand": 150},
        ),
        (FREE | {"fixedchargefirstmeter": 2, "fixedchargeunits": "$/day"}, {}, {"fixed": 62}),
        (FREE | {"fixedchargefirstmeter": 24, "fixedchargeunits": "$/year"}, {}, {"fixed": 2}),
        (
            PLAIN | {"fixedmonthlycharge": 7, "minmonthlycharge": 50},
            NEW_YEAR,
            {"energy": 110, "fixed": 14, "minimum": 33},
        ),
        (PLAIN | {"mincharge": 900, "minchargeunits": "$/year"}, NEW_YEAR, {"energy": 110, "minimum": 40}),
        (PLAIN | {"annualmincharge": 600}, NEW_YEAR, {"energy": 110}),
    ],
)
def test_bill(tmp_path, method, rate, keys, expected):
    result = solve(site(tmp_path, rate, **keys), method)
    assert bill(result) == near(expected)
    assert result.summary["bound"] == near(sum(expected.values()))
    assert result.tables["monthly_bills"]["baseline_cost"].sum() == near(sum(expected.values()))


def test_annualise_weighs_energy_by_hours_and_the_rest_by_months(tmp_path):
    rate = {"items": [scheduled("energy", tiers(1, 3720, 2)) | flat(3) | {"fixedmonthlycharge": 5}]}
    result = solve(site(tmp_path, rate), horizon={"annualise": True})
    assert bill(result) == near({"energy": 4380 * 30, "flat_demand": 360, "fixed": 60})


@pytest.mark.parametrize(("net_metering", "earned"), [(False, 2.5), (True, 10)])
def test_existing_solar_sells_no_more_than_is_bought_and_is_in_the_baseline(tmp_path, net_metering, earned):
    keys = {"series": {"sun": [1, 0]}, "existing": existing(50), "net_metering": net_metering}
    result = solve(site(tmp_path, scheduled("energy", tiers(1, sell=0.25)), **keys))
    assert cost(result) == near(10 - earned)
    assert result.summary["metrics"]["baseline_cost"] == near(10 - earned)


def test_minimum_charge_stops_solar_that_would_otherwise_pay_and_wastes_nothing(tmp_path):
    keys = {"load": [20, 20], "units": [PV], "battery_efficiency": 0.9}
    assert bought(solve(site(tmp_path, PLAIN, **keys))) == {"pv": 2}
    result = solve(site(tmp_path, PLAIN | {"minmonthlycharge": 20}, **keys))
    assert (bought(result), cost(result)) == ({"pv": 1}, near(23))
    assert result.summary["metrics"]["storage_overlap_kwh"] == 0


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        ("{", "not JSON: line 1"),
        ("[1]", "no energyratestructure"),
        ({"items": [PLAIN, PLAIN]}, "holds 2 rates"),
        (
            PLAIN | {"coincidentratestructure": [[{"rate": 1}]]},
            "list coincidentratestructure in .* tariff_ignore",
        ),
        (PLAIN | {"demandratchetpercentage": [0.5] * 12}, "demandratchetpercentage"),
        (PLAIN | {"demandreactivepowercharge": 0.3}, "demandreactivepowercharge"),
        (PLAIN | {"fueladjustmentsmonthly": [0] * 11 + [0.01]}, "fueladjustmentsmonthly"),
        (PLAIN | {"dgrules": "Buy All Sell All"}, "dgrules"),
        (scheduled("energy", tiers(1, unit="kWh daily")), "tier 0: its unit is kWh daily"),
        (PLAIN | flat(1) | {"flatdemandunit": "kVA"}, "flatdemandunit is kVA"),
        (scheduled("energy", [{"unit": "kWh"}]), "period 0, tier 0: it has no rate and no adj"),
        (scheduled("energy", [{"rate": "dear"}]), "rate is 'dear'"),
        (scheduled("energy", tiers(1, 50, 2, 50, 3)), "tier 1: its max must be above 50"),
        (PLAIN | flat(-1), "flatdemandstructure.*negative"),
        (PLAIN | {"energyweekendschedule": None}, "energyweekendschedule is missing"),
        (PLAIN | {"energyweekdayschedule": [[0] * 24] * 11}, "energyweekdayschedule must hold 12 × 24"),
        (scheduled("energy", tiers(1), weekend=1), "energyweekendschedule names period 1"),
        (scheduled("energy", tiers(1), tiers(1, 5, 2), weekend=1), "periods 0 and 1 both apply in month 1"),
        (scheduled("energy", tiers(2, 5, 1, sell=1.5)), "sell, 1.5, is above the lowest price"),
        (PLAIN | flat(1) | {"lookbackpercent": 0.5}, "lookbackpercent needs"),
        (PLAIN | flat(1) | {"lookbackpercent": 50, "lookbackrange": 3}, "must be a fraction"),
        (PLAIN | flat(1) | {"lookbackpercent": 0.5, "lookbackrange": 36}, "lookbackrange is 36"),
        (PLAIN | {"mincharge": 1, "minchargeunits": "$/week"}, "minchargeunits"),
    ],
)
def test_what_cannot_be_billed_is_refused_by_name(tmp_path, rate, words):
    with pytest.raises(InputError, match=f"rate.json: .*{words}"):
        case_of("microgrid", site(tmp_path, rate))


def test_steps_must_lie_within_clock_hours_and_a_lookback_within_a_year(tmp_path):
    with pytest.raises(InputError, match="from 2030-01-01 00:00 does not lie within one"):
        case_of("microgrid", site(tmp_path, PLAIN, step="2h"))
    data = site(tmp_path, PLAIN | {"annualmincharge": 1}, load=[1] * 8760, start="2030-01-15")
    with pytest.raises(InputError, match=r"yearly minimum .* touches 13.*start: 408, hours: 8016"):
        case_of("microgrid", data)
    assert len(case_of("microgrid", data, horizon={"start": 408, "hours": 8016, "annualise": True}).time)


@pytest.mark.parametrize(
    ("fields", "keys", "words"),
    [
        ({"dgrules": "Buy All Sell All"}, {"tariff_ignore": "dgrules"}, "left out of the bill"),
        ({"fueladjustmentsmonthly": [0] * 12}, {"tariff_ignore": "fueladjustmentsmonthly"}, "to no effect"),
        ({"usenetmetering": True}, {}, "offers net metering"),
        ({"demandwindow": 15}, {}, "demandwindow is 15 minutes"),
        ({}, {"series": {"purchase_price": 9, "sale_price": 10}}, "the tariff replaces it"),
    ],
)
def test_what_is_left_out_is_warned_of(tmp_path, fields, keys, words):
    assert words in " ".join(case_of("microgrid", site(tmp_path, PLAIN | fields, **keys)).warnings)
    assert case_of("microgrid", site(tmp_path, PLAIN)).warnings == []


@needs_shared
@pytest.mark.parametrize(("name", "words"), [("bad-no-rate", "no rate"), ("bad-no-period", "names period")])
def test_faulty_real_rates_are_refused(name, words):
    with pytest.raises(InputError, match=words):
        case_of(
            "microgrid", SHARED_CASES / "microgrid-site", set={"parameters.tariff": f"../tariffs/{name}.json"}
        )


@pytest.mark.parametrize(
    "change",
    [scheduled("energy", tiers(1.001)), flat(1.001), {"lookbackpercent": 0.81}, {"minmonthlycharge": 91}],
)
def test_audit_bills_by_the_rate_itself(tmp_path, change):
    rate = PLAIN | flat(1) | {"lookbackpercent": 0.8, "lookbackrange": 1}
    tables = solve(site(tmp_path, rate, **NEW_YEAR)).tables
    assert audit(case_of("microgrid", site(tmp_path, rate | change, **NEW_YEAR)), tables).failed == [
        "bill",
        "costs",
    ]


def test_rate_is_hashed_with_the_inputs(tmp_path):
    data = site(tmp_path, PLAIN, tariff="../rate.json")
    (folder := tmp_path / "data").mkdir()
    for name, table in data.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    before = solve(folder).summary
    (tmp_path / "rate.json").write_text(json.dumps(scheduled("energy", tiers(2))))
    after = solve(folder).summary
    assert (before["objective"], after["objective"]) == near((20, 40))
    for key in ("inputs", "case_sha256"):
        assert before["provenance"][key] != after["provenance"][key]


def random_site(folder, rng, steps, units):
    """Around the turn of a month, or with many steps over three."""
    sun = rng.uniform(-0.5, 1, steps).clip(0)
    grid = np.r_[1, rng.random(steps - 1) > 0.15 * (rng.random() < 0.4)]
    place = {"critical_load_fraction": rng.uniform(0.2, 1)}
    for limit, size in (("min_kwh", 10), ("max_kwh", 200), ("min_kw", 3), ("max_kw", 40)):
        place |= {f"battery_{limit}": size * rng.uniform(0.3, 1)} if rng.random() < 0.3 else {}
    return site(
        folder,
        random_rate(rng),
        load=rng.uniform(2, 30, steps),
        start=pd.Timestamp(2030, rng.integers(1, 13), 1)
        - pd.Timedelta(hours=int(rng.integers(1, min(steps, 9)))),
        units=[
            PV | {"annual_cost_per_unit": rng.uniform(500, 6000), "om_per_kwh": rng.choice([0, 0.01])},
            *units,
        ],
        series={"sun": sun, "grid_available": grid} | ({"gas_price": 0.04} if units else {}),
        place=place,
        existing=existing(rng.choice([0, 25])),
        segments=pd.DataFrame({"technology": ["pv"], "max_kw": 60, "annual_fixed_cost": rng.uniform(0, 500)}),
        net_metering=bool(rng.random() < 0.5),
        battery_annual_cost_per_kwh=rng.uniform(20, 500),
        battery_annual_cost_per_kw=rng.choice([0, rng.uniform(20, 200)]),
        battery_efficiency=rng.uniform(0.7, 1),
        battery_min_soc=rng.uniform(0, 0.3),
    )


def check_against_direct(data, gap):
    keys = {"model": "microgrid", "inputs": data, "horizon": {"annualise": True}}
    ours, theirs = (
        gridloom.solve(**keys, solver={"gap": gap, "method": m}).summary for m in ("auto", "direct")
    )
    assert (ours["method"], theirs["method"]) == ("design_search", "direct")
    if ours["status"] == "unbounded":  # `direct` stops where falling prices are searched no further
        assert theirs["status"] == "unbounded" or "times its own peak" in " ".join(theirs["warnings"])
        return
    assert ours["status"] == theirs["status"]
    if ours["status"] != "infeasible":
        slack = 1e-6 * max(abs(theirs["objective"]), theirs["metrics"]["baseline_cost"])
        assert ours["status"] == "optimal"
        assert ours["bound"] <= theirs["objective"] + slack
        assert theirs["bound"] <= ours["objective"] + slack


def numbers(quick, slow):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.slow) for n in range(quick, slow))]


@pytest.mark.parametrize("number", numbers(2, 60))
def test_search_by_months_agrees_with_direct_on_a_random_rate(tmp_path, monkeypatch, number):
    monkeypatch.setattr(periods, "LEAST_PERIOD_HOURS", 1)
    monkeypatch.setattr(driver, "refine", lambda *_: None)  # the planes alone must close the gap
    rng = np.random.default_rng(number)
    check_against_direct(random_site(tmp_path, rng, 760 if number % 25 == 24 else 16, []), 1e-5)


@pytest.mark.parametrize("number", numbers(2, 20))
def test_search_with_fuel_agrees_with_direct_on_a_random_rate(tmp_path, monkeypatch, number):
    monkeypatch.setattr(periods, "LEAST_PERIOD_HOURS", 1)
    rng = np.random.default_rng(number)
    unit = [CELL, ENGINE][number % 2] | {"annual_cost_per_unit": rng.uniform(500, 8000)}
    check_against_direct(random_site(tmp_path, rng, 5, [unit]), 0.002)
