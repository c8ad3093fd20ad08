"""Battery power, outages, survival and finance, worked by hand; and inputs that are missing or idle."""

import re

import numpy as np
import pandas as pd
import pytest
from models.microgrid import sites
from models.microgrid.rates import DEAR_PV, FREE, PLAIN, existing, flat, site, solve
from models.microgrid.sites import CELL, CHP, ENGINE, HOUSE, PV, bought, cost, hourly, near
from support import case_of

from gridloom import InputError
from gridloom.models.microgrid.audit.schedule import audit
from gridloom.models.microgrid.figures import describe
from gridloom.models.microgrid.finance import internal_rate, payback_years
from gridloom.reports.solved_case import SolvedCase

both_methods = pytest.mark.parametrize("method", ["auto", "direct"])
YEAR = {"annualise": True}


def battery(result):
    return bought(result, "energy")["battery"], bought(result, "power").get("battery", np.inf)


@both_methods
@pytest.mark.parametrize(
    ("keys", "sizes", "expected"),
    [
        ({"battery_annual_cost_per_kw": 1}, (5, 5), 15 + 5 + 5),
        ({"battery_annual_cost_per_kw": 2.5}, (0, 0), 30),
        ({"place": {"battery_max_kw": 2}}, (2, 2), 24 + 2),
        ({"place": {"battery_max_kwh": 3}}, (3, np.inf), 21 + 3),
        (
            {"place": {"battery_min_kwh": 8, "battery_min_kw": 7}, "battery_annual_cost_per_kw": 1},
            (8, 7),
            15 + 15,
        ),
    ],
)
def test_battery_power_is_sized_and_priced_apart_from_energy(tmp_path, method, keys, sizes, expected):
    result = solve(
        site(tmp_path, FREE | flat(3), load=[0, 10], battery_annual_cost_per_kwh=1, **keys), method
    )
    assert battery(result) == near(sizes)
    assert cost(result) == near(expected)
    assert result.summary["metrics"]["baseline_cost"] == near(30)
    assert result.tables["heat"].empty


@both_methods
def test_outage_serves_the_critical_load_with_power_enough_to_recharge(tmp_path, method):
    """Three hours of 4 kW take 12 kWh, and one hour with the grid must put them back."""
    keys = {"series": {"grid_available": [1, 0, 0, 0]}, "place": {"critical_load_fraction": 0.4}}
    prices = {"battery_annual_cost_per_kwh": 1, "battery_annual_cost_per_kw": 2}
    result = solve(site(tmp_path, PLAIN, load=[10] * 4, **keys, **prices), method)
    assert battery(result) == near((12, 12))
    assert cost(result) == near(12 + 24 + 22)


def test_battery_limits_that_leave_an_outage_short_are_named_with_limits_that_work(tmp_path):
    keys = {
        "series": {"grid_available": [1, 1, 0], "sun": 0},
        "place": {"battery_max_kwh": 5, "battery_max_kw": 4},
    }
    data = site(tmp_path, PLAIN, load=[10] * 3, **keys)
    text = " ".join(solve(data).summary["diagnosis"])
    assert "by up to 6 kW" in text
    advice = {path: float(size) for path, size in re.findall(r"(locations\.shop\.\w+) to ([\d.]*\d)", text)}
    assert list(advice.values()) == pytest.approx([10, 10], rel=2e-3)
    assert solve(data, set=advice).summary["status"] == "optimal"


@both_methods
def test_negative_price_pays_no_battery_that_is_not_there(method):
    series = {"purchase_price": [1, -1], "sale_price": -1}
    result = sites.solve([DEAR_PV], series=series, battery_efficiency=0.9, solver={"method": method})
    assert cost(result) == near(0)


@both_methods
def test_location_without_heat_has_no_tank_and_vents_its_exhaust(method):
    barn = {"name": "barn", "electric_load": "load"}
    series = {"heat": [8, 8], "grid_available": [0, 0]}
    result = sites.solve(
        [CHP], locations=[HOUSE, barn], series=series, solver={"method": method, "gap": 1e-6}
    )
    assert cost(result) == near(2 * (4 + 5) + 1.6)
    assert set(result.tables["heat"]["location"]) == {"house"}
    assert hourly(result, "design", "location", asset="tank") == ["house"]
    assert hourly(result, "generation", "exhaust_kg_per_h", location="barn") == [0, 0]


