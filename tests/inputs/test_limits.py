"""Input past a limit is refused before it takes the memory. Below them, the work grows with the data."""

import json
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from inputs.saving import GENERATORS, joined, moments, problem, read, save, save_workbook
from support import REPOSITORY

from gridloom.inputs.files import limits

# The cap is set once the libraries are loaded, and is less than any of the files would need.
CAPPED = """
import json, re, resource, sys
from pathlib import Path
import pyarrow.parquet, python_calamine
from gridloom.errors import InputError
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.reading import read_dataset
from gridloom.models import MODELS
from gridloom.study.scenario import Scenario

schema = MODELS["expansion"].schema
used = int(re.search(r"VmData:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + 300_000_000,) * 2)
found = {}
for folder in Path(sys.argv[1]).iterdir():
    try:
        make_case(read_dataset(folder, schema), schema, Scenario(model="expansion", inputs="data"))
    except InputError as error:
        found[folder.name] = str(error)
print(json.dumps(found))
"""


def large_text(folder):
    with (folder / "timeseries.csv").open("wb") as stream:
        stream.truncate(limits.MAX_BYTES + 1)


def many_rows(folder):
    (folder / "timeseries.csv").write_bytes(b"hour,demand_mw\n" + b"1,1\n" * 5 * limits.MAX_STEPS)


def many_columns(folder):
    (folder / "timeseries.csv").write_text("hour,demand_mw" + ",x" * limits.MAX_COLUMNS)


def one_long_row_among_many(folder):
    (folder / "timeseries.csv").write_text("hour,demand_mw\n" + "1,1\n" * 100_000 + "," * 10_000 + "1")


def far_cell(folder):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "hour", 1
    book.save(folder / "timeseries.xlsx")


def well_packed_workbook(folder):
    path = save_workbook(folder / "timeseries.xlsx", {"a": [["hour"]]})
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings2.xml", "w") as part,
    ):
        for _ in range(limits.MAX_BYTES // 1_000_000 + 1):
            part.write(bytes(1_000_000))


def long_parquet(folder):
    pq.write_table(pa.table({"hour": np.zeros(5 * limits.MAX_STEPS, np.int8)}), folder / "timeseries.parquet")


def repeated_text_in_parquet(folder):
    column = pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int32), ["x" * 100_000])
    pq.write_table(pa.table({"hour": column}), folder / "timeseries.parquet", store_schema=False)


def gap_of_many_steps(folder):
    (folder / "timeseries.csv").write_text("hour,demand_mw,sun\n1,1,0\n2,1,0\n99000000,1,0\n")
    (folder / "parameters.csv").write_text("name,value\nfill_gaps_hours,1e9\n")


EXCESSES = [
    large_text,
    many_rows,
    many_columns,
    one_long_row_among_many,
    far_cell,
    well_packed_workbook,
    long_parquet,
    repeated_text_in_parquet,
    gap_of_many_steps,
]


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_input_past_a_limit_is_refused_under_a_memory_cap(tmp_path):
    for excess in EXCESSES:
        excess(save(tmp_path / excess.__name__, timeseries=None))
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True, timeout=300
    )
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)
    assert found.keys() == {excess.__name__ for excess in EXCESSES}
    for name, message in found.items():
        assert message.startswith("timeseries.") and "and the limit is" in message, name


def test_a_table_with_too_many_rows_is_refused(tmp_path):
    source = save(tmp_path, generators=GENERATORS + "a,1,1,0,1,,\n" * limits.MAX_ROWS)
    assert problem(source) == "generators.csv: it has 100,002 rows, and the limit is 100,000."


def calls_to_read(folder):
    """Work is counted in calls of functions, which unlike seconds are the same on every run."""
    read(folder)
    count = 0

    def note(frame, event, argument):
        nonlocal count
        count += event in ("call", "c_call")

    sys.setprofile(note)
    try:
        read(folder)
    finally:
        sys.setprofile(None)
    return count


def test_ten_times_the_steps_are_read_by_column_and_not_cell_by_cell(tmp_path):
    def saved(steps):
        times = moments("2030-01-13", steps)
        rows = (
            [f"{t:%d.%m.%Y %H:%M}", f"{1000 + n:,}".replace(",", "."), f"0,{n}"] for n, t in enumerate(times)
        )
        return save(tmp_path / str(steps), timeseries=joined([["time", "demand_mw", "sun"], *rows], ";"))

    assert calls_to_read(saved(8760)) < 1.5 * calls_to_read(saved(876))


def test_ten_times_the_assets_take_at_most_ten_times_the_work(tmp_path):
    def saved(count):
        names = [f"site {n}" for n in range(count)]
        generators = GENERATORS.splitlines(True)[0] + "".join(f"{n},788000,30,0.07,1,{n},\n" for n in names)
        timeseries = joined([["hour", "demand_mw", *names], *([hour, 5, *[0.5] * count] for hour in (1, 2))])
        return save(tmp_path / str(count), generators=generators, timeseries=timeseries)

    assert calls_to_read(saved(500)) < 10 * calls_to_read(saved(50))


def test_the_docs_state_each_limit():
    page = (REPOSITORY / "docs" / "inputs.md").read_text("utf-8")
    counts = (limits.MAX_CELLS, limits.MAX_COLUMNS, limits.MAX_STEPS, limits.MAX_ROWS)
    for figure in (f"{limits.MAX_BYTES // 1_000_000} MB", *(f"| {count:,} |" for count in counts)):
        assert figure in page
