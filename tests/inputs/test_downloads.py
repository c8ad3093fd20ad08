"""Files as their publishers ship them. Demand counts the steps, so it shows where each row has gone."""

import gzip
import random
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from inputs.downloads import BERLIN, DOWNLOADS
from inputs.saving import GENERATORS, followed, joined, moments, problem, problems, read, save

import gridloom
from gridloom.commands.check import check
from gridloom.inputs.sources import source_files

GAS = GENERATORS.replace("solar,788000,30,0.07,1,sun,\n", "")
DAY = moments("2030-01-13", 24)


def folder(tmp_path, files, zone=None, **tables):
    """A plant that needs no profile, with these files."""
    parameters = zone and f"name,value\ntimezone,{zone}\n"
    source = save(tmp_path, **{"generators": GAS, "timeseries": None, "parameters": parameters} | tables)
    for name, text in files.items():
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text(text, "utf-8")
    return source


def column(header, times, values=None, time="time"):
    values = range(1, len(times) + 1) if values is None else values
    return joined([[time, header], *zip(times, values, strict=True)])


def demand(case):
    return case.series["demand_mw"].tolist()


def counts(case):
    return demand(case) == list(range(1, len(case.time) + 1))


@pytest.mark.parametrize("change", ["spring", "autumn"])
@pytest.mark.parametrize("name", DOWNLOADS)
def test_a_download_is_read_unedited_across_a_clock_change(name, change, tmp_path):
    download = DOWNLOADS[name]
    times = download.times(change)
    cells = {"name": "demand_mw", "file": "raw/download.csv", "column": download.column}
    cells |= dict(cell.split("=", 1) for cell in download.cells.split(",") if cell)
    files = {"raw/download.csv": download.text(times), "series.csv": joined([cells, cells.values()])}
    case = read(folder(tmp_path, files, download.zone))
    assert case.time.stamps.equals(times)
    np.testing.assert_allclose(demand(case), np.arange(1, len(times) + 1) * download.factor)
    expected = ("is converted from", "min past", "dates are read as", "'Total' is no step", "only ever rise")
    assert [text for text in case.warnings if not any(map(text.__contains__, expected))] == []


@pytest.mark.parametrize("name", ["ENTSO-E, local", "SMARD", "NESO", "ERCOT's load", "NYISO", "EIA-930"])
def test_a_file_that_shows_its_zone_needs_no_timezone(name, tmp_path):
    download = DOWNLOADS[name]
    times = download.times("autumn")
    row = joined(
        [["name", "file", "column", "filter"], ["demand_mw", "a.csv", download.column, download.cells[7:]]]
    )
    assert read(
        folder(tmp_path, {"a.csv": download.text(times), "series.csv": row})
    ).time.stamps.tolist() == list(times)


@pytest.mark.parametrize(
    "steps", [[f"{h:02}:00" for h in range(24)], [f"HE{h}" for h in range(1, 26)], range(1, 25)]
)
def test_a_row_per_day_with_a_column_per_hour_is_unfolded(steps, tmp_path):
    days = [
        [f"2030-01-{13 + day}", *range(24 * day + 1, 24 * day + 25), ""][: len(steps) + 1] for day in range(2)
    ]
    source = folder(tmp_path, {"timeseries.csv": joined([["Date", *steps], *days])})
    case = read(followed(source, problem(source)))
    assert counts(case)
    assert (len(case.time), case.time.label(0)) == (48, "2030-01-13 00:00")


def test_numbered_sites_beside_hourly_times_are_not_unfolded(tmp_path):
    text = joined([["time", "load", *range(1, 25)], *([t, at, *[0.5] * 24] for at, t in enumerate(DAY, 1))])
    assert counts(read(folder(tmp_path, {"timeseries.csv": text})))


def test_a_blank_row_for_the_skipped_hour_is_left_out_but_one_with_a_value_is_not(tmp_path):
    times = moments("2030-03-31", 5)
    source = folder(tmp_path, {"timeseries.csv": column("load", times, [1, 2, "", 3, 4], "MTU (CET/CEST)")})
    assert counts(read(source))
    (source / "timeseries.csv").write_text(column("load", times, None, "MTU (CET/CEST)"))
    assert "does not exist" in problem(source)


