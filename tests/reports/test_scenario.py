"""What report.html says, and that each model's charts stand on its result tables."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from reports.pages import data_of, example, figures_of, html_of, outcome_of, plants, unpacked

from gridloom.inputs.dataset.case import TimeAxis
from gridloom.models import MODELS
from gridloom.reports.blocks import Chart, Choice, Rows


def words_of(html):
    main = html.partition("<main>")[2].partition("</main>")[0]
    return " ".join(unescape(re.sub("<[^>]*>", " ", main)).split())


def blocks_of(outcome):
    def flat(blocks, place):
        for block in blocks:
            if isinstance(block, Choice):
                for name, inner in block.options.items():
                    yield from flat(inner, (*place, name))
            elif isinstance(block, Chart | Rows):
                yield (*place, block.title), block

    report = MODELS[outcome.summary["model"]].load().describe(outcome)
    return {
        key: block for section in report.sections for key, block in flat(section.blocks, (section.title,))
    }


def numbers_of(outcome):
    """Every series and bar of every chart, with the tables that the chart names."""

    def flat(value, place):
        if isinstance(value, Mapping):
            for name, inner in value.items():
                yield from flat(inner, (*place, name))
        elif isinstance(value, np.ndarray | float):
            yield place, np.nan_to_num(value)

    return {
        place: (values, named(chart))
        for key, chart in blocks_of(outcome).items()
        if isinstance(chart, Chart)
        for field in fields(chart)
        for place, values in flat(getattr(chart, field.name), (*key, field.name))
    }


def named(block):
    return {block.table} if isinstance(block.table, str) else set(block.table)


def disturbed(outcome, name):
    table = outcome.tables[name].copy()
    random = np.random.default_rng(0)
    for column in table.select_dtypes("number").columns.drop("hour", errors="ignore"):
        table[column] = table[column] * random.uniform(1.1, 1.3, len(table))
    return replace(outcome, tables={**outcome.tables, name: table})


@pytest.mark.parametrize("model", MODELS)
def test_every_charts_numbers_come_from_the_tables_that_it_names(model):
    outcome = example(model)
    assert all(set() < named(block) <= set(outcome.tables) for block in blocks_of(outcome).values())
    drawn = {place: pair for place, pair in numbers_of(outcome).items() if np.abs(pair[0]).max() > 1e-4}
    sources = {place: set() for place in drawn}
    for name in outcome.tables:
        for place, (values, _) in numbers_of(disturbed(outcome, name)).items():
            if place in drawn and not np.array_equal(values, drawn[place][0]):
                sources[place].add(name)
    assert len(drawn) > 5
    assert {place: used for place, used in sources.items() if not set() < used <= drawn[place][1]} == {}


@pytest.mark.parametrize("model", MODELS)
def test_every_headline_is_a_metric_and_every_chart_has_a_unit(model):
    outcome = example(model)
    report = MODELS[model].load().describe(outcome)
    assert {report.curve} - {None} <= {line.name for line in report.headlines} <= set(outcome.metrics)
    assert all(block.unit for block in blocks_of(outcome).values() if isinstance(block, Chart))


def test_the_answer_comes_first_and_provenance_last():
    outcome = outcome_of("expansion", plants(), scale={"timeseries.demand_mw": 2})
    words = words_of(html_of(outcome))
    # 490 MW at 50,000 a year, and 10,704 MWh at 10 or 11.
    expected = [
        *("Optimal", "1 warning", "Build 246 MW of gas and 244 MW of solar.", "Cost 24.61 million"),
        *("Gap", "Audit Passed", "What to build", "Costs", "Dispatch", "Duration curves", "Prices"),
        *("Warnings The horizon has 48 hours", "timeseries.demand_mw scaled by 2", "Provenance"),
        outcome.summary["provenance"]["case_sha256"],
    ]
    assert re.search(".*".join(map(re.escape, expected)), words)


def test_an_infeasible_case_opens_with_its_diagnosis_and_has_no_cost():
    outcome = outcome_of("expansion", plants(), set={"generators.gas.max_mw": 50})
    html = html_of(outcome)
    top = words_of(html).partition("Inputs")[0]
    assert outcome.summary["diagnosis"]
    assert all(sentence in top for sentence in ["Infeasible", *outcome.summary["diagnosis"]])
    assert "Audit" not in top
    assert "plotly.min.js" not in html


def test_a_case_that_stopped_early_without_a_bound_claims_no_gap():
    outcome = example("expansion")
    summary = {**outcome.summary, "status": "feasible", "gap": None, "bound": None}
    words = words_of(html_of(replace(outcome, summary=summary)))
    assert "a cheaper one may exist" in words
    assert "Gap Unknown no bound was proven" in words


def test_the_dispatch_chart_holds_the_generation_table():
    outcome = example("expansion")
    html = html_of(outcome)
    (chart,) = figures_of(html, "Dispatch")
    drawn = {trace["name"]: unpacked(data_of(html), trace["y"]) for trace in chart["data"]}
    assert chart["layout"]["yaxis"]["title"]["text"] == "MW"
    for name, rows in outcome.tables["generation"].groupby("asset"):
        assert drawn.get(name, np.zeros(len(rows))) == pytest.approx(rows["output_mw"], rel=2e-5, abs=1e-3)


def test_an_asset_has_its_own_colour_in_every_chart_whatever_else_is_built():
    def colors(outcome):
        html = html_of(outcome)
        (bars,), (stack,), (curves,) = (
            figures_of(html, t) for t in ("Capacity", "Dispatch", "Duration curves")
        )
        found = set(zip(bars["data"][0]["customdata"], bars["data"][0]["marker"]["color"], strict=True))
        found |= {(trace["name"], trace["line"]["color"]) for trace in stack["data"] + curves["data"]}
        return {(name, color) for name, color in found if name in ("a", "b", "c")}

    inputs = plants(("a", "b", "c"))
    every = colors(outcome_of("expansion", inputs))
    fewer = colors(
        outcome_of("expansion", inputs, set={"generators.a.max_mw": 0, "generators.b.profile": None})
    )
    assert len(every) == len({color for _, color in every}) == 3
    assert set() < fewer < every


def test_two_years_of_quarter_hours_and_sixty_plants_stays_under_five_megabytes():
    outcome = outcome_of("expansion", plants([f"plant {number}" for number in range(60)], hours=60))
    time = TimeAxis(pd.date_range("2030", periods=8 * 8760, freq="15min"), 0.25)
    # Noise is the worst case, as it does not compress.
    random = np.random.default_rng(0)
    names = outcome.case.tables["generators"]["name"].array
    balance = {name: random.random(len(time)) for name in ("demand_mw", "unserved_mw", "price_per_mwh")}
    generation = {name: random.random(60 * len(time)) for name in ("output_mw", "curtailment_mw")}
    generation |= {"time": np.tile(time.stamps, 60), "asset": names.repeat(len(time))}
    tables = {
        "balance": pd.DataFrame({"time": time.stamps, **balance}),
        "generation": pd.DataFrame(generation),
    }
    html = html_of(
        replace(outcome, case=replace(outcome.case, time=time), tables={**outcome.tables, **tables})
    )
    assert len(html.encode()) < 5e6
    assert "show means over 0.5 hours" in words_of(html)


def test_the_page_names_the_method_and_says_why_it_fell_back():
    outcome, why = example("expansion"), "The interior-point method stalled."
    assert f"method {outcome.summary['method']}" in words_of(html_of(outcome))
    fallen = replace(outcome, summary={**outcome.summary, "method": "direct", "fallback": why})
    assert f"method direct . {why}" in words_of(html_of(fallen))


def test_the_appendix_shows_how_each_series_was_read():
    words = words_of(html_of(example("expansion")))
    assert re.search(
        r"How the series were read .* daily peak demand_mw timeseries\.csv demand_mw .*1 h", words
    )
