"""Each kind of block, on numbers that can be checked by eye."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reports.pages import page_of, unpacked

from gridloom.inputs.dataset.case import TimeAxis
from gridloom.reports.blocks import UNSERVED, Bars, Choice, DayMap, Duration, Lines, MonthMap, Stack
from gridloom.reports.charts import store

MW = {"unit": "MW", "table": "t"}


def hours(count, step=1.0, start="2030-01-01"):
    return TimeAxis(pd.date_range(start, periods=count, freq=pd.Timedelta(hours=step)), step)


def drawn(chart, time=None):
    data, (node,) = page_of([chart], time)
    return data, data["figures"][0], node["note"]


def test_bars_come_largest_first_without_zeros_in_a_unit_that_suits_them():
    _, chart, _ = drawn(Bars("", {"a": 2e5, "none": 1e-9, "b": 3e5}, **MW))
    assert (chart["data"][0]["customdata"], chart["data"][0]["x"]) == (["b", "a"], [300, 200])
    assert chart["layout"]["xaxis"]["title"]["text"] == "GW"


def test_many_bars_keep_their_sum():
    _, chart, _ = drawn(Bars("", {f"site {size}": float(size) for size in range(1, 101)}, **MW))
    assert chart["data"][0]["customdata"][-1] == "85 others"
    assert sum(chart["data"][0]["x"]) == 5050


def test_a_stacked_bar_is_labelled_with_its_net_sum():
    _, chart, _ = drawn(Bars("", {"cost": {"a": 5000.0}, "revenue": {"a": -7000.0}}, **MW))
    assert [(note["x"], note["text"]) for note in chart["layout"]["annotations"]] == [(5000, "−2,000")]


def test_a_crowded_stack_keeps_its_total_and_never_hides_unserved_demand():
    above = {f"unit {size}": np.full(3, float(size)) for size in range(1, 31)} | {UNSERVED: np.full(3, 0.5)}
    data, chart, _ = drawn(Stack("", above, **MW), hours(3))
    assert [trace["name"] for trace in chart["data"]][-2:] == ["Unserved", "20 others"]
    assert sum(unpacked(data, trace["y"]) for trace in chart["data"]) == pytest.approx([465.5] * 3)


def test_lines_that_are_left_out_are_counted():
    _, chart, note = drawn(
        Lines("", {f"u{size}": np.full(3, size + 1.0) for size in range(20)}, **MW), hours(3)
    )
    assert (len(chart["data"]), note) == (12, "The 12 largest of 20 are drawn.")


def test_what_has_nothing_to_show_is_left_out():
    zero, unknown = np.zeros(48), np.full(48, np.nan)
    blocks = [
        Bars("", {}, **MW),
        Stack("", {"a": zero}, **MW),
        Duration("", {"a": unknown}, **MW),
        Choice("", {"a": [DayMap("", unknown, **MW), Lines("", {"a": zero}, **MW), None]}),
        MonthMap("", zero, over=zero, **MW),
    ]
    assert page_of(blocks, hours(48))[1] == []


def test_a_duration_curve_counts_hours_not_steps():
    data, chart, _ = drawn(Duration("", {"a": np.array([1.0, 5, 3])}, **MW), hours(3, step=3))
    (line,) = chart["data"]
    assert unpacked(data, line["x"]).tolist() == [0, 3, 6, 9]
    assert unpacked(data, line["y"]).tolist() == [5, 3, 1, 1]


def test_a_long_duration_curve_keeps_its_extremes():
    values = np.random.default_rng(0).permutation(8760) + 1.0
    data, chart, _ = drawn(Duration("", {"a": values}, **MW), hours(8760))
    x, y = (unpacked(data, chart["data"][0][key]) for key in "xy")
    assert (y[0], y[-1]) == (8760, 1)
    assert (x + y)[:-1] == pytest.approx(8760)


def test_a_price_spike_that_is_cut_off_is_named():
    price = np.r_[np.full(199, 40.0), 9000]
    _, chart, note = drawn(Duration("", {"a": price}, unit="currency/MWh", table="t"), hours(200))
    assert chart["layout"]["yaxis"]["range"][1] == 60
    assert "9,000 per MWh" in note


def test_a_month_map_weighs_its_share_and_fills_every_hour_of_a_long_step():
    time = hours(6, step=12, start="2030-01-30")
    clean, load = np.array([1.0, 0, 0, 0, 2, 2]), np.array([1.0, 1, 3, 1, 2, 4])
    _, chart, _ = drawn(MonthMap("", clean, over=load, unit="%", table="t"), time)
    assert chart["data"][0]["z"] == [[25] * 12 + [0] * 12, [100] * 12 + [50] * 12]
    assert chart["layout"]["yaxis"]["ticktext"] == ["Jan", "Feb"]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.floats(-1e30, 1e30) | st.just(np.nan), min_size=1, max_size=30))
def test_a_stored_series_keeps_more_than_four_digits(values):
    series = store.SeriesStore()
    reference = series.add(np.array(values))
    data, _ = series.packed(hours(len(values)))
    assert unpacked(data, reference) == pytest.approx(values, rel=2e-5, abs=1e-30, nan_ok=True)


def test_a_series_that_several_charts_show_is_stored_once():
    values = np.arange(48.0)
    data, _ = page_of([Lines("", {"a": values}, **MW), DayMap("", values, **MW)], hours(48))
    assert (len(data["figures"]), len(data["series"])) == (2, 1)


def test_over_the_budget_steps_are_averaged_but_duration_curves_are_not(monkeypatch):
    monkeypatch.setattr(store, "BUDGET_BYTES", 3500)
    values = np.random.default_rng(0).random(1001)
    series = store.SeriesStore()
    steps, curve = series.add(values), series.add(values[:50], per_step=False)
    data, mean_hours = series.packed(hours(1001))
    assert mean_hours == 2
    assert unpacked(data, steps) == pytest.approx([*values[:-1].reshape(-1, 2).mean(1), values[-1]], rel=2e-5)
    assert unpacked(data, curve) == pytest.approx(values[:50], rel=2e-5)
    assert data["time"]["runs"] == [[500, 7_200_000], [1, 3_600_000]]


@pytest.mark.parametrize("steps", [9, 10, 12, 13, 24])
def test_time_runs_forward_even_if_it_ends_as_the_clocks_go_back(steps):
    stamps = pd.date_range("2030-10-27 00:45", periods=steps, freq="15min", tz="Europe/Berlin")
    runs = np.array(store.SeriesStore().packed(TimeAxis(stamps, 0.25))[0]["time"]["runs"])
    assert runs[:, 0].sum() == steps
    assert (runs[:, 1] > 0).all()
