"""Time in its many forms. Demand counts the rows, so it shows where each of them has gone."""

import random
from datetime import datetime, timedelta

import pandas as pd
import pytest
from inputs.saving import (
    CLEAN,
    cells,
    frame,
    joined,
    moments,
    problem,
    problems,
    read,
    save,
    save_workbook,
    series,
    typed,
)

TIMES = moments("2028-02-27", 96)  # across a leap day and the end of a month
BERLIN = "name,value\ntimezone,Europe/Berlin\n"
HOUR = timedelta(hours=1)

FORMS = {
    "iso": ("time", "{0:%Y-%m-%dT%H:%M:%S}"),
    "iso in utc": ("time", "{0:%Y-%m-%dT%H:%M:%S}.000Z"),
    "iso with an offset": ("Timestamp", "{0:%Y-%m-%d %H:%M}-08:00"),
    "compact": ("time", "{0:%Y%m%d%H%M}"),
    "year first with slashes": ("time", "{0:%Y/%m/%d %H:%M}"),
    "day first": ("time", "{0:%d/%m/%Y %H:%M}"),
    "day first with dots": ("Zeit", "{0:%d.%m.%y %H:%M}"),
    "month first": ("time", "{0.month}/{0.day}/{0.year} {0.hour}:00"),
    "twelve hours": ("time", "{0:%m/%d/%Y %I:%M:%S %p}"),
    "month by name": ("time", "{0:%d-%b-%Y %H:%M}"),
    "from and to": ("MTU", "{0:%d.%m.%Y %H:%M} - {1:%d.%m.%Y %H:%M}"),
    "spreadsheet days": ("time", "{2:.6f}"),
    "date and a spreadsheet's fraction": ("date,time", "{0:%Y-%m-%d},{4:.6f}"),
    "date and clock": ("date,time", "{0:%d/%m/%Y,%H:%M}"),
    "date and hour 0 to 23": ("date,hour", "{0:%Y-%m-%d},{0.hour}"),
    "date and hour 1 to 24": ("Date,Hour Ending", "{0:%m/%d/%Y},{3}"),
    "days under time, and hour": ("time,hour", "{0:%Y-%m-%d},{3}"),
    "clock 01:00 to 24:00": ("time", "{0:%Y-%m-%d} {3:02}:00"),
    "ends, as the header says": ("Hour Ending", "{1:%Y-%m-%d %H:%M}"),
    "four columns, 0 to 23": ("year,month,day,hour", "{0:%Y,%m,%d,%H}"),
    "four columns, 1 to 24": ("Year,Month,Day,Hour", "{0:%Y,%m,%d},{3}"),
}


def case_with(tmp_path, times, header="time", **tables):
    return read(save(tmp_path, timeseries=series(times, header), **tables))


def fault_in(tmp_path, times, header="time", **tables):
    return problem(save(tmp_path, timeseries=series(times, header), **tables))


def assert_in_order(case, times):
    assert case.time.stamps.tolist() == list(times)
    assert case.series["demand_mw"].tolist() == list(range(1, len(times) + 1))


def berlin(start, count=48):
    return pd.date_range(start, periods=count, freq="h", tz="Europe/Berlin")


@pytest.mark.parametrize("form", FORMS)
def test_a_form_of_time_gives_the_same_steps(form, tmp_path):
    header, pattern = FORMS[form]
    serial = lambda time: (time - datetime(1899, 12, 30)) / (24 * HOUR)  # noqa: E731
    written = [pattern.format(t, t + HOUR, serial(t), t.hour + 1, t.hour / 24) for t in TIMES]
    case = case_with(tmp_path, written, header)
    assert_in_order(case, TIMES)
    assert case.warnings == []


def test_a_workbook_may_store_date_and_clock_apart(tmp_path):
    rows = [[time.date(), time.time(), at, 0.5] for at, time in enumerate(TIMES, 1)]
    sheets = {
        "generators": typed(CLEAN["generators"]),
        "timeseries": [["Date", "Time", "Load", "sun"], *rows],
    }
    assert_in_order(read(save_workbook(tmp_path / "book.xlsx", sheets)), TIMES)


