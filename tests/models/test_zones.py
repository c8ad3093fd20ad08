"""Zones and lines, on cases worked by hand. Capital is paid off in one year at no interest."""

import numpy as np
import pandas as pd
import pytest
from models.expansion.plants import BATTERY, GAS, ONE_YEAR, SOLAR, built, column, costs, inputs, near
from models.storage import systems
from support import EXAMPLES, REPOSITORY, case_of

import gridloom
from gridloom.models import MODELS
from gridloom.solving.run import Run
from gridloom.stages.report import render_report

ZONES = pd.DataFrame({"name": ["west", "east"], "demand": ["none", "demand_mw"]})
LINE = {"name": "tie", "from_zone": "west", "to_zone": "east", "existing_mw": 5, "loss": 0.2}
NEW = LINE | ONE_YEAR | {"existing_mw": 0, "capex_per_mw": 4}
CHEAP = GAS | {"name": "cheap", "zone": "west", "capex_per_mw": 10, "fuel_cost_per_mwh": 2}  # 4 per MWh
DEAR = GAS | {"name": "dear", "zone": "east"}  # 100 per MW, and 40 per MWh


def network(lines=(LINE,), generators=(CHEAP, DEAR), storage=(), series=None, **keys):
    """10 MW of demand in the east for two hours, and cheap power in the west."""
    tables = inputs(generators, storage, series={"none": 0} | (series or {}), **keys)
    return tables | {"zones": ZONES} | ({"lines": pd.DataFrame(list(lines))} if lines else {})


def solve(*tables, set=None, **keys):
    return gridloom.solve(model="expansion", inputs=network(*tables, **keys), set=set, solver={"gap": 0})


def test_full_line_loses_its_share_and_earns_the_difference_of_prices():
    result = solve()
    assert built(result) == near({"cheap": 5, "dear": 6, "tie": 5})
    assert column(result, "balance", "net_import_mw") == near([-5, -5, 4, 4])
    line = result.tables["lines"].iloc[0]
    # Over both hours, a MW costs 18 in the west and 180 in the east.
    assert line[["forward_mwh", "losses_mwh", "congested_hours", "congestion_rent"]].tolist() == near(
        [10, 2, 2, 4 * 180 - 5 * 18]
    )


def test_new_line_inside_its_limits_earns_exactly_its_cost():
    result = solve([NEW | {"flow_cost_per_mwh": 1}])
    assert built(result) == near({"cheap": 12.5, "dear": 0, "tie": 12.5})
    assert costs(result)["tie", "capital"] + costs(result)["tie", "flow"] == near(75)
    assert result.summary["metrics"]["congestion_rent"] == near(75)


def test_what_is_added_widens_both_directions_and_only_it_is_paid():
    back = NEW | {"from_zone": "east", "to_zone": "west", "existing_mw": 3, "reverse_mw": 1, "max_mw": 7}
    result = solve([back])
    assert column(result, "flows", "reverse_mw") == near([5, 5])
    assert costs(result)["tie", "capital"] == near(16)
    assert result.tables["capacities"].iloc[-1][["value", "existing", "built"]].tolist() == near([7, 3, 4])


@pytest.mark.parametrize("line", [LINE, NEW | {"max_mw": 5}])
def test_profile_scales_the_limit(line):
    result = solve([line | {"forward_profile": "rating"}], series={"rating": [1, 0.4]})
    assert column(result, "flows", "forward_mw") == near([5, 2])


def test_lost_load_is_by_zone():
    result = solve(generators=[CHEAP], lost_load_cost_per_mwh=500)
    assert column(result, "balance", "unserved_mw") == near([0, 0, 6, 6])
    assert column(result, "balance", "price_per_mwh")[2:] == near([500, 500])


