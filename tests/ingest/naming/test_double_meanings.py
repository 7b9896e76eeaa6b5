"""Times and rows that a careless reader would take for others."""

from datetime import datetime, timedelta

import pytest

SUMMARY = "model,year,turbines,"


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        ("date,time", ("2021-07-15,10:00-11:00", "2021-07-15,11:00-12:00")),
        ("time", ("15.07.2021 10:00 - 11:00", "15.07.2021 11:00 - 12:00")),
        ("time", ("2021-07-15T05:00-05:00", "2021-07-15T06:00-05:00")),
        ("Datum,von,bis", ("15.07.2021,10:00,11:00", "15.07.2021,11:00,12:00")),
        ("date,hour,minute", ("2021-07-15,10,0", "2021-07-15,11,0")),
        ("Fecha", ("15/07/2021 10:00:00 a. m.", "15/07/2021 11:00:00 a. m.")),
        ("Zeit (MEZ/MESZ)", ("15.07.2021 12:00", "15.07.2021 13:00")),
        ("All times are UTC+2\ntime", ("2021-07-15 12:00", "2021-07-15 13:00")),
        ("Export time 09:00 UTC+2\ntime", ("2021-07-15 10:00", "2021-07-15 11:00")),
        ("", ("2021-07-15 10:00", "2021-07-15 11:00")),
        ("time", ("1626343200000000000", "1626346800000000000")),
    ],
)
def test_ways_to_write_ten_and_eleven_o_clock(read, head, cells):
    text = f"{head},turbine,power\n" + "".join(f"{cell},T1,500\n" for cell in cells)
    assert read("scada", text).times() == ["2021-07-15 10:00", "2021-07-15 11:00"]


def test_a_time_of_day_under_an_unknown_heading_is_asked_for(settled):
    text = "turbine,date,slot,power\nT1,2021-07-15,10:00,500\nT1,2021-07-15,10:10,600\n"
    assert settled("scada", text).times() == ["2021-07-15 10:00", "2021-07-15 10:10"]


def test_a_spreadsheets_date_pattern_gives_the_order(read):
    text = "turbine,date\nT1,01/02/2021\n"
    got = read("events", text, 'date_format = "MM/DD/YYYY"')
    assert got.times("started_at") == ["2021-01-02 00:00"]


def test_a_short_year_may_come_first(refusal):
    text = "turbine,time,power\nT1,21/07/15 10:00,500\nT1,21/07/16 10:00,500\n"
    assert '"%y/%m/%d %H:%M"' in refusal("scada", text)


def test_interval_ends_that_reach_three_o_clock_twice_in_autumn(read):
    ends = ["02:00", "02:30", "03:00", "02:30", "03:00", "03:30"]
    text = "turbine,time,power\n" + "".join(f"T1,2021-10-31 {end},500\n" for end in ends)
    got = read("scada", text, 'timestamp_marks = "end"', zone="Europe/Berlin")
    first = datetime(2021, 10, 30, 23, 30)
    assert got["timestamp"] == [first + timedelta(minutes=30 * step) for step in range(6)]


def test_a_workbook_in_which_only_some_dates_were_converted(read, refusal, workbook):
    def log(day):
        rows = [["T1", datetime(2021, 1, day)], ["T1", "13/03/2021"]]
        return workbook({"log": [["turbine", "date"], *rows]})

    assert "swapped their day and month" in refusal("events", log(3))
    assert read("events", log(20)).times("started_at") == ["2021-01-20 00:00", "2021-03-13 00:00"]


def test_times_that_lost_their_seconds_are_refused_but_plain_repeats_are_not(read, refusal):
    rows = [f"T1,2021-07-15 10:0{row // 6},{500 + row}\n" for row in range(30)]
    assert "25 of 30 rows" in refusal("scada", "turbine,time,power\n" + "".join(rows))
    assert read("scada", "turbine,time,power\n" + "".join(rows[::6] * 6)).rows.height == 30


@pytest.mark.parametrize(("begun", "over"), [("Stop", "Start"), ("On", "Off"), ("kommt", "geht")])
def test_the_row_that_ends_a_stop_is_no_second_failure(settled, begun, over):
    text = f"turbine,time,flag\nT1,2021-07-15 10:00,{begun}\nT1,2021-07-15 14:00,{over}\n"
    assert settled("events", text)["kind", "ended_at"] == [
        ("stop", datetime(2021, 7, 15, 14)),
        ("information", None),
    ]


def test_states_under_an_unknown_heading(read, refusal):
    text = "turbine,time,mode\nT1,2021-07-15 10:00,{}\nT1,2021-07-15 14:00,{}\n".format
    assert read("events", text("Fault", "Run"))["kind"] == ["stop", "information"]
    assert "seems to list states" in refusal("events", text("Emergency", "Run"))
    assert read("events", text("Urgent", "Normal"))["kind"] == ["stop", "stop"]


@pytest.mark.parametrize(
    "table",
    [
        "component,failures,mean downtime (h)\nV66,2005,12,Gearbox,3,100",
        "gearbox failures,gearbox mean downtime (h),availability\nV66,2005,12,3,100,97",
    ],
)
def test_a_summarys_means_are_no_totals(read, table):
    got = read("failure_summaries", SUMMARY + table + "\n")
    assert got["failures", "downtime_h"] == [(3, None)]
    assert "is a mean" in got.notes


def test_air_densities_are_no_models(read, refusal):
    text = "wind speed,1.15 kg/m3,1.225 kg/m3\n8,850,900\n13,1990,2000\n"
    got = read("power_curves", text, name="V90.csv")
    assert got["model", "power_kw"] == [("V90", 900), ("V90", 2000)]
    long = "density,wind speed,power\n1.15,8,850\n1.15,13,1990\n1.225,8,900\n1.225,13,2000\n"
    assert "several curves" in refusal("power_curves", long)


def test_each_model_may_be_in_watts_or_kilowatts(read):
    text = "model,3,8,13\nA,0,900,2000\nB,0,900000,2000000\n"
    assert sorted(read("power_curves", text)["power_kw"]) == [0, 0, 900, 900, 2000, 2000]
