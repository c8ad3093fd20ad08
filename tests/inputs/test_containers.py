"""Archives, other workbooks, encodings, and files that a parameter names."""

import gzip
import zipfile
from datetime import datetime
from html import escape

import pytest
import xlwt
from inputs.saving import (
    CLEAN,
    GENERATORS,
    PARAMETERS,
    assert_same,
    problem,
    read,
    save,
    save_workbook,
    typed,
)

from gridloom.errors import InputError
from gridloom.inputs.dataset.cases import make_case
from gridloom.inputs.files import limits
from gridloom.inputs.reading import read_dataset
from gridloom.inputs.schema.declare import Column, Schema
from gridloom.inputs.sources import source_files
from gridloom.stages.hashes import set_file_hashes
from gridloom.study.scenario import Scenario


def save_xls(path, sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                if value == "#DIV/0!":
                    sheet.row(i).set_cell_error(j, value)
                else:
                    sheet.write(i, j, value, *[dated] * isinstance(value, datetime))
    book.save(path)
    return path


def save_ods(path, sheets, repeats=1):
    def cell(value):
        if value == "#DIV/0!":
            attributes = 't:formula="of:=1/0" o:value-type="string" o:string-value=""'
        elif isinstance(value, float):
            attributes = f'o:value-type="float" o:value="{value}"'
        elif isinstance(value, datetime):
            attributes = f'o:value-type="date" o:date-value="{value.isoformat()}"'
        else:
            attributes = 'o:value-type="string"' if value else ""
        shown = f"<x:p>{escape(value) if isinstance(value, str) else 'as shown'}</x:p>" * (value is not None)
        return f"<t:table-cell {attributes}>{shown}</t:table-cell>"

    def row(cells, count):
        blanks = '<t:table-cell t:number-columns-repeated="16000"/>'
        return (
            f'<t:table-row t:number-rows-repeated="{count}">{"".join(map(cell, cells))}{blanks}</t:table-row>'
        )

    tables = "".join(
        f'<t:table t:name="{name}">{"".join(row(cells, repeats) for cells in rows)}{row([], 10**6)}</t:table>'
        for name, rows in sheets.items()
    )
    spaces = (
        f'xmlns:{p}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for p, n in zip("otx", ("office", "table", "text"), strict=True)
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml", f"<o:document-content {' '.join(spaces)}>{tables}</o:document-content>"
        )
    return path


def save_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


@pytest.fixture
def clean(tmp_path):
    return read(save(tmp_path / "clean"))


@pytest.mark.parametrize(("suffix", "write"), [("xls", save_xls), ("ods", save_ods)])
def test_xls_and_ods_give_the_clean_case_and_keep_their_error_values(suffix, write, clean, tmp_path):
    sheets = {name: typed(text) for name, text in CLEAN.items()}
    assert_same(read(write(tmp_path / f"book.{suffix}", sheets)), clean)
    source = save(tmp_path / "folder", timeseries=None)
    write(source / f"timeseries.{suffix}", {"Sheet1": sheets["timeseries"], "Sheet2": []})
    assert_same(read(source), clean)
    sheets["generators"][2][-1] = "#DIV/0!"
    assert "row 3 (gás), max_mw: '#DIV/0!'" in problem(write(tmp_path / f"book.{suffix}", sheets))


def test_packed_tables_give_the_clean_case(clean, tmp_path):
    source = save(tmp_path / "data", generators=None, timeseries=None)
    (source / "generators.csv.gz").write_bytes(gzip.compress(GENERATORS.encode()))
    save_zip(source / "timeseries.zip", {"export/any name.csv": CLEAN["timeseries"], "__MACOSX/._a.csv": "x"})
    assert_same(read(source), clean)


def test_a_zip_of_the_folder_gives_the_clean_case(clean, tmp_path):
    files = {f"data/{name}.csv": text for name, text in CLEAN.items()} | {"../outside.csv": "x"}
    assert_same(read(save_zip(tmp_path / "data.zip", files)), clean)


def test_series_may_name_a_sheet_or_a_member(clean, tmp_path):
    table = "name,file,column\ndemand_mw,a.xlsx/Load,demand_mw\nsun,b.zip/two.csv,sun\n"
    source = save(tmp_path / "data", timeseries=None, series=table)
    save_workbook(source / "a.xlsx", {"About": [["text"]], "Load": typed(CLEAN["timeseries"])})
    save_zip(source / "b.zip", {"one.csv": "hour,sun\n1,0\n", "two.csv": CLEAN["timeseries"]})
    case = read(source)
    assert_same(case, clean)
    assert case.warnings == []


@pytest.mark.parametrize("name", ["timeseries.csv.gz", "timeseries.zip", "timeseries.ods"])
def test_the_limits_hold_after_unpacking(name, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    path, text = save(tmp_path, timeseries=None) / name, "hour,demand_mw\n" + "1,1\n" * 50_000
    if name.endswith("gz"):
        path.write_bytes(gzip.compress(text.encode()))
    elif name.endswith("zip"):
        save_zip(path, {"a.csv": text})
    else:
        save_ods(path, {"a": [[1.0]]}, repeats=10**9)
    assert "and the limit is" in problem(tmp_path)


@pytest.mark.parametrize("name", ["timeseries.csv.gz", "timeseries.zip", "timeseries.ods", "timeseries.xls"])
def test_a_damaged_container_is_named(name, tmp_path):
    (save(tmp_path, timeseries=None) / name).write_bytes(b"\xd0\xcf\x11\xe0 cut short")
    assert problem(tmp_path).startswith(f"{name}: it cannot be")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(("gbk", name) for name in ("燃气", "燃气轮机", "风电", "光伏", "煤电机组一号")),
        *(("shift_jis", name) for name in ("火力", "太陽光", "ガス", "蓄電池")),
        ("euc_kr", "태양광"),
        ("big5", "燃氣"),
    ],
)
def test_east_asian_text_is_read_rightly_or_refused_with_a_way_to_name_it(encoding, name, tmp_path):
    generators = GENERATORS.replace("gás", name).encode(encoding)
    try:
        assert read(save(tmp_path, generators=generators)).tables["generators"]["name"][1] == name
    except InputError as error:
        assert "name its encoding in a row of the table parameters" in str(error)
    case = read(save(tmp_path, generators=generators, parameters=f"{PARAMETERS}encoding,{encoding}\n"))
    assert (case.tables["generators"]["name"][1], case.warnings) == (name, [])


def test_a_file_that_a_parameter_names_is_read_and_hashed(tmp_path):
    schema = Schema("", (), (Column("rates", "", kind="text", default=None, file=True),))
    source = save(
        tmp_path / "data", generators=None, storage=None, parameters="name,value\nrates,../a.json\n"
    )
    (tmp_path / "a.json").write_text("{}", "utf-8-sig")
    dataset, scenario = read_dataset(source, schema), Scenario(model="expansion", inputs="data")
    assert make_case(dataset, schema, scenario).files == {"rates": "{}"}
    assert source / "../a.json" in source_files(source)
    other = Scenario(model="expansion", inputs="data", set={"parameters.rates": "b.json"})
    assert list(set_file_hashes(source, other)) == ["b.json"]
    with pytest.raises(InputError, match=r"row 2 \(rates\), value, after set"):
        make_case(dataset, schema, other)
