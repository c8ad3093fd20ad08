"""What index.html draws for a study."""

import re
from itertools import product

import pytest
from reports.pages import data_of, entry_of, example, figures_of, html_of

from gridloom.pipeline.jobs.compare import compared
from gridloom.reports.comparison import render_comparison

PRICE, DEMAND = "parameters.co2_price_per_t", "scale:timeseries.demand_mw"


def case(swept, cost, status="optimal", model="expansion", name=None, colors=None):
    """A case that builds as many MW of each asset as it costs."""
    name = name or "-".join(map(str, ["case", *swept.values()]))
    summary = {"scenario": name, "model": model, "status": status, "objective": cost, "gap": 0, "metrics": {}}
    colors = colors or {"gas": "#d55e00"}
    digest = {
        "capacities": [{"quantity": "power", "unit": "MW", "values": dict.fromkeys(colors, cost)}],
        "colors": colors,
    }
    return compared(summary, {} if cost is None else digest, "sweep" if swept else "", swept)


def test_a_sweep_draws_cost_and_capacity_against_its_values_in_order():
    html = render_comparison([case({PRICE: price}, 7 + price) for price in (100, 0, 25)])
    (curve,), (bars,) = figures_of(html, "Cost"), figures_of(html, "Capacity")
    assert (curve["data"][0]["x"], curve["data"][0]["y"]) == ([0, 25, 100], [7, 32, 107])
    assert curve["layout"]["xaxis"]["title"]["text"] == "co2_price_per_t (currency/t)"
    assert (bars["layout"]["xaxis"]["ticktext"], bars["data"][0]["y"]) == (["0", "25", "100"], [7, 32, 107])


@pytest.mark.parametrize(("status", "mark"), [("infeasible", "Infeasible"), ("no_solution", "No solution")])
def test_an_unsolved_case_is_a_marked_gap_and_never_a_zero(status, mark):
    html = render_comparison([case({PRICE: 0}, 5), case({PRICE: 9}, None, status), case({PRICE: 20}, 8)])
    for title, position in (("Cost", 9), ("Capacity", 1)):
        values, crosses = figures_of(html, title)[0]["data"]
        assert values["y"] == [5, None, 8]
        assert (crosses["name"], crosses["x"]) == (mark, [position])


def test_a_case_that_stopped_early_is_an_open_circle():
    html = render_comparison([case({PRICE: 0}, 5), case({PRICE: 9}, 6, "feasible")])
    assert figures_of(html, "Cost")[0]["data"][0]["marker"]["symbol"] == ["circle", "circle-open"]


def test_values_that_are_not_all_numbers_are_spaced_equally_and_not_joined():
    html = render_comparison(
        [case({"parameters.co2_cap_t": cap}, 1) for cap in (None, 1000, 0, float("inf"))]
    )
    (curve,) = figures_of(html, "Cost")
    assert curve["layout"]["xaxis"]["ticktext"] == ["0", "1,000", "blank", "no limit"]
    assert curve["data"][0]["mode"] == "markers"


def test_two_parameters_make_a_map_with_its_unsolved_cell_marked():
    cases = [case({DEMAND: f, PRICE: p}, f * 100 + p) for f, p in product((1, 2), (0, 5, 9))]
    cases[-1] = case({DEMAND: 2, PRICE: 9}, None, "infeasible")
    cells, crosses = figures_of(render_comparison(cases), "Cost, by both parameters")[0]["data"]
    assert cells["z"] == [[100, 105, 109], [200, 205, None]]
    assert (crosses["x"], crosses["y"]) == ([2], [1])


def test_a_third_parameter_is_held_at_each_of_its_values():
    values = product((0, 5, 9), (1, 2, 3), ("on", "off"))
    cases = [case({PRICE: p, DEMAND: f, "parameters.mode": m}, len(m)) for p, f, m in values]
    maps = figures_of(render_comparison(cases), "Cost, by both parameters")
    assert [chart["data"][0]["z"] for chart in maps] == [[[2] * 3] * 3, [[3] * 3] * 3]


def test_models_are_compared_only_with_their_own_kind():
    models = {"a": "expansion", "b": "storage", "c": "expansion", "d": "storage"}
    html = render_comparison([case({}, 1, model=model, name=name) for name, model in models.items()])
    tables = [
        re.findall(r'href="(\w)/report.html', table) for table in re.findall("(?s)<table>.*?</table>", html)
    ]
    bars = [chart["layout"]["xaxis"]["ticktext"] for chart in figures_of(html, "Capacity")]
    assert tables == bars == [["a", "c"], ["b", "d"]]


def test_a_failed_case_is_named_but_not_linked():
    failed = compared(
        {"scenario": "broken", "model": "storage", "status": "failed"}, None, "sweep", {PRICE: 1}
    )
    html = render_comparison([failed])
    assert "broken: failed." in html
    assert "report.html" not in html


def test_an_asset_has_the_colour_that_it_has_in_its_report():
    outcome = example("expansion")
    own = figures_of(html_of(outcome), "Capacity")[0]["data"][0]
    (bars,) = figures_of(render_comparison([entry_of(outcome, "sweep", {PRICE: 1})]), "Capacity")
    colors = {trace["name"]: trace["marker"]["color"] for trace in bars["data"]}
    assert colors == dict(zip(own["customdata"], own["marker"]["color"], strict=True))


def test_assets_of_different_data_sets_do_not_share_a_colour():
    cases = [case({}, 1, name=name, colors={name: "#0072b2"}) for name in "ab"]
    (bars,) = figures_of(render_comparison(cases), "Capacity")
    assert len({trace["marker"]["color"] for trace in bars["data"]}) == 2


def test_a_thousand_cases_all_have_their_row_and_point_on_a_small_page():
    html = render_comparison(
        [case({PRICE: p, DEMAND: f}, p + f) for p, f in product(range(200), range(1, 6))]
    )
    assert html.count('/report.html" title') == 1000
    assert sum(len(line["y"]) for line in data_of(html)["figures"][0]["data"]) == 1000
    assert len(html) < 2e6
