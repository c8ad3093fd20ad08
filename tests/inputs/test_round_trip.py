"""Random valid tables, saved in random dialects, are read back exactly."""

import csv
import math
import tempfile
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from inputs.saving import joined, read, save_workbook

from gridloom.errors import InputError
from gridloom.inputs.files.grid import read_grid


def decimals(low, high, places):
    return st.integers(0, places).flatmap(
        lambda n: st.integers(low * 10**n, high * 10**n).map(lambda digits: Decimal(digits).scaleb(-n))
    )


NAMES = st.sampled_from(["NA", "NO", "007", "2030", "1.5", "unit", "A", "name", "nan"]) | st.text(
    "abÄéß€ 019,;.\"'-/%", min_size=1, max_size=10
).map(str.strip).filter(bool)
GENERATORS = st.lists(
    st.fixed_dictionaries(
        {
            "name": NAMES,
            "capex_per_mw": decimals(0, 5_000_000, 3),
            "lifetime_years": decimals(1, 60, 3),
            "discount_rate": st.integers(0, 9999).map(lambda n: Decimal(n).scaleb(-4).normalize()),
            "variable_om_per_mwh": decimals(-2000, 2000, 4),
            "max_mw": st.none() | decimals(0, 100_000, 3),
        }
    ),
    min_size=1,
    max_size=4,
    unique_by=lambda row: row["name"],
)


class Dialect(NamedTuple):
    container: str
    encoding: str
    ending: str
    separator: str
    marks: tuple[str, str]  # of decimals and of thousands
    quoting: int
    dates: str
    capitals: bool
    title: bool
    margins: bool
    signs: bool

    def text(self, value, header):
        if isinstance(value, datetime):
            return f"{value:{self.dates}}"
        if not isinstance(value, Decimal):
            return value or ""
        percent = self.signs and header == "discount_rate"
        number = f"{value.scaleb(2 * percent):,f}".translate(dict(zip(b".,", self.marks, strict=True)))
        return f"{number}%" if percent else f"{number} €" if self.signs and "_per_" in header else number

    def save(self, folder, name, records):
        records = [{header: record[header] for header in records[0]} for record in records]
        headers = [f" {h.replace('_', ' ').upper()}" if self.capitals else h for h in records[0]]
        rows = [[float(v) if isinstance(v, Decimal) else v for v in record.values()] for record in records]
        if self.container == "parquet":
            return pd.DataFrame(rows, columns=headers).to_parquet(folder / f"{name}.parquet")
        if self.container == "csv":
            rows = [[self.text(value, header) for header, value in record.items()] for record in records]
        rows = [*([["Study of 2030"], []] if self.title else []), headers, *rows]
        if self.margins:
            rows = [[], *([None, *row, None] for row in rows), []]
        if self.container == "xlsx":
            return save_workbook(folder / f"{name}.xlsx", {"Sheet1": rows})
        text = joined(rows, self.separator, quoting=self.quoting, lineterminator=self.ending)
        return (folder / f"{name}.csv").write_bytes(text.encode(self.encoding))


DIALECTS = st.builds(
    Dialect,
    st.sampled_from(["csv"] * 6 + ["xlsx", "parquet"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(",;\t"),
    st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0")]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(
        ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M"]
    ),
    *[st.booleans()] * 4,
)


@settings(max_examples=150, phases=[Phase.generate])  # shrinking files on disk takes minutes
@given(
    generators=GENERATORS,
    demand=st.lists(decimals(0, 2_000_000, 4), min_size=2, max_size=30),
    start=st.dates(datetime(1990, 1, 1).date(), datetime(2060, 1, 1).date()),
    minutes=st.sampled_from([15, 60, 180, 1440]),
    dialect=DIALECTS,
    random=st.randoms(use_true_random=True),
)
def test_tables_are_read_back_exactly_or_refused_as_ambiguous(
    generators, demand, start, minutes, dialect, random
):
    midnight = datetime.combine(start, datetime.min.time())
    times = [midnight + timedelta(minutes=minutes * step) for step in range(len(demand))]
    steps = [{"time": time, "demand_mw": value} for time, value in zip(times, demand, strict=True)]
    random.shuffle(steps)
    with tempfile.TemporaryDirectory() as folder:
        dialect.save(Path(folder), "generators", generators)
        dialect.save(Path(folder), "timeseries", steps)
        try:
            case = read(folder)
        except InputError as error:
            for message in error.problems:
                assert is_truly_ambiguous(message, dialect, generators, steps), message
            return
    # Four accented letters in a row may pass for another script. The warning then shows the name as read.
    guessed = any("code page" in warning and "cp1252" not in warning for warning in case.warnings)
    for column in generators[0].keys() - ({"name"} if guessed else set()):
        written = [row[column] if column == "name" else float(row[column] or 0) for row in generators]
        if column == "max_mw":
            written = [float("inf" if row[column] is None else row[column]) for row in generators]
        assert case.tables["generators"][column].tolist() == written
    assert case.series["demand_mw"].tolist() == list(map(float, demand))
    assert case.time.stamps.tolist() == times


@settings(max_examples=150)
@given(
    numbers=st.lists(decimals(-2000, 2000, 4) | decimals(0, 10**9, 3), min_size=1, max_size=3),
    dialect=DIALECTS,
)
def test_a_number_is_never_read_as_another(numbers, dialect):
    """Few cells leave little evidence of the decimal mark, which is when a wrong guess is likeliest."""
    rows = [["name", "x_per_y"], *(["a", dialect.text(number, "x_per_y")] for number in numbers)]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "t.csv").write_text(joined(rows, ";"), "utf-8")
        grid = read_grid(path, rows[0])
    for number, cell, at_once in zip(numbers, grid.cells("x_per_y"), grid.numbers("x_per_y")[0], strict=True):
        assert cell.value == at_once == float(number) or ("could be" in cell.fault and at_once == math.inf)


def is_truly_ambiguous(message, dialect, generators, steps):
    """A refusal is right only if no cell shows the decimal mark, or the order of day and month."""
    if "Write dates year first" in message:
        return dialect.dates[1] != "Y" and all(step["time"].day <= 12 for step in steps)
    if "is that day's last row" in message:
        return any(f"{step['time']:%H%M}" == "0000" for step in steps[1:])
    rows = generators if message.startswith("generators") else steps
    numbers = [
        value.scaleb(2 * (dialect.signs and header == "discount_rate"))
        for row in rows
        for header, value in row.items()
        if isinstance(value, Decimal)
    ]
    return "could be" in message and all(
        value.as_tuple().exponent in (0, -3) or value == int(value) for value in numbers
    )