def test_flow_both_ways_is_reported_where_burning_pays():
    paid = CHEAP | {"capex_per_mw": 0, "fuel_cost_per_mwh": -5, "max_mw": 50}
    summary = solve([LINE | {"existing_mw": 20}], [paid]).summary
    assert summary["metrics"]["line_overlap_mwh"] == near(2 * 6)  # 16 MW arrive, and 6 go back
    assert any("both ways" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("loss", [0, 0.2])
def test_flow_both_ways_that_gains_nothing_is_reported_as_curtailment(loss):
    free = SOLAR | {"zone": "west", "profile": "", "min_mw": 40}
    case, model = (
        case_of("expansion", network([LINE | {"existing_mw": 30, "loss": loss}], [free])),
        MODELS["expansion"].load(),
    )
    solution = model.solve(case, Run(gap=0), None)
    forward = 15 / (1 - loss)
    solution.values["lines.forward"][:], solution.values["lines.reverse"][:] = forward, 5
    solution.values["generators.output"][:] = forward - 5 * (1 - loss)
    results = model.tabulate(case, solution)
    assert results.tables["flows"]["forward_mw"].tolist() == near([10 / (1 - loss)] * 2)
    assert results.metrics["line_overlap_mwh"] == near(0)
    assert model.audit(case, results.tables).failed == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lines.tie.to_zone": "eats"}, r"lines, row \d \(tie\), to_zone.*Did you mean east"),
        ({"lines.tie.to_zone": "west"}, r"lines, row \d \(tie\), to_zone.*joins two zones"),
        ({"generators.dear.zone": None}, r"generators, row \d \(dear\), zone.*needs one"),
        ({"generators.dear.zone": "north"}, r"generators, row \d \(dear\), zone"),
        ({"lines.tie.loss": 2}, "For 2 %, write 0.02"),
        ({"lines.tie.capex_per_mw": 1e5}, r"\(tie\), lifetime_years: is blank"),
        ({"lines.tie.max_mw": 4}, "5 is above max_mw"),
        ({"lines.tie.name": "dear"}, "dear"),
        ({"zones.east.demand": "missing"}, "there is no series missing"),
    ],
)
def test_fault_names_its_cell(changes, message):
    with pytest.raises(gridloom.InputError, match=message):
        solve(set=changes)


def test_without_zones_a_line_is_refused_and_an_assets_zone_is_only_a_note():
    data = network()
    del data["zones"]
    with pytest.raises(gridloom.InputError, match="there is no table zones"):
        gridloom.solve(model="expansion", inputs=data)
    del data["lines"]
    result = gridloom.solve(model="expansion", inputs=data)
    assert built(result) == near({"cheap": 10, "dear": 0})
    assert any("no table zones" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize("loss", [0, 0.2])
def test_diagnosis_names_the_zone_the_hours_and_the_line(loss):
    text = " ".join(solve([LINE | {"loss": loss}], [CHEAP], demand=(3, 10)).summary["diagnosis"])
    assert (
        f"Demand in east cannot be met in 1 hour, first at 2030-01-01 01:00, by up to {5 + 5 * loss:g} MW."
        in text
    )
    assert "The line tie is full" in text


def test_zone_that_nothing_can_serve_is_diagnosed():
    assert (
        "east has no generator, and no line can carry power to it." in solve([], [CHEAP]).summary["diagnosis"]
    )


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("line size", {"lines.tie.max_mw": 4.99}),
        ("line size", {"lines.tie.capex_per_mw": None}),
        ("line limit", {"timeseries.rating": 0.999}),
        ("balance", {"lines.tie.loss": 0.201}),
        ("balance", {"generators.dear.zone": "west"}),
        ("balance", {"lines.tie.from_zone": "east", "lines.tie.to_zone": "west"}),
        ("costs", {"lines.tie.capex_per_mw": 4.1}),
        ("costs", {"lines.tie.flow_cost_per_mwh": 0.1}),
    ],
)
def test_audit_notices_what_a_changed_input_breaks(name, changes):
    data = network([NEW | {"max_mw": 5, "forward_profile": "rating"}], series={"rating": 1})
    tables, audit = gridloom.solve(model="expansion", inputs=data).tables, MODELS["expansion"].load().audit
    assert name in audit(case_of("expansion", data, set=changes), tables).failed


def deployment(**keys):
    """Sun and a river in the west; gas at 100, and 10 MW of demand, in the east."""
    zones = ZONES.assign(hydro=["river", ""], nuclear=["", "base"])
    tables = systems.inputs(
        [systems.SOLAR | {"zone": "west"}],
        [systems.GAS | {"zone": "east"}],
        series={"none": 0, "river": [2, 2], "base": 1},
        **keys,
    )
    return tables | {"zones": zones, "lines": pd.DataFrame([LINE])}


@pytest.mark.parametrize(
    ("mode", "solar", "gas"), [("run_of_river", 3, 5 + 7.4), ("daily_budget", 5, 5 + 5.8)]
)
def test_storage_model_has_its_sources_and_budgets_by_zone(mode, solar, gas):
    data = deployment(hydro_mode=mode)
    result = gridloom.solve(model="storage", inputs=data, solver={"gap": 0})
    assert result.summary["objective"] == near(10 * solar + 100 * gas)
    assert {"solar_west", "hydro_west", "nuclear_east", "gas"} <= set(result.tables["generation"]["asset"])
    assert "The network" in render_report(result.summary, result.tables, case_of("storage", data))[0]


def test_storage_model_diagnoses_by_zone_and_refuses_trade():
    def diagnosis(**changes):
        return " ".join(
            gridloom.solve(model="storage", inputs=deployment(), set=changes).summary["diagnosis"]
        )

    short = diagnosis(**{"balancing.gas.max_mw": 6})
    assert "Demand in east cannot be met in 1 hour, first at hour 2, by up to 1.4 MW." in short
    flooded = diagnosis(**{"timeseries.river": 9, "lines.tie.reverse_mw": 0})
    assert "(hydro_west) exceeds what demand, storage and lines can take in west, in 2 hours" in flooded
    assert "The line tie is full" in flooded
    with pytest.raises(gridloom.InputError, match="without zones"):
        diagnosis(**{"parameters.import_mode": "free"})


