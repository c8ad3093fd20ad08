"""A given design is held, and serves what it can."""

import pandas as pd
import pytest
from models.microgrid.sites import CELL, CHP, HOUSE, PV, bought, cost, hourly, inputs, near

import gridloom


def solve(data, design, method="auto"):
    if isinstance(design, list):
        design = pd.DataFrame(design, columns=["asset", "quantity", "value"])
    return gridloom.solve(
        model="microgrid", inputs=data, design=design, solver={"gap": 1e-6, "method": method}
    )


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_sizes_are_held_beyond_their_limits(method):
    """Two units at half load, and a tank of twice the size, which their exhaust warms by 17.3 °C."""
    data = inputs([CHP, PV], segments=[("chp", 10, 1)], series={"heat": [0, 8]})
    result = solve(data, [("chp", "power", 20), ("battery", "energy", 0), ("tank", "volume", 400)], method)
    assert bought(result) == {"chp": 2, "pv": 0}
    assert bought(result, "volume") == {"tank": 400}
    fuel = 10 / 0.4625
    assert cost(result) == near(8 + 1 + 200 + 0.2 * fuel + 1.6 * (1 - 0.8 * fuel / 40))
    warnings = " ".join(result.summary["warnings"])
    assert all(words in warnings for words in ("lacks pv at house", "largest segment", "tank_max_gal"))


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_outage_is_served_as_far_as_the_design_goes(method):
    data = inputs([CELL], series={"load": [0, 25], "grid_available": [1, 0]}, battery_annual_cost_per_kwh=1)
    result = solve(data, [("cell", "units", 1), ("battery", "energy", 9), ("battery", "power", 4)], method)
    assert hourly(result, "balance", "unserved_kw") == near([0, 11])
    assert result.summary["metrics"]["unserved_kwh"] == near(11)
    assert "by up to 11 kW" in " ".join(result.summary["warnings"])


def test_own_design_costs_the_same_and_needs_its_locations():
    series = {"load": [4, 13], "grid_available": [1, 0], "sun": [1, 0.3]}
    data = inputs(
        [PV], locations=[HOUSE, HOUSE | {"name": "barn"}], series=series, battery_annual_cost_per_kwh=0.4
    )
    first = gridloom.solve(model="microgrid", inputs=data)
    again = solve(data, first)
    assert (cost(again), again.summary["metrics"]["unserved_kwh"]) == near((cost(first), 0))
    with pytest.raises(gridloom.InputError, match="each row needs its location"):
        solve(data, first.tables["capacities"])


@pytest.mark.parametrize(
    ("row", "words"), [(("cel", "units", 1), "no asset cel"), (("cell", "power", 15), "whole units of 10 kW")]
)
def test_faulty_design_is_refused(row, words):
    with pytest.raises(gridloom.InputError, match=words):
        solve(inputs([CELL]), [row])
