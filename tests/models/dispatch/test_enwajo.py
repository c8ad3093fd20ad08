"""EnWaJo scenarios are read unchanged, and their faults are named in EnWaJo's terms."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.saving import assert_same, problem, problems, read, save_workbook, typed
from models.dispatch.fleets import near
from support import SHARED_CASES, needs_shared

import gridloom
from gridloom.commands.convert import convert
from gridloom.errors import InputError

SHEETS = {
    "conventional": "unit,p_nom,eta,vom,p_max,p_min,carrier,a,b,tech\n"
    "steam,100,0.4,1,0.9,0.3,gas,100,10,st\n",
    "renewable": "unit,p_nom,carrier,profile,vom\npark,50,wind,wind-profile,2\n",
    "profiles": "timeindex,demand-profile,wind-profile\n2030-01-01 00:00,0.1,0.2\n2030-01-01 01:00,0.4,0.4\n"
    "2030-01-01 02:00,0.3,0\n2030-01-01 03:00,0.2,0\n",
    "demand": "name,amount,profile\ndemand,200,demand-profile\n",
    "storage": "units,p_nom_in,p_nom_out,e_nom,eta_in,eta_out,loss,e_init,vom\n",
    "carrier": "name,cost,emission_factor\nunit,$/Mwh,t/Mwh\ngas,20,0.2\nwind,0,0\n",
}
STORAGE = SHEETS["storage"] + "phs,5,6,30,0.9,0.8,0.01,0.5,3\n"
CONFIG = """name = "test"
[model]
t_resolution = 1
t_start = 0
t_end = 2
input = "input"
[constraints]
pmin = true
eta_partial = true
[colors]
park = "skyblue"
"""


def scenario(folder, config=CONFIG, **sheets):
    (folder / "input").mkdir(parents=True, exist_ok=True)
    rows = {name: typed(text) for name, text in (SHEETS | sheets).items() if text is not None}
    save_workbook(folder / "input" / "input.xlsx", rows)
    if config is not None:
        (folder / "config.toml").write_text(config, "utf-8")
    return folder


def cost(source, **keys):
    return gridloom.solve(model="dispatch", inputs=source, **keys).summary["objective"]


def test_switches_choose_the_form_and_set_wins_over_them(tmp_path):
    """The park's 30 MWh cost 60, and leave 10 and 60 MW for steam, whose minimum is 30."""
    linear = {"parameters.commitment": False, "parameters.part_load": False}
    assert cost(scenario(tmp_path)) == near(60 + 90 + 20 * 0.2933 * (2 * 100 + 10 * 90))
    assert cost(tmp_path, set={"parameters.part_load": False}) == near(60 + 90 * 51)
    assert cost(tmp_path, set=linear) == near(60 + 70 * 51)
    assert cost(tmp_path, set=linear, scale={"timeseries.demand_mw": 0.5}) == near(60 + 20 * 51)


def test_columns_get_their_native_names(tmp_path):
    case = read(scenario(tmp_path, storage=STORAGE), "dispatch")
    assert case.rows("storage")[0]._asdict() == {
        "name": "phs",
        "charge_mw": 5,
        "discharge_mw": 6,
        "energy_mwh": 30,
        "charge_efficiency": 0.9,
        "discharge_efficiency": 0.8,
        "self_discharge_per_hour": 0.01,
        "initial_level": 0.5,
        "variable_om_per_mwh": 3,
        "zone": "",
        "technology": "",
    }
    assert case.rows("generators")[0].max_load == 0.9
    assert case.rows("carriers") == [("gas", 20, 0.2), ("wind", 0, 0)]
    assert (case.colors, case.warnings) == ({"park": "skyblue"}, [])


@pytest.mark.parametrize(
    ("time", "horizon", "demand"),
    [
        ((1, 1, 3), None, [80, 60]),
        ((1, 2, 9999), None, [60, 40]),
        ((2, 0, 4), None, [50, 50]),
        ((2, 2, 4), {"hours": 3}, [20, 80, 60]),
    ],
)
def test_horizon_is_that_of_the_config_unless_the_scenario_has_one(tmp_path, time, horizon, demand):
    config = re.sub(r"(t_\w+ = \d\n)+", "t_resolution = {}\nt_start = {}\nt_end = {}\n".format(*time), CONFIG)
    case = read(scenario(tmp_path, config), "dispatch", **({"horizon": horizon} if horizon else {}))
    assert case.series["demand_mw"].tolist() == near(demand)


def test_workbook_finds_its_config_in_any_letter_case(tmp_path):
    case = read(scenario(tmp_path), "dispatch")
    (tmp_path / "config.toml").rename(tmp_path / "Config.TOML")
    assert_same(case, read(tmp_path, "dispatch"))
    assert_same(case, read(tmp_path / "input" / "input.xlsx", "dispatch"))


def test_workbook_without_a_config_is_linear_and_whole_and_says_so(tmp_path):
    case = read(scenario(tmp_path, None) / "input" / "input.xlsx", "dispatch")
    assert (len(case.time), case.parameters["commitment"]) == (4, False)
    assert "no config.toml belongs to it" in case.warnings[0]


