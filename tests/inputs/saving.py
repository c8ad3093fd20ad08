"""A small data set for `expansion`, and ways to save and read it."""

import csv
import io
import re
from dataclasses import replace
from datetime import datetime, timedelta

import openpyxl
import pandas as pd
import pytest

from gridloom.errors import InputError
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS
from gridloom.study.scenario import Scenario

GENERATORS = """\
name,capex_per_mw,lifetime_years,discount_rate,efficiency,profile,max_mw
solar,788000,30,0.07,1,sun,
gás,1095000,20,0.07,0.54,,1500.5
"""
STORAGE = """\
name,capex_per_mwh,lifetime_years,discount_rate,round_trip_efficiency,duration_hours
battery,26000,10,0.07,0.9,6.008
"""
PARAMETERS = "name,value\nco2_price_per_t,12.5\n"
TIMESERIES = """\
time,demand_mw,sun
2030-01-13 00:00,1200.5,0
2030-01-13 01:00,1100,0.25
2030-01-13 02:00,950.25,0.5
2030-01-13 03:00,1300,0.125
"""
CLEAN = {"generators": GENERATORS, "storage": STORAGE, "parameters": PARAMETERS, "timeseries": TIMESERIES}


def save(folder, **tables):
    """The clean data set, with some tables replaced by text or bytes, or left out with None."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in (CLEAN | tables).items():
        if content is not None:
            (folder / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def read(source, model="expansion", idle=False, **keys):
    """The small data set leaves some cells without effect. Only with `idle` are those warnings kept."""
    schema = MODELS[model].schema
    scenario = Scenario(model=model, inputs="data", **keys)
    case = make_case(read_dataset(source, schema), schema, scenario)
    kept = [
        text
        for text in case.warnings
        if idle or not re.search("(?i)(efficiency|t\\), value): it has no effect", text)
    ]
    return replace(case, warnings=kept)


def problems(source, **keys):
    with pytest.raises(InputError) as error:
        read(source, **keys)
    return error.value.problems


def problem(source, **keys):
    """The one and only fault."""
    (only,) = problems(source, **keys)
    return only


def assert_same(case, other):
    assert case.tables.keys() == other.tables.keys()
    for name, table in case.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)
    pd.testing.assert_frame_equal(case.series, other.series, check_exact=True, check_like=True)
    assert case.parameters == other.parameters
    assert case.time.stamps.equals(other.time.stamps)
    assert case.time.step_hours == other.time.step_hours


def cells(text):
    return list(csv.reader(io.StringIO(text)))


def joined(rows, separator=",", **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, **{"lineterminator": "\n"} | options).writerows(rows)
    return stream.getvalue()


def typed(text):
    """The rows as a spreadsheet stores them."""

    def value(cell):
        for kind in (float, datetime.fromisoformat):
            try:
                return kind(cell)
            except ValueError:
                continue
        return cell or None

    return [list(map(value, row)) for row in cells(text)]


def frame(text):
    header, *rows = typed(text)
    return pd.DataFrame(rows, columns=header)


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def moments(start, count, hours=1):
    return [datetime.fromisoformat(start) + timedelta(hours=hours * step) for step in range(count)]


def series(times, header="time"):
    """Demand counts the rows from 1, so it shows where each of them has gone."""
    return f"{header},demand_mw,sun\n" + "".join(f"{time},{at},0.5\n" for at, time in enumerate(times, 1))


def followed(folder, message, rows=1):
    """The folder with a table `series` of the header and the first rows that a message offers."""
    (folder / "series.csv").write_text(
        "".join(f"{line.strip()}\n" for line in message.split("\n")[1 : 2 + rows]), "utf-8"
    )
    return folder
