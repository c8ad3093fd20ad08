"""Unit commitment on two threads: a year, PyPSA's rolling horizon, and the instances of pglib-uc."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from measure import Measured, measure, peer_python
from races import _agree, _row

INSTANCES = {
    "pglib-rts": "rts_gmlc-2020-07-06",
    "pglib-rts-windy": "rts_gmlc-2020-01-27",
    "pglib-california": "ca-2014-09-01_reserves_3",
}
ROLLING = {"commitment-rolling-week": 168, "commitment-rolling-month": 720}
NAMES = ["commitment-year", *ROLLING, *INSTANCES, "pglib-ferc"]
APRIL = 2184
# Against a rolling horizon, the first of these that gives no higher cost counts.
GAPS = (0.01, 0.005, 0.0025)


def race(name: str, cases: Path, peers: Path, patience: float) -> Iterator[tuple[str, bool]]:
    if name in ROLLING:
        yield from _rolling(name, cases, peers)
        return
    if name == "commitment-year":
        scenario = _scenario(cases / "commitment-rts", 0.01, 3600)
    elif name == "pglib-ferc":
        scenario = _scenario(cases / "pglib-uc" / "ferc-2015-01-01_lw.json", 0.001, 840)
    else:
        scenario = _scenario(cases / "pglib-uc" / f"{INSTANCES[name]}.json", 0.001, 600)
    ours = measure("with_gridloom", scenario)
    yield _row(name, "Gridloom", ours, ours), ours.bound is not None
    if name in INSTANCES:
        scenario["solver"]["time_limit"] = min(patience * ours.seconds, 600)
        plain = measure("plain_commitment", scenario)
        yield _row(name, "plain formulation", plain, ours), plain.status != "failed" and _agree(ours, plain)


def _scenario(inputs: Path, gap: float, seconds: float, **keys: Any) -> dict[str, Any]:
    solver = {"gap": gap, "time_limit": seconds, "threads": 2}
    return {"model": "dispatch", "inputs": str(inputs), "solver": solver, **keys}


def _rolling(name: str, cases: Path, peers: Path) -> Iterator[tuple[str, bool]]:
    with tempfile.TemporaryDirectory() as place:
        folder = _common_ground(cases / "commitment-rts", Path(place))
        horizon = {"start": APRIL, "hours": ROLLING[name]}
        python = peer_python("pypsa", peers)
        theirs = measure("rolling_pypsa", _scenario(folder, GAPS[0], 600, horizon=horizon), python)
        for gap in GAPS:
            ours = measure("with_gridloom", _scenario(folder, gap, theirs.seconds, horizon=horizon))
            yield _row(name, f"Gridloom, gap {gap:g}", ours, ours), ours.bound is not None
            if ours.status != "optimal" or _no_dearer(ours, theirs):
                break
    yield (
        _row(name, "PyPSA, rolling", theirs, ours),
        theirs.status != "failed" and _no_cheaper(theirs, ours.bound),
    )


def _no_cheaper(theirs: Measured, bound: float | None) -> bool:
    return bound is None or theirs.objective is None or bound <= theirs.objective


def _no_dearer(ours: Measured, theirs: Measured) -> bool:
    return ours.objective is None or theirs.objective is None or ours.objective <= theirs.objective


def _common_ground(source: Path, folder: Path) -> Path:
    """No reserve, one start cost and a straight fuel curve. Units begin on, and stores empty."""
    for table in ("carriers", "lines", "renewables", "zones"):
        shutil.copyfile(source / f"{table}.csv", folder / f"{table}.csv")
    units, curves, starts, stores = (
        pd.read_csv(source / f"{table}.csv")
        for table in ("generators", "fuel_curves", "start_costs", "storage")
    )
    points = curves.groupby("generator")
    low, high = points.first().loc[units["name"]], points.last().loc[units["name"]]
    pd.concat([low, high]).rename_axis("generator").to_csv(folder / "fuel_curves.csv")
    units["start_cost"] = units["name"].map(starts.groupby("generator")["cost"].max())
    units.assign(initial_on=True).to_csv(folder / "generators.csv", index=False)
    stores.assign(initial_level=0).to_csv(folder / "storage.csv", index=False)
    (folder / "parameters.csv").write_text("name,value\ncommitment,true\nshortage_cost_per_mwh,10000\n")
    series = pd.read_parquet(source / "timeseries.parquet").drop(columns="reserve_mw")
    series.to_csv(folder / "timeseries.csv", index=False)
    return folder
