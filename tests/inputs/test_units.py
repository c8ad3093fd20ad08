"""The units of series, wherever a file puts them."""

import pandas as pd
import pytest
from inputs.saving import GENERATORS, problem, read, save
from support import case_of

from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.reading import read_dataset
from gridloom.inputs.schema.declare import Column, Schema
from gridloom.study.scenario import Scenario

GAS = GENERATORS.replace("solar,788000,30,0.07,1,sun,\n", "")
TIMES = ["2030-01-13 00:00", "2030-01-13 00:15"]


def read_as(declared, header, unit=None):
    """What 8 becomes, at steps of a quarter-hour."""
    schema = Schema("", (), series=(Column("x", "", declared),))
    frames = {
        "download": pd.DataFrame({"time": TIMES, header: 8}),
        "series": pd.DataFrame([{"name": "x", "file": "download", "column": header, "unit": unit}]),
    }
    case = make_case(read_dataset(frames, schema), schema, Scenario(model="expansion", inputs="data"))
    return case.series["x"][0], case.warnings


@pytest.mark.parametrize(
    ("declared", "header", "factor"),
    [
        *(
            ("MW", header, 1e-3)
            for header in ("load_kw", "kW", "Load in kW", "LoadkW", "P [kW] net", "kilowatts")
        ),
        *(
            ("MW", header, 4)
            for header in ("load_MWh", "[MWh] load", "megawatt hours", "Load, MW-h", "MWh/15min")
        ),
        *(("MW", header, 1e-6) for header in ("P (W)", "power_w", "Watts")),
        *(
            ("MW", header, 1)
            for header in ("TW_load", "W zone", "plant 5 kW", "load (MWh/h)", "kwame", "MW_el")
        ),
        ("kW", "load_mw", 1e3),
        ("kW", "load 2024 MW", 1e3),
        ("kW", "heat (therms)", 29.307107 * 4),
        ("kW", "heat [MMBtu/h]", 293.07107),
        *(
            ("currency/MWh", header, 1e3)
            for header in ("$/kWh", "price_eur_kwh", "price per kWh", "EUR kWh-1")
        ),
        *(("currency/MWh", header, 10) for header in ("ct/kWh", "Price (p/kWh)", "cents per kWh")),
        ("currency/MWh", "LBMP ($/MWHr)", 1),
        ("currency/kWh", "Day-ahead Price [EUR/MWh]", 1e-3),
        ("currency/kWh", "gas ($/MMBtu)", 1 / 293.07107),
        ("t/MWh", "Carbon intensity gCO₂eq/kWh (direct)", 1e-3),
        ("t/MWh", "moer (lbs/MWh)", 0.45359237e-3),
        ("m³/h", "water (l/s)", 3.6),
        ("m³/h", "water_m3", 4),
        ("fraction", "wind (%)", 0.01),
        ("fraction", "pv (W/kWp)", 1e-3),
        ("fraction", "pv (kW)", 1),
    ],
)
def test_a_unit_in_the_header_is_converted_and_said(declared, header, factor):
    value, warnings = read_as(declared, header)
    assert value == pytest.approx(8 * factor)
    assert ["is converted from" in text for text in warnings] == [True] * (factor != 1)


def test_a_unit_that_the_user_gives_is_converted_without_a_warning():
    assert read_as("MW", "Reading", "kWh") == (0.032, [])
    assert read_as("fraction", "P (W)", "W/kW") == (0.008, [])
    assert read_as("currency/MWh", "MW", "$/MWh") == (8, [])


def test_a_unit_of_something_else_gets_a_warning():
    assert "Is it the right column?" in read_as("MW", "price_eur_mwh")[1][0]


def quarter_hours(tmp_path, head, tail="", foot=""):
    return save(
        tmp_path, generators=GAS, timeseries=f"{head}\n{TIMES[0]},8{tail}\n{TIMES[1]},8{tail}\n{foot}"
    )


