"""How the time of a site's year grows from hours to quarter-hours."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from growth import copy_as_tables, grown_row
from measure import measure
from races import scenario_named


def with_quarter_hours(folder: Path) -> None:
    """Synthetic: the hours interpolated, with 3 % of noise on the load."""
    hours = pd.read_csv(folder / "timeseries.csv")
    time = pd.date_range(hours.pop("time")[0], periods=4 * len(hours), freq="15min", name="time")
    middles = np.arange(len(time)) / 4 - 0.375
    quarters = pd.DataFrame({name: np.interp(middles, hours.index, hours[name]) for name in hours}, time)
    for load in pd.read_csv(folder / "locations.csv")["electric_load"]:
        quarters[load] *= np.random.default_rng(0).normal(1, 0.03, len(time))
    quarters.round(4).to_csv(folder / "timeseries.csv")


def grow(cases: Path) -> Iterator[tuple[str, bool]]:
    scenario = scenario_named("site-year", cases)
    source, hourly = Path(scenario["inputs"]), measure("with_gridloom", scenario)
    yield grown_row("site-year", "hours", hourly, None), hourly.status == "optimal"
    with tempfile.TemporaryDirectory() as parent:
        copy_as_tables(source, folder := Path(parent) / "data")
        with_quarter_hours(folder)
        tariff = source / pd.read_csv(folder / "parameters.csv", index_col="name")["value"]["tariff"]
        keys = {"inputs": str(folder), "set": {"parameters.tariff": str(tariff)}}
        finer = measure("with_gridloom", scenario | keys)
    yield grown_row("site-year", "quarter-hours", finer, hourly), finer.status == "optimal"