def test_boiler_alone_needs_no_tank(tmp_path):
    keys = {"series": {"heat": 4, "gas_price": 0.1}, "place": {"heat_load": "heat"}}
    with pytest.raises(InputError, match=r"boiler_efficiency.* a heat_load needs it"):
        solve(site(tmp_path, PLAIN, **keys))
    assert cost(solve(site(tmp_path, PLAIN, boiler_efficiency=0.5, boiler_om_per_kwh=0, **keys))) == near(
        21.6
    )


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [4, 4, 4, 4]),
        ({"survival_hours": 2.5}, [2.5] * 4),
        ({"survival_start_soc": 0.5}, [3, 1, 1, 3]),
        ({"place": {"battery_max_kw": 3}}, [1, 0, 0, 2]),
        ({"battery_efficiency": 0.5}, [2, 1, 1, 3]),
    ],
)
def test_survival_from_each_step(tmp_path, keys, expected):
    """The battery holds 10 kWh. The sun leaves 4 kW to spare, and then 4, 4 and 2 kW are lacking."""
    keys = {"survival_hours": 9, "survival_start_soc": 1, "existing": existing(5)} | keys
    place = {"critical_load_fraction": 0.5, "battery_min_kwh": 10} | keys.pop("place", {})
    data = site(tmp_path, PLAIN, load=[2, 8, 8, 4], series={"sun": [1, 0, 0, 0]}, place=place, **keys)
    result = solve(data)
    assert hourly(result, "survival", "hours") == expected
    assert result.summary["metrics"]["survival_mean_hours"] == near(np.mean(expected))
    rows = result.tables["survival"]
    assert audit(case_of("microgrid", data), result.tables | {"survival": rows.assign(hours=0.5)}).failed == [
        "survival"
    ]


def test_survival_counts_a_generator_at_full_load(tmp_path):
    keys = {"units": [ENGINE], "series": {"gas_price": 1, "grid_available": [0, 1, 1]}, "survival_hours": 3}
    assert hourly(solve(site(tmp_path, PLAIN, load=[10, 10, 11], **keys)), "survival", "hours") == [2, 1, 0]


@pytest.fixture
def financed(tmp_path):
    """One unit of solar for 100,000 saves the whole bill of 87,600, and a battery of 10 kWh is demanded."""
    return site(
        tmp_path,
        PLAIN,
        units=[PV | {"capex_per_unit": 1e5, "itc_fraction": 0.3, "annual_cost_per_unit": 1000}],
        place={"battery_min_kwh": 10},
        lifetime_years=2,
        discount_rate=0.25,
        electricity_escalation=0.1,
        om_escalation=0.5,
        battery_annual_cost_per_kwh=0,
        battery_capex_per_kwh=100,
        battery_itc_fraction=0.1,
        battery_replacement_year=2,
        battery_replacement_fraction=0.5,
        survival_hours=2,
    )


@both_methods
def test_cash_flows(financed, method):
    result = solve(financed, method, horizon=YEAR)
    paid, today = np.array([101_000, 1500 - 30_100, 2250 + 500]), np.array([0, 96_360, 105_996])
    assert hourly(result, "cash_flows", "cost") == near(paid)
    assert hourly(result, "cash_flows", "baseline_cost") == near(today)
    metrics, worth = result.summary["metrics"], np.array([1, 0.8, 0.64])
    assert cost(result) == near(paid @ worth / 1.44)
    assert (metrics["capital_cost"], metrics["lifetime_cost"]) == near((101_000, paid @ worth))
    assert (metrics["npv"], metrics["saving"] * 1.44) == near(((today - paid) @ worth,) * 2)
    assert metrics["payback_years"] == near(101_000 / 124_960)
    assert (today - paid) @ (1 + metrics["irr"]) ** -np.arange(3.0) == near(0)
    other = case_of("microgrid", financed, horizon=YEAR, set={"parameters.battery_replacement_year": 1})
    assert "cash flows" in audit(other, result.tables).failed


def test_gas_escalates_apart_from_the_rest():
    keys = {"lifetime_years": 1, "discount_rate": 0.1, "gas_escalation": 0.5, "horizon": YEAR}
    result = sites.solve([CELL | {"annual_cost_per_unit": 20000}], **keys)
    assert hourly(result, "cash_flows", "cost") == near([0, 20000 + 8760 * 2.5 * 1.5])
    assert (result.summary["metrics"]["irr"], result.summary["metrics"]["payback_years"]) == (None, 0)


@pytest.mark.parametrize(
    ("gains", "rate", "years"),
    [
        ([-100, 110], 0.1, 100 / 110),
        ([-100, 230, -132], 0.2, None),
        ([-4, 8, -5, 10], 1, 2.1),
        ([-1, -1], None, None),
    ],
)
def test_rate_of_return_is_the_highest_and_payback_the_last_crossing(gains, rate, years):
    gains = np.array(gains, dtype=float)
    assert payback_years(gains) == (years and near(years))
    assert internal_rate(gains) == (rate and near(rate))