@pytest.mark.parametrize("milliseconds", [5, -5])
def test_the_drift_of_a_spreadsheets_fill_handle_is_taken_out(milliseconds, tmp_path):
    times = moments("2030-01-01", 8760)
    drifting = [time + timedelta(milliseconds=milliseconds * at) for at, time in enumerate(times)]
    assert_in_order(case_with(tmp_path, drifting), times)


@pytest.mark.parametrize("first", [0, 1])
def test_hours_may_simply_be_numbered(first, tmp_path):
    case = case_with(tmp_path, range(first, first + 30), "hour")
    assert_in_order(case, range(1, 31))
    assert not case.time.dated


@pytest.mark.parametrize("hours", [1 / 12, 0.25, 3, 24])
def test_steps_may_have_any_length(hours, tmp_path):
    times = moments("2030-01-01", 50, hours)
    case = case_with(tmp_path, times)
    assert_in_order(case, times)
    assert case.time.step_hours == hours


def test_quarter_hours_may_be_named_by_their_ends(tmp_path):
    times = moments("2030-01-01", 96, 0.25)
    ends = [f"2030-01-01 {minutes // 60}:{minutes % 60:02}" for minutes in range(15, 1441, 15)]
    assert_in_order(case_with(tmp_path, ends), times)


def test_several_years_with_a_leap_year_keep_their_days_and_months(tmp_path):
    case = case_with(tmp_path, moments("2027-01-01", 8760 + 8784))
    assert (case.time.hours, case.time.days[-1] + 1, case.time.months[-1] + 1) == (17_544, 731, 24)
    assert (case.time.months == 13).sum() == 29 * 24


def test_unsorted_rows_are_sorted(tmp_path):
    header, *rows = cells(series(TIMES))
    random.Random(1).shuffle(rows)
    assert_in_order(read(save(tmp_path, timeseries=joined([header, *rows]))), TIMES)


def test_one_day_that_reads_both_ways_is_refused(tmp_path):
    message = fault_in(tmp_path, [f"{time:%d/%m/%Y %H:%M}" for time in moments("2030-02-01", 24)])
    assert "could be 2030-02-01 or 2030-01-02" in message
    assert "Write dates year first" in message


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_an_order_that_only_equal_steps_show_is_reported(pattern, tmp_path):
    times = moments("2030-03-01", 72)
    case = case_with(tmp_path, [f"{time:{pattern}}" for time in times])
    assert_in_order(case, times)
    assert "read as 2030-03-01 to 2030-03-03. If they are 2030-01-03 to 2030-03-03" in case.warnings[0]


def test_a_year_in_which_a_spreadsheet_swapped_the_early_days_is_refused(tmp_path):
    days = moments("2030-01-01", 365, 24)
    written = [f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days]
    assert "swapped day and month" in fault_in(tmp_path, written)


def test_a_midnight_at_the_end_of_its_day_is_not_sorted_to_the_front(tmp_path):
    written = [f"{time:%Y-%m-%d},{time + HOUR:%H:%M}" for time in TIMES]
    message = fault_in(tmp_path, written, "date,time")
    assert message.startswith("timeseries.csv, row 25, time: '00:00'")
    assert "write 24:00" in message


def test_days_without_a_year_are_a_typical_year(tmp_path):
    case = case_with(tmp_path, [f"{t:%m,%d,%H}" for t in TIMES], "month,day,hour")
    assert_in_order(case, [time.replace(year=2024) for time in TIMES])
    assert "typical year" in case.warnings[0]


def test_a_day_that_does_not_exist_is_named(tmp_path):
    message = fault_in(tmp_path, ["2030-02-28 00:00", "2030-02-29 00:00"])
    assert message.startswith("timeseries.csv, row 3, time: '2030-02-29 00:00' is not a date")