@pytest.mark.parametrize("start", ["2030-03-30", "2030-10-26"])
def test_the_advice_for_a_file_in_standard_time_gives_the_right_instants(start, tmp_path):
    source = folder(tmp_path, {"timeseries.csv": column("load", moments(start, 48))}, BERLIN)
    case = read(followed(source, problem(source)))
    assert counts(case)
    assert case.time.stamps[0] == pd.Timestamp(f"{start} 00:00+01:00")


def test_the_advice_for_times_that_may_end_their_steps_moves_them(tmp_path):
    source = folder(tmp_path, {"timeseries.csv": column("load", moments("2030-01-13 01:00", 24))})
    case = read(followed(source, read(source).warnings[0]))
    assert (case.time.label(0), case.warnings) == ("2030-01-13 00:00", [])


def test_the_advice_for_a_missing_series_names_the_likeliest_column_first(tmp_path):
    rows = ([time, 9, 8, at * 1000] for at, time in enumerate(DAY, 1))
    text = joined([["Start", "Price, EUR/MWh", "Load forecast (kW)", 'Actual "load", kW'], *rows])
    for name in ("timeseries.csv", "export 2030.csv"):
        source = folder(tmp_path / name, {name: text})
        (message,) = [text for text in problems(source) if "\n" in text]
        assert "the 3 candidates" in message
        assert counts(read(followed(source, message)))


def test_advice_matches_the_table_that_is_there(tmp_path):
    text = joined([["time", "Total", "PV output"], *([time, 5, 0.5] for time in DAY)])
    table = "File;Name;Column\na.csv;demand_mw;Total\n"
    source = folder(tmp_path, {"a.csv": text, "series.csv": table}, generators=GENERATORS)
    row = problem(source).splitlines()[-1].strip()
    assert row == "a.csv;sun;PV output"
    (source / "series.csv").write_text(table + row)
    assert read(source).series.iloc[0].tolist() == [5, 0.5]


def test_the_advice_for_two_candidates_settles_it(tmp_path):
    source = folder(tmp_path, {"timeseries.csv": "hour,demand,load\n1,1,6\n2,2,6\n"})
    assert counts(read(followed(source, problem(source))))


def test_the_advice_for_a_file_with_a_row_per_time_and_kind_names_all_that_tells_them_apart(tmp_path):
    kinds = [(area, kind) for area in ("PG&E", "SCE") for kind in ("forecast", "load")]
    rows = [
        [t, *kind, at if kind == ("PG&E", "load") else 0.5] for kind in kinds for at, t in enumerate(DAY, 1)
    ]
    source = folder(tmp_path, {"timeseries.csv": joined([["time", "area", "kind", "demand"], *rows])})
    message = problem(source)
    assert "one for each area and kind" in message
    assert counts(read(followed(source, message)))


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("b.csv,load", "row 2 (demand_mw), file: there is no such file"),
        ("a.csv,lod", "row 2 (demand_mw), column: a.csv has no column lod. Did you mean load?"),
        ("a.csv,", "row 2 (demand_mw), column: it is blank"),
        ("a.csv,load,EUR/MWh", "cannot be converted to MW"),
        ("a.csv,load,,Berlin", "timezone: 'Berlin' is not a time zone. Did you mean Europe/Berlin?"),
        ("a.csv,load,,,middle", "stamps: 'middle' is not one of the choices"),
        ("a.csv,load,,,,load", "filter: 'load' is not a filter"),
        ("a.csv,load,,,,load=99", "filter: no row of a.csv has load 99"),
        ("a.csv,load\ndemand_mw,a.csv,load", "row 3 (demand_mw), name: demand_mw is also in"),
    ],
)
def test_a_faulty_row_of_series_names_its_cell(row, said, tmp_path):
    table = f"name,file,column,unit,timezone,stamps,filter\ndemand_mw,{row}\n"
    assert said in problem(folder(tmp_path, {"a.csv": column("load", DAY), "series.csv": table}))


def test_a_file_that_says_utc_stays_in_utc_and_an_idle_row_is_reported(tmp_path):
    table = f"name,file,column,timezone\ndemand_mw,a.csv,load,{BERLIN}\nspare,a.csv,load,{BERLIN}\n"
    case = read(
        folder(tmp_path, {"a.csv": "# All times in UTC\n" + column("load", DAY), "series.csv": table}, BERLIN)
    )
    assert case.time.label(0) == "2030-01-13 01:00"
    assert ["no effect" in warning for warning in case.warnings] == [True, True]


