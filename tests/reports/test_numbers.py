"""Digits, units and colours."""

import math

import pandas as pd
import pytest

from gridloom.reports.blocks import Field, Key, Rows
from gridloom.reports.colors import PALETTE, Palette
from gridloom.reports.numbers import gap_percent, quantity
from gridloom.reports.tables import as_given, tabulated


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        (246_712.3, "MW", "246.7 GW"),
        (1518.4, "MW", "1,518 MW"),
        (3e-6, "MWh", "0 MWh"),
        (-2.0149e11, "currency", "−201.5 billion"),
        (50.4, "currency/MWh", "50.4 per MWh"),
        (0.962, "%", "96.2 %"),
        (0.999996, "%", "99.9996 %"),
    ],
)
def test_a_quantity_has_four_digits_and_a_unit_that_suits_it(value, unit, expected):
    assert quantity(value, unit) == expected


def test_only_a_gap_of_nothing_reads_as_zero():
    assert [gap_percent(gap) for gap in (0, 1e-9, 3.14e-5, 0.0123)] == ["0", "< 0.0001", "0.0031", "1.2"]


@pytest.mark.parametrize(
    ("values", "unit", "expected"),
    [
        ([2.5e6, 1.25e5, math.nan], "MWh", ["TWh", "2.500", "0.125", "–"]),
        ([5000.4, 4000.4, 3000.4, 0.02, -1e-9], "MW", ["MW", "5,000", "4,000", "3,000", "0.02", "0"]),
        ([3, 12], "", ["", "3", "12"]),
        ([1, 0.9999, 0.5, 0.0002], "%", ["%", "100.0", "99.99", "50.0", "0.02"]),
        (["007", "NA", ""], "", ["", "007", "NA", "–"]),
    ],
)
def test_a_column_shares_its_unit_and_decimals_but_hides_no_value(values, unit, expected):
    table = Rows("", pd.DataFrame({"x": values}), [Field("x", "", unit)], table="t")
    (heading,), rows = tabulated(table, None)
    assert [heading.unit, *(cell.text for (cell,) in rows)] == expected


def test_inputs_are_not_rounded():
    cells = [as_given(value).text for value in (1234567.891, -1.5e-7, math.inf, True)]
    assert cells == ["1,234,567.891", "−1.5e-07", "no limit", "yes"]


def test_colours_are_distinct_and_do_not_depend_on_the_order_of_rows():
    names = ["solar", "solar 2", "wind", "battery", "gas", *(f"unit {n}" for n in range(len(PALETTE) - 5))]
    colors = [Palette(names).of(name) for name in names]
    assert sorted(colors) == sorted(PALETTE)
    assert colors == [Palette(reversed(names)).of(name) for name in names]


def test_a_site_has_its_groups_colour_and_another_role_a_paler_one():
    palette = Palette(["north"], {"north": "wind"}, {"wind": "#00f"})
    assert palette.of("north") == "#00f"
    assert palette.fill(Key("north, curtailed", like="north")) == "#7f7fff"


def test_a_users_colour_that_is_no_colour_is_ignored():
    assert Palette(["a"], own={"a": "url(x.png)"}).of("a") in PALETTE