def test_report_opens_with_the_owners_questions(financed):
    result = solve(financed, horizon=YEAR)
    report = describe(SolvedCase(case_of("microgrid", financed, horizon=YEAR), result.summary, result.tables))
    lead = " ".join(report.lead.split())
    assert re.search(
        r"Buy 10.* kW of pv and 10.* kWh of batteries, for .*101.* pays back in 0.8 years.* lasts", lead
    )
    titles = [
        "What to buy",
        "Monthly electricity bills",
        "Cash flows",
        "The peak day",
        "Survival in an outage",
    ]
    assert [section.title for section in report.sections[:5] if section.blocks] == titles


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"discount_rate": 0.05}, "discount_rate.*needs the parameter lifetime_years"),
        ({"units": [PV | {"capex_per_unit": 5}]}, "capex_per_unit.*needs the parameter lifetime_years"),
        ({"lifetime_years": 20}, "annualise"),
        ({"units": [ENGINE]}, "gas_price is missing"),
        ({"tariff": None}, "purchase_price is missing"),
        ({"tariff": "absent.json"}, "absent.json"),
        ({"units": [ENGINE | {"name": "pv"}], "existing": existing(5)}, "only renewables"),
        ({"units": [CHP], "place": {"heat_load": "load"}}, "tank_min_gal.*heat recovery needs a tank"),
    ],
)
def test_what_a_case_needs_is_asked_for(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        case_of("microgrid", site(tmp_path, PLAIN, **keys))


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ({"survival_start_soc": 1}, "survival_start_soc"),
        ({"boiler_efficiency": 0.8}, "boiler_efficiency"),
        ({"series": {"gas_price": 0.1}}, "gas_price"),
        ({"place": {"critical_load_fraction": 0.5}}, "critical_load_fraction"),
        ({"place": {"tank_min_gal": 5}}, "tank_min_gal"),
        ({"units": [CHP], "series": {"gas_price": 0.1, "sun": None}}, "exhaust_kg_per_kwh"),
        ({"demand_charges": pd.DataFrame({"month": [1], "price_per_kw": 1})}, "price_per_kw"),
        (
            {"tariff": None, "net_metering": True, "series": {"purchase_price": 1, "sale_price": 0}},
            "net_metering",
        ),
        (
            {"lifetime_years": 5, "battery_capex_per_kw": 1, "battery_replacement_year": 3},
            "battery_replacement_year",
        ),
        ({"lifetime_years": 5, "units": [PV | {"itc_fraction": 0.3}]}, "itc_fraction"),
    ],
)
def test_input_without_effect_is_warned_of(tmp_path, keys, name):
    warnings = case_of("microgrid", site(tmp_path, PLAIN, **keys), horizon=YEAR).warnings
    assert [name in warning for warning in warnings if "no effect" in warning] == [True]


def test_step_hours_that_flatten_a_billed_peak_say_by_how_much(tmp_path):
    data = site(tmp_path, FREE | flat(1), load=[100, 100, 500, 100], step="15min")
    (warning,) = case_of("microgrid", data, horizon={"step_hours": 1, "annualise": True}).warnings
    assert "fell from 500 to 200 kW, by 300 kW or 60 %" in warning
    assert (
        case_of(
            "microgrid", site(tmp_path, PLAIN, load=[1, 1, 5, 1], step="15min"), horizon={"step_hours": 1}
        ).warnings
        == []
    )


def test_part_months_that_pay_a_whole_charge_are_named(tmp_path):
    rate, year = FREE | flat(1), [1] * 8760
    (warning,) = case_of("microgrid", site(tmp_path, rate, load=year, start="2030-01-15")).warnings
    assert "2030-01 (408 of 744 hours) and 2031-01 (336 of 744 hours)" in warning
    local = pd.Timestamp("2030-01-01", tz="Europe/Paris")
    assert case_of("microgrid", site(tmp_path, rate, load=year, start=local)).warnings == []


def test_tank_loses_as_much_in_four_quarter_hours_as_in_an_hour():
    series = {"time": pd.date_range("2030-01-01", periods=6, freq="15min"), "load": [10] + [0] * 5}
    series |= {"heat": [0] * 5 + [8], "grid_available": 0}
    keys = {"series": series, "tank_loss_margin_c": 3, "battery_min_soc": 1}
    result = sites.solve([CHP], tank_loss_fraction=None, tank_loss_per_hour=0.1, **keys)
    assert hourly(result, "heat", "tank_temp_c")[1::4] == near([30, 27])
    warnings = case_of("microgrid", sites.inputs([CHP], tank_loss_fraction=0.01, **keys)).warnings
    assert "name it tank_loss_per_hour" in " ".join(warnings)