def test_series_may_point_at_data_frames_and_at_files_outside_the_folder(tmp_path):
    (tmp_path / "meter.csv").write_text(column("kW", DAY, range(1000, 25000, 1000)))
    source = folder(tmp_path / "data", {"series.csv": "name,file,column\ndemand_mw,../meter.csv,kW\n"})
    assert counts(read(source))
    assert source / "../meter.csv" in source_files(source)
    frames = {
        "generators": pd.read_csv(source / "generators.csv"),
        "meter": pd.read_csv(tmp_path / "meter.csv"),
    }
    assert counts(
        read(frames | {"series": pd.DataFrame([{"name": "load", "file": "meter", "column": "kW"}])})
    )


@pytest.mark.parametrize("way", ["pattern", "zip", "folder"])
def test_files_for_one_period_after_another_are_joined(way, tmp_path):
    def source(second):
        parts = {"b.csv": column("load", DAY[:12]), "a.csv": column("load", DAY[12:], second)}
        if way == "folder":
            return folder(tmp_path, {f"timeseries/{name}": text for name, text in parts.items()})
        if way == "pattern":
            files = {f"raw/{name}": text for name, text in parts.items()}
            return folder(tmp_path, files | {"series.csv": "name,file,column\nload,raw/*.csv,load\n"})
        with zipfile.ZipFile(tmp_path / "timeseries.zip", "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, text)
        return folder(tmp_path, {})

    assert counts(read(source(range(13, 25))))
    assert "/a.csv, row 3 (2030-01-13 13:00), load: 'x'" in problem(source([13, "x", *range(15, 25)]))


def with_sun(tmp_path, load, sun, zone=None):
    return folder(
        tmp_path, {"timeseries/load.csv": load, "timeseries/sun.csv": sun}, zone, generators=GENERATORS
    )


def test_files_with_different_steps_are_joined_at_step_hours(tmp_path):
    load = column("load (MWh)", moments("2030-01-13", 8, 0.25))
    source = with_sun(tmp_path, load, column("sun", DAY[:2], [0.25, 0.5]))
    assert "set horizon.step_hours to 1" in problem(source)
    case = read(source, horizon={"step_hours": 1})
    assert case.series.to_dict("list") == {"demand_mw": [10, 26], "sun": [0.25, 0.5]}
    assert case.unmerged["demand_mw"].max() == 32
    case = read(source, horizon={"step_hours": 0.5})
    assert case.series["sun"].tolist() == [0.25, 0.25, 0.5, 0.5]
    assert "each value holds" in case.warnings[-1]


def test_a_file_may_move_to_a_shorter_step(tmp_path):
    text = column("load (MWh)", [*DAY, *moments("2030-01-14", 96, 0.25)], [4] * 24 + [1] * 96)
    assert demand(read(folder(tmp_path, {"timeseries.csv": text}), horizon={"step_hours": 1})) == [4] * 48


def test_a_series_that_fills_every_second_row_has_the_longer_step(tmp_path):
    text = column("Consommation", moments("2030-01-13", 8, 0.25), [1, "", 2, "", 3, "", 4, ""]).replace(
        ",", "\t"
    )
    files = {
        "eco.xls": text + "The publisher accepts no liability.",
        "series.csv": "name,file,column\nload,eco.xls,Consommation",
    }
    case = read(folder(tmp_path, files))
    assert (demand(case), case.time.step_hours) == ([1, 2, 3, 4], 0.5)


def test_series_that_cover_different_hours_are_joined_only_on_request(tmp_path):
    sun = column("sun", DAY, np.arange(24) / 100, "time (UTC)")
    source = with_sun(tmp_path, column("load", DAY), sun, BERLIN)
    assert "To use only the 23 hours that all have, set parameters.trim_series" in problem(source)
    case = read(source, set={"parameters.trim_series": True})
    assert (case.time.label(0), case.series.iloc[0].tolist()) == ("2030-01-13 01:00", [2, 0])
    assert "1 of its hours are left out" in case.warnings[0]


def test_a_typical_year_in_utc_wraps_around_a_local_leap_year(tmp_path):
    hours = pd.date_range("2023-01-01", periods=8760, freq="h")
    times = [f"{2005 + t.month * 7 % 11}{t:%m%d:%H%M}" for t in hours]
    sun = column("sun", times, np.arange(8760) / 1e4, "time(UTC)")
    load = column("load", pd.date_range("2024-01-01", periods=8784, freq="h", tz=BERLIN))
    case = read(with_sun(tmp_path, load, sun, BERLIN))
    rows = (case.series["sun"] * 1e4).round().to_numpy()
    assert rows[[0, 1, 59 * 24 + 1, 60 * 24 + 1, -1]].tolist() == [8759, 0, 58 * 24, 59 * 24, 8758]
    assert "typical year" in case.warnings[0]


def test_times_without_a_zone_beside_a_publishers_clock_get_a_warning(tmp_path):
    sun = "time,sun,H_sun,T2m\n" + "".join(f"{time:%Y%m%d:%H}10,0.5,0,0\n" for time in DAY)
    assert "taken to be in UTC" in read(with_sun(tmp_path, column("load", DAY), sun)).warnings[0]


def test_utc_at_half_past_is_on_the_hour_in_india(tmp_path):
    text = column("load", moments("2030-01-12 18:30", 24), time="time (UTC)")
    case = read(folder(tmp_path, {"timeseries.csv": text}, "Asia/Kolkata"))
    assert (case.time.label(0), case.warnings) == ("2030-01-13 00:00", [])


@pytest.mark.parametrize("last", ["2030-01-14 00:0x,25", "tbd,25", ",25"])
def test_a_faulty_last_row_does_not_pass_for_a_footer(last, tmp_path):
    assert "row 26" in problem(folder(tmp_path, {"timeseries.csv": column("load", DAY) + last}))


def test_check_shows_how_each_series_was_understood(tmp_path, monkeypatch, capsys):
    values = [500 if 72 <= step < 76 else 250 for step in range(96)]
    text = column("Load [kWh] net", moments("2030-01-13 00:15", 96, 0.25), values, "End (UTC)")
    folder(tmp_path / "data", {"series.csv": "name,file,column\ndemand_mw,a.csv.gz,Load [kWh] net\n"}, BERLIN)
    (tmp_path / "data" / "a.csv.gz").write_bytes(gzip.compress(text.encode()))
    (tmp_path / "study.yaml").write_text("scenarios: {base: {model: expansion, inputs: data}}")
    monkeypatch.chdir(tmp_path)
    check("study.yaml")
    assert [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()[1:4]] == [
        "a.csv.gz: steps of 15 min, by its end; time zone UTC, shown in Europe/Berlin; "
        "2030-01-13 01:00 to 2030-01-14 00:45",
        "series column unit least mean most daily peak conversion",
        "demand_mw Load [kWh] net kWh 1 1.04167 2 19:00 kWh per 15 min to MW, times 0.004",
    ]


@pytest.mark.parametrize(
    ("line", "first", "warned"),
    [
        ("# timestamps are UTC", "01:00", False),
        ("Load of the site (UTC)", "01:00", False),
        ("Coordinated Universal Time is used.", "01:00", False),
        ("# all times UTC+2", "23:00", False),
        ("All hours are Eastern Standard Time (EST)", "06:00", False),
        ("# Exported 2030-02-01 12:00 UTC", "00:00", False),
        ("La charge est mesurée", "00:00", False),
        ("# Times are local, not in UTC", "00:00", True),
        ("# Since 2030-01-13 00:00 UTC", "00:00", True),
    ],
)
def test_a_line_about_the_zone_is_followed_or_else_reported(line, first, warned, tmp_path):
    case = read(folder(tmp_path, {"timeseries.csv": f"{line}\n{column('load', DAY)}"}, BERLIN))
    assert (case.time.label(0)[-5:], bool(case.warnings)) == (first, warned)
    if warned:
        case = read(followed(tmp_path, case.warnings[0]))
        assert (case.time.label(0)[-5:], case.warnings) == ("01:00", [])


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Start Date,Start Time,End Date,End Time,load", "{a:%Y-%m-%d,%H:%M},{b:%Y-%m-%d,%H:%M},{v}"),
        ("Local date,Hour,Local time,load", "{a:%Y-%m-%d},{h},{b},{v}"),
        ("Date,End Time,load", "{a:%Y-%m-%d,%H}:59,{v}"),
        ("date,time,load", "{a:%Y-%m-%d},{h}00,{v}"),
        ("year,doy,hhmm,load", "{a:%Y,%j,%H%M},{v}"),
        ("STN,YYYYMMDD,HH,load", "260,{a:%Y%m%d},{h},{v}"),
        ("STATIONS_ID;MESS_DATUM;load", "260;{a:%Y%m%d%H};{v}"),
        ("date,hour,min,SP,load", "{a:%Y-%m-%d,%H},{h},{h},{v}"),
        ("Delivery Date,Hour Ending,ERCOT,load", "{a:%m/%d/%Y},{h}:00,-,{v}"),
        ('"Our" 5" meter\ntime,load', "{a},{v}"),
        ("time,load,flag,other,flag", "{a},{v},ok,1,ok"),
        ("time,load", "{a},{v}000 kWh"),
        ("time,load,Measure", "{a},{v}000,kW"),
    ],
)
def test_a_layout_gives_the_right_steps(head, row, tmp_path):
    times = moments("2030-01-02", 49)
    rows = (row.format(a=a, b=times[v], h=a.hour + 1, v=v) for v, a in enumerate(times[:-1], 1))
    case = read(folder(tmp_path, {"timeseries.csv": "\n".join([head, *rows])}))
    assert case.time.stamps.tolist() == times[:-1]
    np.testing.assert_allclose(demand(case), range(1, 49))