@pytest.mark.parametrize("start", ["2030-03-30", "2030-10-26"])
@pytest.mark.parametrize("written", ["local", "offsets", "utc", "utc in the header", "offset in the header"])
def test_a_clock_change_is_read_with_a_time_zone(start, written, tmp_path):
    times = berlin(start)
    header, stamps = {
        "local": ("time", times.tz_localize(None)),
        "offsets": ("time", times),
        "utc": ("time", times.tz_convert("UTC")),
        "utc in the header": ("Start (GMT)", times.tz_convert(None)),
        "offset in the header": ("time (UTC-03:30)", times.tz_convert(None) - 3.5 * HOUR),
    }[written]
    assert_in_order(case_with(tmp_path, stamps, header, parameters=BERLIN), times)


@pytest.mark.parametrize("start", ["2030-03-30", "2030-10-26"])
def test_hours_from_1_to_24_may_skip_or_repeat_one_as_the_clocks_change(start, tmp_path):
    written = [f"{time:%Y-%m-%d},{time.hour + 1}" for time in berlin(start, 72)]
    assert_in_order(case_with(tmp_path, written, "date,hour ending", parameters=BERLIN), berlin(start, 72))


@pytest.mark.parametrize("clock", [("hour", "%H"), ("time", "%H:%M")])
def test_the_header_of_the_dates_may_give_the_offset(clock, tmp_path):
    written = berlin("2030-10-26").tz_convert(None).strftime(f"%Y-%m-%d,{clock[1]}")
    case = case_with(tmp_path, written, f"Date (UTC),{clock[0]}", parameters=BERLIN)
    assert_in_order(case, berlin("2030-10-26"))


def test_quarter_hours_may_be_numbered(tmp_path):
    case = case_with(tmp_path, [1, 1.25, 1.5, 1.75, 2], "hour")
    assert (case.time.step_hours, case.time.hours) == (0.25, 1.25)


def test_offsets_alone_join_on_instants(tmp_path):
    assert_in_order(case_with(tmp_path, berlin("2030-10-26")), berlin("2030-10-26"))


def test_a_data_frame_brings_its_time_zone():
    times = berlin("2030-10-26")
    timeseries = pd.DataFrame({"demand_mw": range(1, 49), "sun": 0.5}, times)
    case = read({"generators": frame(CLEAN["generators"]), "timeseries": timeseries})
    assert_in_order(case, times)
    assert (str(case.time.stamps.tz), (case.time.days == 1).sum()) == ("Europe/Berlin", 24)


@pytest.mark.parametrize(
    ("start", "said"),
    [
        ("2030-03-30", "missing before this row, from 2030-03-31 02:00"),
        ("2030-10-26", "2030-10-27 02:00 is also in"),
    ],
)
def test_a_clock_change_without_a_zone_names_the_hour_and_the_remedy(start, said, tmp_path):
    message = fault_in(tmp_path, berlin(start).tz_localize(None))
    assert said in message
    assert "set parameters.timezone" in message


def test_standard_time_is_not_bent_into_a_zone(tmp_path):
    message = fault_in(tmp_path, moments("2030-03-30", 48), parameters=BERLIN)
    assert "2030-03-31 02:00 does not exist in Europe/Berlin" in message


def test_a_misspelt_zone_gets_a_suggestion(tmp_path):
    assert "Did you mean Europe/Berlin?" in problem(
        save(tmp_path, parameters=BERLIN.replace("Berlin", "Berln"))
    )


def without(*rows):
    return joined(row for at, row in enumerate(cells(series(TIMES)), 1) if at not in rows)


def test_a_gap_is_named_with_its_remedy(tmp_path):
    assert problem(save(tmp_path, timeseries=without(12, 13))) == (
        "timeseries.csv, row 12, time: 2 h are missing before this row, from 2028-02-27 10:00. "
        "Supply the values, or set parameters.fill_gaps_hours to 2 or more to interpolate."
    )


