"""Reading a pglib-uc instance. This one is synthetic."""

import copy
import json

import pytest
from models.dispatch.fleets import near, steps

import gridloom
from gridloom.commands.convert import convert
from gridloom.errors import InputError

COAL = {
    "must_run": 0,
    "power_output_minimum": 20,
    "power_output_maximum": 100,
    "ramp_up_limit": 50,
    "ramp_down_limit": 80,
    "ramp_startup_limit": 60,
    "ramp_shutdown_limit": 100,
    "time_up_minimum": 2,
    "time_down_minimum": 1,
    "power_output_t0": 0,
    "unit_on_t0": 0,
    "time_up_t0": 0,
    "time_down_t0": 2,
    "startup": [{"lag": 1, "cost": 100}, {"lag": 3, "cost": 400}],
    "piecewise_production": [{"mw": 20, "cost": 500}, {"mw": 100, "cost": 1300}],
}
INSTANCE = {
    "time_periods": 2,
    "demand": [60, 90],
    "reserves": [5, 5],
    "thermal_generators": {"coal": COAL},
    "renewable_generators": {"wind": {"power_output_minimum": [0, 10], "power_output_maximum": [80, 10]}},
}


def written(folder, instance):
    (folder / "day.json").write_text(json.dumps(instance))
    return folder / "day.json"


def test_instance_and_its_conversion_give_the_cost_worked_by_hand(tmp_path):
    convert(written(tmp_path, INSTANCE), tmp_path / "tables")
    for source in ("day.json", "tables"):
        result = gridloom.solve(model="dispatch", inputs=tmp_path / source, solver={"gap": 0})
        assert steps(result, "generation", "output_mw", "coal") == near([35, 80])
        assert result.summary["objective"] == near(100 + 650 + 1100)
        assert result.summary["warnings"] == []


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("ramp_up_limit", None, "coal, ramp_up_limit: it is missing"),
        ("ramp_up_limit", "fast", "coal, ramp_up_limit: it must be a number"),
        ("ramp_up_limit", float("nan"), "coal, ramp_up_limit: it must be a number"),
        ("ramp_up_limit", -1, "coal, ramp_up_limit: -1 is not at least 0"),
        ("unit_on_t0", 2, "coal, unit_on_t0: it must be 0 or 1"),
        ("power_output_minimum", 120, "coal, power_output_minimum: 120 is not between"),
        ("startup", [{"lag": 1}], "coal, startup entry 1 cost: it is missing"),
        (
            "startup",
            [{"lag": 1, "cost": 9}, {"lag": 2, "cost": 1}],
            "coal, startup entry 2 cost: .* may not fall",
        ),
        ("piecewise_production", [], "coal, piecewise_production: it is empty"),
        ("piecewise_production", [3], "coal, piecewise_production entry 1: it must be an object"),
    ],
)
def test_broken_unit_is_named_with_its_field(tmp_path, field, value, message):
    instance = copy.deepcopy(INSTANCE)
    instance["thermal_generators"]["coal"] = {
        k: v for k, v in (COAL | {field: value}).items() if v is not None
    }
    with pytest.raises(InputError, match=f"day.json, {message}"):
        gridloom.solve(model="dispatch", inputs=written(tmp_path, instance))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[60, 90]", "[60]", "demand: it has 1 values, but time_periods is 2"),
        ("[80, 10]", "[80, 9]", "wind, power_output_minimum, hour 2: 10 is above"),
        ("[80, 10]", "[80, null]", "wind, power_output_maximum, hour 2: it must be a number"),
        ('{"coal"', '{"coal": {}, "coal"', "coal is given twice"),
        ('"must_run": 0,', '"must_run": 0', "line 1, character .* not valid JSON"),
    ],
)
def test_broken_file_is_explained(tmp_path, old, new, message):
    (tmp_path / "day.json").write_text(json.dumps(INSTANCE).replace(old, new))
    with pytest.raises(InputError, match=message):
        gridloom.solve(model="dispatch", inputs=tmp_path / "day.json")