def random_network(seed, steps):
    random = np.random.default_rng(seed)
    pick, count = random.choice, int(random.integers(2, 5))
    names = [f"z{z}" for z in range(count)]
    series = {
        f"{kind}_{z}": random.random(steps).round(2) * size
        for z in names
        for kind, size in (("load", 90), ("wind", 1))
    }
    generators, stores = [], []
    for z in names:
        old = {
            "existing_mw": pick([0, 30, 200]),
            "can_retire": pick([0, 1]),
            "fixed_om_per_mw_year": pick([0, 900]),
        }
        generators += [
            GAS
            | old
            | {
                "name": f"gas_{z}",
                "zone": z,
                "capex_per_mw": random.uniform(500, 3000),
                "co2_t_per_mwh_fuel": 0.2,
                "capacity_credit": 1,
            },
            {
                "name": f"wind_{z}",
                "zone": z,
                "technology": "wind",
                "profile": f"wind_{z}",
                "clean": True,
                "capex_per_mw": random.uniform(2e3, 9e3),
                "variable_om_per_mwh": pick([-3, 0, 0]),
                "max_mw": 400,
            },
        ]
        sized = [
            {"duration_hours": 6, "existing_mwh": 40},
            {
                "duration_hours": None,
                "charge_capex_per_mw": 90,
                "discharge_capex_per_mw": 200,
                "coupled": pick([0, 1]),
            },
        ]
        stores.append(
            BATTERY
            | sized[pick(2)]
            | {
                "name": f"store_{z}",
                "zone": z,
                "capex_per_mwh": random.uniform(50, 400),
                "round_trip_efficiency": pick([0.4, 0.9, 1]),
                "inflow": pick(["", f"wind_{z}"]),
                "can_charge": pick([0, 1, 1]),
                "max_mwh": 900,
            }
        )
    lines = [
        ONE_YEAR
        | {
            "name": f"line_{k}",
            "from_zone": a,
            "to_zone": b,
            "existing_mw": pick([0, 20]),
            "reverse_mw": pick([np.nan, 5]),
            "loss": pick([0, 0.05]),
            "flow_cost_per_mwh": pick([0, 1]),
            "capex_per_mw": pick([np.nan, 300]),
            "max_mw": 150,
            "forward_profile": pick(["", "wind_z0"]),
        }
        for k, (a, b) in enumerate(pick(names, 2, replace=False) for _ in range(count))
    ]
    policies = [
        {},
        {"clean_share": 0.6, "reserve_margin": 0.2},
        {"co2_cap_t": 15 * steps, "lost_load_cost_per_mwh": 900},
    ][seed % 3]
    tables = inputs(generators, stores, demand=[0] * steps, series=series, **policies)
    zones = pd.DataFrame({"name": names, "demand": [f"load_{z}" for z in names]})
    limits = pd.DataFrame(
        [{"name": "mandate", "quantity": "power", "technology": "wind", "zone": "z0", "min": 50}]
    )
    return tables | {"zones": zones, "lines": pd.DataFrame(lines), "limits": limits}


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 30))]
)
def test_interior_point_agrees_with_direct_on_random_networks(seed):
    data = random_network(seed, 310)
    auto, direct = (
        gridloom.solve(model="expansion", inputs=data, solver={"method": m}) for m in ("auto", "direct")
    )
    assert (auto.summary["status"], auto.summary["method"]) == ("optimal", "interior_point")
    assert auto.summary["objective"] == pytest.approx(direct.summary["objective"], rel=1e-6)
    slopes = (result.tables["policies"]["marginal_cost"].tolist() for result in (auto, direct))
    assert next(slopes) == pytest.approx(next(slopes), rel=1e-3, abs=1e-3)


def test_example_has_no_warning_and_all_that_it_writes_is_documented_and_drawn():
    keys = {"horizon": {"hours": 72, "annualise": True}}
    result = gridloom.solve(model="expansion", inputs=EXAMPLES / "zones", **keys)
    assert result.summary["warnings"] == []
    pages = "".join(
        (REPOSITORY / "docs" / name).read_text("utf-8") for name in ("zones.md", "models/expansion.md")
    )
    names = {
        *result.summary["metrics"],
        *result.tables,
        *(name for table in result.tables.values() for name in table),
    }
    assert {name for name in names if f"`{name}`" not in pages} == set()
    html, _ = render_report(result.summary, result.tables, case_of("expansion", EXAMPLES / "zones", **keys))
    for words in ("Capacity by zone", "Price in valley", "The network", "rooftop mandate", "Retire "):
        assert words in html
