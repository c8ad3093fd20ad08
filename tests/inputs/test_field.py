"""The shared samples of publishers' files give the case that their clean copies give."""

import re
import shutil

import numpy as np
import pytest
import yaml
from inputs.saving import followed, problem, read
from support import SHARED_CASES, needs_shared

import gridloom

pytestmark = needs_shared
FIELD = SHARED_CASES / "field"


def keys_of(folder):
    keys = yaml.safe_load((folder / "study.yaml").read_text())["scenarios"]["case"]
    return {name: value for name, value in keys.items() if name != "inputs"}


def case_in(folder):
    return read(folder / "data", **keys_of(folder))


def assert_as_clean(case, name):
    clean = case_in(FIELD / name / "clean")
    assert case.time.stamps.equals(clean.time.stamps)
    np.testing.assert_allclose(case.series.to_numpy(), clean.series.to_numpy(), rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "warned"),
    [
        ("smard-quarter-hour-mwh", "converted from MWh per 15 min to MW, times 4"),
        ("green-button-units-column", "converted from kWh per 15 min to kW, times 4"),
        ("green-button-start-time", "converted from kWh per 15 min to kW, times 4"),
        ("unit-suffix-kw", "converted from kW to MW, times 0.001"),
        ("aemo-time-second-column", ""),
        ("eia930-time-columns", ""),
        ("neso-settlement-periods", ""),
        ("entsoe-price-spring-row", ""),
        ("pvgis-ten-past", "10 min past"),
        ("pvgis-footer", "10 min past"),
        ("tmy-mixed-years", "typical year"),
        ("mixed-steps", ""),
        ("ninja-json-comment", ""),
    ],
)
def test_a_download_gives_the_clean_case(name, warned):
    case = case_in(FIELD / name)
    assert_as_clean(case, name)
    assert warned in " ".join(case.warnings)


@pytest.mark.parametrize(
    ("name", "named"),
    [("entsoe-load-no-way-to-name", "Day-ahead Total Load"), ("caiso-long-format", "LMP_TYPE")],
)
def test_the_first_row_that_a_message_offers_gives_the_clean_case(name, named, tmp_path):
    source = shutil.copytree(FIELD / name / "data", tmp_path / "data", copy_function=shutil.copyfile)
    source.chmod(0o755)
    message = problem(source, **keys_of(FIELD / name))
    assert named in message
    assert_as_clean(read(followed(source, message), **keys_of(FIELD / name)), name)


def test_utc_is_not_taken_for_local_time():
    folder = FIELD / "ninja-utc-as-local"
    assert re.search("pv.csv is in UTC .* different hours", problem(folder / "data", **keys_of(folder)))
    trimmed = read(folder / "data", set={"parameters.trim_series": True})
    clean = case_in(folder / "clean")
    np.testing.assert_allclose(trimmed.series, clean.series[: len(trimmed.time)])


def test_sdoms_older_layout_and_its_template_are_read():
    assert case_in(FIELD / "sdom-older-layout").series["demand_mw"].sum() == pytest.approx(
        14_839.698, abs=1e-3
    )
    series = case_in(FIELD / "sdom-template-trade-header").series
    assert series.loc[0, ["import_limit_mw", "import_price", "export_price"]].tolist() == [200, 45, 30]


def test_imports_that_are_switched_off_get_a_warning():
    assert "no effect, as parameters.import_mode is none" in case_in(FIELD / "imports-ignored").warnings[0]


@pytest.mark.parametrize(
    ("name", "cost"), [("limit-equal-after-scale", 11_002_400), ("lifetime-inf", 500_000)]
)
def test_an_ordinary_input_is_solved(name, cost):
    result = gridloom.solve(inputs=FIELD / name / "data", **keys_of(FIELD / name))
    assert result.summary["objective"] == pytest.approx(cost)
