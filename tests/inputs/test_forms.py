"""A file as people save it gives the same case as the clean one, or an error that says what is unclear."""

import csv
import re

import pandas as pd
import pytest
from inputs.saving import (
    CLEAN,
    GENERATORS,
    STORAGE,
    TIMESERIES,
    assert_same,
    cells,
    frame,
    joined,
    problem,
    read,
    save,
    save_workbook,
    typed,
)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return read(save(tmp_path_factory.mktemp("clean")))


def with_numbers(text, written, separator=","):
    rows = [[written(c) if re.fullmatch(r"[\d.]+", c) else c for c in row] for row in cells(text)]
    return joined(rows, separator)


def grouped(cell, thousands, decimal):
    return f"{float(cell):,}".removesuffix(".0").translate({ord(","): thousands, ord("."): decimal})


def with_headers(text, written):
    header, *rows = cells(text)
    return joined([map(written, header), *rows])


def with_column(text, header, cell):
    first, *rows = cells(text)
    return joined([[*first, header], *([*row, cell] for row in rows)])


FORMS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "cr cr lf": lambda text: text.replace("\n", "\r\r\n"),
    "no last line ending": str.rstrip,
    "semicolons": lambda text: joined(cells(text), ";"),
    "tabs": lambda text: joined(cells(text), "\t"),
    "sep line": lambda text: "sep=;\n" + joined(cells(text), ";"),
    "all quoted": lambda text: joined(cells(text), quoting=csv.QUOTE_ALL),
    "spaces around cells": lambda text: text.replace(",", " , "),
    "decimal commas": lambda text: with_numbers(text, lambda c: c.replace(".", ","), ";"),
    "quoted decimal commas": lambda text: with_numbers(text, lambda c: c.replace(".", ",")),
    "thousands commas": lambda text: with_numbers(text, lambda c: grouped(c, ",", ".")),
    "thousands points": lambda text: with_numbers(text, lambda c: grouped(c, ".", ","), ";"),
    "thousands spaces": lambda text: with_numbers(text, lambda c: grouped(c, "\u202f", ","), ";"),
    "thousands apostrophes": lambda text: with_numbers(text, lambda c: grouped(c, "’", ".")),
    "exponents": lambda text: with_numbers(text, lambda c: f"{float(c):E}"),
    "dollars": lambda text: text.replace("788000", '"$788,000.00"').replace("26000", "USD 26000"),
    "euros": lambda text: text.replace("788000", "788000 €").replace("12.5", "€12.50"),
    "per cent": lambda text: text.replace("0.07", "7%").replace("0.9", "90 %").replace(",0.125", ",12.5%"),
    "capital headers": lambda text: with_headers(text, str.upper),
    "spaced headers": lambda text: with_headers(text, lambda h: f" {h.replace('_', ' ').title()} "),
    "units in headers": lambda text: text.replace("demand_mw", "Demand (MW)").replace("_mwh", "_mwh [$/MWh]"),
    "title": lambda text: f"Our study, of 2030\nVersion 3\n\n{text}",
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n,,\n"),
    "empty columns": lambda text: joined(["", row[0], "", *row[1:], "", ""] for row in cells(text)),
    "comments": lambda text: "# made by hand\n" + text.replace("\n", "\n# checked\n", 1),
    "notes": lambda text: with_column(text, "Notes", 'see "report", page 3,\nand its annex'),
    "columns reversed": lambda text: joined(row[::-1] for row in cells(text)),
    "index of pandas": lambda text: frame(text).to_csv(),
    "units row": lambda text: (
        text.replace("max_mw\n", "max_mw\n,$/MW,years,-,-,,MW\n")
        .replace("hours\n", "hours\ntext,[EUR/MWh],[a],[-],[-],[h]\n")
        .replace("sun\n2030", "sun\nyyyy-mm-dd hh:mm,MW,p.u.\n2030")
    ),
}


