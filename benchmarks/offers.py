"""How the time of `procurement` grows with the number of offers."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from growth import copy_as_tables, grown_row
from measure import measure
from races import scenario_named

COUNTS = (10, 30, 100)


def with_offers(folder: Path, count: int) -> None:
    """Synthetic rivals of the case's offers: each with another price, size, terms and weather.

    Together they offer about three times as much as the case's own, so that many are signed and most are not.
    """
    random, series = np.random.default_rng(0), pd.read_csv(folder / "timeseries.csv")
    plants, batteries = (pd.read_csv(folder / f"{name}.csv") for name in ("generators", "storage"))
    rounds = count // (len(plants) + len(batteries))
    sizes = ["min_build_mw", "max_mw", "unit_mw"]

    def rivals(table: pd.DataFrame, turn: int, price: str) -> pd.DataFrame:
        rows = table.assign(min_mw=np.nan)
        for column in rows.columns.intersection(["name", "paired_with", "variant_group"]):
            rows[column] += f"_{turn}"
        rows[price] = (rows[price] * random.uniform(0.92, 1.15, len(rows))).round(1)
        scale = random.uniform(0.5, 1.5, len(rows)) * min(1, 2 / (rounds - 1))
        for column in rows.columns.intersection(sizes):
            rows[column] = (rows[column] * scale).round(1)
        return rows

    all_plants, all_batteries, profiles = [plants], [batteries], {}
    for turn in range(1, rounds):
        rows = rivals(plants, turn, "ppa_price_per_mwh")
        for name in rows["profile"].dropna().unique():
            other_day = np.roll(series[name], 24 * random.integers(-6, 7))
            profiles[f"{name}_{turn}"] = (0.6 * series[name] + 0.4 * other_day).round(4)
        all_plants.append(rows.assign(profile=rows["profile"] + f"_{turn}"))
        all_batteries.append(rivals(batteries, turn, "capacity_price_per_mw_year"))
    pd.concat(all_plants).to_csv(folder / "generators.csv", index=False)
    pd.concat(all_batteries).to_csv(folder / "storage.csv", index=False)
    series.assign(**profiles).to_csv(folder / "timeseries.csv", index=False)


def grow(cases: Path) -> Iterator[tuple[str, bool]]:
    scenario, first = scenario_named("offers-year", cases), None
    for count in COUNTS:
        with tempfile.TemporaryDirectory() as parent:
            folder = Path(parent) / "data"
            copy_as_tables(Path(scenario["inputs"]), folder)
            with_offers(folder, count)
            result = measure("with_gridloom", scenario | {"inputs": str(folder)})
        yield grown_row("procurement", f"{count} offers", result, first), result.objective is not None
        first = first or result