@pytest.mark.parametrize(
    "parts",
    [
        ("time,load_kwh",),
        ("time,load\n,kWh",),
        ("time,load\nlocal time,[kWh]",),
        (",kWh\ntime,load",),
        ("time,load,Unit of Measure", ",KWH"),
        ("Unit: kWh\ntime,load",),
        ("UOM,kWh\ntime,load",),
        ("# Electricity consumption (kWh)\ntime,load",),
        ("All values in kilowatt-hours.\ntime,load",),
        ("time,load", "", "\nload: what the site drew (kWh)"),
    ],
)
def test_a_unit_is_found_around_the_header(parts, tmp_path):
    assert read(quarter_hours(tmp_path, *parts)).series["demand_mw"].tolist() == [0.032] * 2


@pytest.mark.parametrize("title", ["Contracted power (kW),500", "Plant of 500 kW", "Prices in EUR/MWh"])
def test_other_metadata_is_not_taken_for_the_unit(title, tmp_path):
    assert read(quarter_hours(tmp_path, f"{title}\ntime,load")).series["demand_mw"].tolist() == [8, 8]


@pytest.mark.parametrize(
    "parts",
    [
        ("time,load_mw (kW)",),
        ("time,load (MW)\n,MWh",),
        ("time,demand_mw,unit", ",kW"),
        ("Unit: kW\ntime,load_mw",),
    ],
)
def test_two_hints_that_disagree_are_an_error(parts, tmp_path):
    assert "Correct one of them" in problem(quarter_hours(tmp_path, *parts))


def test_apparent_power_is_refused(tmp_path):
    assert "the file gives the unit kVA" in problem(quarter_hours(tmp_path, "time,load (kVA)"))


@pytest.mark.parametrize(("scale", "share"), [(0.001, 1), (0.0011, 1.1), (1.1, 1.1)])
def test_a_scale_that_converts_the_unit_itself_does_so_once(tmp_path, scale, share):
    source = quarter_hours(tmp_path, "time,load_kw")
    plain, scaled = (case_of("expansion", source, scale=s) for s in (None, {"timeseries.demand_mw": scale}))
    assert scaled.series["demand_mw"].tolist() == pytest.approx(share * plain.series["demand_mw"])
    assert any("taken to include" in warning for warning in scaled.warnings) == (scale < 1)


def test_a_meters_running_total_is_warned_of():
    readings = pd.DataFrame(
        {"time": pd.date_range("2030-01-01", periods=96, freq="15min"), "load_kwh": range(96)}
    )
    frames = {
        "download": readings,
        "series": pd.DataFrame([{"name": "x", "file": "download", "column": "load_kwh"}]),
    }
    schema = Schema("", (), series=(Column("x", "", "kW"),))
    case = make_case(read_dataset(frames, schema), schema, Scenario(model="expansion", inputs="data"))
    assert any("running total" in warning for warning in case.warnings)


def test_a_profile_may_lie_just_outside_0_and_1(tmp_path):
    case = read(save(tmp_path, timeseries="hour,load,sun\n1,5,-0.002\n2,5,1.02\n"))
    assert (case.series["sun"].tolist(), len(case.warnings)) == ([0, 1.02], 2)
    assert "-0.5 is not at least 0" in problem(save(tmp_path, timeseries="hour,load,sun\n1,5,-0.5\n"))


def test_a_series_is_found_under_another_unit_but_not_under_another_name():
    columns = tuple(
        Column(name, "", "MW", default=0.0) for name in ("hydro_mw", "hydro_min_mw", "hydro_a_mw")
    )
    schema = Schema("", (), series=columns)
    dataset = read_dataset({"timeseries": pd.DataFrame({"time": TIMES, "Hydro GW": 8})}, schema)
    case = make_case(dataset, schema, Scenario(model="expansion", inputs="data"))
    assert case.series.iloc[0].tolist() == [8000, 0, 0]


def test_one_odd_cell_does_not_hide_a_column_of_units(tmp_path):
    text = f"time,load,units\n{TIMES[0]},8,est.\n{TIMES[1]},8,kW\n"
    case = read(save(tmp_path, generators=GAS, timeseries=text))
    assert case.series["demand_mw"].tolist() == [0.008] * 2
    assert "est. is taken to be kW" in case.warnings[0]