def test_the_clean_files_give_the_values_written(clean):
    generators = clean.tables["generators"]
    assert generators["name"].tolist() == ["solar", "gás"]
    assert generators["capex_per_mw"].tolist() == [788_000, 1_095_000]
    assert generators["profile"].tolist() == ["sun", ""]
    assert clean.tables["storage"]["duration_hours"].tolist() == [6.008]
    assert clean.parameters["co2_price_per_t"] == 12.5
    assert clean.series.to_dict("list") == {
        "demand_mw": [1200.5, 1100, 950.25, 1300],
        "sun": [0, 0.25, 0.5, 0.125],
    }
    assert (clean.time.label(0), clean.time.step_hours, clean.warnings) == ("2030-01-13 00:00", 1, [])


@pytest.mark.parametrize("form", FORMS)
def test_a_form_of_text_gives_the_clean_case_without_a_warning(form, clean, tmp_path):
    tables = {name: FORMS[form](text) for name, text in CLEAN.items()}
    assert tables != CLEAN
    case = read(save(tmp_path, **tables))
    assert_same(case, clean)
    assert case.warnings == []


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1252", "gás"), ("cp1251", "Газовая турбина"), ("cp932", "ガスタービン発電")]
)
def test_a_windows_code_page_is_read_and_reported(encoding, name, tmp_path):
    case = read(save(tmp_path, generators=GENERATORS.replace("gás", name).encode(encoding)))
    assert case.tables["generators"]["name"][1] == name
    assert f"code page {encoding}" in case.warnings[0]


def test_tsv_parquet_and_xlsx_files_mix_in_one_folder_under_any_spelling(clean, tmp_path):
    (tmp_path / "Generators .TSV").write_text(joined(cells(GENERATORS), "\t"), "utf-8")
    frame(TIMESERIES).set_index("time").to_parquet(tmp_path / "Time Series.parquet")
    save_workbook(tmp_path / "STORAGE.xlsx", {"Sheet1": typed(STORAGE), "Sheet2": []})
    assert_same(read(save(tmp_path, generators=None, timeseries=None, storage=None)), clean)


@pytest.mark.parametrize("stored", [typed, cells])
def test_a_workbook_gives_the_clean_case(stored, clean, tmp_path):
    sheets = {f"{name.title()} ": [["Our study"], [], *stored(text)] for name, text in CLEAN.items()}
    case = read(save_workbook(tmp_path / "étude 1.xlsx", sheets | {"Notes": [["draft"]]}))
    assert_same(case, clean)
    assert case.warnings == []


@pytest.mark.parametrize(
    ("cell", "said"), [("#DIV/0!", "error value"), ("=A1*2", "formula without a result")]
)
def test_a_failed_formula_does_not_pass_for_a_blank(cell, said, tmp_path):
    sheets = {name: typed(text) for name, text in CLEAN.items()}
    sheets["generators"][2][-1] = cell
    message = problem(save_workbook(tmp_path / "book.xlsx", sheets))
    assert message.startswith("book.xlsx, sheet generators, row 3 (gás), max_mw:")
    assert said in message


def test_data_frames_give_the_clean_case_and_stay_as_they_were(clean):
    frames = {name: frame(text) for name, text in CLEAN.items()}
    assert_same(read(frames), clean)
    for name, text in CLEAN.items():
        pd.testing.assert_frame_equal(frames[name], frame(text))


@pytest.mark.parametrize("parameters", [dict, pd.Series])
def test_data_frames_may_hold_names_and_times_in_their_index(parameters, clean):
    frames = {
        "generators": frame(GENERATORS).convert_dtypes().set_index("name").rename_axis(None),
        "storage": frame(STORAGE).set_index("name"),
        "timeseries": frame(TIMESERIES).set_index("time").rename_axis(None),
        "parameters": parameters({"co2_price_per_t": 12.5}),
    }
    assert_same(read(frames), clean)


