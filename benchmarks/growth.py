"""How time and memory grow with ten times the hours, or ten times the sites."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Measured, measure

HEADER = "| case | size | status | seconds | peak MB | time growth | memory growth |"


def with_years(folder: Path, times: int) -> str:
    """Synthetic years: the real one repeated, each with its demand scaled by a few per cent."""
    year = pd.read_csv(folder / "timeseries.csv").drop(columns=["time", "hour"], errors="ignore")
    factors = np.r_[1, np.random.default_rng(0).uniform(0.95, 1.0, times - 1)]
    years = pd.concat([year.assign(demand_mw=year["demand_mw"] * factor) for factor in factors])
    years.insert(0, "hour", np.arange(1, len(years) + 1))
    years.to_csv(folder / "timeseries.csv", index=False)
    return f"{len(years):,} hours"


def with_sites(folder: Path, times: int) -> str:
    """An even sample of the sites, each made larger so that together they offer about as much."""
    sites = pd.read_csv(folder / "sites.csv")
    every = len(sites) // (10 * times)
    kept = sites.iloc[::every].assign(max_mw=lambda rows: rows["max_mw"] * every)
    kept.to_csv(folder / "sites.csv", index=False)
    series = pd.read_csv(folder / "timeseries.csv")
    unused = set(sites["profile"]) - set(kept["profile"])
    series.drop(columns=list(unused)).to_csv(folder / "timeseries.csv", index=False)
    return f"{len(kept)} sites"


CASES: dict[str, tuple[str, Callable[[Path, int], str], dict]] = {
    "expansion": ("expansion-us-2016", with_years, {"horizon": {"annualise": True}}),
    "dispatch": ("enwajo-example1", with_years, {"horizon": {"start": 0}}),  # its own horizon is one day
    "storage": ("sdom-california", with_sites, {"solver": {"gap": 0.001}}),
}


def grow(model: str, cases: Path) -> Iterator[tuple[str, bool]]:
    source, resize, keys = CASES[model]
    first = None
    for times in (1, 10):
        with tempfile.TemporaryDirectory() as parent:
            folder = Path(parent) / "data"
            copy_as_tables(cases / source, folder)
            size = resize(folder, times)
            result = measure("with_gridloom", {"model": model, "inputs": str(folder), **keys})
        yield grown_row(model, size, result, first), result.status == "optimal"
        first = first or result


def grown_row(model: str, size: str, result: Measured, first: Measured | None) -> str:
    growth = (
        f"{result.seconds / first.seconds:.1f} | {result.peak_mb / first.peak_mb:.1f}" if first else " | "
    )
    status = f"gap {result.gap:.2%}" if result.status == "feasible" and result.gap else result.status
    return f"| {model} | {size} | {status} | {result.seconds:.1f} | {result.peak_mb:,.0f} | {growth} |"


def copy_as_tables(source: Path, folder: Path) -> None:
    if (source / "timeseries.csv").exists():
        folder.mkdir()
        for file in source.glob("*.csv"):
            (folder / file.name).write_bytes(file.read_bytes())
    else:
        subprocess.run(
            [sys.executable, "-m", "gridloom", "convert", source, folder], check=True, capture_output=True
        )
