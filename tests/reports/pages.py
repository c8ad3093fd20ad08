"""Small studies for the tests of reports, and ways to read a page without a browser."""

import base64
import json
import re
import shutil
import zlib
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd
from support import EXAMPLES, case_of

import gridloom
from gridloom.pipeline.jobs.compare import compared
from gridloom.reports import LIBRARY
from gridloom.reports.blocks import Section
from gridloom.reports.charts.figure import Canvas
from gridloom.reports.colors import Palette
from gridloom.reports.comparison import render_comparison
from gridloom.reports.page import Page
from gridloom.reports.solved_case import SolvedCase
from gridloom.stages.report import render_report

HOSTILE = (
    "</script><script>window.hacked=1</script>",
    '<img src=x onerror="window.hacked=1">',
    '<a href="x.html">a</a> &amp; %{y}',
    "__proto__",
    "2030",
)


def outcome_of(model, inputs, **keys):
    result = gridloom.solve(model=model, inputs=inputs, **keys)
    return SolvedCase(case_of(model, inputs, **keys), result.summary, result.tables)


@cache
def example(model):
    """Two days of a model's example, the least that has maps by day, solved loosely."""
    horizon = {"hours": 48, "annualise": model != "dispatch"}
    # Two winter days cannot reach the targets of a whole year.
    easier = {"storage": {"parameters.clean_share": 0.6}, "procurement": {"parameters.target": 0.6}}
    keys = {"horizon": horizon, "set": easier.get(model), "solver": {"gap": 0.2}}
    return outcome_of(model, EXAMPLES / model, name=model, **keys)


def plants(names=("solar", "gas"), hours=48, start="2030-01-01"):
    """An `expansion` in which each plant can run in its own hours only, so that all are built."""
    steps = np.arange(hours)
    series = {"time": pd.date_range(start, periods=hours, freq="h"), "demand_mw": 100.0 + steps % 24}
    series |= {f"p{place}": 1.0 * (steps % len(names) == place) for place in range(len(names))}
    generators = {
        "name": names,
        "capex_per_mw": 1e6,
        "lifetime_years": 20,
        "discount_rate": 0,
        "variable_om_per_mwh": 10.0 + np.arange(len(names)),
        "profile": [f"p{place}" for place in range(len(names))],
    }
    return {"generators": pd.DataFrame(generators), "timeseries": pd.DataFrame(series)}


def html_of(outcome):
    return render_report(outcome.summary, outcome.tables, outcome.case)[0]


def entry_of(outcome, sweep="", swept=None):
    digest = render_report(outcome.summary, outcome.tables, outcome.case)[1]
    return compared(outcome.summary, json.loads(json.dumps(digest)), sweep, swept or {})


def write_study(root, outcomes, swept=None):
    """A results folder. `swept` has the values of those cases that belong to the sweep `sweep`."""
    (root / LIBRARY).parent.mkdir(parents=True)
    shutil.copy(files("plotly") / "package_data/plotly.min.js", root / LIBRARY)
    entries = []
    for outcome in outcomes:
        folder = root / outcome.summary["scenario"]
        (folder / "tables").mkdir(parents=True)
        (folder / "report.html").write_text(html_of(outcome), "utf-8")
        (folder / "summary.json").write_text(json.dumps(outcome.summary))
        (folder / "results.xlsx").touch()
        for name, table in outcome.tables.items():
            table.to_csv(folder / "tables" / f"{name}.csv")
        values = (swept or {}).get(folder.name)
        entries.append(entry_of(outcome, "sweep" if values else "", values))
    (root / "index.html").write_text(render_comparison(entries), "utf-8")
    (root / "summary.csv").touch()
    (root / "summary.xlsx").touch()
    return root


def page_of(blocks, time=None):
    """The data of a page with just these blocks, and its nodes."""
    page = Page(Canvas(Palette(), time), lambda table: (table, ""), most_rows=200)
    sections = page.sections([Section("", blocks)])
    return data_of(page.render("base.html", root="")), sections[0]["nodes"] if sections else []


def data_of(html):
    return json.loads(re.search(r'id="data">(.*?)</script>', html)[1])


def figures_of(html, title):
    return [figure for figure in data_of(html)["figures"] if figure["title"] == title]


def unpacked(data, reference):
    planes = np.frombuffer(zlib.decompress(base64.b64decode(data["series"][reference["series"]])), np.uint8)
    low, middle, high = planes.reshape(3, -1).astype(np.uint32)
    return (low << 8 | middle << 16 | high << 24).view(np.float32)