def test_a_series_of_pandas_may_be_the_only_time_series():
    generators = frame(GENERATORS).assign(profile=None, name=pd.Series(["a", "b\udce1"], dtype=object))
    case = read({"generators": generators, "timeseries": frame(TIMESERIES).set_index("time")["demand_mw"]})
    assert case.series["demand_mw"].tolist() == [1200.5, 1100, 950.25, 1300]
    assert case.tables["generators"]["name"].tolist() == ["a", r"b\udce1"]


def test_lock_files_and_hidden_files_are_ignored(tmp_path):
    for name in ("~$generators.xlsx", ".~lock.generators.csv#", "._generators.csv", ".DS_Store"):
        (tmp_path / name).write_bytes(b"\x00\x05lock")
    assert read(save(tmp_path)).warnings == []


def test_an_unknown_column_gets_a_warning(clean, tmp_path):
    case = read(save(tmp_path, generators=with_column(GENERATORS, "owner", "us")))
    assert_same(case, clean)
    assert case.warnings == ["generators.csv: unknown columns are ignored: owner."]


@pytest.mark.parametrize("header", ["max_mv", "maxmw", "max_kw", "max", "mw_max", "Maximum capacity (MW)"])
def test_a_misspelt_optional_column_is_an_error(header, tmp_path):
    message = problem(save(tmp_path, generators=GENERATORS.replace("max_mw", header)))
    assert message.startswith(f"generators.csv, {header}: there is no such column. Did you mean max_mw?")


@pytest.mark.parametrize(
    "name", ["storge.csv", "storage (1).csv", "storage.json", "storage.csv.gz", "storage.ods"]
)
def test_an_optional_table_under_a_wrong_name_does_not_pass_for_absent(name, tmp_path):
    (tmp_path / name).write_text(STORAGE)
    assert problem(save(tmp_path, storage=None)).startswith(f"{name}: ")


def test_two_files_for_one_table_are_an_error(tmp_path):
    frame(STORAGE).to_parquet(tmp_path / "storage.parquet")
    assert "storage.csv, storage.parquet: each of these holds" in problem(save(tmp_path))


@pytest.mark.parametrize("header", ["max_mw", "Max MW"])
def test_a_repeated_column_is_an_error(header, tmp_path):
    assert "Keep one" in problem(save(tmp_path, generators=with_column(GENERATORS, header, "5")))


def test_an_unquoted_decimal_comma_does_not_shift_the_columns(tmp_path):
    message = problem(save(tmp_path, generators=GENERATORS.replace("30,0.07", "30,0,07")))
    assert message.startswith("generators.csv, row 2: it has 8 cells, but the header has 7.")


def test_ditto_marks_do_not_swallow_a_row(tmp_path):
    text = GENERATORS.replace("max_mw", "max_mw,notes").replace("sun,", 'sun,,"').replace(".5\n", '.5,"\n')
    assert problem(save(tmp_path, generators=text)).startswith("generators.csv, row 2: a quotation mark")


def test_a_row_of_totals_is_left_out_and_reported(clean, tmp_path):
    case = read(save(tmp_path, generators=f"{GENERATORS}Total,1883000,,,,,1500.5\n"))
    assert_same(case, clean)
    assert case.warnings == ["generators.csv, row 4: it holds totals, and is ignored."]


def test_a_row_of_data_behind_a_hash_is_reported(tmp_path):
    (warning,) = read(save(tmp_path, generators=GENERATORS.replace("gás", "# gás"))).warnings
    assert warning.startswith("generators.csv, row 3: it begins with #, but is read as data")


def test_data_that_was_sorted_above_its_header_is_reported(tmp_path):
    tables = {name: joined(sorted(cells(CLEAN[name]))) for name in ("generators", "parameters")}
    assert [warning.split(", but")[0] for warning in read(save(tmp_path, **tables)).warnings] == [
        "generators.csv, row 1: it looks like data",
        "parameters.csv, row 1: it looks like data",
    ]


def test_a_suggested_name_stays_on_one_line(tmp_path):
    source = save(tmp_path, generators=GENERATORS.replace("solar", '"so\nlar"'))
    assert problem(source, set={"generators.solar.max_mw": 1}).endswith("Did you mean so lar?")