def test_the_blank_rest_of_a_running_year_is_left_out_on_request(tmp_path):
    text = column("Load - BZN|FR", DAY, [*range(1, 21), *"----"], "Time (UTC)")
    source = folder(tmp_path, {"a.csv": text, "series.csv": "name,file,column\nload,a.csv,Load - BZN|FR"})
    assert "set parameters.trim_series" in problem(source)
    assert demand(read(source, set={"parameters.trim_series": True})) == list(range(1, 21))


@pytest.mark.parametrize("rounds", [1, pytest.param(20, marks=pytest.mark.slow)])
def test_a_damaged_download_never_gives_a_traceback(rounds, tmp_path):
    chance = random.Random(rounds)
    junk = [
        "",
        "-",
        "0",
        "25",
        "1e99",
        "x",
        '"',
        "#",
        "UTC+99",
        "Europe/Nowhere",
        "24:00",
        "kW/",
        "\n",
        "time",
        "1/2/3",
    ]
    outcomes = set()
    for download in [*DOWNLOADS.values()] * rounds:
        lines = download.text(download.times("autumn")).splitlines()[: chance.choice([2, 6, 60, 400])]
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(min(len(lines), chance.choice([2, 6, 400])))
            cells = re.split("([,;])", lines[at])
            cells[chance.randrange(len(cells))] = chance.choice(junk)
            lines[at] = "".join(cells)
        table = joined([["name", "file", "column"], ["load", "timeseries.csv", download.column]])
        source = folder(tmp_path, {"timeseries.csv": "\n".join(lines), "series.csv": table})
        try:
            case = read(source, set={"parameters.timezone": chance.choice([None, download.zone])})
            outcomes.add(bool(np.isfinite(demand(case)).all()))
        except gridloom.InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_the_advice_for_pvgis_gives_a_profile(tmp_path):
    text = "time,P,G(i),H_sun,T2m\n" + "".join(f"{time:%Y%m%d:%H}10,500,600,0.9,4\n" for time in DAY)
    source, keys = (
        folder(tmp_path, {"timeseries.csv": text}, generators=GENERATORS),
        {"timeseries.demand_mw": 5},
    )
    assert read(followed(source, problem(source, set=keys)), set=keys).series["sun"].tolist() == [0.5] * 24


@pytest.mark.parametrize(
    "edit", [str, lambda text: text.replace(",", " ; "), lambda text: f"Title\n\n{text}"]
)
def test_a_long_file_names_the_same_rows_as_a_short_one(edit, tmp_path):
    text = edit(column("load", moments("2030-01-13", 6000)))
    assert counts(read(folder(tmp_path, {"timeseries.csv": text})))
    row = len(text.splitlines())
    assert f"row {row} " in problem(folder(tmp_path, {"timeseries.csv": text.rstrip() + "x"}))
