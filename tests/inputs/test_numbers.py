"""Numbers, flags and units."""

import math

import pytest
from inputs.saving import GENERATORS, STORAGE, TIMESERIES, problem, read, save

from gridloom.inputs.files.grid import read_grid


def grid(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, "utf-8")
    return read_grid(tmp_path / "t.csv", ["name", "x"])


def values(tmp_path, text):
    """Tables are read cell by cell and series a column at a time. Both ways must agree."""
    table = grid(tmp_path, text)
    by_cell = [cell.value for cell in table.cells("x")]
    assert by_cell == table.numbers("x")[0].tolist()
    return by_cell


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234 567", 1_234_567),
        ("4 318,756", 4318.756),
        ("4'318.756", 4318.756),
        ("12,34,567", 1_234_567),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1,5e-3", 0.0015),
        ("7%", 0.07),
        ("-$5", -5),
        ("$-5", -5),
        ("($1,200.00)", -1200),
        ("−3", -3),
        ("3-", -3),
        ("'12", 12),
        (".5", 0.5),
    ],
)
def test_a_number_with_one_meaning_needs_no_context(text, value, tmp_path):
    assert values(tmp_path, f"name;x\na;{text}\n") == [value]


@pytest.mark.parametrize(
    "text", ["12$50", "1,2,3", "1.2.3", "5 MW", "1_000", "0x10", "-", "1e999", "1/2", "5-10", "yes"]
)
def test_text_that_only_resembles_a_number_is_refused(text, tmp_path):
    table = grid(tmp_path, f"name;x\na;{text}\nb;5\n")
    assert "is not a number" in table.cell("x", 0).fault
    assert table.numbers("x")[0].tolist() == [math.inf, 5]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name;x\na;1.234\nb;0,5\n", [1234, 0.5]),
        ("name;x\na;1.234\nb;0.5\n", [1.234, 0.5]),
        ("name;x;y\na;1,234;0.5\n", [1234]),
        ("name;x;y\na;1,234;0,5\n", [1.234]),
        ("name,x\na,1.234\n", [1.234]),
        ("name,x\na,788.000\nb,1.095.000\n", [788_000, 1_095_000]),
        ('name,x,notes\n"1,5",1.234,"2,5"\n', [1.234]),
    ],
)
def test_other_numbers_show_the_decimal_mark(text, expected, tmp_path):
    assert values(tmp_path, text) == expected


@pytest.mark.parametrize(
    "text",
    ["name;x\na;1.234\n", 'name,x\na,"1,234"\n', "name;x\n1.1;1.234\n", "name;x;y;z\na;1,234;0.5;0,5\n"],
)
def test_a_number_with_two_meanings_is_refused_with_both(text, tmp_path):
    table = grid(tmp_path, text)
    for fault in (table.cell("x", 0).fault, table.numbers("x")[1]):
        assert "could be 1.234 or 1234" in fault
        assert "Write 1234 without a separator" in fault


def test_a_mark_taken_from_another_file_is_reported(tmp_path):
    storage = STORAGE.replace(",", ";").replace(".", ",")
    case = read(save(tmp_path, storage=storage, parameters="name;value\nco2_cap_t;1.500\n"))
    assert case.parameters["co2_cap_t"] == 1500
    assert "1.500 is read with a decimal comma" in case.warnings[0]


def test_flags_may_be_words_or_digits(tmp_path):
    table = grid(tmp_path, "name,x\na,yes\nb,No\nc,TRUE\nd,false\ne,1\nf,0\ng,1.00\nh,0E+00\n")
    assert [cell.value for cell in table.cells("x", "flag")] == [True, False] * 4
    assert table.numbers("x")[0].tolist() == [1, 0] * 4


def test_the_faulty_flag_is_the_one_named(tmp_path):
    table = grid(tmp_path, "name,x\na,yes\nb,maybe\n")
    assert table.numbers("x")[1] == table.cell("x", 1, "flag").fault
    assert table.numbers("x")[1].startswith("'maybe' is neither yes nor no.")