@pytest.mark.parametrize(
    ("sheet", "old", "new", "words"),
    [
        ("conventional", "0.4", "40", ["input.xlsx", "conventional", "row 2", "steam", "eta"]),
        ("conventional", ",100,10,", ",-100,10,", ["conventional", "row 2", ", a"]),
        ("conventional", "0.9,0.3", "0.2,0.3", ["conventional", "row 2", "p_min"]),
        ("conventional", "gas", "gaz", ["conventional", "carrier", "Did you mean gas"]),
        ("conventional", "p_min", "pmin", ["conventional", "pmin meant as p_min"]),
        ("renewable", "unit,p_nom,carrier,profile,vom\npark,", "p_nom,carrier,profile,vom\n", ["unit"]),
        ("renewable", "wind-profile", "wind-profil", ["renewable", "row 2", "profile"]),
        ("carrier", "20", "dear", ["carrier", "row 3", "cost"]),
        ("demand", "200", "", ["demand", "row 2", "amount", "blank"]),
        ("demand", "demand-profile", "load", ["demand", "profiles has no column load"]),
        ("profiles", "0.4,0.4", "0.4,", ["profiles", "wind-profile", "2030-01-01 01:00"]),
        ("profiles", "0.4,0.4", ",0.4", ["profiles", "demand-profile", "2030-01-01 01:00"]),
    ],
)
def test_fault_in_a_sheet_is_named_in_its_own_terms(tmp_path, sheet, old, new, words):
    message = problem(scenario(tmp_path, **{sheet: SHEETS[sheet].replace(old, new)}), model="dispatch")
    assert [word for word in words if word not in message] == [], message


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("pmin = true", 'pmin = "false"', "pmin: it must be true or false"),
        ("pmin = true", "p_min = true", "pmin: it is missing. Is it p_min?"),
        ("pmin = true", "pmin = false", "eta_partial: part_load needs commitment"),
        ("t_end = 2", "t_end = 2.5", "t_end: 2.5 is not a whole number"),
        ("t_start = 0", "t_start = 2", "t_end: 2 is not after t_start"),
        ("[model]", "[model", "it cannot be read as TOML"),
    ],
)
def test_fault_in_the_config_is_named(tmp_path, old, new, words):
    message = problem(scenario(tmp_path, CONFIG.replace(old, new)), model="dispatch")
    assert message.startswith("config.toml") and words in message, message


def test_faults_of_all_sheets_come_at_once(tmp_path):
    text = " ".join(
        problems(scenario(tmp_path, demand=None, storage=STORAGE.replace("0.8", "80")), model="dispatch")
    )
    assert "demand" in text and "eta_out" in text


def test_damaged_workbook_is_not_taken_for_enwajo_without_a_config(tmp_path):
    (tmp_path / "input.xlsx").write_bytes(b"PK\3\4 cut short")
    assert "EnWaJo" not in problem(tmp_path / "input.xlsx", model="expansion")


@pytest.mark.parametrize(
    ("demand", "first_mw", "words"),
    [
        ("demand,200,demand-profile\npumps,100,demand-profile", 30, "2 rows are added up"),
        ("demand,200,wind-profile", 40, "it sums to 0.6, not to 1"),
    ],
)
def test_unusual_demand_gets_a_warning(tmp_path, demand, first_mw, words):
    case = read(scenario(tmp_path, demand=f"name,amount,profile\n{demand}\n"), "dispatch")
    assert case.series["demand_mw"][0] == near(first_mw)
    assert words in " ".join(case.warnings)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return scenario(tmp_path_factory.mktemp("enwajo"))


VALUES = [
    "true",
    '"1"',
    "-1",
    "0",
    "3",
    "1.5",
    "nan",
    "inf",
    "9" * 400,
    "[]",
    "{}",
    '""',
    '"\\u0000"',
    "12:00:00",
]


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 10), st.sampled_from(VALUES) | st.text(max_size=5)), max_size=3))
def test_damaged_config_is_read_or_gets_our_own_error(folder, changes):
    lines = CONFIG.splitlines()
    for at, value in changes:
        lines[at] = f"{lines[at].split(' =')[0].strip('[]')} = {value}"
    (folder / "config.toml").write_text("\n".join(lines), "utf-8")
    with contextlib.suppress(InputError):
        assert 1 <= len(read(folder, "dispatch").time) <= 4


def assert_converts(source, target):
    convert(source, target)
    imported, native = read(source, "dispatch"), read(target, "dispatch")
    assert_same(imported, native)
    assert imported.colors == native.colors
    assert cost(source) == cost(target)


def test_converted_tables_give_the_same_answer(tmp_path):
    assert_converts(scenario(tmp_path / "old", storage=STORAGE), tmp_path / "new")


@needs_shared
@pytest.mark.parametrize("number", [1, 3])
def test_converted_jordan_gives_the_same_answer(tmp_path, number):
    assert_converts(SHARED_CASES / f"enwajo-example{number}", tmp_path / "new")