def test_a_short_gap_is_filled_on_request_and_reported(tmp_path):
    case = read(save(tmp_path, timeseries=without(12, 13)), set={"parameters.fill_gaps_hours": 2})
    assert_in_order(case, TIMES)
    (warning,) = case.warnings
    assert warning.endswith("from 2028-02-27 10:00, and were interpolated.")


def test_a_longer_gap_is_still_refused(tmp_path):
    source = save(tmp_path, timeseries=without(12, 13, 14))
    assert "3 h are missing" in problem(source, set={"parameters.fill_gaps_hours": 2})


def test_a_blank_is_filled_on_request_and_reported(tmp_path):
    source = save(tmp_path, timeseries=series(TIMES).replace(",7,", ",,"))
    case = read(source, set={"parameters.fill_gaps_hours": 1})
    assert_in_order(case, TIMES)
    assert case.warnings == [
        "timeseries.csv, row 8 (2028-02-27 06:00), demand_mw: it is blank, and was interpolated."
    ]


def test_nothing_is_extrapolated(tmp_path):
    source = save(tmp_path, timeseries=series(TIMES).replace(",96,", ",,"))
    assert "at either end" in problem(source, set={"parameters.fill_gaps_hours": 5})


def test_a_repeat_names_both_rows(tmp_path):
    message = fault_in(tmp_path, [*TIMES, TIMES[10]])
    assert message.startswith("timeseries.csv, row 98, time: 2028-02-27 10:00 is also in row 12.")


def test_uneven_steps_are_named(tmp_path):
    assert "Steps must be equal" in fault_in(tmp_path, [*TIMES, TIMES[-1] + HOUR / 2])


def folder_of(tmp_path, demand_times, sun_times):
    (tmp_path / "timeseries").mkdir()
    for name, times in (("load", demand_times), ("sun", sun_times)):
        rows = ([time, at if name == "load" else at / 100] for at, time in enumerate(times, 1))
        (tmp_path / "timeseries" / f"{name}.csv").write_text(joined([["time", name], *rows]))
    return save(tmp_path, timeseries=None)


def test_the_files_of_a_folder_are_joined_on_instants_and_not_on_rows(tmp_path):
    times = berlin("2030-10-26")
    case = read(folder_of(tmp_path, times, times.tz_convert("UTC")[::-1]))
    assert_in_order(case, times)
    assert case.series["sun"].tolist() == [at / 100 for at in range(48, 0, -1)]


@pytest.mark.parametrize(
    ("other", "said"),
    [
        (
            TIMES[1:],
            "covers 2028-02-27 01:00 to 2028-03-01 23:00, but timeseries/load.csv covers 2028-02-27 00:00",
        ),
        (TIMES[::2], "its steps last 2 h, but those of timeseries/load.csv last 1 h"),
        (range(1, 97), "it numbers its hours, but timeseries/load.csv has dates"),
        ([f"{time}Z" for time in TIMES], "Set parameters.timezone"),
    ],
)
def test_files_that_disagree_on_time_are_named(other, said, tmp_path):
    assert said in problem(folder_of(tmp_path, TIMES, other))


def test_a_file_of_series_in_another_format_is_reported(tmp_path):
    source = folder_of(tmp_path, TIMES, TIMES)
    (source / "timeseries" / "hydro.nc").touch()
    assert "hydro.nc" in read(source).warnings[0]


def test_two_series_for_demand_are_an_error(tmp_path):
    text = "hour,demand,load,sun\n1,5,6,0\n"
    assert "both stand for the series demand_mw" in problem(save(tmp_path, timeseries=text))


def test_a_model_that_needs_dates_refuses_numbered_hours(tmp_path):
    found = problems(save(tmp_path, timeseries=series(range(1, 25), "hour")), model="procurement")
    assert any("procurement needs dates" in message for message in found)