def test_an_asset_named_like_a_unit_is_not_taken_for_a_row_of_units(tmp_path):
    assert grid(tmp_path, "name,x,y\nA,l,h\nB,m,n\n").texts("name") == ["A", "B"]


def test_a_cost_per_kw_gets_a_warning(tmp_path):
    assert read(save(tmp_path, generators=GENERATORS.replace("788000", "788"))).warnings == [
        "generators.csv, row 2 (solar), capex_per_mw: 788 is unusually low. Is it per kW? Multiply by 1,000."
    ]


def test_a_percentage_without_its_sign_is_an_error_that_gives_the_fraction(tmp_path):
    message = problem(save(tmp_path, generators=GENERATORS.replace("0.54", "54")))
    assert message.startswith("generators.csv, row 3 (gás), efficiency: 54 is not")
    assert message.endswith("For 54 %, write 0.54.")


def test_a_profile_above_one_gets_a_warning(tmp_path):
    (warning,) = read(save(tmp_path, timeseries=TIMESERIES.replace(",0.25", ",25"))).warnings
    assert warning.startswith("timeseries.csv, row 3 (2030-01-13 01:00), sun: 25 is unusually high.")
    assert "per cent" in warning


@pytest.mark.parametrize(
    "tables",
    [
        {"generators": GENERATORS.replace("capex_per_mw", "capex_per_mw ($/kW)")},
        {"generators": GENERATORS.replace("capex_per_mw", "capex_per_mw [M€/MW]")},
        {"generators": GENERATORS.replace("max_mw", "fixed_om_per_mw_year ($/MW-month)")},
        {"generators": GENERATORS.replace("max_mw\n", "max_mw\n,$/MW,months,,,,MW\n")},
        {"parameters": "name,value,unit\nco2_cap_t,5,Mt\n"},
    ],
)
def test_a_stated_unit_that_is_not_ours_is_an_error(tables, tmp_path):
    assert "the file gives the unit" in problem(save(tmp_path, **tables))


@pytest.mark.parametrize("unit", ["thousand MW", "1,000 MW", "10^3 MW", "p.u.", "%"])
def test_a_multiple_or_a_share_of_our_unit_is_an_error(unit, tmp_path):
    timeseries = TIMESERIES.replace("demand_mw", f'"demand ({unit})"')
    assert f"the file gives the unit {unit}," in problem(save(tmp_path, timeseries=timeseries))


@pytest.mark.parametrize("unit", ["mn $", "Mio. €/MW", "TEUR/MW", "$M/MW", "US$k/MW", "USD '000"])
def test_a_multiple_of_the_currency_is_an_error(unit, tmp_path):
    generators = GENERATORS.replace("capex_per_mw", f"capex_per_mw ({unit})")
    assert f"the file gives the unit {unit}," in problem(save(tmp_path, generators=generators))


@pytest.mark.parametrize("unit", ["2000 USD/MW", "$ per megawatt", "EUR MW-1"])
def test_our_unit_in_other_words_is_accepted(unit, tmp_path):
    case = read(save(tmp_path, generators=GENERATORS.replace("capex_per_mw", f"capex_per_mw ({unit})")))
    assert (case.tables["generators"]["capex_per_mw"][0], case.warnings) == (788_000, [])


def test_energy_per_hour_is_power(tmp_path):
    case = read(save(tmp_path, timeseries=TIMESERIES.replace("demand_mw", "demand (MWh)")))
    assert case.series["demand_mw"][0] == 1200.5


def test_a_percentage_is_no_capacity(tmp_path):
    assert "is a percentage" in problem(save(tmp_path, generators=GENERATORS.replace("1500.5", "50%")))


@pytest.mark.parametrize("units", ["", ",-\n"])
def test_a_header_may_have_a_blank_corner_above_one_column_of_values(units, tmp_path):
    table = grid(tmp_path, f",Li-Ion\n{units}cost,700\nlifetime,13\n")
    assert (table.texts(""), table.texts("Li-Ion")) == (["cost", "lifetime"], ["700", "13"])
