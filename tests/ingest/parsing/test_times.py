"""Date orders, zones, clock changes and steps."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

BERLIN = 'timezone = "Europe/Berlin"'


def scada(times, heading="timestamp"):
    rows = (f"T1;{moment};{i}" for i, moment in enumerate(times))
    return "\n".join((f"turbine;{heading};power", *rows)) + "\n"


def every(minutes, count, start=datetime(2020, 1, 1)):
    return [start + timedelta(minutes=minutes * i) for i in range(count)]


def local(moment):
    return f"{moment.replace(tzinfo=UTC).astimezone(ZoneInfo('Europe/Berlin')):%Y-%m-%d %H:%M}"


@pytest.mark.parametrize(
    "text",
    [
        "2020-03-14 15:00",
        "2020-03-14T15:00:00.000Z",
        "2020-03-14T17:30:00+02:30",
        "2020-03-14 10:00:00 -0500",
        "2020-03-14 16:00 CET",
        "2020/3/14 15:00",
        "14.03.2020 15:00",
        "14.3.20 15:00 Uhr",
        "14/03/2020 15h00",
        "3/14/2020 3:00:00 PM",
        "14-Mar-2020 15:00",
        "14. März 2020 15:00",
        "Sat, March 14, 2020 3:00 pm",
        "202003141500",
        "20200314T150000Z",
        "1584198000",
        "43904,625",
    ],
)
def test_spellings_of_one_time(read, text):
    assert read("scada", scada([text])).times() == ["2020-03-14 15:00"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Datum;Uhrzeit", "13.03.2020;24:00"),
        ("date;time", "2020-03-14;00:00:00"),
        ("Date;Timestamp", "2020-03-14;12:00 AM"),
        ("date;hour", "2020-03-13;24"),
        ("Year;Month;Day;Hour;Minute", "2020;3;14;0;0"),
        ("timestamp", "2020-03-13T24:00:00"),
        ("Time (UTC+1)", "2020-03-14 01:00"),
    ],
)
def test_times_in_parts(read, heading, cells):
    assert read("scada", scada([cells], heading)).times() == ["2020-03-14 00:00"]


def test_impossible_times_are_set_aside(read):
    bad = ["2020-02-30 00:00", "2020-01-01 24:10", "2020-01-01 10:61", "1970-01-01 00:00", ""]
    got = read("scada", scada([*every(10, 6), *bad]))
    assert got.quarantine["rule"].to_list() == [*["not_a_time"] * 3, "implausible_time", "missing"]
    assert (got.rows.height, got.set_aside) == (6, 5)


@pytest.mark.parametrize(("last", "first"), [("13/02", "2020-02-01"), ("02/13", "2020-01-02")])
def test_the_last_row_settles_the_date_order(read, small_batches, last, first):
    times = [f"01/02/2020 {moment:%H:%M}" for moment in every(5, 250)] + [f"{last}/2020 00:00"]
    assert read("scada", scada(times)).times()[0] == f"{first} 00:00"


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_a_series_that_runs_through_midnight_settles_the_date_order(read, pattern):
    times = every(60, 30, datetime(2020, 2, 3))
    assert read("scada", scada(f"{t:{pattern}}" for t in times))["timestamp"] == times


def test_dates_that_nothing_settles_are_refused(read, refusal):
    log = "turbine,start\nT1,01/02/2020 10:00\nT1,03/04/2020 10:00\n"
    assert 'date_format = "day-first"' in refusal("events", log)
    for setting, first in [("day-first", "02-01"), ("%m/%d/%Y %H:%M", "01-02")]:
        got = read("events", log, f'date_format = "{setting}"')
        assert got.times("started_at")[0] == f"2020-{first} 10:00"


def test_an_end_settles_the_order_of_the_starts(read):
    got = read("events", "turbine,start,end\nT1,01/02/2020 10:00,14/02/2020 10:00\n")
    assert got.times("started_at") == ["2020-02-01 10:00"]


@pytest.mark.parametrize(
    ("times", "cause"),
    [(["13/02/2020 00:00", "02/14/2020 00:00"], "one order"), (["20-01-15 00:00"], "the year")],
)
def test_dates_that_contradict_or_hide_the_year_are_refused(refusal, times, cause):
    assert cause in refusal("scada", scada(times))


def test_the_zone_is_the_files_then_the_sources_then_the_projects(read):
    text, tokyo = scada(["2020-07-01 12:00"]), {"zone": "Asia/Tokyo"}
    assert read("scada", text, **tokyo).times() == ["2020-07-01 03:00"]
    assert read("scada", text, BERLIN, **tokyo).times() == ["2020-07-01 10:00"]
    assert read("scada", text, 'timezone = "UTC+01:00"').times() == ["2020-07-01 11:00"]
    assert read("scada", f"# Time zone: UTC\n{text}", BERLIN).times() == ["2020-07-01 12:00"]


@pytest.mark.parametrize("minutes", [10, 60])
@pytest.mark.parametrize("way", [1, -1], ids=["rising", "falling"])
@pytest.mark.parametrize("day", [datetime(2020, 3, 28, 20), datetime(2020, 10, 24, 20)])
def test_both_clock_changes(read, small_batches, day, way, minutes):
    times = every(minutes, 50, day)[::way]
    got = read("scada", scada(map(local, times)), BERLIN)
    assert got["timestamp", "step_s"] == [(moment, minutes * 60) for moment in times]


def test_the_repeated_hour_with_rows_missing_and_turbines_interleaved(read):
    times = [datetime(2020, 10, 25, 0) + timedelta(minutes=m) for m in (-10, 0, 40, 70, 80, 120)]
    rows = [f"{turbine},{local(t)},5" for t in times for turbine in ("A", "B")]
    got = read("scada", "\n".join(["turbine,timestamp,power", *rows]), BERLIN)
    assert got["timestamp"] == [t for t in times for _ in "AB"]


def test_the_repeated_hour_in_a_file_sorted_by_the_clock(read):
    times = sorted(every(10, 30, datetime(2020, 10, 24, 23)), key=local)
    assert read("scada", scada(map(local, times)), BERLIN)["timestamp"] == times


def test_a_time_in_the_skipped_hour_is_set_aside(read):
    got = read("scada", scada(f"2020-03-29 0{hour}:30" for hour in range(5)), BERLIN)
    assert got.faults == [(4, "timestamp", "skipped_hour", "2020-03-29 02:30", "set_aside")]


def test_a_stop_that_ends_in_the_second_pass_of_the_hour(read):
    got = read("events", "turbine,start,end\nT1,2020-10-25 02:50,2020-10-25 02:10\n", BERLIN)
    assert got["started_at", "ended_at"] == [
        (datetime(2020, 10, 25, 0, 50), datetime(2020, 10, 25, 1, 10))
    ]


@pytest.mark.parametrize("seconds", [1, 7, 60, 420, 600, 900, 3600])
@pytest.mark.parametrize("kept", [1, 0.3])
def test_the_step_of_sparse_and_unsorted_rows(read, seconds, kept):
    times = every(seconds / 60, 400)
    times = random.Random(seconds).sample(times, int(400 * kept))
    assert set(read("scada", scada(times))["step_s"]) == {seconds}


def test_a_clock_that_wavers_keeps_its_step(read):
    chance = random.Random(3)
    times = [t + timedelta(seconds=chance.randint(0, 4)) for t in every(10, 100)]
    assert set(read("scada", scada(times))["step_s"]) == {600}


def test_a_step_that_changes_within_the_file(read):
    times = every(10, 30) + every(1, 200, datetime(2020, 1, 1, 5))
    assert read("scada", scada(times))["step_s"] == [600] * 30 + [60] * 200


def test_each_turbine_has_its_own_step(read):
    rows = [f"A,{t},1" for t in every(10, 20)] + [f"B,{t},1" for t in every(60, 5)]
    got = read("scada", "\n".join(["turbine,timestamp,power", *rows, "C,2020-01-01 00:00,1"]))
    assert {("A", 600), ("B", 3600)} < set(got["turbine_id", "step_s"])


def test_one_row_shows_no_step(read, refusal):
    text, marks = scada(["2020-01-01 00:10"]), 'timestamp_marks = "end"'
    assert read("scada", text)["step_s"] == [None]
    assert "step_s = " in refusal("scada", text, marks)
    assert read("scada", text, f"{marks}\nstep_s = 600").times() == ["2020-01-01 00:00"]


def test_times_that_mark_the_end_move_to_the_start(read):
    got = read("scada", scada(every(15, 5)[1:]), 'timestamp_marks = "end"')
    assert got["timestamp"] == every(15, 4)
